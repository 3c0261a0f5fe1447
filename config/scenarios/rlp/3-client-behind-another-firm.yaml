# Scenario 3 in the annex of B3's circular letter 050/2018-VOP.
# A's client waits behind F. The queue trades in its order as far as that client, and nothing is left.
name: RLP 3, a client further back in the queue keeps the RLP out
venue: venue.toml
symbol: WIN
steps:
  - A: [buy 1000 rlp as A-rlp-bid, sell 1000 rlp as A-rlp-ask]
  - B: buy 1000 rlp as B-rlp-bid
  - C: buy 5 @ 74995 as C-bid
  - D: buy 10 @ 74990 as D-bid
  - E: buy 5 @ 74985 as E-bid
  - F: sell 5 @ 75000 as F-ask
  - A: sell 5 @ 75000 as A-ask
  - G: sell 5 @ 75010 as G-ask
  - expect book:
      bids: [5 @ 74995, 10 @ 74990, 5 @ 74985]
      asks: [10 @ 75000, 5 @ 75010]
  - expect feed: nothing
  - ignore: all

  - A: buy 10 @ 75000 retail as customer

  - expect A in any order:
      - ack customer
      - fill customer 5 @ 75000 ordinary
      - fill A-ask 5 @ 75000 ordinary
      - fill customer 5 @ 75000 ordinary
  - expect F: fill F-ask 5 @ 75000 ordinary
  - expect others: nothing
  - expect feed: [trade 5 @ 75000 ordinary, trade 5 @ 75000 ordinary]
  - expect book:
      bids: [5 @ 74995, 10 @ 74990, 5 @ 74985]
      asks: [5 @ 75010]
  - expect hidden: [A-rlp-bid buy 1000, A-rlp-ask sell 1000, B-rlp-bid buy 1000]
---
# The same with the sides swapped, and the prices reflected about 75000.
name: RLP 3, mirrored, a client further back in the queue keeps the RLP out
venue: venue.toml
symbol: WIN
steps:
  - A: [sell 1000 rlp as A-rlp-ask, buy 1000 rlp as A-rlp-bid]
  - B: sell 1000 rlp as B-rlp-ask
  - C: sell 5 @ 75005 as C-ask
  - D: sell 10 @ 75010 as D-ask
  - E: sell 5 @ 75015 as E-ask
  - F: buy 5 @ 75000 as F-bid
  - A: buy 5 @ 75000 as A-bid
  - G: buy 5 @ 74990 as G-bid
  - expect book:
      bids: [10 @ 75000, 5 @ 74990]
      asks: [5 @ 75005, 10 @ 75010, 5 @ 75015]
  - expect feed: nothing
  - ignore: all

  - A: sell 10 @ 75000 retail as customer

  - expect A in any order:
      - ack customer
      - fill customer 5 @ 75000 ordinary
      - fill A-bid 5 @ 75000 ordinary
      - fill customer 5 @ 75000 ordinary
  - expect F: fill F-bid 5 @ 75000 ordinary
  - expect others: nothing
  - expect feed: [trade 5 @ 75000 ordinary, trade 5 @ 75000 ordinary]
  - expect book:
      bids: [5 @ 74990]
      asks: [5 @ 75005, 10 @ 75010, 5 @ 75015]
  - expect hidden: [A-rlp-ask sell 1000, A-rlp-bid buy 1000, B-rlp-ask sell 1000]
