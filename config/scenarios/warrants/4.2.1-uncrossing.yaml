# Example 4.2.1 of the annex to Euronext's Warrants & Certificates Market Model, version 2.4.
# Orders cross while there is no quote. When one comes they trade inside it, until its bid is used up.
name: Warrants 4.2.1, a quote uncrosses a reserved book by price and time
venue: venue.toml
symbol: LIVE10
steps:
  - BROKER1:
      - buy 10 @ 0.11 as o1
      - buy 5 @ 0.10 as o2
      - sell 10 @ 0.08 as o3
      - buy 10 @ 0.08 as o4
      - sell 20 @ 0.08 as o5
      - sell 10 @ 0.07 as o6
  - expect BROKER1: [ack o1, ack o2, ack o3, ack o4, ack o5, ack o6]
  - expect feed: nothing

  - ISSUER: quote bid 10 @ 0.09 ask 10 @ 0.10 as q1

  - expect ISSUER:
      - quoted q1
      - fill q1 5 @ 0.09 aggressor
      - fill q1 5 @ 0.09 aggressor
      - afq exhausted on LIVE10
  - expect BROKER1:
      - fill o1 10 @ 0.10 resting
      - fill o6 10 @ 0.10 aggressor
      - fill o2 5 @ 0.10 resting
      - fill o3 5 @ 0.10 aggressor
      - fill o3 5 @ 0.09 resting
      - fill o5 5 @ 0.09 resting
  - expect feed:
      - opened
      - trade 10 @ 0.10 ordinary
      - trade 5 @ 0.10 ordinary
      - trade 5 @ 0.09 ordinary
      - trade 5 @ 0.09 ordinary
      - reserved InstrumentState=H HaltReason=R
  - expect book:
      bids: [10 @ 0.08]
      asks: [15 @ 0.08, 10 @ 0.10]
  - expect state: reserved
