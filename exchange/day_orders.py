"""The day's orders by id. Most have ended and are seldom asked for, so all but the latest are packed."""

from array import array
from collections import deque
from collections.abc import Iterator
from typing import Final, final

from msgspec import msgpack

from exchange.orders import Order
from exchange.saved import SavedOrder
from exchange.saving import restore_order, save_order

MAX_UNPACKED: Final = 100_000  # Of those that have ended. A packed order takes a quarter of the memory.

_PACKED_AT_ONCE: Final = 5_000
_A_PAGE: Final = 64  # Ids. Quotes take ids too, so the index has holes.
_LENGTH_BITS: Final = 24

_encode: Final = msgpack.Encoder().encode
_decode: Final = msgpack.Decoder(SavedOrder).decode


@final
class DayOrders:
    """A packed order is read as a copy. To change one, `add` it again."""

    def __init__(self) -> None:
        self.max_unpacked = MAX_UNPACKED
        self._unpacked: dict[int, Order] = {}
        self._ended: deque[Order] = deque()  # Oldest first, waiting to be packed.
        self._packed = bytearray()
        self._index: dict[int, array[int]] = {}  # Each order's offset and length in one number, or 0.
        self._packed_count = 0

    def __len__(self) -> int:
        return len(self._unpacked) + self._packed_count

    def __getitem__(self, id: int) -> Order:
        order = self.get(id)
        if order is None:
            raise KeyError(id)
        return order

    def get(self, id: int) -> Order | None:
        order = self._unpacked.get(id)
        if order is None and (page := self._index.get(id // _A_PAGE)) is not None and page[id % _A_PAGE]:
            return restore_order(self._read(page[id % _A_PAGE]))
        return order

    def open(self) -> list[Order]:
        return [order for order in self._unpacked.values() if order.leaves]

    def saved(self) -> Iterator[SavedOrder]:
        """All of them, converted one at a time."""
        for order in self._unpacked.values():
            yield save_order(order)
        for page in self._index.values():
            for entry in page:
                if entry:
                    yield self._read(entry)

    def add(self, order: Order) -> None:
        self._unpacked[order.id] = order
        if order.leaves:
            return
        self._ended.append(order)
        page = self._index.get(order.id // _A_PAGE)
        if page is not None and page[order.id % _A_PAGE]:
            page[order.id % _A_PAGE] = 0
            self._packed_count -= 1

    def end(self, order: Order) -> None:
        if not order.is_quote:
            self._ended.append(order)

    def pack(self) -> None:
        """Call it between commands."""
        for _ in range(min(len(self._ended) - self.max_unpacked, _PACKED_AT_ONCE)):
            order = self._ended.popleft()
            if not order.leaves and self._unpacked.get(order.id) is order:
                self._write(order)

    def start_day(self) -> None:
        self._unpacked = {order.id: order for order in self.open()}
        self._ended, self._packed, self._index, self._packed_count = deque(), bytearray(), {}, 0

    def _write(self, order: Order) -> None:
        data, page = _encode(save_order(order)), self._index.get(order.id // _A_PAGE)
        if page is None:
            page = self._index[order.id // _A_PAGE] = array("q", [0]) * _A_PAGE
        page[order.id % _A_PAGE] = len(self._packed) << _LENGTH_BITS | len(data)
        self._packed += data
        self._packed_count += 1
        del self._unpacked[order.id]

    def _read(self, entry: int) -> SavedOrder:
        start = entry >> _LENGTH_BITS
        return _decode(self._packed[start : start + entry % (1 << _LENGTH_BITS)])
