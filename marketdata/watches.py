"""Subscriptions to single instruments, in no protocol's words. Without any, the view has no reader more."""

from collections.abc import Callable, Iterator
from typing import Final, NamedTuple

from exchange.events import DayStarted, StateChanged
from exchange.orders import BUY, SELL, Side
from exchange.prices import Price
from exchange.schedule import Time
from marketdata.books import ALL_LEVELS, PricedLevel, PublicBook
from marketdata.updates import Listed, PublicTrade, Update
from marketdata.view import PublicView, ViewReader

NEW_LISTINGS: Final = ""  # Watched in place of a symbol.


class Watch:
    """One subscriber's interest in one instrument."""

    depth = 0  # How many levels of a side it reads.

    def __init__(self, symbol: str) -> None:
        self.symbol = symbol

    def traded(self, trade: PublicTrade) -> None:
        """`look` follows, at the end of the batch."""

    def look(self, book: PublicBook) -> None:
        """The book is as a batch has left it, which may be as it was."""

    def look_at_status(self, book: PublicBook) -> None:
        """Only the status is up to date."""


class Board(ViewReader):
    """Every watch on one view."""

    def __init__(self, view: PublicView) -> None:
        self.view = view
        self._watches: dict[str, dict[Watch, None]] = {}

    def add(self, watch: Watch) -> None:
        """Call it between batches."""
        if not self._watches:
            self.view.readers.append(self)
        self._watches.setdefault(watch.symbol, {})[watch] = None
        if watch.depth and watch.depth > self.view.books[watch.symbol].depth:
            self.view.keep(watch.symbol, watch.depth)

    def remove(self, watch: Watch) -> None:
        others = self._watches[watch.symbol]
        del others[watch]
        if watch.depth and watch.depth == self.view.books[watch.symbol].depth:
            self.view.keep(watch.symbol, max((other.depth for other in others), default=0))
        if not others:
            del self._watches[watch.symbol]
        if not self._watches:
            self.view.readers.remove(self)

    def show(self, watch: Watch) -> None:
        """Let it look once, between batches."""
        self.add(watch)
        try:
            watch.look(self.view.books[watch.symbol])
        finally:
            self.remove(watch)

    def update(self, update: Update, now: Time) -> None:
        if isinstance(update, PublicTrade):
            for watch in self._watches.get(update.symbol, ()):
                watch.traded(update)
        elif isinstance(update, StateChanged):
            self._show_status(update.symbol)
        elif isinstance(update, DayStarted):
            for symbol in self._watches:
                if symbol != NEW_LISTINGS:
                    self._show_status(symbol)
        elif isinstance(update, Listed):
            for watch in self._watches.get(NEW_LISTINGS, ()):
                watch.look(update.book)

    def book_changed(self, book: PublicBook, now: Time) -> None:
        for watch in self._watches.get(book.instrument.symbol, ()):
            watch.look(book)

    def _show_status(self, symbol: str) -> None:
        for watch in self._watches.get(symbol, ()):
            watch.look_at_status(self.view.books[symbol])


class Interest(NamedTuple):
    """What a subscriber wants of a book."""

    sides: tuple[Side, ...]
    levels: int  # With a price, on each of those.
    has_trades: bool


class Ladder(NamedTuple):
    """One side's levels, best first, as the subscriber last had them and as they are."""

    side: Side
    before: list[PricedLevel]
    levels: list[PricedLevel]

    def changes(self) -> Iterator[tuple[Price, PricedLevel | None, bool]]:
        """Each price with its level, and whether that is new. Those that have gone come first."""
        if self.levels is self.before:
            return
        had, has = set(self.before), set(self.levels)
        old, new = {level[0] for level in had - has}, {level[0]: level for level in has - had}
        for price in sorted(old - new.keys(), reverse=self.side is BUY):
            yield price, None, False
        for price in sorted(new, reverse=self.side is BUY):
            yield price, new[price], price not in old


class News(NamedTuple):
    book: PublicBook
    ladders: list[Ladder]
    trades: list[PublicTrade]
    is_first: bool  # The subscriber has had nothing of this book. Such news has no trades.


class BookWatch(Watch):
    """Tells of the book at its first look, and then whenever what the subscriber wants has changed."""

    def __init__(self, symbol: str, interest: Interest, tell: Callable[[News], None]) -> None:
        super().__init__(symbol)
        # Market orders, which are left out, may have the first level.
        self.depth = min(interest.levels + 1, ALL_LEVELS) if interest.sides else 0
        self._interest = interest
        self._tell = tell
        self._told: list[Ladder] | None = None
        self._trades: list[PublicTrade] = []  # Of this batch.

    def traded(self, trade: PublicTrade) -> None:
        if self._interest.has_trades:
            self._trades.append(trade)

    def look(self, book: PublicBook) -> None:
        if self._told is None:
            self._told = [Ladder(side, [], self._levels(book, side)) for side in self._interest.sides]
            self._tell(News(book, self._told, [], is_first=True))
        ladders = [self._follow(book, ladder) for ladder in self._told]
        trades, self._trades = self._trades, []
        if trades or any(ladder.levels is not ladder.before for ladder in ladders):
            self._told = ladders
            self._tell(News(book, ladders, trades, is_first=False))

    def _follow(self, book: PublicBook, told: Ladder) -> Ladder:
        side, before = told.side, told.levels
        is_marked = (book.asks if side is SELL else book.bids).changed_from < self.depth
        levels = self._levels(book, side) if is_marked else before
        return Ladder(side, before, before if levels == before else levels)

    def _levels(self, book: PublicBook, side: Side) -> list[PricedLevel]:
        return (book.asks if side is SELL else book.bids).priced(self._interest.levels)
