"""The ClOrdIDs that sessions have used today, each with its order's id or 0. A busy day's are packed."""

from collections.abc import Iterator
from typing import Final, final

_BUCKETS: Final = 65_536
_BUCKETS_A_PIECE: Final = 512
_PACKED_AT_ONCE: Final = 5_000

# An entry is its start, the CompID, a gap, the ClOrdID, a gap, and the order's id.
_START: Final = "\x01"
_GAP: Final = "\x02"


@final
class PackedIds:
    """Every session's, in a hash table of strings. An entry takes a fifth of the memory of a dictionary's."""

    def __init__(self) -> None:
        self._buckets: list[str] = []

    def find(self, comp_id: str, client_id: str) -> int | None:
        if not self._buckets:
            return None
        key = _key(comp_id, client_id)
        bucket = self._buckets[hash(key) % _BUCKETS]
        at = bucket.rfind(key)  # The latest counts.
        return None if at < 0 else int(bucket[at + len(key) :].partition(_START)[0])

    def add(self, comp_id: str, client_id: str, order_id: int) -> None:
        if not self._buckets:
            self._buckets = [""] * _BUCKETS
        key = _key(comp_id, client_id)
        self._buckets[hash(key) % _BUCKETS] += f"{key}{order_id}"

    def clear(self) -> None:
        self._buckets = []

    def pieces(self) -> Iterator[dict[str, dict[str, int]]]:
        """All of them by CompID, a few thousand at a time."""
        for first in range(0, len(self._buckets), _BUCKETS_A_PIECE):
            piece: dict[str, dict[str, int]] = {}
            for entry in "".join(self._buckets[first : first + _BUCKETS_A_PIECE]).split(_START)[1:]:
                comp_id, client_id, order_id = entry.split(_GAP)
                piece.setdefault(_unescaped(comp_id), {})[_unescaped(client_id)] = int(order_id)
            if piece:
                yield piece


@final
class ClientIds:
    """One session's. Those that are unpacked are the later."""

    def __init__(self, comp_id: str, packed: PackedIds) -> None:
        self.unpacked: dict[str, int] = {}
        self._comp_id = comp_id
        self._packed = packed

    def is_used(self, client_id: str) -> bool:
        return client_id in self.unpacked or self._packed.find(self._comp_id, client_id) is not None

    def order_of(self, client_id: str) -> int:
        order_id = self.unpacked.get(client_id)
        return self._packed.find(self._comp_id, client_id) or 0 if order_id is None else order_id

    def start_day(self, open_orders: dict[str, int]) -> None:
        """Every session starts its day at once."""
        self.unpacked = open_orders
        self._packed.clear()

    def pack(self) -> None:
        for _ in range(min(len(self.unpacked), _PACKED_AT_ONCE)):
            client_id, order_id = self.unpacked.popitem()
            self._packed.add(self._comp_id, client_id, order_id)
        if not self.unpacked:
            self.unpacked = {}  # An emptied dictionary keeps its size.


def _key(comp_id: str, client_id: str) -> str:
    return f"{_START}{_escaped(comp_id)}{_GAP}{_escaped(client_id)}{_GAP}"


def _escaped(text: str) -> str:
    return text.replace("%", "%0").replace(_START, "%1").replace(_GAP, "%2")


def _unescaped(text: str) -> str:
    return text.replace("%2", _GAP).replace("%1", _START).replace("%0", "%")
