"""A price-time book. It holds orders in rank, and knows no market's rules."""

from collections.abc import Iterator
from typing import Final, final

from mypy_extensions import mypyc_attr

from exchange.level import MARKET_RANK, Level, Row
from exchange.orders import BUY, SELL, Order, Side
from exchange.prices import Price

BOTTOM: Final = 1 << 40  # Deeper than any level.


@final
@mypyc_attr(acyclic=True)
class BookSide:
    """Levels stand in a plain list, best last, since trading happens at that end.

    Depth counts from the best level, which is 0.
    """

    __slots__ = ("_is_bid", "_levels", "changed_from", "changed_to")

    def __init__(self, side: Side) -> None:
        self._is_bid = side is BUY
        self._levels: list[Level] = []
        # The range of depths that may differ since `forget_changes`.
        self.changed_from = BOTTOM
        self.changed_to = 0

    @property
    def depth(self) -> int:
        return len(self._levels)

    def level(self, depth: int) -> Level:
        return self._levels[-1 - depth]

    def best(self) -> Order | None:
        levels = self._levels
        return levels[-1].first if levels else None

    def best_limit(self) -> Price | None:
        levels = self._levels
        if levels and levels[-1].rank != MARKET_RANK:
            return levels[-1].price
        return levels[-2].price if len(levels) > 1 else None

    def crosses(self, other: "BookSide") -> bool:
        ours, theirs = self._levels, other._levels
        return len(ours) > 0 and len(theirs) > 0 and ours[-1].rank + theirs[-1].rank >= 0

    def top(self, count: int) -> list[Level]:
        return self._levels[: -count - 1 : -1]

    def rows(self, count: int) -> list[Row]:
        return [level.row() for level in self.top(count)]

    def levels(self) -> Iterator[Level]:
        return reversed(self._levels)

    def orders(self) -> Iterator[Order]:
        for level in reversed(self._levels):
            yield from level.orders()

    def add(self, order: Order) -> None:
        """Put the order at the back of its level."""
        rank, levels = self._rank(order), self._levels
        at = self._place(rank)
        if at < len(levels) and levels[at].rank == rank:
            levels[at].append(order)
            self._note(at, False)
        else:
            levels.insert(at, Level(order, rank))
            self._note(at, True)

    def insert(self, orders: list[Order]) -> None:
        """Add orders of one price that may be earlier than those already there."""
        for order in orders:
            self.add(order)
        if orders:
            self._levels[self._place(self._rank(orders[0]))].sort()

    def remove(self, order: Order) -> None:
        at = self._place(self._rank(order))
        level = self._levels[at]
        self._note(at, level.count == 1)
        if level.count == 1:
            assert level.first is order
            self._levels.pop(at)
        else:
            level.remove(order)

    def resize(self, order: Order, leaves: int, shown: int) -> None:
        """Change what is left of the order, which keeps its place."""
        at = self._place(self._rank(order))
        level = self._levels[at]
        self._note(at, False)
        level.quantity += leaves - order.leaves
        level.shown += shown - order.shown
        order.leaves = leaves
        order.shown = shown

    def move(self, order: Order, price: Price, size: int) -> None:
        """Give a fully shown order a new price and size, at the back of its level.

        An order that is alone, and passes no other level, takes its level along.
        """
        levels, rank = self._levels, price if self._is_bid else -price
        at = len(levels) - 1
        if levels[at].first is not order:
            at = self._place(self._rank(order))
        level = levels[at]
        passes_none = (not at or levels[at - 1].rank < rank) and (
            at == len(levels) - 1 or rank < levels[at + 1].rank
        )
        if level.count == 1 and passes_none:
            self._note(at, False)
            order.price = price
            level.rank, level.price = rank, order.price
            level.quantity = level.shown = order.leaves = order.shown = size
        else:
            self.remove(order)
            order.price, order.leaves, order.shown = price, size, size
            self.add(order)

    def forget_changes(self) -> None:
        self.changed_from, self.changed_to = BOTTOM, 0

    def _note(self, at: int, shifts: bool) -> None:
        """A level that comes or goes shifts all those behind it."""
        depth = len(self._levels) - 1 - at
        if depth < self.changed_from:
            self.changed_from = depth
        if shifts:
            self.changed_to = BOTTOM
        elif depth >= self.changed_to:
            self.changed_to = depth + 1

    def _place(self, rank: int) -> int:
        """Where the level of that rank is, or would be. It is nearly always the best."""
        levels = self._levels
        low, high = 0, len(levels) - 1
        if high < 0 or levels[high].rank < rank:
            return high + 1
        if levels[high].rank == rank:
            return high
        while low < high:
            middle = (low + high) >> 1
            if levels[middle].rank < rank:
                low = middle + 1
            else:
                high = middle
        return low

    def _rank(self, order: Order) -> int:
        price = order.price
        return MARKET_RANK if price is None else price if self._is_bid else -price


@final
@mypyc_attr(acyclic=True)
class Book:
    __slots__ = ("asks", "bids")

    def __init__(self) -> None:
        self.bids = BookSide(BUY)
        self.asks = BookSide(SELL)

    def is_crossed(self) -> bool:
        return self.bids.crosses(self.asks)

    def side(self, side: Side) -> BookSide:
        return self.bids if side is BUY else self.asks

    def opposite(self, side: Side) -> BookSide:
        return self.asks if side is BUY else self.bids


def unmarked(row: Row) -> Row:
    return row[0], row[1], row[2], False
