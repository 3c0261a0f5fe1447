# Example 11 of Euronext's Mid-Point Match, version 1.2.
# The midpoint is 8, and the seller wants at least 10.
name: Mid-point 11, a midpoint outside a limit makes no trade
venue: venue.toml
symbol: DARK
steps:
  - LIT: [buy 1000 @ 7 as o1, sell 1000 @ 9 as o2]
  - expect LIT: [ack o1, ack o2]

  - AAA: sell 5 @ 10 midpoint as o4
  - BBB: buy 110 midpoint as o5

  - expect AAA: ack o4
  - expect BBB: ack o5
  - expect others: nothing
  - expect feed: nothing
  - expect hidden: [o4 sell 5, o5 buy 110]
  - expect book:
      bids: [1000 @ 7]
      asks: [1000 @ 9]
