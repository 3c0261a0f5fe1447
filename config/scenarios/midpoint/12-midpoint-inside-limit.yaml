# Example 12 of Euronext's Mid-Point Match, version 1.2.
# The seller would take 10, and gets the midpoint of 15.
name: Mid-point 12, a midpoint inside a limit is the price
venue: venue.toml
symbol: DARK
steps:
  - LIT: [buy 1000 @ 14 as o1, sell 1000 @ 16 as o2]
  - expect LIT: [ack o1, ack o2]

  - AAA: sell 5 @ 10 midpoint as o4
  - BBB: buy 110 midpoint as o5

  - expect AAA: [ack o4, fill o4 5 @ 15 dark]
  - expect BBB: [ack o5, fill o5 5 @ 15 dark]
  - expect others: nothing
  - expect feed: trade 5 @ 15 dark
  - expect hidden: o5 buy 105
  - expect book:
      bids: [1000 @ 14]
      asks: [1000 @ 16]
