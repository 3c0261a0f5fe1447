"""What the public learns: events and books in, numbered packets out. No I/O and no clock."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Final

from exchange.book import Row
from exchange.core import Exchange
from exchange.errors import OnFailure, reraise
from exchange.events import (
    AuctionEnded,
    AuctionsBegan,
    DayStarted,
    Event,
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
from exchange.prices import Price
from exchange.schedule import Time
from exchange.state import CALL
from marketdata import codes
from marketdata.listing import EMPTY, Listing
from marketdata.packets import Packets
from marketdata.refresh import Refresh
from marketdata.state import Counters, FeedState, Statistics
from marketdata.writer import MessageWriter, RefreshWriter
from venuewire.feed.layouts import LEVELS

_PUBLIC: Final = frozenset(
    (
        Trade,
        Valuation,
        AuctionEnded,
        StateChanged,
        AuctionsBegan,
        PhaseChanged,
        DayStarted,
        VolumeCapChanged,
        RlpTotal,
        TradeBusted,
    )
)
_DARK_FLAGS: Final = codes.TRADE_FLAGS[TradeKind.DARK]


class FeedEncoder:
    """Trades and states are written as they happen. Books are compared once a batch, in `flush`."""

    def __init__(self, exchange: Exchange, service_id: int, on_failure: OnFailure = reraise) -> None:
        self._on_failure = on_failure
        self.counters = Counters()
        self._exchange = exchange
        self._service_id = service_id
        self._packets = Packets(service_id, self.counters)
        self._writer = MessageWriter(
            self._packets.messages, self.counters, exchange.zone, exchange.ledger.day
        )
        self._listings = {
            symbol: Listing(market, Statistics()) for symbol, market in exchange.markets.items()
        }
        self._unsaved: dict[str, Statistics] = {}
        self._in_run = False  # More trades at the last one's price are to come.
        self._run_direction = b"0"  # How the price moved into the latest run, such as an auction's.

    def start(self, now: Time) -> None:
        """Begin the feed: a sequence reset, the reference data, and the state of everything."""
        self._start_day(self._exchange.ledger.day, now)

    def restore(self, state: FeedState, now: Time) -> None:
        """Go on from a saved state, in place of `start`. Only instruments that it lacks are announced."""
        self.counters.packet, self.counters.message = state.counters.packet, state.counters.message
        for symbol, listing in list(self._listings.items()):
            market = listing.market
            if symbol in state.statistics:
                listing.statistics = state.statistics[symbol]
                listing.bids, listing.asks = market.depth(LEVELS)
                listing.indicative, listing.collars = market.indicative(), market.collars()
            else:
                self.add(market, now)

    def add(self, market: Market, now: Time) -> None:
        """Announce an instrument that is listed during the day."""
        listing = self._listings[market.symbol] = Listing(market, Statistics())
        self._unsaved[market.symbol] = listing.statistics
        self._writer.set_time(now)
        self._for_each([listing], self._writer.reference_data)
        self._for_each([listing], self._write_first_state)
        self._update_books([market])

    def save(self, everything: bool) -> FeedState:
        """The counters, with all statistics or those changed since the last call. Nothing is copied."""
        changed, self._unsaved = self._unsaved, {}
        return FeedState(self.counters, self._statistics() if everything else changed)

    def refresh(self, now: Time, wall: Time) -> Iterator[bytes]:
        """The whole public state, as the last `flush` left it."""
        refresh = Refresh(self._exchange, self._listings.values(), self.counters, now)
        return refresh.packets(wall, self._service_id, self._on_failure)

    def encode(self, events: list[Event], now: Time) -> None:
        """Write what is public in one command's events."""
        public = [event for event in events if type(event) in _PUBLIC]
        if not public:
            return
        self._writer.set_time(now)
        for position in range(len(public)):
            try:
                self._encode(public, position, now)
            except Exception as error:
                self._on_failure(error)

    def _encode(self, public: list[Event], position: int, now: Time) -> None:
        writer, event = self._writer, public[position]
        if isinstance(event, Trade):
            listing = self._listings[event.symbol]
            listing.statistics.volume += event.quantity
            flags, ends_run = codes.TRADE_FLAGS[event.kind], _ends_run(event, public, position)
            self._trade(listing, event.id, event.price, event.quantity, flags, ends_run)
        elif isinstance(event, StateChanged):
            listing = self._listings[event.symbol]
            listing.status = listing.market.status()
            writer.stock_state(listing, event, codes.ACTIONS[event.action])
        elif isinstance(event, Valuation):
            listing = self._listings[event.symbol]
            flags = codes.OPENING_VALUATION_FLAGS if event.opening else codes.VALUATION_FLAGS
            self._trade(listing, event.id, event.price, listing.market.instrument.lot, flags, True)
        elif isinstance(event, AuctionEnded):
            writer.auction_summary(self._listings[event.symbol], event.price, self._run_direction)
        elif isinstance(event, AuctionsBegan):
            writer.class_state(event.group, codes.CLOSING_AUCTION if event.closing else codes.OPENING_AUCTION)
        elif isinstance(event, PhaseChanged):
            writer.class_state(event.group, codes.CLASS_STATES[event.phase])
        elif isinstance(event, VolumeCapChanged):
            self._listings[event.symbol].is_volume_capped = event.is_on
            writer.dark_eligibility(self._listings[event.symbol])
        elif isinstance(event, RlpTotal):
            writer.rlp_total(self._listings[event.symbol], event)
        elif isinstance(event, TradeBusted):
            self._bust(event)
        elif isinstance(event, DayStarted):
            self._update_books(list(self._exchange.markets.values()))
            self._start_day(event.day, now)

    def flush(self, markets: list[Market], now: Time, wall: Time) -> list[bytes]:
        """End a batch: write what has changed in these markets' books, and return all its packets."""
        if markets:
            self._writer.set_time(now)
            self._update_books(markets)
        return self._packets.take(wall)

    def _start_day(self, day: date, now: Time) -> None:
        self._packets.restart()
        self._listings = {
            symbol: Listing(listing.market, Statistics(previous_volume=listing.statistics.volume))
            for symbol, listing in self._listings.items()
        }
        self._unsaved = self._statistics()
        self._writer.set_day(day)
        self._writer.set_time(now)
        self._write_states()
        self._update_books([listing.market for listing in self._listings.values()])

    def _statistics(self) -> dict[str, Statistics]:
        return {symbol: listing.statistics for symbol, listing in self._listings.items()}

    def _restater(self, messages: list[bytes], now: Time) -> RefreshWriter:
        writer = RefreshWriter(messages, self.counters, self._exchange.zone, self._exchange.ledger.day)
        writer.set_time(now)
        return writer

    def _write_states(self) -> None:
        writer, listings = self._writer, self._listings.values()
        writer.reference_start()
        self._for_each(listings, writer.reference_data)
        writer.reference_end()
        for group in self._exchange.groups.values():
            writer.class_state(group.id, codes.CLASS_STATES[group.phase])
        self._for_each(listings, self._write_first_state)

    def _write_first_state(self, listing: Listing) -> None:
        self._writer.stock_state(listing, listing.market.status(), codes.START_OF_DAY)
        self._writer.dark_eligibility(listing)

    def _for_each(self, listings: Iterable[Listing], write: Callable[[Listing], object]) -> None:
        for listing in listings:
            try:
                write(listing)
            except Exception as error:
                self._on_failure(error)

    def _trade(
        self,
        listing: Listing,
        trade_id: int,
        price: Price,
        quantity: int,
        flags: tuple[bytes, bytes, bytes],
        ends_run: bool,
    ) -> None:
        day = self._unsaved[listing.market.symbol] = listing.statistics
        direction = codes.tick_direction(price, day.last or listing.previous_close)
        if not self._in_run:
            self._run_direction = direction
        self._in_run = not ends_run
        if flags is not _DARK_FLAGS:  # A dark trade adds volume, but borrows its price from the lit book.
            if not day.first:
                day.first = day.high = day.low = price
            elif price > day.high:
                day.high = price
            elif price < day.low:
                day.low = price
            day.last = price
        self._writer.trade(listing, trade_id, price, quantity, flags, direction, ends_run)

    def _bust(self, bust: TradeBusted) -> None:
        """The day's volume follows. Its high, low and last prices stay, unless a correction adds one."""
        listing = self._listings[bust.symbol]
        day = self._unsaved[bust.symbol] = listing.statistics
        day.volume = max(day.volume + bust.new_quantity - bust.quantity, 0)
        self._writer.trade_cancellation(listing, bust.id)
        if bust.new_id is not None:
            self._trade(
                listing, bust.new_id, bust.new_price, bust.new_quantity, codes.TRADE_FLAGS[bust.kind], True
            )
        else:
            self._restate_last_trade(listing)

    def _restate_last_trade(self, listing: Listing) -> None:
        """A refresh gives the day's volume in its 240, which must be of a trade that still stands."""
        ledger = self._exchange.ledger
        listing.statistics.last_trade = b""
        for trade_id in reversed(ledger.trade_ids[listing.market.symbol]):
            trade = ledger.trades[trade_id]
            if trade.quantity:
                writer, flags = self._restater([], trade.at), codes.TRADE_FLAGS[TradeKind(trade.kind)]
                writer.trade(listing, trade.id, trade.price, trade.quantity, flags, codes.BLANK, True)
                return

    def _update_books(self, markets: list[Market]) -> None:
        for market in markets:
            try:
                self._update_book(market, self._listings[market.symbol])
            except Exception as error:
                self._on_failure(error)

    def _update_book(self, market: Market, listing: Listing) -> None:
        writer = self._writer
        if listing.status.state is not market.state.trading:  # It has followed its group.
            listing.status = market.status()
        indicative = market.indicative()
        if indicative != listing.indicative:
            listing.indicative = indicative
            writer.indicative(listing, market.state.trading is CALL)
        collars = market.collars()
        if collars != listing.collars:
            listing.collars = collars
            writer.collars(listing)
        bids, asks = market.depth(LEVELS)
        old_bids, old_asks = listing.bids, listing.asks
        listing.bids, listing.asks = bids, asks
        for at in range(max(max(len(bids), len(asks)), max(len(old_bids), len(old_asks)))):
            bid, ask = _row(bids, at), _row(asks, at)
            if bid != _row(old_bids, at) or ask != _row(old_asks, at):
                writer.quote(listing, at + 1, bid, ask)


def _row(rows: list[Row], at: int) -> Row:
    return rows[at] if at < len(rows) else EMPTY


def _ends_run(trade: Trade, events: list[Event], position: int) -> bool:
    """Whether the command's next trade, if any, is in another instrument or at another price."""
    for later in range(position + 1, len(events)):
        event = events[later]
        if isinstance(event, Trade):
            return event.price != trade.price or event.symbol != trade.symbol
    return True
