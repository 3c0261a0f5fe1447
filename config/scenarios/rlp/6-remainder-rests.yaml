# Scenario 6 in the annex of B3's circular letter 050/2018-VOP.
# The retail order outlasts both A's RLP order and D's order, and becomes the best price.
name: RLP 6, what neither the RLP nor the book fills rests
venue: venue.toml
symbol: WIN
steps:
  - A: [buy 1000 rlp as A-rlp-bid, sell 10 rlp as A-rlp-ask]
  - B: buy 1000 rlp as B-rlp-bid
  - C: buy 5 @ 74995 as C-bid
  - D: buy 10 @ 74990 as D-bid
  - E: buy 5 @ 74985 as E-bid
  - D: sell 5 @ 75000 as D-ask
  - F: sell 10 @ 75005 as F-ask
  - G: sell 5 @ 75010 as G-ask
  - expect book:
      bids: [5 @ 74995, 10 @ 74990, 5 @ 74985]
      asks: [5 @ 75000, 10 @ 75005, 5 @ 75010]
  - expect feed: nothing
  - ignore: all

  - A: buy 20 @ 75000 retail as customer

  - expect A in any order:
      - ack customer
      - fill A-rlp-ask 10 @ 75000 rlp
      - fill customer 10 @ 75000 rlp
      - fill customer 5 @ 75000 ordinary
  - expect D: fill D-ask 5 @ 75000 ordinary
  - expect others: nothing
  - expect feed: [trade 10 @ 75000 rlp, trade 5 @ 75000 ordinary]
  - expect book:
      bids: [5 @ 75000, 5 @ 74995, 10 @ 74990, 5 @ 74985]
      asks: [10 @ 75005, 5 @ 75010]
  - expect hidden: [A-rlp-bid buy 1000, B-rlp-bid buy 1000]
---
# The same with the sides swapped, and the prices reflected about 75000.
name: RLP 6, mirrored, what neither the RLP nor the book fills rests
venue: venue.toml
symbol: WIN
steps:
  - A: [sell 1000 rlp as A-rlp-ask, buy 10 rlp as A-rlp-bid]
  - B: sell 1000 rlp as B-rlp-ask
  - C: sell 5 @ 75005 as C-ask
  - D: sell 10 @ 75010 as D-ask
  - E: sell 5 @ 75015 as E-ask
  - D: buy 5 @ 75000 as D-bid
  - F: buy 10 @ 74995 as F-bid
  - G: buy 5 @ 74990 as G-bid
  - expect book:
      bids: [5 @ 75000, 10 @ 74995, 5 @ 74990]
      asks: [5 @ 75005, 10 @ 75010, 5 @ 75015]
  - expect feed: nothing
  - ignore: all

  - A: sell 20 @ 75000 retail as customer

  - expect A in any order:
      - ack customer
      - fill A-rlp-bid 10 @ 75000 rlp
      - fill customer 10 @ 75000 rlp
      - fill customer 5 @ 75000 ordinary
  - expect D: fill D-bid 5 @ 75000 ordinary
  - expect others: nothing
  - expect feed: [trade 10 @ 75000 rlp, trade 5 @ 75000 ordinary]
  - expect book:
      bids: [10 @ 74995, 5 @ 74990]
      asks: [5 @ 75000, 5 @ 75005, 10 @ 75010, 5 @ 75015]
  - expect hidden: [A-rlp-ask sell 1000, B-rlp-ask sell 1000]
