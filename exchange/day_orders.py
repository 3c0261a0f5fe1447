"""The day's orders by id. Most have ended and are seldom asked for, so all but the latest are packed."""

from array import array
from collections import deque
from collections.abc import Iterator
from itertools import chain
from typing import Any, Final, final

from msgspec import Raw, msgpack

from exchange.orders import Order
from exchange.saved import SavedOrder
from exchange.saving import order_row, restore_order, save_order

MAX_UNPACKED: Final = 100_000  # Of those that have ended. A packed order takes a quarter of the memory.

_PACKED_AT_ONCE: Final = 5_000
_A_PAGE: Final = 32  # Ids. Quotes take ids too, so a page has holes.
_LENGTH_BITS: Final = 24

_encode: Final = msgpack.Encoder().encode
_decode: Final = msgpack.Decoder(SavedOrder).decode


@final
class DayOrders:
    """A packed order is read as a copy. To change one, `add` it again."""

    def __init__(self) -> None:
        self.max_unpacked = MAX_UNPACKED
        self._unpacked: dict[int, list[Order | None]] = {}  # By page: a quarter of a dictionary's memory.
        self._ended: deque[Order] = deque()  # Oldest first, waiting to be packed.
        self._packed = bytearray()
        self._index: dict[int, array[int]] = {}  # Each order's offset and length in one number, or 0.
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, id: int) -> Order:
        order = self.get(id)
        if order is None:
            raise KeyError(id)
        return order

    def get(self, id: int) -> Order | None:
        order = self._find(id)
        if order is None and (page := self._index.get(id // _A_PAGE)) is not None and page[id % _A_PAGE]:
            return restore_order(_decode(_data(page[id % _A_PAGE], self._packed)))
        return order

    def open(self) -> list[Order]:
        return [order for order in self._all_unpacked() if order.leaves]

    def saved(self) -> Iterator[SavedOrder]:
        """All of them, converted one at a time."""
        for order in self._all_unpacked():
            yield save_order(order)
        for data in _each_packed(list(self._index.values()), self._packed):
            yield _decode(data)

    def rows(self) -> Iterator[Any]:
        """Those that there are now, as whatever is quickest to encode. They may change while it is read."""
        return chain(
            map(order_row, self._all_unpacked()),
            map(Raw, _each_packed(list(self._index.values()), self._packed)),
        )

    def add(self, order: Order) -> None:
        orders = self._unpacked.get(order.id // _A_PAGE)
        if orders is None:
            orders = self._unpacked[order.id // _A_PAGE] = [None] * _A_PAGE
        if orders[order.id % _A_PAGE] is None:
            self._count += 1
        orders[order.id % _A_PAGE] = order
        if order.leaves:
            return
        self._ended.append(order)
        page = self._index.get(order.id // _A_PAGE)
        if page is not None and page[order.id % _A_PAGE]:
            page[order.id % _A_PAGE] = 0
            self._count -= 1

    def end(self, order: Order) -> None:
        self._ended.append(order)

    def pack(self) -> None:
        """Call it between commands."""
        excess = len(self._ended) - self.max_unpacked
        for _ in range(min(excess, _PACKED_AT_ONCE)):
            order = self._ended.popleft()
            if not order.leaves and self._find(order.id) is order:
                self._write(order)

    def start_day(self) -> None:
        staying = self.open()
        self._unpacked, self._ended, self._packed, self._index, self._count = {}, deque(), bytearray(), {}, 0
        for order in staying:
            self.add(order)

    def _find(self, id: int) -> Order | None:
        orders = self._unpacked.get(id // _A_PAGE)
        return None if orders is None else orders[id % _A_PAGE]

    def _all_unpacked(self) -> list[Order]:
        return [order for orders in self._unpacked.values() for order in orders if order is not None]

    def _write(self, order: Order) -> None:
        data, page = _encode(order_row(order)), self._index.get(order.id // _A_PAGE)
        if page is None:
            page = self._index[order.id // _A_PAGE] = array("q", [0]) * _A_PAGE
        page[order.id % _A_PAGE] = len(self._packed) << _LENGTH_BITS | len(data)
        self._packed += data
        orders = self._unpacked[order.id // _A_PAGE]
        orders[order.id % _A_PAGE] = None
        if all(each is None for each in orders):
            del self._unpacked[order.id // _A_PAGE]


def _each_packed(pages: "list[array[int]]", packed: bytearray) -> Iterator[bytearray]:
    for page in pages:
        for entry in page:
            if entry:
                yield _data(entry, packed)


def _data(entry: int, packed: bytearray) -> bytearray:
    start = entry >> _LENGTH_BITS
    return packed[start : start + entry % (1 << _LENGTH_BITS)]
