"""The public view in detail, for a feed that shows every order and level. It exists only if one asks."""

from collections.abc import Iterator
from itertools import islice
from typing import Final, final

from mypy_extensions import mypyc_attr

from exchange.core import Exchange
from exchange.errors import OnFailure
from exchange.events import (
    Action,
    AuctionEnded,
    DayStarted,
    Event,
    KnockedIn,
    OrderEvent,
    PhaseChanged,
    StateChanged,
    Trade,
    TradeBusted,
    TradeKind,
    Valuation,
)
from exchange.market import Market
from exchange.orders import BUY, Order, Side
from exchange.prices import Price
from exchange.pricing import Auction
from exchange.schedule import Phase, Time
from exchange.state import CALL, CLOSED, OPEN
from marketdata.books import PublicBook
from marketdata.full_books import BookChange, FullBook, Picture, PriceKind, PublicPrice, Status

AUCTIONS: Final = (TradeKind.OPENING, TradeKind.AUCTION)

_CONTINUOUS: Final = TradeKind.CONTINUOUS
_RLP: Final = TradeKind.RLP
_INDICATIVE: Final = PriceKind.INDICATIVE


@final
@mypyc_attr(acyclic=True)
class Print:
    """A trade without its orders. Of one that is told again, neither of the last two is known."""

    def __init__(
        self,
        id: int,
        at: Time,
        price: Price,
        quantity: int,
        kind: TradeKind,
        aggressor: Side | None = None,
        is_first_price: bool = False,
    ) -> None:
        self.id = id
        self.at = at
        self.price = price
        self.quantity = quantity
        self.kind = kind
        self.aggressor = aggressor
        self.is_first_price = is_first_price


@mypyc_attr(allow_interpreted_subclasses=True)
class DetailReader:
    """Orders' changes are told after each command. Quotes' and indicative prices may wait for the batch."""

    def traded(self, book: FullBook, trades: list[Print], aggressor: Side | None, now: Time) -> None:
        """With an aggressor, these are all the lit trades of one order in an order-driven book."""
        raise NotImplementedError

    def busted(self, book: FullBook, trade: Print, now: Time) -> None:
        raise NotImplementedError

    def priced(self, book: FullBook, price: PublicPrice, now: Time) -> None:
        raise NotImplementedError

    def book_changed(self, book: FullBook, change: BookChange, now: Time) -> None:
        raise NotImplementedError

    def status_changed(self, book: FullBook, before: Status, now: Time) -> None:
        raise NotImplementedError

    def knocked_in(self, book: FullBook, now: Time) -> None:
        raise NotImplementedError

    def listed(self, book: FullBook, now: Time) -> None:
        raise NotImplementedError

    def day_started(self, now: Time) -> None:
        """Every book is a new object."""
        raise NotImplementedError


@final
class DetailedView:
    def __init__(self, exchange: Exchange, reader: DetailReader, on_failure: OnFailure, now: Time) -> None:
        self.books: list[FullBook] = []  # By number.
        self._exchange = exchange
        self._reader = reader
        self._on_failure = on_failure
        self._by_symbol: dict[str, FullBook] = {}
        self._change = BookChange()
        self._noted: list[FullBook] = []  # By the command in hand.
        self._run: list[Print] = []  # Trades that are told together.
        self._run_of: Trade | None = None  # The first of them.
        self._owed: dict[int, Picture | None] = {}  # By number: what `pictures` has yet to give.
        self._read_all(now)

    def timetables(self) -> dict[str, list[tuple[Time | None, Phase]]]:
        """Each group's phases today. One that does not change has a single phase, with no time."""
        exchange, tables = self._exchange, {}
        for group in exchange.groups.values():
            schedule = group.rules.schedule
            phases: list[tuple[Time | None, Phase]] = [
                (None, Phase.CLOSED if schedule else group.rules.phase)
            ]
            if schedule is not None and (changes := schedule.on(exchange.ledger.day, exchange.zone)):
                phases = [(at, phase) for at, phase in changes]
            tables[group.id] = phases
        return tables

    def latest_trades(self, count: int) -> list[tuple[FullBook, Print]]:
        """Of today's that stand, earliest first."""
        ledger = self._exchange.ledger
        standing = (trade for trade in reversed(ledger.trades.values()) if trade.quantity)
        return [
            (
                self._by_symbol[ledger.parties(trade)[0].symbol],
                Print(trade.id, trade.at, trade.price, trade.quantity, TradeKind(trade.kind)),
            )
            for trade in reversed(list(islice(standing, count)))
        ]

    def pictures(self) -> Iterator[Picture]:
        """Every book as it is now, however slowly they are read. The next call, or midnight, spoils them.

        A book is copied only when its turn comes, or just before it changes.
        """
        self._owed = dict.fromkeys(range(len(self.books)))
        return self._give(self._owed, len(self.books))

    # What the public view calls

    def add(self, market: Market, now: Time) -> None:
        try:
            self._reader.listed(self._read(market, now), now)
        except Exception as error:
            self._on_failure(error)

    def follow(self, events: list[Event], now: Time) -> None:
        try:
            for event in events:
                if isinstance(event, OrderEvent):
                    self._note(event.order.symbol, now).note(event.order)
                elif isinstance(event, Trade):
                    self._follow_trade(event, now)
                else:
                    self._follow_rare(event, now)
            self._end_run(now)
        except Exception as error:
            self._on_failure(error)
        if self._noted:
            noted, self._noted = self._noted, []
            for book in noted:
                book.is_noted = False
                self._settle(book, None, False, now)

    def flush(self, public: PublicBook, now: Time) -> None:
        book = self.books[public.number]
        self._before_change(book, now)
        self._settle(book, public.indicative, True, now)

    # Events

    def _note(self, symbol: str, now: Time) -> FullBook:
        book = self._by_symbol[symbol]
        if not book.is_noted:
            book.is_noted = True
            self._noted.append(book)
            self._before_change(book, now)
        return book

    def _follow_trade(self, trade: Trade, now: Time) -> None:
        book = self._note(trade.symbol, now)
        book.note(trade.buy)
        book.note(trade.sell)
        if self._run_of is not None and not _is_same_run(self._run_of, trade):
            self._end_run(now)
        if self._run_of is None:
            self._run_of = trade
        self._run.append(
            Print(
                trade.id, now, trade.price, trade.quantity, trade.kind, trade.aggressor, trade.is_first_price
            )
        )

    def _end_run(self, now: Time) -> None:
        first, trades = self._run_of, self._run
        if first is None:
            return
        self._run_of, self._run = None, []
        book = self._by_symbol[first.symbol]
        self._tell_next_status(book, now)
        if first.kind in AUCTIONS:
            self._begin_auction(book, now)
            quantity = sum([trade.quantity for trade in trades])
            self._tell_price(book, PublicPrice(PriceKind.AUCTION, first.price, quantity), now)
        is_sweep = book.is_order_driven and _taker_of(first) is not None
        self._reader.traded(book, trades, first.aggressor if is_sweep else None, now)

    def _follow_rare(self, event: Event, now: Time) -> None:
        if isinstance(event, (AuctionEnded, StateChanged, Valuation)):
            self._end_run(now)
        if isinstance(event, StateChanged):
            book = self._note(event.symbol, now)
            self._tell_next_status(book, now)
            ends_period, phase = event.action is Action.ONE_SIDE_ENDS, book.status_now().phase
            if not ends_period or phase is book.status.phase:  # Or the new phase's status will say so.
                one_side = None if ends_period else event.one_side
                book.next_status = Status(event.state, event.reason, phase, one_side, event.life)
        elif isinstance(event, Valuation):
            self._tell_price(
                self._note(event.symbol, now), PublicPrice(PriceKind.VALUATION, event.price), now
            )
        elif isinstance(event, TradeBusted):
            book, at = self._by_symbol[event.symbol], self._exchange.ledger.trades[event.id].at
            self._reader.busted(book, Print(event.id, at, event.price, event.quantity, event.kind), now)
            if event.new_id is not None:
                correction = Print(event.new_id, at, event.new_price, event.new_quantity, event.kind)
                self._reader.traded(book, [correction], None, now)
        elif isinstance(event, KnockedIn):
            self._reader.knocked_in(self._by_symbol[event.symbol], now)
        elif isinstance(event, PhaseChanged):
            for symbol in self._exchange.groups[event.group].markets:
                self._note(symbol, now)
        elif isinstance(event, DayStarted):
            self._read_all(now)
            self._reader.day_started(now)

    # Books

    def _settle(self, book: FullBook, indicative: Auction | None, ends_batch: bool, now: Time) -> None:
        try:
            # In a call, whether a quote is marked hangs on the indicative price, which is known once a batch.
            if ends_batch or book.is_order_driven or self._market_of(book).state.trading is not CALL:
                change = self._change
                change.clear()
                book.follow(indicative, change)
                self._reader.book_changed(book, change, now)
            self._tell_next_status(book, now)
            if book.has_stale_status():
                self._tell_status(book, book.status_now(), now)
            if ends_batch and (indicative is not None or _INDICATIVE in book.prices):
                price = book.indicative_price(indicative)
                if price != book.prices.get(_INDICATIVE):
                    self._tell_price(book, price, now)
        except Exception as error:
            self._on_failure(error)

    def _tell_next_status(self, book: FullBook, now: Time) -> None:
        status = book.next_status
        if status is not None:
            book.next_status = None
            self._tell_status(book, status, now)

    def _tell_status(self, book: FullBook, status: Status, now: Time) -> None:
        before = book.status
        if status == before:
            return
        if before.state is CALL and (status.state is OPEN or status.state is CLOSED):
            self._begin_auction(book, now)
        if (status.state is CLOSED and before.state is not CLOSED) or (
            _is_at_last(status) and not _is_at_last(before)
        ):
            closing = PublicPrice(PriceKind.CLOSING, self._market_of(book).state.reference)
            self._tell_price(book, closing, now)
        book.status = status
        self._reader.status_changed(book, before, now)

    def _begin_auction(self, book: FullBook, now: Time) -> None:
        before = book.status
        if not before.is_auction:
            phase = before.phase if before.state is CALL else book.status_now().phase
            book.status = Status(before.state, None, phase, before.one_side, before.life, True)
            self._reader.status_changed(book, before, now)

    def _tell_price(self, book: FullBook, price: PublicPrice, now: Time) -> None:
        book.prices[price.kind] = price
        self._reader.priced(book, price, now)

    def _market_of(self, book: FullBook) -> Market:
        return self._exchange.markets[book.instrument.symbol]

    def _read_all(self, now: Time) -> None:
        self.books, self._by_symbol, self._owed = [], {}, {}
        for market in self._exchange.markets.values():
            self._read(market, now)

    def _read(self, market: Market, now: Time) -> FullBook:
        indicative = market.indicative()
        book = self._by_symbol[market.symbol] = FullBook(market, indicative, now)
        if indicative is not None:
            book.prices[_INDICATIVE] = book.indicative_price(indicative)
        self.books.append(book)
        return book

    # Pictures

    def _before_change(self, book: FullBook, now: Time) -> None:
        owed = self._owed
        if owed and book.number in owed and owed[book.number] is None:
            owed[book.number] = book.picture or Picture(book)
        book.picture, book.changed_at = None, now

    def _give(self, owed: dict[int, Picture | None], count: int) -> Iterator[Picture]:
        for number in range(count):
            picture = owed.pop(number)
            if picture is None:
                book = self.books[number]
                picture = book.picture = book.picture or Picture(book)
            yield picture


def _taker_of(trade: Trade) -> Order | None:
    """The order that took lit liquidity, if one did."""
    if trade.aggressor is None or (trade.kind is not _CONTINUOUS and trade.kind is not _RLP):
        return None
    return trade.buy if trade.aggressor is BUY else trade.sell


def _is_same_run(first: Trade, trade: Trade) -> bool:
    ours, theirs = _taker_of(first), _taker_of(trade)
    if ours is not None and theirs is not None:
        return ours.id == theirs.id
    return first.symbol == trade.symbol and first.kind is trade.kind


def _is_at_last(status: Status) -> bool:
    return status.state is OPEN and status.phase is Phase.TRADE_AT_LAST
