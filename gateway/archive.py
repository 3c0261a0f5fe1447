"""The messages that a session has been given, kept for resending."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final, NamedTuple

from venuewire.fix.framing import SOH

CHUNK_BYTES: Final = 65_536
BYTES_A_MESSAGE: Final = 1_024  # Four times a usual report.
LEAST_ROOM: Final = 64 * 2**20


@dataclass(slots=True)
class Chunk:
    """Consecutive messages, back to back as they were first sent."""

    first: int
    count: int
    data: bytes | bytearray  # Only the last chunk can grow.


class Sent(NamedTuple):
    number: int
    type: str
    sending_time: str
    body: str  # All that follows SendingTime, up to CheckSum.


class Archive:
    """Holds at least the last `limit` messages, and at most one chunk more, unless they are too large."""

    def __init__(self, limit: int) -> None:
        self.chunks: deque[Chunk] = deque()
        self._limit = limit
        self._room = max(limit * BYTES_A_MESSAGE, LEAST_ROOM)
        self._bytes = 0

    def clear(self) -> None:
        self.chunks.clear()
        self._bytes = 0

    def append(self, first: int, count: int, data: bytes) -> None:
        chunks = self.chunks
        self._bytes += len(data)
        if chunks and len(chunks[-1].data) < CHUNK_BYTES:
            chunks[-1].data += data
            chunks[-1].count += count
            return
        if chunks:
            chunks[-1].data = bytes(chunks[-1].data)
        chunks.append(Chunk(first, count, bytearray(data)))
        while len(chunks) > 1 and (
            first + count - chunks[1].first >= self._limit or self._bytes > self._room
        ):
            self._bytes -= len(chunks.popleft().data)

    def between(self, first: int, last: int) -> Iterator[Sent]:
        """Those still held, read lazily. What happens to the archive meanwhile makes no difference."""
        chunks = [chunk for chunk in self.chunks if chunk.first <= last and first < chunk.first + chunk.count]
        return _read(chunks, first, last)


def _read(chunks: list[Chunk], first: int, last: int) -> Iterator[Sent]:
    for chunk in chunks:
        yield from [sent for sent in split(chunk.data) if first <= sent.number <= last]


def split(data: bytes | bytearray) -> Iterator[Sent]:
    """Take apart messages that Session.send wrote. They hold no data fields."""
    for message in data.decode("latin-1").split(f"{SOH}10=")[:-1]:
        type, number, _, _, sending_time, body = (message[message.index(f"{SOH}35=") + 1 :] + SOH).split(
            SOH, 5
        )
        yield Sent(int(number[3:]), type[3:], sending_time[3:], body)
