# Example 10 of Euronext's Mid-Point Match, version 1.2.
# Neither sweep is taken, with a limit or without.
name: Mid-point 10, sweeps are refused outside continuous trading
venue: venue.toml
symbol: DARK
variants: [{ phase: pre_open }, { phase: closing_call }, { phase: trade_at_last }]
steps:
  - LIT: [buy 1000 @ 8 as o1, sell 1000 @ 12 as o2]
  - expect LIT: [ack o1, ack o2]
  - phase: E1 $phase

  - AAA: sell 5 @ 10 sweep as o4
  - BBB: buy 110 sweep as o5

  - expect AAA: rejected o4 wrong-phase
  - expect BBB: rejected o5 wrong-phase
  - expect others: nothing
  - expect feed: nothing
  - expect hidden: nothing
  - expect book:
      bids: [1000 @ 8]
      asks: [1000 @ 12]
