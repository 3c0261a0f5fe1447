# Example 9 of Euronext's Mid-Point Match, version 1.2.
# The two orders would match, but the dark book trades in the continuous phase only.
name: Mid-point 9, dark orders wait outside continuous trading
venue: venue.toml
symbol: DARK
variants: [{ phase: pre_open }, { phase: closing_call }, { phase: trade_at_last }]
steps:
  - LIT: [buy 1000 @ 8 as o1, sell 1000 @ 12 as o2]
  - expect LIT: [ack o1, ack o2]
  - phase: E1 $phase

  - AAA: sell 5 midpoint as o4
  - BBB: buy 110 midpoint as o5

  - expect AAA: ack o4
  - expect BBB: ack o5
  - expect others: nothing
  - expect feed: nothing
  - expect hidden: [o4 sell 5, o5 buy 110]
  - expect book:
      bids: [1000 @ 8]
      asks: [1000 @ 12]
