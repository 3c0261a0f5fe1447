# Example 4.3.2 of the annex to Euronext's Warrants & Certificates Market Model, version 2.4.
# With no offer from the issuer, members trade up to a virtual one that follows its bid.
name: Warrants 4.3.2, bid only
venue: venue.toml
symbol: LIVE10
steps:
  - ISSUER: bid-only as request
  - expect ISSUER: [one-side-accepted request bid-only, notice bid-only begins on LIVE10]
  - expect BROKER1: notice bid-only begins on LIVE10
  - expect BROKER2: notice bid-only begins on LIVE10
  - ISSUER: quote bid 1000 @ 0.74 as q1
  - expect ISSUER: quoted q1
  - BROKER1: buy 100 @ 0.76 as b1
  - BROKER2: [sell 50 @ 0.79 as s1, sell 1000 @ 1.50 as s2]
  - expect BROKER1: ack b1
  - expect BROKER2: [ack s1, ack s2]
  - expect feed: [period-begins bid-only, opened]
  - expect book:
      bids: [100 @ 0.76, 1000 @ 0.74 lp]
      asks: [50 @ 0.79, 1000 @ 1.50]

  # The virtual offer is 0.74 + 0.06, which puts the seller at 1.50 out of reach.
  - BROKER1: buy 150 @ 1.50 as b2
  - expect BROKER1: [ack b2, fill b2 50 @ 0.79 aggressor]
  - BROKER2: [sell 40 @ 0.80 as s3, sell 10 @ 0.81 as s4]
  - expect BROKER2: [fill s1 50 @ 0.79 resting, ack s3, fill s3 40 @ 0.80 aggressor, ack s4]

  # Now it is 0.75 + 0.08.
  - ISSUER: quote bid 1000 @ 0.75 as q2
  - expect ISSUER: quoted q2
  - expect BROKER2: fill s4 10 @ 0.83 aggressor
  - expect BROKER1: [fill b2 40 @ 0.80 resting, fill b2 10 @ 0.83 resting]
  - expect feed: [trade 50 @ 0.79 ordinary, trade 40 @ 0.80 ordinary, trade 10 @ 0.83 ordinary]
  - expect book:
      bids: [50 @ 1.50, 100 @ 0.76, 1000 @ 0.75]
      asks: [1000 @ 1.50]
