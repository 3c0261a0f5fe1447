"""An instrument's displayed orders and all its levels, kept at a cost that does not follow their number."""

from enum import StrEnum
from typing import Final, NamedTuple, final

from mypy_extensions import mypyc_attr

from exchange.book import BookSide
from exchange.level import MARKET_RANK, Level
from exchange.market import Market
from exchange.orders import BUY, IN_BOOK, SELL, Order, OrderType, Place, Side
from exchange.prices import Price
from exchange.pricing import Auction
from exchange.schedule import Phase, Time
from exchange.state import HaltReason, Life, TradingState
from exchange.warrants.market import WarrantMarket
from marketdata.books import NO_PRICE

_WAITING: Final = Place.WAITING
_TO_LIMIT: Final = OrderType.MARKET_TO_LIMIT
_NO_QUOTE: Final = -1


class Status(NamedTuple):
    state: TradingState
    reason: HaltReason | None
    phase: Phase  # The group's.
    one_side: Side | None
    life: Life
    is_auction: bool = False  # The instant in which it leaves `state`.


class PriceKind(StrEnum):
    PREVIOUS_CLOSE = "previous close"
    INDICATIVE = "indicative"
    AUCTION = "auction"
    VALUATION = "valuation"
    CLOSING = "closing"


class PublicPrice(NamedTuple):
    kind: PriceKind
    price: Price  # NO_PRICE withdraws it.
    quantity: int | None = None
    imbalance: int | None = None  # Demand less supply.


@final
@mypyc_attr(acyclic=True)
class ShownOrder:
    """It never changes. An iceberg's slice looks like any limit order."""

    __slots__ = ("is_bid", "is_to_limit", "price", "priority", "quantity")

    def __init__(self, order: Order) -> None:
        self.priority = order.priority
        self.is_bid = order.side is BUY
        self.price = order.price or NO_PRICE
        self.quantity = order.shown
        self.is_to_limit = order.type is _TO_LIMIT


@final
@mypyc_attr(acyclic=True)
class ShownLevel:
    """It never changes. With no quantity, it says that the level has gone."""

    __slots__ = ("has_quote", "is_bid", "is_new", "orders", "price", "quantity")

    def __init__(
        self, is_bid: bool, price: Price, quantity: int, orders: int, has_quote: bool, is_new: bool
    ) -> None:
        self.is_bid = is_bid
        self.price = price
        self.quantity = quantity
        self.orders = orders
        self.has_quote = has_quote
        self.is_new = is_new  # There was no level at this price before it.


NO_LEVEL: Final = ShownLevel(False, NO_PRICE, 0, 0, False, False)


@final
class BookChange:
    """How a book differs from what was last told. One object serves again and again."""

    def __init__(self) -> None:
        self.removed: list[ShownOrder] = []
        self.amended: list[ShownOrder] = []  # They keep their priority.
        self.placed: list[tuple[ShownOrder, int]] = []  # Each with the priority that it had, or 0.
        self.levels: list[ShownLevel] = []
        self.best_bid = self.best_ask = self.collars = self.virtual_high = self.virtual_low = False
        self.has_orders = False

    def clear(self) -> None:
        if self.has_orders:
            self.removed, self.amended, self.placed, self.has_orders = [], [], [], False
        self.levels = []
        self.best_bid = self.best_ask = self.collars = self.virtual_high = self.virtual_low = False


@final
@mypyc_attr(acyclic=True)
class FullSide:
    def __init__(self, side: BookSide, is_bid: bool) -> None:
        self.best = NO_LEVEL
        # A warrant's side is mostly one level that keeps moving, and a dictionary is slow at that.
        self._first: ShownLevel | None = None
        self._others: dict[Price, ShownLevel] | None = None
        self._side = side
        self._is_bid = is_bid
        self._marks_quote = True
        self._quote_price = _NO_QUOTE

    def levels(self) -> list[ShownLevel]:
        """In no order."""
        levels = [] if self._others is None else list(self._others.values())
        if self._first is not None:
            levels.append(self._first)
        return levels

    def look_at_quote(self, quote: Order | None, is_marked: bool, changed: list[ShownLevel]) -> None:
        """Quotes move without an event, so the levels that one has left and joined are always read."""
        before = self._quote_price
        price = self._quote_price = _NO_QUOTE if quote is None else quote.price or NO_PRICE
        self._marks_quote = is_marked
        if before != _NO_QUOTE and before != price:
            self.look_at(before, changed)
        if price != _NO_QUOTE:
            self.look_at(price, changed)

    def look_at(self, price: Price, changed: list[ShownLevel]) -> None:
        level = self._find(MARKET_RANK if price == NO_PRICE else price if self._is_bid else -price)
        told = self._told_at(price)
        if level is None:
            if told is not None:
                self._forget(told)
                changed.append(ShownLevel(self._is_bid, price, 0, 0, False, False))
            return
        has_quote = level.has_quote and self._marks_quote
        if (
            told is None
            or told.quantity != level.shown
            or told.orders != level.count
            or told.has_quote != has_quote
        ):
            shown = ShownLevel(self._is_bid, price, level.shown, level.count, has_quote, told is None)
            self._keep(shown, told)
            changed.append(shown)

    def look_at_best(self) -> bool:
        """Returns whether it has changed."""
        side, told = self._side, self.best
        best = self._told_at(side.level(0).price or NO_PRICE) if side.depth else NO_LEVEL
        assert best is not None
        self.best = best
        return best.price != told.price or best.quantity != told.quantity or best.orders != told.orders

    def quantity_at(self, price: Price) -> int:
        """All that would trade at that price in an auction, hidden or not."""
        side, total, least = self._side, 0, price if self._is_bid else -price
        for depth in range(side.depth):
            if side.level(depth).rank < least:
                break
            total += side.level(depth).quantity
        return total

    def _told_at(self, price: Price) -> ShownLevel | None:
        if self._first is not None and self._first.price == price:
            return self._first
        return None if self._others is None else self._others.get(price)

    def _keep(self, level: ShownLevel, replaced: ShownLevel | None) -> None:
        if replaced is self._first:
            self._first = level
        elif self._others is None:
            self._others = {level.price: level}
        else:
            self._others[level.price] = level

    def _forget(self, level: ShownLevel) -> None:
        if level is self._first:
            self._first = None
        elif self._others is not None:
            del self._others[level.price]

    def _find(self, rank: int) -> Level | None:
        side = self._side
        low, high, depth = 0, side.depth, 0  # It is nearly always the best, so that is tried first.
        while low < high:
            level = side.level(depth)
            if level.rank == rank:
                return level
            if level.rank > rank:
                low = depth + 1
            else:
                high = depth
            depth = (low + high) >> 1
        return None


@final
@mypyc_attr(acyclic=True)
class Picture:
    """A book at one instant. Its levels are in no order."""

    def __init__(self, book: "FullBook") -> None:
        self.number = book.number
        self.index = book.index
        self.is_order_driven = book.is_order_driven
        self.changed_at = book.changed_at
        self.status = book.status
        self.best_bid, self.best_ask = book.bids.best, book.asks.best
        self.bids, self.asks = book.bids.levels(), book.asks.levels()
        self.orders = list(book.orders.values()) if book.is_order_driven else []
        self.collars = book.collars
        self.virtual_high, self.virtual_low = book.virtual_high, book.virtual_low
        self.prices = list(book.prices.values())


@final
@mypyc_attr(acyclic=True)
class FullBook:
    """Dark orders, RLP orders, waiting stops and what icebergs hide never get here."""

    def __init__(self, market: Market, indicative: Auction | None, now: Time) -> None:
        self.instrument = market.instrument
        self.number = market.number
        self.index = market.instrument.index
        self.changed_at = now
        self.bids = FullSide(market.book.bids, True)
        self.asks = FullSide(market.book.asks, False)
        self.orders: dict[int, ShownOrder] = {}  # By id, which is not public. Quotes are not among them.
        self.collars: tuple[Price, Price] | None = None
        self.virtual_high = self.virtual_low = NO_PRICE
        self.prices: dict[PriceKind, PublicPrice] = {}  # The latest of each kind.
        self.picture: Picture | None = None  # Until it next changes.
        self.is_noted = False
        self._market = market
        self._warrant = market if isinstance(market, WarrantMarket) else None
        self.is_order_driven = self._warrant is None  # Only then are its orders public one by one.
        self._reference = NO_PRICE  # That the collars were reckoned from.
        self._noted: dict[int, Order] = {}
        self._waiting: dict[int, Order] = {}
        self._arrivals: dict[int, int] = {}  # Of the icebergs.
        self.status = self.status_now()
        self.next_status: Status | None = None  # It waits to be told after the book.
        for order in sorted(market.orders(), key=lambda order: order.priority):
            self.note(order)
        self.follow(indicative, BookChange())
        previous_close = PublicPrice(PriceKind.PREVIOUS_CLOSE, market.state.previous_close)
        self.prices[previous_close.kind] = previous_close

    def status_now(self) -> Status:
        status = self._market.status()
        return Status(status.state, status.reason, self._market.floor.phase, status.one_side, status.life)

    def has_stale_status(self) -> bool:
        """An instrument that follows its group has no event."""
        market, status = self._market, self.status
        return (
            status.state is not market.state.trading
            or status.phase is not market.floor.phase
            or status.is_auction
        )

    def note(self, order: Order) -> None:
        """An event has named the order."""
        if not order.is_quote:
            self._noted[order.id] = order

    def follow(self, indicative: Auction | None, change: BookChange) -> None:
        market, warrant, levels = self._market, self._warrant, change.levels
        if warrant is not None:
            self.bids.look_at_quote(warrant.lp.bid, warrant.marks_quote(BUY, indicative), levels)
            self.asks.look_at_quote(warrant.lp.ask, warrant.marks_quote(SELL, indicative), levels)
        if self._noted:
            self._follow_orders(change)
        if warrant is not None:
            if len(self._waiting) != len(warrant.waiting):  # They join the book without an event.
                self._noted, self._waiting = self._waiting, {}
                self._follow_orders(change)
            if warrant.lp.one_side is not None or self.virtual_high or self.virtual_low:
                self._follow_bounds(warrant, change)
        if levels:
            change.best_bid, change.best_ask = self.bids.look_at_best(), self.asks.look_at_best()
        if market.state.reference != self._reference:
            self._reference, collars = market.state.reference, market.collars()
            change.collars, self.collars = collars != self.collars, collars

    def indicative_price(self, auction: Auction | None) -> PublicPrice:
        if auction is None:
            return PublicPrice(PriceKind.INDICATIVE, NO_PRICE, 0)
        imbalance = self.bids.quantity_at(auction.price) - self.asks.quantity_at(auction.price)
        return PublicPrice(PriceKind.INDICATIVE, auction.price, auction.quantity, imbalance)

    def _follow_orders(self, change: BookChange) -> None:
        noted, self._noted, ledger = self._noted, {}, self._market.ledger
        change.has_orders = True
        for named in noted.values():
            order = ledger.orders[named.id] if named.leaves else named  # An event has only a copy.
            if order.leaves and order.place is _WAITING:
                self._waiting[order.id] = order
            elif self._waiting:
                self._waiting.pop(order.id, None)
            told, side = self.orders.get(order.id), self.bids if order.side is BUY else self.asks
            if order.leaves and order.place is IN_BOOK:
                self._show(order, told, change)
                side.look_at(order.price or NO_PRICE, change.levels)
            elif told is not None:
                del self.orders[order.id]
                self._arrivals.pop(order.id, None)
                change.removed.append(told)
            if told is not None:
                side.look_at(told.price, change.levels)

    def _show(self, order: Order, told: ShownOrder | None, change: BookChange) -> None:
        shown = ShownOrder(order)
        if told is None:
            change.placed.append((shown, 0))
        elif told.priority != shown.priority:
            del self.orders[order.id]
            if self._arrivals.get(order.id) == order.arrival:  # Nothing may tie a new slice to the last.
                change.removed.append(told)
                change.placed.append((shown, 0))
            else:
                change.placed.append((shown, told.priority))
        elif told.quantity != shown.quantity or told.price != shown.price:
            change.amended.append(shown)
        self.orders[order.id] = shown
        if order.peak:
            self._arrivals[order.id] = order.arrival

    def _follow_bounds(self, warrant: WarrantMarket, change: BookChange) -> None:
        bounds, side = warrant.bounds(), warrant.lp.one_side
        high = bounds[1] if bounds is not None and side is BUY else NO_PRICE
        low = bounds[0] if bounds is not None and side is SELL else NO_PRICE
        change.virtual_high, change.virtual_low = high != self.virtual_high, low != self.virtual_low
        self.virtual_high, self.virtual_low = high, low
