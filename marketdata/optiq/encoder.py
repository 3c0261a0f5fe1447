"""The detailed public view in, one day's numbered messages after another out. No I/O and no clock."""

from collections.abc import Callable, Iterator
from typing import final

from exchange.orders import BUY, Side
from exchange.schedule import Time
from marketdata.detail import DetailReader, Print
from marketdata.full_books import BookChange, FullBook, Picture, PublicPrice, Status
from marketdata.optiq import codes, entries, reference
from marketdata.optiq.trades import RECENT_TRADES, Tape
from marketdata.optiq.whole_books import Snapshots, announce
from marketdata.optiq.writer import (
    MARKET_UPDATE,
    ORDER_UPDATE,
    PRICE_UPDATE,
    STATUS_CHANGE,
    Writer,
    nanoseconds,
)
from marketdata.view import PublicView
from venuewire.optiq.market_codes import (
    AMEND_ORDER,
    BEST_BID,
    BEST_OFFER,
    BIDS_HIT,
    BUST,
    DELETE_ORDER,
    MOVE_ORDER,
    NEW_ORDER,
    OFFERS_HIT,
    VIRTUAL_HIGH,
    VIRTUAL_LOW,
)


@final
class MdgEncoder(DetailReader):
    """It has nothing to say until `start_day`. At midnight it calls `on_midnight`, which must call that."""

    def __init__(self, view: PublicView, now: Time, on_midnight: Callable[[Time], None]) -> None:
        self.writer = Writer()
        self.tape = Tape()
        self._snapshots = Snapshots()
        self._view = view
        self._on_midnight = on_midnight
        self._detail = view.in_detail(self, now)
        self._patterns = {group: place + 1 for place, group in enumerate(view.phases())}

    def start_day(self, tape: Tape, now: Time) -> None:
        """Write all that follows StartOfDay. After a restart, the tape has the day's qualifiers so far."""
        self.writer, self.tape, self._snapshots = Writer(), tape, Snapshots()
        for book, trade in self._detail.latest_trades(RECENT_TRADES):
            tape.repeat(0, book.instrument, trade, False, trade.at)
        for group, phases in self._detail.timetables().items():
            self._write_reference(reference.timetable(self._patterns[group], phases))
        self._announce(self._detail.books, now)

    def snapshot(self, now: Time) -> Iterator[bytes]:
        """Call it between batches. It stays true to that instant while trading goes on."""
        return self._snapshots.messages(
            self._detail.pictures(), self.tape.recent(now), self.writer.number, now
        )

    def traded(self, book: FullBook, trades: list[Print], aggressor: Side | None, now: Time) -> None:
        writer, index = self.writer, book.index
        packed: list[bytes] = []
        if aggressor is not None:
            total = sum([trade.quantity for trade in trades])
            entries.add_update(
                packed, OFFERS_HIT if aggressor is BUY else BIDS_HIT, index, trades[-1].price, total
            )
        for trade in trades:
            entries.add_update(packed, codes.UPDATE_TYPES[trade.kind], index, trade.price, trade.quantity)
        writer.write(MARKET_UPDATE, packed, now)
        for trade in trades:
            writer.messages.append(self.tape.trade(writer.next_number(), book.instrument, trade, now))

    def busted(self, book: FullBook, trade: Print, now: Time) -> None:
        packed: list[bytes] = []
        entries.add_update(packed, BUST, book.index, trade.price, trade.quantity)
        self.writer.write(MARKET_UPDATE, packed, now)
        self.writer.messages.append(
            self.tape.repeat(self.writer.next_number(), book.instrument, trade, True, now)
        )

    def priced(self, book: FullBook, price: PublicPrice, now: Time) -> None:
        packed: list[bytes] = []
        entries.add_price(packed, book.index, price)
        self.writer.write(PRICE_UPDATE, packed, now)

    def book_changed(self, book: FullBook, change: BookChange, now: Time) -> None:
        index: object = book.index
        if change.has_orders and book.is_order_driven:
            self._write_orders(index, change, now)
        packed: list[bytes] = []
        if change.collars and book.collars is not None:
            entries.add_collars(packed, index, book.collars)
        if change.virtual_high:
            entries.add_update(packed, VIRTUAL_HIGH, index, book.virtual_high, None)
        if change.virtual_low:
            entries.add_update(packed, VIRTUAL_LOW, index, book.virtual_low, None)
        if change.best_bid:
            entries.add_totals(packed, BEST_BID, index, book.bids.best)
        if change.best_ask:
            entries.add_totals(packed, BEST_OFFER, index, book.asks.best)
        if change.levels:
            entries.add_changed_levels(packed, index, change.levels)
        self.writer.write(MARKET_UPDATE, packed, now)

    def status_changed(self, book: FullBook, before: Status, now: Time) -> None:
        if codes.status_codes(book.status) != codes.status_codes(before):
            self._write_status(book, None, now)

    def knocked_in(self, book: FullBook, now: Time) -> None:
        self._write_status(book, codes.KNOCKED_IN, now)

    def listed(self, book: FullBook, now: Time) -> None:
        self._announce([book], now)

    def day_started(self, now: Time) -> None:
        self._on_midnight(now)

    def _write_orders(self, index: object, change: BookChange, now: Time) -> None:
        packed: list[bytes] = []
        for order in change.removed:
            entries.add_order(packed, DELETE_ORDER, index, order)
        for order in change.amended:
            entries.add_order(packed, AMEND_ORDER, index, order)
        for order, previous in change.placed:
            entries.add_order(packed, MOVE_ORDER if previous else NEW_ORDER, index, order, previous)
        self.writer.write(ORDER_UPDATE, packed, now)

    def _write_status(self, book: FullBook, reason: int | None, now: Time) -> None:
        packed: list[bytes] = []
        entries.add_status(packed, book.index, nanoseconds(now), book.status, reason)
        self.writer.write(STATUS_CHANGE, packed, now)

    def _write_reference(self, frame: bytes) -> None:
        self.writer.repeat(frame)
        self._snapshots.add_reference(frame, self.writer.number)

    def _announce(self, books: list[FullBook], now: Time) -> None:
        day = self._view.day
        for book in books:
            self._write_reference(reference.standing_data(book, self._patterns[book.instrument.group], day))
        announce(self.writer, [Picture(book) for book in books], now)
