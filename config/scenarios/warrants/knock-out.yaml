# A turbo hits its barrier. Trading stops, and its issuer then buys it back at the residual value.
name: Warrants, knock-out and payment after it
venue: venue.toml
symbol: LIVE20
steps:
  - ISSUER: quote bid 1000 @ 0.19 ask 1000 @ 0.21 as q1
  - BROKER1: buy 100 @ 0.20 as b1
  - knock-in: LIVE20
  - ignore: all

  # The quote goes and the order stays. To FIX members and to the feed, it is a halt.
  - knock-out: LIVE20
  - expect feed: halted
  - expect book:
      bids: [100 @ 0.20]
  - BROKER2: sell 50 @ 0.20 as s1
  - expect BROKER2: rejected s1 ErrorCode=1005
  - expect others: nothing

  # Every order is cancelled, and from now on only the issuer buys.
  - payment-after-knock-out: LIVE20
  - expect BROKER1: [cancelled b1, notice bid-only begins on LIVE20]
  - expect BROKER2: notice bid-only begins on LIVE20
  - expect ISSUER: notice bid-only begins on LIVE20
  - expect feed: [reserved, period-begins bid-only]
  - ISSUER: quote bid 1000 @ 0.02 as q2
  - BROKER1: buy 100 @ 0.02 as b2
  - expect BROKER1: rejected b2 ErrorCode=1005
  - BROKER2: sell 50 @ 0.02 as s2
  - expect BROKER2: [ack s2, fill s2 50 @ 0.02 aggressor]
  - expect feed: [opened, trade 50 @ 0.02 ordinary]
