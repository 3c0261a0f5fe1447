# Example 3 of Euronext's Mid-Point Match, version 1.2.
# What the dark book leaves of a sweep rests in the lit book at its limit or, with no limit, trades there.
name: Mid-point 3, what sweeps leave goes to the lit book
venue: venue.toml
symbol: DARK
steps:
  - LIT: [buy 1000 @ 8 as o1, sell 1000 @ 12 as o2]
  - expect LIT: [ack o1, ack o2]

  - BBB: buy 10 midpoint each-fill as o4
  - AAA: sell 15 @ 10 sweep as o5
  - CCC: sell 15 sweep as o6

  - expect BBB: [ack o4, fill o4 10 @ 10 dark]
  - expect AAA: [ack o5, fill o5 10 @ 10 dark, restated o5]
  - expect CCC: [ack o6, restated o6, fill o6 15 @ 8 ordinary]
  - expect LIT: fill o1 15 @ 8 ordinary
  - expect others: nothing
  - expect feed: [trade 10 @ 10 dark, trade 15 @ 8 ordinary]
  - expect hidden: nothing
  - expect book:
      bids: [985 @ 8]
      asks: [5 @ 10, 1000 @ 12]
