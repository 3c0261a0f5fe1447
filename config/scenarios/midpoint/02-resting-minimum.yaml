# Example 2 of Euronext's Mid-Point Match, version 1.2.
# Only the seller of 55 is large enough for the buyer's minimum. The sweep goes on to the lit bid.
name: Mid-point 2, a resting minimum is met by one fill
venue: venue.toml
symbol: DARK
steps:
  - LIT: [buy 1000 @ 8 as o1, sell 1000 @ 12 as o2]
  - expect LIT: [ack o1, ack o2]

  - BBB: buy 110 midpoint minimum 50 as o4
  - AAA: sell 5 sweep as o5
  - CCC: sell 45 midpoint as o6
  - DDD: sell 55 midpoint as o7
  - EEE: sell 20 midpoint as o8

  - expect BBB: [ack o4, fill o4 55 @ 10 dark]
  - expect AAA: [ack o5, restated o5, fill o5 5 @ 8 ordinary]
  - expect LIT: fill o1 5 @ 8 ordinary
  - expect CCC: ack o6
  - expect DDD: [ack o7, fill o7 55 @ 10 dark]
  - expect EEE: ack o8
  - expect others: nothing
  - expect feed: [trade 5 @ 8 ordinary, trade 55 @ 10 dark]
  - expect hidden: [o4 buy 55, o6 sell 45, o8 sell 20]
  - expect book:
      bids: [995 @ 8]
      asks: [1000 @ 12]
