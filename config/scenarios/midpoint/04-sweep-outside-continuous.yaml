# Example 4 of Euronext's Mid-Point Match, version 1.2.
# Outside continuous trading a dark order is taken, and a sweep is not.
name: Mid-point 4, a sweep is refused and the dark order stays
venue: venue.toml
symbol: DARK
variants: [{ phase: pre_open }, { phase: closing_call }, { phase: trade_at_last }]
steps:
  - LIT: [buy 1000 @ 8 as o1, sell 1000 @ 12 as o2]
  - expect LIT: [ack o1, ack o2]
  - phase: E1 $phase

  - AAA: sell 5 midpoint each-fill as o4
  - BBB: buy 110 sweep as o5

  - expect AAA: ack o4
  - expect BBB: rejected o5 wrong-phase
  - expect others: nothing
  - expect feed: nothing
  - expect hidden: o4 sell 5
  - expect book:
      bids: [1000 @ 8]
      asks: [1000 @ 12]
