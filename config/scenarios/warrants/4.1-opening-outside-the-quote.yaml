# Example 4.1 of the annex to Euronext's Warrants & Certificates Market Model, version 2.4.
# The auction's own price, 0.10, is below the issuer's bid, so everything trades at that bid.
name: Warrants 4.1, an opening price outside the quote moves to the crossed side
venue: venue.toml
symbol: CALL10
steps:
  - BROKER1:
      - sell 5 @ 0.10 as s1
      - sell 5 @ 0.07 as s2
      - sell 5 @ 0.08 as s3
      - sell 5 @ 0.09 as s4
      - sell 5 @ 0.11 as s5
  - expect BROKER1: [ack s1, ack s2, ack s3, ack s4, ack s5]
  - ISSUER: quote bid 18 @ 0.12 ask 5 @ 0.15 as q1
  - expect ISSUER: quoted q1
  - expect feed: indicative-price 18 @ 0.10
  # The issuer's bid would trade at the opening price, so only its offer is marked.
  - expect book:
      bids: [18 @ 0.12]
      asks: [5 @ 0.07, 5 @ 0.08, 5 @ 0.09, 5 @ 0.10, 5 @ 0.11, 5 @ 0.15 lp]
  - expect state: call

  - phase: C10 continuous

  - expect BROKER1:
      - fill s2 5 @ 0.12 auction
      - fill s3 5 @ 0.12 auction
      - fill s4 5 @ 0.12 auction
      - fill s1 3 @ 0.12 auction
  - expect ISSUER:
      - fill q1 5 @ 0.12 auction
      - fill q1 5 @ 0.12 auction
      - fill q1 5 @ 0.12 auction
      - fill q1 3 @ 0.12 auction
      - afq exhausted on CALL10
  - expect feed:
      - trade 5 @ 0.12 ordinary CumulativeQuantity=5 OpeningTradeIndicator=O TradCond2=0
      - trade 5 @ 0.12 ordinary CumulativeQuantity=10 OpeningTradeIndicator=O TradCond2=0
      - trade 5 @ 0.12 ordinary CumulativeQuantity=15 OpeningTradeIndicator=O TradCond2=0
      - trade 3 @ 0.12 ordinary CumulativeQuantity=18 OpeningTradeIndicator=O TradCond2=1
      - auction-summary 18 @ 0.12
      - opened
      - reserved InstrumentState=H HaltReason=R
  - expect book:
      asks: [2 @ 0.10, 5 @ 0.11, 5 @ 0.15]
  - expect state: reserved
