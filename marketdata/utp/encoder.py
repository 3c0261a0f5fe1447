"""The public view's updates and books in, numbered packets out. No I/O and no clock."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Final

from exchange.book import Row
from exchange.events import (
    AuctionEnded,
    AuctionsBegan,
    DayStarted,
    PhaseChanged,
    RlpTotal,
    StateChanged,
    TradeKind,
    Valuation,
    VolumeCapChanged,
)
from exchange.prices import Price
from exchange.schedule import Time
from exchange.state import CALL
from marketdata.books import PublicBook, PublicSide
from marketdata.updates import Listed, PublicBust, PublicTrade, Update
from marketdata.utp import codes
from marketdata.utp.listing import EMPTY, Listing
from marketdata.utp.packets import Counters, Packets
from marketdata.utp.refresh import Refresh
from marketdata.utp.saved import SavedFeed, SavedStatistics
from marketdata.utp.writer import MessageWriter, RefreshWriter
from marketdata.view import PublicView, ViewReader
from venuewire.feed.layouts import LEVELS

_DARK_FLAGS: Final = codes.TRADE_FLAGS[TradeKind.DARK]


class FeedEncoder(ViewReader):
    def __init__(self, view: PublicView, service_id: int) -> None:
        self.counters = Counters()
        self._view = view
        self._service_id = service_id
        self._packets = Packets(service_id, self.counters)
        self._writer = MessageWriter(self._packets.messages, self.counters, view.zone, view.day)
        self._listings = {symbol: Listing(book) for symbol, book in view.books.items()}
        self._unsaved: dict[str, Listing] = {}
        self._in_run = False  # More trades at the last one's price are to come.
        self._run_direction = b"0"  # How the price moved into the latest run, such as an auction's.
        view.readers.append(self)

    def start(self, now: Time) -> None:
        """Begin the feed: a sequence reset, the reference data, and the state of everything."""
        self._start_day(self._view.day, now)

    def restore(self, parts: list[SavedFeed], now: Time) -> None:
        """Go on from what was saved, in place of `start`. Only instruments that it lacks are announced."""
        statistics: dict[str, SavedStatistics] = {}
        for part in parts:
            self.counters.packet, self.counters.message = part.last_packet, part.last_message
            statistics.update(part.statistics)
        self._writer.set_time(now)
        for symbol, listing in list(self._listings.items()):
            book = listing.book
            if symbol in statistics:
                listing.restore(statistics[symbol])
                listing.bids, listing.asks = book.bids.top(LEVELS), book.asks.top(LEVELS)
                listing.indicative, listing.collars = book.indicative, book.collars
            else:
                self._announce(book)

    def take_packets(self, wall: Time) -> list[bytes]:
        return self._packets.take(wall)

    def save(self, everything: bool, packets: list[bytes]) -> SavedFeed:
        """The counters, with all statistics or those changed since the last call."""
        listings = self._listings if everything else self._unsaved
        statistics = {symbol: listing.save() for symbol, listing in listings.items()}
        self._unsaved.clear()
        return SavedFeed(self.counters.packet, self.counters.message, statistics, packets)

    def refresh(self, now: Time, wall: Time) -> Iterator[bytes]:
        """The whole public state, as the last batch left it."""
        refresh = Refresh(self._view, self._listings.values(), self.counters, now)
        return refresh.packets(wall, self._service_id, self._view.on_failure)

    # Updates

    def update(self, update: Update, now: Time) -> None:
        self._writer.set_time(now)
        if isinstance(update, PublicTrade):
            listing = self._listings[update.symbol]
            listing.volume += update.quantity
            flags = codes.TRADE_FLAGS[update.kind]
            self._trade(listing, update.id, update.price, update.quantity, flags, update.ends_run)
        else:
            self._update_rare(update, now)

    def _update_rare(self, update: Update, now: Time) -> None:
        writer, listings = self._writer, self._listings
        match update:
            case StateChanged():
                writer.stock_state(listings[update.symbol], update, codes.ACTIONS[update.action])
            case Valuation():
                listing = listings[update.symbol]
                flags = codes.OPENING_VALUATION_FLAGS if update.opening else codes.VALUATION_FLAGS
                self._trade(listing, update.id, update.price, listing.instrument.lot, flags, True)
            case AuctionEnded():
                writer.auction_summary(listings[update.symbol], update.price, self._run_direction)
            case AuctionsBegan():
                writer.class_state(
                    update.group, codes.CLOSING_AUCTION if update.closing else codes.OPENING_AUCTION
                )
            case PhaseChanged():
                writer.class_state(update.group, codes.CLASS_STATES[update.phase])
            case VolumeCapChanged():
                writer.dark_eligibility(listings[update.symbol], update.is_on)
            case RlpTotal():
                writer.rlp_total(listings[update.symbol], update)
            case PublicBust():
                self._bust(update.trade, update.correction)
            case Listed():
                self._announce(update.book)
            case DayStarted():
                self._start_day(update.day, now)

    def _trade(
        self,
        listing: Listing,
        trade_id: int,
        price: Price,
        quantity: int,
        flags: tuple[bytes, bytes, bytes],
        ends_run: bool,
    ) -> None:
        self._unsaved[listing.instrument.symbol] = listing
        direction = codes.tick_direction(price, listing.last or listing.previous_close)
        if not self._in_run:
            self._run_direction = direction
        self._in_run = not ends_run
        if flags[1] != _DARK_FLAGS[1]:  # A dark trade adds volume, but borrows its price from the lit book.
            listing.count_price(price)
        self._writer.trade(listing, trade_id, price, quantity, flags, direction, ends_run)

    def _bust(self, trade: PublicTrade, correction: PublicTrade | None) -> None:
        """The day's volume follows. Its high, low and last prices stay, unless a correction adds one."""
        listing = self._unsaved[trade.symbol] = self._listings[trade.symbol]
        listing.volume = max(listing.volume - trade.quantity + (correction.quantity if correction else 0), 0)
        self._writer.trade_cancellation(listing, trade.id)
        if correction is not None:
            flags = codes.TRADE_FLAGS[correction.kind]
            self._trade(listing, correction.id, correction.price, correction.quantity, flags, True)
            return
        # A refresh gives the day's volume in its 240, which must be of a trade that still stands.
        listing.last_trade = b""
        if (standing := self._view.last_trade(trade.symbol)) is not None:
            last, at = standing
            writer = RefreshWriter([], self.counters, self._view.zone, self._view.day)
            writer.set_time(at)
            writer.trade(
                listing, last.id, last.price, last.quantity, codes.TRADE_FLAGS[last.kind], codes.BLANK, True
            )

    # Books

    def book_changed(self, book: PublicBook, now: Time) -> None:
        self._writer.set_time(now)
        listing = self._listings[book.instrument.symbol]
        self._write_auction_and_collars(listing)
        first_bid, end_bid = _reach(book.bids)
        first_ask, end_ask = _reach(book.asks)
        if end_bid or end_ask:
            self._write_levels(listing, min(first_bid, first_ask), max(end_bid, end_ask))

    def _write_auction_and_collars(self, listing: Listing) -> None:
        book = listing.book
        if book.indicative != listing.indicative:
            listing.indicative = book.indicative
            self._writer.indicative(listing, book.indicative, book.status.state is CALL)
        if book.collars != listing.collars:
            listing.collars = book.collars
            self._writer.collars(listing, book.collars)

    def _write_levels(self, listing: Listing, first: int, end: int) -> None:
        """A message replaces one level on both sides."""
        old_bids, old_asks = listing.bids, listing.asks
        bids = listing.bids = listing.book.bids.top(LEVELS)
        asks = listing.asks = listing.book.asks.top(LEVELS)
        for depth in range(
            first, min(end, max(max(len(bids), len(asks)), max(len(old_bids), len(old_asks))))
        ):
            bid, ask = _row(bids, depth), _row(asks, depth)
            if bid != _row(old_bids, depth) or ask != _row(old_asks, depth):
                self._writer.quote(listing, depth + 1, bid, ask)

    # Beginnings

    def _start_day(self, day: date, now: Time) -> None:
        writer = self._writer
        self._packets.restart()
        self._listings = {symbol: Listing(old.book, old.volume) for symbol, old in self._listings.items()}
        self._unsaved = {**self._listings}
        listings = list(self._listings.values())
        writer.set_day(day)
        writer.set_time(now)
        writer.reference_start()
        self._for_each(listings, writer.reference_data)
        writer.reference_end()
        for group, phase in self._view.phases().items():
            writer.class_state(group, codes.CLASS_STATES[phase])
        self._for_each(listings, self._write_first_state)
        self._for_each(listings, self._write_whole_book)

    def _announce(self, book: PublicBook) -> None:
        listing = self._listings[book.instrument.symbol] = self._unsaved[book.instrument.symbol] = Listing(
            book
        )
        for write in (self._writer.reference_data, self._write_first_state, self._write_whole_book):
            self._for_each([listing], write)

    def _write_first_state(self, listing: Listing) -> None:
        self._writer.stock_state(listing, listing.book.status, codes.START_OF_DAY)
        self._writer.dark_eligibility(listing, listing.book.is_volume_capped)

    def _write_whole_book(self, listing: Listing) -> None:
        self._write_auction_and_collars(listing)
        self._write_levels(listing, 0, LEVELS)

    def _for_each(self, listings: list[Listing], write: Callable[[Listing], None]) -> None:
        for listing in listings:
            try:
                write(listing)
            except Exception as error:
                self._view.on_failure(error)


def _reach(side: PublicSide) -> tuple[int, int]:
    """The published levels that its changes may touch. A new or lost level moves all those behind it."""
    first, end = LEVELS, 0
    for change in side.changes:
        if change.depth < LEVELS:
            first = min(first, change.depth)
            end = LEVELS if change.before is None or change.after is None else max(end, change.depth + 1)
    return first, end


def _row(rows: list[Row], depth: int) -> Row:
    return rows[depth] if depth < len(rows) else EMPTY
