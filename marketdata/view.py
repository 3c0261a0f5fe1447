"""The one place that decides what the market may know. Every feed reads this, and never the exchange."""

from datetime import date
from typing import Final

from mypy_extensions import mypyc_attr

from exchange.core import Exchange
from exchange.errors import OnFailure, reraise
from exchange.events import (
    AuctionEnded,
    AuctionsBegan,
    DayStarted,
    Event,
    OrderEvent,
    PhaseChanged,
    RlpTotal,
    StateChanged,
    Trade,
    TradeBusted,
    TradeKind,
    Valuation,
    VolumeCapChanged,
)
from exchange.market import Market
from exchange.schedule import Phase, Time
from marketdata.books import PublicBook
from marketdata.detail import DetailedView, DetailReader
from marketdata.updates import Listed, PublicBust, PublicTrade, Update

USUAL_DEPTH: Final = 10


@mypyc_attr(allow_interpreted_subclasses=True)
class ViewReader:
    def update(self, update: Update, now: Time) -> None:
        """Trades and states come one by one, as they happen."""
        raise NotImplementedError

    def book_changed(self, book: PublicBook, now: Time) -> None:
        """Books come once a batch, with their changed levels marked. There may be none."""
        raise NotImplementedError


class PublicView:
    def __init__(self, exchange: Exchange, on_failure: OnFailure = reraise, depth: int = USUAL_DEPTH) -> None:
        self.zone = exchange.zone
        self.books = {symbol: PublicBook(market, depth) for symbol, market in exchange.markets.items()}
        self.readers: list[ViewReader] = []
        self.on_failure = on_failure
        self._exchange = exchange
        self._depth = depth
        self._by_number = list(self.books.values())
        self._detail: DetailedView | None = None

    @property
    def day(self) -> date:
        return self._exchange.ledger.day

    def phases(self) -> dict[str, Phase]:
        return {group.id: group.phase for group in self._exchange.groups.values()}

    def last_trade(self, symbol: str) -> tuple[PublicTrade, Time] | None:
        """Today's latest that has not been busted, and its time."""
        ledger = self._exchange.ledger
        for trade_id in reversed(ledger.trade_ids.get(symbol, [])):
            trade = ledger.trades[trade_id]
            if trade.quantity:
                return PublicTrade(
                    symbol, trade.id, trade.price, trade.quantity, TradeKind(trade.kind)
                ), trade.at
        return None

    def keep(self, symbol: str, depth: int) -> None:
        """Keep that many levels of a book, or the usual if that is more. Deepen it only between batches."""
        self.books[symbol].keep(self._exchange.markets[symbol], max(depth, self._depth))

    def in_detail(self, reader: DetailReader, now: Time) -> DetailedView:
        """Follow every order and level too, for one reader."""
        assert self._detail is None
        self._detail = DetailedView(self._exchange, reader, self.on_failure, now)
        return self._detail

    # What the runtime calls

    def add(self, market: Market, now: Time) -> None:
        book = self.books[market.symbol] = PublicBook(market, self._depth)
        self._by_number.append(book)
        self._tell(Listed(book), now)
        if self._detail is not None:
            self._detail.add(market, now)

    def follow(self, events: list[Event], now: Time) -> None:
        """Pass on what is public in one command's events."""
        for position, event in enumerate(events):
            if isinstance(event, Trade):
                ends_run = _ends_run(event, events, position)
                symbol, kind = event.symbol, event.kind
                self._tell(
                    PublicTrade(
                        symbol, event.id, event.price, event.quantity, kind, event.aggressor, ends_run
                    ),
                    now,
                )
            elif not isinstance(event, OrderEvent):
                self._follow_rare(event, now)
        if self._detail is not None:
            self._detail.follow(events, now)

    def flush(self, markets: list[Market], now: Time) -> None:
        """End a batch, in which these markets may have changed."""
        for market in markets:
            book = self._by_number[market.number]
            book.follow(market)
            for reader in self.readers:
                try:
                    reader.book_changed(book, now)
                except Exception as error:
                    self.on_failure(error)
            book.forget_changes()
        if self._detail is not None:
            for market in markets:
                self._detail.flush(self._by_number[market.number], now)

    def _follow_rare(self, event: Event, now: Time) -> None:
        markets = self._exchange.markets
        if isinstance(event, TradeBusted):
            self._tell(_public_bust(event), now)
        elif isinstance(event, StateChanged):
            self.books[event.symbol].status = markets[event.symbol].status()
            self._tell(event, now)
        elif isinstance(event, VolumeCapChanged):
            self.books[event.symbol].is_volume_capped = event.is_on
            self._tell(event, now)
        elif isinstance(event, DayStarted):
            self.flush(list(markets.values()), now)  # What ended the old day belongs to it.
            for symbol, book in self.books.items():
                book.status, book.previous_close = (
                    markets[symbol].status(),
                    markets[symbol].state.previous_close,
                )
            self._tell(event, now)
        elif isinstance(event, (Valuation, AuctionEnded, AuctionsBegan, PhaseChanged, RlpTotal)):
            self._tell(event, now)

    def _tell(self, update: Update, now: Time) -> None:
        for reader in self.readers:
            try:
                reader.update(update, now)
            except Exception as error:
                self.on_failure(error)


def _ends_run(trade: Trade, events: list[Event], position: int) -> bool:
    """Whether the command's next trade, if any, is in another instrument or at another price."""
    for later in range(position + 1, len(events)):
        event = events[later]
        if isinstance(event, Trade):
            return event.price != trade.price or event.symbol != trade.symbol
    return True


def _public_bust(bust: TradeBusted) -> PublicBust:
    trade = PublicTrade(bust.symbol, bust.id, bust.price, bust.quantity, bust.kind)
    if bust.new_id is None:
        return PublicBust(trade, None)
    return PublicBust(
        trade, PublicTrade(bust.symbol, bust.new_id, bust.new_price, bust.new_quantity, bust.kind)
    )
