# Example 7 of Euronext's Mid-Point Match, version 1.2.
# Its printed quantities do not lead to its printed outcome, so it is played both ways.
name: Mid-point 7 with the printed quantities, minimums on both sides
venue: venue.toml
symbol: DARK
steps:
  - LIT: [buy 1000 @ 8 as o1, sell 1000 @ 12 as o2]
  - expect LIT: [ack o1, ack o2]

  - AAA: sell 100 midpoint minimum 20 as o4
  - BBB: buy 20 midpoint minimum 10 as o5
  - CCC: buy 10 midpoint minimum 5 as o6
  - DDD: sell 100 midpoint minimum 5 as o7

  - expect AAA: [ack o4, fill o4 20 @ 10 dark]
  - expect BBB: [ack o5, fill o5 20 @ 10 dark]
  - expect CCC: [ack o6, fill o6 10 @ 10 dark]
  - expect DDD: [ack o7, fill o7 10 @ 10 dark]
  - expect others: nothing
  - expect feed: [trade 20 @ 10 dark, trade 10 @ 10 dark]
  - expect hidden: [o4 sell 80, o7 sell 90]
  - expect book:
      bids: [1000 @ 8]
      asks: [1000 @ 12]
---
name: Mid-point 7 with the printed outcome, minimums on both sides
venue: venue.toml
symbol: DARK
steps:
  - LIT: [buy 1000 @ 8 as o1, sell 1000 @ 12 as o2]
  - expect LIT: [ack o1, ack o2]

  - AAA: sell 100 midpoint minimum 20 as o4
  - BBB: buy 10 midpoint minimum 10 as o5
  - CCC: buy 5 midpoint minimum 5 as o6
  - DDD: sell 5 midpoint minimum 5 as o7

  - expect AAA: ack o4
  - expect BBB: ack o5
  - expect CCC: [ack o6, fill o6 5 @ 10 dark]
  - expect DDD: [ack o7, fill o7 5 @ 10 dark]
  - expect others: nothing
  - expect feed: trade 5 @ 10 dark
  - expect hidden: [o4 sell 100, o5 buy 10]
  - expect book:
      bids: [1000 @ 8]
      asks: [1000 @ 12]
