"""The public view's updates and books in, numbered packets out. No I/O and no clock."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Final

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
from marketdata.books import PublicBook
from marketdata.updates import Listed, PublicBust, PublicTrade, Update
from marketdata.utp import codes
from marketdata.utp.listing import Listing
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
        self._by_number = list(self._listings.values())
        self._unsaved: list[Listing] = []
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
                listing.indicative, listing.collars = book.indicative, book.collars
            else:
                self._announce(book)

    def take_packets(self, wall: Time) -> list[bytes]:
        return self._packets.take(wall)

    def save(self, everything: bool, packets: list[bytes]) -> SavedFeed:
        """The counters, with all statistics or those changed since the last call."""
        statistics: dict[str, SavedStatistics] = {}
        for listing in self._by_number if everything else self._unsaved:
            statistics[listing.instrument.symbol], listing.is_unsaved = listing.save(), False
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
        self._note(listing)
        direction = codes.tick_direction(price, listing.last or listing.previous_close)
        if not self._in_run:
            self._run_direction = direction
        self._in_run = not ends_run
        if flags[1] != _DARK_FLAGS[1]:  # A dark trade adds volume, but borrows its price from the lit book.
            listing.count_price(price)
        self._writer.trade(listing, trade_id, price, quantity, flags, direction, ends_run)

    def _bust(self, trade: PublicTrade, correction: PublicTrade | None) -> None:
        """The day's volume follows. Its high, low and last prices stay, unless a correction adds one."""
        listing = self._listings[trade.symbol]
        self._note(listing)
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

    def _note(self, listing: Listing) -> None:
        """Its statistics must be stored again."""
        if not listing.is_unsaved:
            listing.is_unsaved = True
            self._unsaved.append(listing)

    # Books

    def book_changed(self, book: PublicBook, now: Time) -> None:
        self._writer.set_time(now)
        listing, bids, asks = self._by_number[book.number], book.bids, book.asks
        self._write_auction_and_collars(listing)
        end = min(max(bids.changed_to, asks.changed_to), LEVELS)
        for depth in range(min(bids.changed_from, asks.changed_from), end):
            bid, ask = bids.level(depth), asks.level(depth)
            if bid.is_changed or ask.is_changed:  # A message replaces one level on both sides.
                self._writer.quote(listing, depth + 1, bid, ask)

    def _write_auction_and_collars(self, listing: Listing) -> None:
        book = listing.book
        if book.indicative is not listing.indicative and book.indicative != listing.indicative:
            listing.indicative = book.indicative
            self._writer.indicative(listing, book.indicative, book.status.state is CALL)
        if book.collars is not listing.collars and book.collars != listing.collars:
            listing.collars = book.collars
            self._writer.collars(listing, book.collars)

    # Beginnings

    def _start_day(self, day: date, now: Time) -> None:
        writer = self._writer
        self._packets.restart()
        self._listings = {symbol: Listing(old.book, old.volume) for symbol, old in self._listings.items()}
        listings = self._by_number = list(self._listings.values())
        self._unsaved.clear()
        for listing in listings:
            self._note(listing)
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
        if book.instrument.symbol not in self._listings:
            self._listings[book.instrument.symbol] = Listing(book)
            self._by_number.append(self._listings[book.instrument.symbol])
        listing = self._by_number[book.number]
        self._note(listing)
        for write in (self._writer.reference_data, self._write_first_state, self._write_whole_book):
            self._for_each([listing], write)

    def _write_first_state(self, listing: Listing) -> None:
        self._writer.stock_state(listing, listing.book.status, codes.START_OF_DAY)
        self._writer.dark_eligibility(listing, listing.book.is_volume_capped)

    def _write_whole_book(self, listing: Listing) -> None:
        self._write_auction_and_collars(listing)
        bids, asks = listing.book.bids, listing.book.asks
        for depth in range(min(max(bids.depth, asks.depth), LEVELS)):
            self._writer.quote(listing, depth + 1, bids.level(depth), asks.level(depth))

    def _for_each(self, listings: list[Listing], write: Callable[[Listing], None]) -> None:
        for listing in listings:
            try:
                write(listing)
            except Exception as error:
                self._view.on_failure(error)
