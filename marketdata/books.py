"""An instrument and its displayed book, as the public knows them."""

from typing import Final, TypeAlias, final

from mypy_extensions import mypyc_attr

from exchange.book import BOTTOM, BookSide
from exchange.level import MARKET_RANK
from exchange.market import Market
from exchange.orders import BUY, SELL
from exchange.prices import Price
from exchange.pricing import Auction

NO_PRICE: Final = 0  # Of the level of market orders.
ALL_LEVELS: Final = BOTTOM

PricedLevel: TypeAlias = tuple[Price, int, int]  # With its quantity and its count of orders.


@final
@mypyc_attr(acyclic=True)
class PublicLevel:
    """Whatever stands at one depth. It is changed in place, so a reader that keeps one must copy it."""

    __slots__ = ("has_quote", "is_changed", "orders", "price", "quantity")

    def __init__(self, price: Price, quantity: int, orders: int, has_quote: bool) -> None:
        self.price = price
        self.quantity = quantity
        self.orders = orders
        self.has_quote = has_quote
        self.is_changed = False  # By the batch that readers are being told of.

    def copy(self) -> "PublicLevel":
        return PublicLevel(self.price, self.quantity, self.orders, self.has_quote)


EMPTY: Final = PublicLevel(NO_PRICE, 0, 0, False)


@final
@mypyc_attr(acyclic=True)
class PublicSide:
    """Its best levels, as deep as any reader looks."""

    __slots__ = ("_levels", "_marks_quote", "changed_from", "changed_to", "depth")

    def __init__(self) -> None:
        self.depth = 0  # How many levels have orders.
        self.changed_from = BOTTOM  # While readers are being told, no level outside this range is changed.
        self.changed_to = 0
        self._levels: list[PublicLevel] = []  # Best first. Those beyond `depth` have just been emptied.
        self._marks_quote = True

    def level(self, depth: int) -> PublicLevel:
        return self._levels[depth] if depth < len(self._levels) else EMPTY

    def top(self, count: int) -> list[PublicLevel]:
        """Copies."""
        return [self._levels[depth].copy() for depth in range(min(count, self.depth))]

    def priced(self, count: int) -> list[PricedLevel]:
        """The best, leaving out market orders."""
        first = 1 if self.depth and self._levels[0].price == NO_PRICE else 0
        levels = self._levels[first : min(first + count, self.depth)]
        return [(level.price, level.quantity, level.orders) for level in levels]

    def deepen(self, side: BookSide, most: int) -> None:
        self.follow(side, most, self._marks_quote, reads_all=True)
        self.forget_changes()

    def cut(self, most: int) -> None:
        self.depth = min(self.depth, most)
        del self._levels[most:]

    def follow(self, side: BookSide, most: int, marks_quote: bool, reads_all: bool) -> None:
        """Look at the levels that the book says may have changed."""
        first, end = side.changed_from, side.changed_to
        if reads_all or marks_quote != self._marks_quote:
            first, end, self._marks_quote = 0, BOTTOM, marks_quote
        if first >= end:
            return
        side.forget_changes()
        levels, had, has = self._levels, self.depth, min(side.depth, most)
        self.depth = has
        while len(levels) < has:
            levels.append(EMPTY.copy())
        for depth in range(first, min(end, has)):
            level = side.level(depth)
            price = NO_PRICE if level.rank == MARKET_RANK else abs(level.rank)
            self._put(depth, price, level.shown, level.count, level.has_quote and marks_quote)
        for depth in range(has, had):
            self._put(depth, NO_PRICE, 0, 0, False)

    def forget_changes(self) -> None:
        for depth in range(self.changed_from, self.changed_to):
            self._levels[depth].is_changed = False
        while len(self._levels) > self.depth:
            self._levels.pop()
        self.changed_from, self.changed_to = BOTTOM, 0

    def _put(self, depth: int, price: Price, quantity: int, orders: int, has_quote: bool) -> None:
        told = self._levels[depth]
        if (
            price != told.price
            or quantity != told.quantity
            or orders != told.orders
            or has_quote != told.has_quote
        ):
            told.price, told.quantity, told.orders, told.has_quote = price, quantity, orders, has_quote
            told.is_changed = True
            if depth < self.changed_from:
                self.changed_from = depth
            self.changed_to = depth + 1


@final
@mypyc_attr(acyclic=True)
class PublicBook:
    """Hidden orders, virtual prices, and whose orders are whose never get here."""

    def __init__(self, market: Market, depth: int) -> None:
        self.instrument = market.instrument
        self.number = market.number
        self.depth = depth  # The most levels that a side keeps.
        self.bids = PublicSide()
        self.asks = PublicSide()
        self.status = market.status()
        self.previous_close = market.state.previous_close
        self.is_volume_capped = market.is_volume_capped
        self.indicative: Auction | None = None
        self.collars: tuple[Price, Price] | None = None
        self.follow(market, reads_all=True)
        self.forget_changes()

    def follow(self, market: Market, reads_all: bool = False) -> None:
        if self.status.state is not market.state.trading:  # It has followed its group.
            self.status = market.status()
        self.indicative, self.collars = market.indicative(), market.collars()
        self.bids.follow(market.book.bids, self.depth, market.marks_quote(BUY, self.indicative), reads_all)
        self.asks.follow(market.book.asks, self.depth, market.marks_quote(SELL, self.indicative), reads_all)

    def keep(self, market: Market, depth: int) -> None:
        if depth > self.depth:
            self.bids.deepen(market.book.bids, depth)
            self.asks.deepen(market.book.asks, depth)
        else:
            self.bids.cut(depth)
            self.asks.cut(depth)
        self.depth = depth

    def forget_changes(self) -> None:
        self.bids.forget_changes()
        self.asks.forget_changes()
