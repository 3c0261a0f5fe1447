"""A price-time book. It holds orders in rank, and knows no market's rules."""

from bisect import bisect_left
from collections import OrderedDict
from collections.abc import Iterator
from typing import Final, TypeAlias

from exchange.orders import BUY, SELL, Order, Side
from exchange.prices import Price

# A displayed level: price (None for market orders), quantity, number of orders, and whether a quote is there.
Row: TypeAlias = tuple[Price | None, int, int, bool]

_MARKET_RANK: Final = 1 << 40


class Level:
    """The orders at one price, earliest first. Market orders have a level with no price."""

    __slots__ = ("first", "has_quote", "is_noted", "orders", "price", "quantity", "shown")

    def __init__(self, first: Order) -> None:
        self.price = first.price
        self.first = first
        self.orders: OrderedDict[int, Order] = OrderedDict()  # By id.
        self.quantity = 0
        self.shown = 0
        self.has_quote = False
        self.is_noted = False  # Its rank is among its side's changes.

    def row(self) -> Row:
        return self.price, self.shown, len(self.orders), self.has_quote


class BookSide:
    """Levels stand in a plain list, best last, beside a list of their ranks.

    Trading happens at that end, where adding and dropping a level takes 0.3 µs; a SortedDict takes 1.8.
    """

    __slots__ = ("_is_bid", "_levels", "changed", "ranks")

    def __init__(self, side: Side) -> None:
        self._is_bid = side is BUY
        self.ranks: list[int] = []
        self._levels: list[Level] = []
        self.changed: list[int] = []  # The ranks of levels that may differ since a reader last emptied this.

    def best(self) -> Order | None:
        levels = self._levels
        return levels[-1].first if levels else None

    def best_limit(self) -> Price | None:
        levels = self._levels
        if levels and levels[-1].price is not None:
            return levels[-1].price
        return levels[-2].price if len(levels) > 1 else None

    def top(self, count: int) -> list[Level]:
        return self._levels[: -count - 1 : -1]

    def rows(self, count: int) -> list[Row]:
        rows: list[Row] = []
        for level in reversed(self._levels):
            rows.append(level.row())
            if len(rows) == count:
                break
        return rows

    def take_row(self, rank: int) -> Row | None:
        """The level of a rank in `changed` as it now is, or None if it has gone."""
        ranks = self.ranks
        at = bisect_left(ranks, rank)
        if at == len(ranks) or ranks[at] != rank:
            return None
        level = self._levels[at]
        level.is_noted = False
        return level.row()

    def levels(self) -> Iterator[Level]:
        return reversed(self._levels)

    def orders(self) -> Iterator[Order]:
        for level in reversed(self._levels):
            yield from level.orders.values()

    def add(self, order: Order) -> None:
        """Put the order at the back of its level."""
        rank, ranks = self._rank(order.price), self.ranks
        at = bisect_left(ranks, rank)
        if at == len(ranks) or ranks[at] != rank:
            ranks.insert(at, rank)
            self._levels.insert(at, Level(order))
        level = self._levels[at]
        self._note(level, rank)
        level.orders[order.id] = order
        level.quantity += order.leaves
        level.shown += order.shown
        if order.is_quote:
            level.has_quote = True

    def insert(self, orders: list[Order]) -> None:
        """Add orders of one price that may be earlier than those already there."""
        for order in orders:
            self.add(order)
        if orders:
            level = self._levels[self._place(orders[0].price)]
            queue = sorted(level.orders.values(), key=lambda order: order.priority)
            level.first, level.orders = queue[0], OrderedDict((order.id, order) for order in queue)

    def remove(self, order: Order) -> None:
        at = self._place(order.price)
        level = self._levels[at]
        self._note(level, self.ranks[at])
        del level.orders[order.id]
        if not level.orders:
            del self._levels[at]
            del self.ranks[at]
            return
        level.quantity -= order.leaves
        level.shown -= order.shown
        if order is level.first:
            level.first = next(iter(level.orders.values()))
        if order.is_quote:
            level.has_quote = False

    def resize(self, order: Order, leaves: int, shown: int) -> None:
        """Change what is left of the order, which keeps its place."""
        at = self._place(order.price)
        level = self._levels[at]
        self._note(level, self.ranks[at])
        level.quantity += leaves - order.leaves
        level.shown += shown - order.shown
        order.leaves = leaves
        order.shown = shown

    def move(self, order: Order, price: Price, size: int) -> None:
        """Give a fully shown order a new price and size, at the back of its level.

        An order that is alone, and passes no other level, takes its level along.
        """
        at, rank, ranks = self._place(order.price), self._rank(price), self.ranks
        level = self._levels[at]
        is_alone = len(level.orders) == 1
        if is_alone and (not at or ranks[at - 1] < rank) and (at == len(ranks) - 1 or rank < ranks[at + 1]):
            self._note(level, ranks[at])
            self.changed.append(rank)
            ranks[at] = rank
            level.price = order.price = price
            level.quantity = level.shown = order.leaves = order.shown = size
        else:
            self.remove(order)
            order.price, order.leaves, order.shown = price, size, size
            self.add(order)

    def _note(self, level: Level, rank: int) -> None:
        if not level.is_noted:
            level.is_noted = True
            self.changed.append(rank)

    def _place(self, price: Price | None) -> int:
        """Where the level at that price is. It is nearly always the best."""
        rank, ranks = self._rank(price), self.ranks
        return len(ranks) - 1 if ranks[-1] == rank else bisect_left(ranks, rank)

    def _rank(self, price: Price | None) -> int:
        return _MARKET_RANK if price is None else price if self._is_bid else -price


class Book:
    __slots__ = ("asks", "bids")

    def __init__(self) -> None:
        self.bids = BookSide(BUY)
        self.asks = BookSide(SELL)

    def is_crossed(self) -> bool:
        bids, asks = self.bids.ranks, self.asks.ranks
        return len(bids) > 0 and len(asks) > 0 and bids[-1] + asks[-1] >= 0

    def side(self, side: Side) -> BookSide:
        return self.bids if side is BUY else self.asks

    def opposite(self, side: Side) -> BookSide:
        return self.asks if side is BUY else self.bids


def unmarked(row: Row) -> Row:
    return row[0], row[1], row[2], False
