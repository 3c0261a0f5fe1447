# Example 8 of Euronext's Mid-Point Match, version 1.2.
# A minimum holds in the dark book only. In the lit book both sweeps are ordinary orders.
name: Mid-point 8, sweeps lose their minimums
venue: venue.toml
symbol: DARK
steps:
  - LIT: [buy 1000 @ 8 as o1, sell 1000 @ 12 as o2]
  - expect LIT: [ack o1, ack o2]

  - AAA: sell 20 @ 10 sweep minimum 10 as o4
  - BBB: buy 110 sweep minimum 10 as o5

  - expect AAA: [ack o4, restated o4, fill o4 20 @ 10 ordinary]
  - expect BBB: [ack o5, restated o5, fill o5 20 @ 10 ordinary, fill o5 90 @ 12 ordinary]
  - expect LIT: fill o2 90 @ 12 ordinary
  - expect others: nothing
  - expect feed: [trade 20 @ 10 ordinary, trade 90 @ 12 ordinary]
  - expect hidden: nothing
  - expect book:
      bids: [1000 @ 8]
      asks: [910 @ 12]
