# Example 4.3.1 of the annex to Euronext's Warrants & Certificates Market Model, version 2.4.
# With no bid from the issuer, members trade anywhere from one tick up to its offer.
name: Warrants 4.3.1, offer only
venue: venue.toml
symbol: LIVE10
steps:
  - ISSUER: offer-only as request
  - expect ISSUER: [one-side-accepted request offer-only, notice offer-only begins on LIVE10]
  - expect BROKER1: notice offer-only begins on LIVE10
  - ISSUER: quote ask 10000 @ 0.08 as q1
  - expect ISSUER: quoted q1
  - BROKER1: [buy 10000 @ 0.02 as b1, sell 1000 @ 0.04 as s1, sell 5000 @ 0.05 as s2]
  - expect BROKER1: [ack b1, ack s1, ack s2]
  - expect feed: [period-begins offer-only, opened]
  - expect book:
      bids: [10000 @ 0.02]
      asks: [1000 @ 0.04, 5000 @ 0.05, 10000 @ 0.08 lp]
  - expect state: open

  - BROKER1: [buy 100 @ 0.01 as b2, sell 10100 as s3, buy 6500 @ 0.09 as b3]

  - expect BROKER1:
      - ack b2
      - ack s3
      - fill b1 10000 @ 0.02 resting
      - fill s3 10000 @ 0.02 aggressor
      - fill b2 100 @ 0.01 resting
      - fill s3 100 @ 0.01 aggressor
      - ack b3
      - fill b3 1000 @ 0.04 aggressor
      - fill s1 1000 @ 0.04 resting
      - fill b3 5000 @ 0.05 aggressor
      - fill s2 5000 @ 0.05 resting
      - fill b3 500 @ 0.08 aggressor
  - expect ISSUER: fill q1 500 @ 0.08 resting
  - expect feed:
      - trade 10000 @ 0.02 ordinary
      - trade 100 @ 0.01 ordinary
      - trade 1000 @ 0.04 ordinary
      - trade 5000 @ 0.05 ordinary
      - trade 500 @ 0.08 ordinary
  - expect book:
      asks: [9500 @ 0.08]
