"""Books told from nothing: at the start of a day, and in snapshots."""

from collections.abc import Iterator
from heapq import merge
from typing import Final, final

from exchange.level import MARKET_RANK
from exchange.schedule import Time
from marketdata.full_books import Picture, PriceKind, ShownLevel
from marketdata.optiq import codes, entries
from marketdata.optiq.packets import PAUSE
from marketdata.optiq.writer import (
    MARKET_UPDATE,
    MDG,
    ORDER_UPDATE,
    PRICE_UPDATE,
    STATUS_CHANGE,
    Writer,
    nanoseconds,
    stamped,
)
from venuewire.optiq.market_codes import CLEAR_BOOK, RETRANSMIT_ORDER
from venuewire.optiq.messages import encode
from venuewire.optiq.schema import NULL_U64

_NOTIFICATION: Final = MDG["TechnicalNotification"]
_NOTIFICATION_HEADER: Final = encode(_NOTIFICATION)[: -_NOTIFICATION.block.size]
_SORTED_AT_ONCE: Final = 2_000  # Levels.


def announce(writer: Writer, books: list[Picture], now: Time) -> None:
    """All that follows the instruments' StandingData. Each step is taken for all of them before the next."""
    closed, no_orders, no_levels = _lists(3)
    closes, orders, bests, levels, statuses, indicatives = _lists(6)
    for book in books:
        entries.add_inaccessible(closed, book.index, nanoseconds(now))
        if book.is_order_driven:
            entries.add_no_orders(no_orders, book.index)
        entries.add_update(no_levels, CLEAR_BOOK, book.index, 0, 0)
        for price in book.prices:
            entries.add_price(
                closes if price.kind is PriceKind.PREVIOUS_CLOSE else indicatives, book.index, price
            )
        for order in book.orders:
            entries.add_order(orders, RETRANSMIT_ORDER, book.index, order)
        entries.add_bounds(bests, book)
        entries.add_best_limits(bests, book)
        for level in sorted(book.bids, key=_distance) + sorted(book.asks, key=_distance):
            entries.add_level(levels, book.index, level, True)
        entries.add_status(statuses, book.index, nanoseconds(now), book.status)
    writer.write(STATUS_CHANGE, closed, now)
    writer.write(ORDER_UPDATE, no_orders, now)
    writer.write(MARKET_UPDATE, no_levels, now)
    writer.rebroadcast = 1
    writer.write(PRICE_UPDATE, closes, now)
    writer.write(ORDER_UPDATE, orders, now)
    writer.write(MARKET_UPDATE, bests, now)
    writer.write(MARKET_UPDATE, levels, now)
    for book in books:
        block = _NOTIFICATION.block.struct.pack(
            writer.next_number(), codes.END_OF_BOOK, 1, NULL_U64, NULL_U64, book.index
        )
        writer.messages.append(_NOTIFICATION_HEADER + block)
    writer.write(STATUS_CHANGE, statuses, now)
    writer.rebroadcast = 0
    writer.write(PRICE_UPDATE, indicatives, now)


@final
class Snapshots:
    """One day's. It keeps each book's messages, and writes them again only if the book has changed."""

    def __init__(self) -> None:
        self._reference: list[bytes] = []
        self._written: dict[int, tuple[Picture, list[bytes]]] = {}

    def add_reference(self, frame: bytes, number: int) -> None:
        self._reference.append(stamped(frame, number, 1))

    def messages(
        self, books: Iterator[Picture], trades: list[bytes], last: int, now: Time
    ) -> Iterator[bytes]:
        """Each takes little work, however large a book is."""
        return self._messages(self._reference.copy(), books, trades, last, now)

    def _messages(
        self, reference: list[bytes], books: Iterator[Picture], trades: list[bytes], last: int, now: Time
    ) -> Iterator[bytes]:
        yield encode(MDG["StartOfSnapshot"], lastMDSeqNum=last, snapshotTime=nanoseconds(now))
        yield from reference
        for book in books:
            written = self._written.get(book.number)
            if written is not None and written[0] is book:
                yield from written[1]
                continue
            frames: list[bytes] = []
            for frame in _book_messages(book, Writer(last, is_snapshot=True)):
                frames.append(frame)
                yield frame
            self._written[book.number] = book, frames
        yield from trades
        yield encode(MDG["EndOfSnapshot"], lastMDSeqNum=last, snapshotTime=nanoseconds(now))


def _book_messages(book: Picture, writer: Writer) -> Iterator[bytes]:
    index, at = book.index, book.changed_at
    status, bests, levels, bounds, prices = _lists(5)
    entries.add_status(status, index, nanoseconds(at), book.status)
    writer.write(STATUS_CHANGE, status, at)
    entries.add_best_limits(bests, book)
    writer.write(MARKET_UPDATE, bests, at)
    for side in (book.bids, book.asks):
        runs: list[list[ShownLevel]] = []
        for start in range(0, len(side), _SORTED_AT_ONCE):
            if runs:
                yield PAUSE
            runs.append(sorted(side[start : start + _SORTED_AT_ONCE], key=_distance))
        for level in runs[0] if len(runs) == 1 else merge(*runs, key=_distance):
            entries.add_level(levels, index, level, True)
            if len(levels) == MARKET_UPDATE.most:
                writer.write(MARKET_UPDATE, levels, at)
                levels = []
                yield from writer.take()
    writer.write(MARKET_UPDATE, levels, at)
    entries.add_bounds(bounds, book)
    writer.write(MARKET_UPDATE, bounds, at)
    for start in range(0, len(book.orders), ORDER_UPDATE.most):
        orders: list[bytes] = []
        for order in book.orders[start : start + ORDER_UPDATE.most]:
            entries.add_order(orders, RETRANSMIT_ORDER, index, order)
        writer.write(ORDER_UPDATE, orders, at)
        yield from writer.take()
    for price in book.prices:
        entries.add_price(prices, index, price)
    writer.write(PRICE_UPDATE, prices, at)
    yield from writer.take()


def _distance(level: ShownLevel) -> int:
    """The best level's is the least."""
    return -MARKET_RANK if not level.price else -level.price if level.is_bid else level.price


def _lists(count: int) -> list[list[bytes]]:
    return [[] for _ in range(count)]
