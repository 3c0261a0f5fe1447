# Scenario 7 in the annex of B3's circular letter 050/2018-VOP.
# The spread is two ticks, so B's RLP order trades one tick inside it.
name: RLP 7, a wide spread improves the RLP's price
venue: venue.toml
symbol: WIN
steps:
  - A: [buy 1000 rlp as A-rlp-bid, sell 1000 rlp as A-rlp-ask]
  - B: [buy 1000 rlp as B-rlp-bid, sell 1000 rlp as B-rlp-ask]
  - C: buy 5 @ 75000 as C-bid
  - D: buy 10 @ 74995 as D-bid
  - E: buy 5 @ 74990 as E-bid
  - B: sell 10 @ 75010 as B-ask
  - F: sell 10 @ 75015 as F-ask
  - G: sell 5 @ 75020 as G-ask
  - expect book:
      bids: [5 @ 75000, 10 @ 74995, 5 @ 74990]
      asks: [10 @ 75010, 10 @ 75015, 5 @ 75020]
  - expect feed: nothing
  - ignore: all

  - B: buy 10 @ 75010 retail as customer

  - expect B in any order:
      - ack customer
      - fill B-rlp-ask 10 @ 75005 rlp
      - fill customer 10 @ 75005 rlp
  - expect others: nothing
  - expect feed: trade 10 @ 75005 rlp
  - expect book:
      bids: [5 @ 75000, 10 @ 74995, 5 @ 74990]
      asks: [10 @ 75010, 10 @ 75015, 5 @ 75020]
  - expect hidden:
      - A-rlp-bid buy 1000
      - A-rlp-ask sell 1000
      - B-rlp-bid buy 1000
      - B-rlp-ask sell 990
---
# The same with the sides swapped, and the prices reflected about 75000.
name: RLP 7, mirrored, a wide spread improves the RLP's price
venue: venue.toml
symbol: WIN
steps:
  - A: [sell 1000 rlp as A-rlp-ask, buy 1000 rlp as A-rlp-bid]
  - B: [sell 1000 rlp as B-rlp-ask, buy 1000 rlp as B-rlp-bid]
  - C: sell 5 @ 75000 as C-ask
  - D: sell 10 @ 75005 as D-ask
  - E: sell 5 @ 75010 as E-ask
  - B: buy 10 @ 74990 as B-bid
  - F: buy 10 @ 74985 as F-bid
  - G: buy 5 @ 74980 as G-bid
  - expect book:
      bids: [10 @ 74990, 10 @ 74985, 5 @ 74980]
      asks: [5 @ 75000, 10 @ 75005, 5 @ 75010]
  - expect feed: nothing
  - ignore: all

  - B: sell 10 @ 74990 retail as customer

  - expect B in any order:
      - ack customer
      - fill B-rlp-bid 10 @ 74995 rlp
      - fill customer 10 @ 74995 rlp
  - expect others: nothing
  - expect feed: trade 10 @ 74995 rlp
  - expect book:
      bids: [10 @ 74990, 10 @ 74985, 5 @ 74980]
      asks: [5 @ 75000, 10 @ 75005, 5 @ 75010]
  - expect hidden:
      - A-rlp-ask sell 1000
      - A-rlp-bid buy 1000
      - B-rlp-ask sell 1000
      - B-rlp-bid buy 990
