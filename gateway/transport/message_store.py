"""The messages that a session has been given, kept for resending. All but the latest few are on disk."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from typing import Final, Protocol, TypeAlias

PAGE_BYTES: Final = 32_000
BYTES_A_MESSAGE: Final = 1_024  # Four times a usual report.
LEAST_ROOM: Final = 64 * 2**20

# Given messages back to back, a start and a limit: where the last whole message within the limit ends,
# and how many lie before that. If not even one fits, where the first one ends, and 1.
Cutter: TypeAlias = Callable[[bytes, int, int], tuple[int, int]]


class Pages(Protocol):
    """Numbered pieces of up to PAGE_BYTES, kept somewhere other than memory."""

    def write(self, data: bytes) -> int: ...

    def read(self, page: int) -> bytes | None:
        """None if the page has been lost."""

    def free(self, page: int) -> None: ...


class MessageStore:
    """Holds at least the last `limit` messages, and at most two pages more, unless they are too large.

    Messages have consecutive numbers. A page holds whole ones, or else a part of one that no page can hold.
    """

    def __init__(self, pages: Pages, cut: Cutter, limit: int) -> None:
        self._pages = pages
        self._cut = cut
        self._limit = limit
        self._most_pages = max(limit * BYTES_A_MESSAGE, LEAST_ROOM) // PAGE_BYTES
        self._firsts = array("q")  # The number of the first message on each page.
        self._places = array("q")
        self._tail = bytearray()  # The latest, which do not yet fill a page.
        self._tail_first = self._next = 1
        self._clearings = 0

    @property
    def first(self) -> int:
        """The number of the oldest message that is held."""
        return self._firsts[0] if self._firsts else self._tail_first

    def append(self, first: int, count: int, data: bytes) -> None:
        self.hold(first, count, data)
        self.page_out()

    def hold(self, first: int, count: int, data: bytes) -> None:
        """Append them, but leave the disk for `page_out`."""
        if not self._tail:
            self._tail_first = first
        self._next = first + count
        self._tail.extend(data)

    def page_out(self) -> None:
        if len(self._tail) <= PAGE_BYTES:
            return
        data, start = bytes(self._tail), 0
        while len(data) - start > PAGE_BYTES:
            end, taken = self._cut(data, start, start + PAGE_BYTES)
            for part in range(start, end, PAGE_BYTES):
                self._places.append(self._pages.write(data[part : min(part + PAGE_BYTES, end)]))
                self._firsts.append(self._tail_first)
            start, self._tail_first = end, self._tail_first + taken
        self._tail = bytearray(data[start:])
        self._trim()

    def clear(self) -> None:
        self._drop(len(self._places))
        self._tail = bytearray()
        self._tail_first = self._next = 1
        self._clearings += 1

    def runs(self, first: int, last: int) -> Iterator[bytes]:
        """Runs of messages that cover what is held of the range. They may reach beyond it at either end.

        Each is read when it is asked for. What has been dropped or cleared by then is left out.
        """
        return self._read(first, last, self._clearings)

    def save(self) -> tuple[list[int], int, bytes]:
        """The pages' first numbers and then their places; the count of the latest messages; and those."""
        return [*self._firsts, *self._places], self._next - self._tail_first, bytes(self._tail)

    def restore(self, index: list[int], tail_first: int) -> None:
        """Take up the pages that `save` gave. Its latest messages are then appended."""
        self._firsts, self._places = array("q", index[: len(index) // 2]), array("q", places_in(index))
        self._tail_first = self._next = tail_first
        self._trim()

    def _read(self, number: int, last: int, clearings: int) -> Iterator[bytes]:
        while number <= last and clearings == self._clearings:
            firsts = self._firsts
            if number >= self._tail_first or not firsts:
                yield bytes(self._tail)
                return
            run_first = firsts[max(bisect_right(firsts, number) - 1, 0)]
            start, end = bisect_left(firsts, run_first), bisect_right(firsts, run_first)
            number = firsts[end] if end < len(firsts) else self._tail_first
            parts = [self._pages.read(place) for place in self._places[start:end]]
            if None not in parts:
                yield b"".join(part or b"" for part in parts)

    def _trim(self) -> None:
        firsts = self._firsts
        if not firsts:
            return
        oldest_wanted = self._next - self._limit
        needed = bisect_left(firsts, firsts[max(bisect_right(firsts, oldest_wanted) - 1, 0)])
        excess = len(firsts) - self._most_pages
        self._drop(max(needed, bisect_right(firsts, firsts[excess - 1]) if excess > 0 else 0))

    def _drop(self, count: int) -> None:
        for place in self._places[:count]:
            self._pages.free(place)
        del self._firsts[:count]
        del self._places[:count]


def places_in(index: list[int]) -> list[int]:
    """The pages that a saved store counts on."""
    return index[len(index) // 2 :]
