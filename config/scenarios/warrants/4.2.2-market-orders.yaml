# Example 4.2.2 of the annex to Euronext's Warrants & Certificates Market Model, version 2.4.
# Two market orders meet at the reference price (here in cents), or at the side of the quote nearest to it.
name: Warrants 4.2.2, market orders reopen inside the quote
venue: venue.toml
symbol: LIVE$reference
variants:
  - { reference: 10, price: 0.12 }
  - { reference: 12, price: 0.12 }
  - { reference: 13, price: 0.13 }
  - { reference: 15, price: 0.15 }
  - { reference: 20, price: 0.15 }
steps:
  - BROKER1: [sell 20 as s1, buy 20 as b1]
  - expect BROKER1: [ack s1, ack b1]
  - expect book: { bids: [20 @ market], asks: [20 @ market] }
  - expect feed includes: quote QuoteNumber=1 BidSize=20 AskSize=20 TypeOfBidPrice=1 TypeOfAskPrice=1

  - ISSUER: quote bid 10 @ 0.12 ask 10 @ 0.15 as q1

  - expect ISSUER: quoted q1
  - expect BROKER1 in any order: [fill s1 20 @ $price resting, fill b1 20 @ $price aggressor]
  - expect feed: [opened, trade 20 @ $price ordinary]
  - expect book: { bids: [10 @ 0.12], asks: [10 @ 0.15] }
  - expect state: open
---
name: Warrants 4.2.2, the opening auction finds the same price
venue: venue.toml
symbol: CALL$reference
variants:
  - { reference: 10, price: 0.12 }
  - { reference: 12, price: 0.12 }
  - { reference: 13, price: 0.13 }
  - { reference: 15, price: 0.15 }
  - { reference: 20, price: 0.15 }
steps:
  - BROKER1: [sell 20 as s1, buy 20 as b1]
  - expect BROKER1: [ack s1, ack b1]
  - ISSUER: quote bid 10 @ 0.12 ask 10 @ 0.15 as q1
  - expect ISSUER: quoted q1
  - expect feed includes: indicative-price 20 @ $price
  - expect /api/instruments/CALL$reference: { indicative: { price: $price, quantity: 20 } }

  - phase: C$reference continuous

  - expect BROKER1 in any order: [fill s1 20 @ $price auction, fill b1 20 @ $price auction]
  - expect feed in any order: [opened, trade 20 @ $price ordinary]
  - expect book: { bids: [10 @ 0.12], asks: [10 @ 0.15] }
