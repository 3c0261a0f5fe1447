"""A price-time book. It holds orders in rank, and knows no market's rules."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator
from typing import Final

from exchange.orders import BUY, SELL, Order, Side
from exchange.prices import Price

_MARKET_RANK: Final = 1 << 40


class Level:
    """The orders at one price, earliest first. Market orders have a level with no price."""

    __slots__ = ("orders", "price", "quantity", "shown")

    def __init__(self, price: Price | None) -> None:
        self.price = price
        self.orders: OrderedDict[int, Order] = OrderedDict()  # By priority.
        self.quantity = 0
        self.shown = 0


class BookSide:
    """Levels are ranked in a plain list, best last.

    Trading happens at that end, where adding and dropping a level takes 0.3 µs; a SortedDict takes 1.8.
    """

    __slots__ = ("_levels", "_sign", "ranks")

    def __init__(self, side: Side) -> None:
        self._sign = 1 if side is BUY else -1
        self.ranks: list[int] = []
        self._levels: dict[int, Level] = {}

    def best(self) -> Order | None:
        if not self.ranks:
            return None
        return next(iter(self._levels[self.ranks[-1]].orders.values()))

    def best_limit(self) -> Price | None:
        ranks = self.ranks
        if ranks and ranks[-1] != _MARKET_RANK:
            return ranks[-1] * self._sign
        return ranks[-2] * self._sign if len(ranks) > 1 else None

    def top(self, count: int) -> list[Level]:
        levels = self._levels
        return [levels[rank] for rank in self.ranks[: -count - 1 : -1]]

    def levels(self) -> Iterator[Level]:
        return (self._levels[rank] for rank in reversed(self.ranks))

    def orders(self) -> Iterator[Order]:
        return (order for level in self.levels() for order in level.orders.values())

    def add(self, order: Order) -> None:
        """Put the order at the back of its level."""
        rank = self._rank(order.price)
        level = self._levels.get(rank)
        if level is None:
            level = self._levels[rank] = Level(order.price)
            insort(self.ranks, rank)
        level.orders[order.priority] = order
        level.quantity += order.leaves
        level.shown += order.shown

    def insert(self, orders: list[Order]) -> None:
        """Add orders of one price that may be earlier than those already there."""
        for order in orders:
            self.add(order)
        if orders:
            level = self._levels[self._rank(orders[0].price)]
            level.orders = OrderedDict(sorted(level.orders.items()))

    def remove(self, order: Order) -> None:
        rank = self._rank(order.price)
        level = self._levels[rank]
        del level.orders[order.priority]
        if level.orders:
            level.quantity -= order.leaves
            level.shown -= order.shown
        else:
            del self._levels[rank]
            del self.ranks[bisect_left(self.ranks, rank)]

    def resize(self, order: Order, leaves: int, shown: int) -> None:
        """Change what is left of the order, which keeps its place."""
        level = self._levels[self._rank(order.price)]
        level.quantity += leaves - order.leaves
        level.shown += shown - order.shown
        order.leaves = leaves
        order.shown = shown

    def _rank(self, price: Price | None) -> int:
        return _MARKET_RANK if price is None else price * self._sign


class Book:
    __slots__ = ("asks", "bids")

    def __init__(self) -> None:
        self.bids = BookSide(BUY)
        self.asks = BookSide(SELL)

    def is_crossed(self) -> bool:
        bids, asks = self.bids.ranks, self.asks.ranks
        return bool(bids) and bool(asks) and bids[-1] + asks[-1] >= 0

    def side(self, side: Side) -> BookSide:
        return self.bids if side is BUY else self.asks

    def opposite(self, side: Side) -> BookSide:
        return self.asks if side is BUY else self.bids
