# Example 5 of Euronext's Mid-Point Match, version 1.2.
# A sweep never rests in the dark book, so two of them can only meet in the lit one.
name: Mid-point 5, two sweeps meet in the lit book
venue: venue.toml
symbol: DARK
steps:
  - LIT: [buy 1000 @ 8 as o1, sell 1000 @ 12 as o2]
  - expect LIT: [ack o1, ack o2]

  - AAA: sell 100 @ 10 sweep as o4
  - BBB: buy 110 @ 10 sweep as o5

  - expect AAA: [ack o4, restated o4, fill o4 100 @ 10 ordinary]
  - expect BBB: [ack o5, restated o5, fill o5 100 @ 10 ordinary]
  - expect others: nothing
  - expect feed: trade 100 @ 10 ordinary
  - expect hidden: nothing
  - expect book:
      bids: [10 @ 10, 1000 @ 8]
      asks: [1000 @ 12]
