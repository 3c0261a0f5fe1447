# Example 1 of Euronext's Mid-Point Match, version 1.2.
# Each seller meets the resting buyer at the midpoint. The sweep fills there, and never reaches the lit book.
name: Mid-point 1, dark orders interact
venue: venue.toml
symbol: DARK
steps:
  - LIT: [buy 1000 @ 8 as o1, sell 1000 @ 12 as o2]
  - expect LIT: [ack o1, ack o2]

  - BBB: buy 110 midpoint as o4
  - AAA: sell 5 sweep as o5
  - CCC: sell 45 midpoint as o6
  - DDD: sell 30 midpoint as o7
  - EEE: sell 20 midpoint as o8

  - expect BBB:
      - ack o4
      - fill o4 5 @ 10 dark
      - fill o4 45 @ 10 dark
      - fill o4 30 @ 10 dark
      - fill o4 20 @ 10 dark
  - expect AAA: [ack o5, fill o5 5 @ 10 dark]
  - expect CCC: [ack o6, fill o6 45 @ 10 dark]
  - expect DDD: [ack o7, fill o7 30 @ 10 dark]
  - expect EEE: [ack o8, fill o8 20 @ 10 dark]
  - expect others: nothing
  - expect feed: [trade 5 @ 10 dark, trade 45 @ 10 dark, trade 30 @ 10 dark, trade 20 @ 10 dark]
  - expect hidden: o4 buy 10
  - expect book:
      bids: [1000 @ 8]
      asks: [1000 @ 12]
