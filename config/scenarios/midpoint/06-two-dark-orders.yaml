# Example 6 of Euronext's Mid-Point Match, version 1.2.
# The smaller order fills, and the rest of the larger stays hidden.
name: Mid-point 6, two dark orders meet at the midpoint
venue: venue.toml
symbol: DARK
steps:
  - LIT: [buy 1000 @ 8 as o1, sell 1000 @ 12 as o2]
  - expect LIT: [ack o1, ack o2]

  - AAA: sell 5 midpoint as o4
  - BBB: buy 110 midpoint as o5

  - expect AAA: [ack o4, fill o4 5 @ 10 dark]
  - expect BBB: [ack o5, fill o5 5 @ 10 dark]
  - expect others: nothing
  - expect feed: trade 5 @ 10 dark
  - expect hidden: o5 buy 105
  - expect book:
      bids: [1000 @ 8]
      asks: [1000 @ 12]
