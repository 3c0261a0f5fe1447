"""The message log's older blocks: compressed, in a temporary file that is written round and round."""

from array import array
from bisect import bisect_left, bisect_right
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from tempfile import TemporaryFile
from threading import Lock
from typing import BinaryIO, Final, NamedTuple

import lz4.block
import structlog
from msgspec import msgpack

MAX_UNWRITTEN_BYTES: Final = 16 * 2**20  # Past this, as when the disk is full, the oldest are forgotten.

log = structlog.get_logger()


class Block(NamedTuple):
    """Packed entries, with the numbers of the first and the last."""

    first: int
    last: int
    data: bytes


class _Chunk:
    """Blocks on their way to the file."""

    def __init__(self, blocks: list[Block]) -> None:
        self.first = blocks[0].first
        self.size = sum(len(block.data) for block in blocks)
        self.blocks: list[Block] | None = blocks  # Until they are on disk, or forgotten.
        self.start = self.length = 0


class LogFile:
    """A thread compresses and writes, so that no member waits for it. With no room, there is no file.

    Places in the file are counted over all its laps.
    """

    def __init__(self, max_bytes: int = 0) -> None:
        self._max_bytes = max_bytes
        # Of the chunks on disk. An object for each would keep a page of a busy day's memory from the system.
        self._firsts, self._starts, self._lengths = array("q"), array("q"), array("q")
        self._waiting: deque[_Chunk] = deque()  # They are all later than those.
        self._last_read: list[Block] = []
        self._lock = Lock()  # For the file's position, and for `_spoilt_to`.
        self._end = 0
        self._spoilt_to = 0  # What began before this has been written over.
        self._has_failed = False
        self._writer = ThreadPoolExecutor(1, "message log")
        self._file: BinaryIO | None = None
        if max_bytes:  # Now, since connections may later have taken every descriptor.
            try:
                self._file = TemporaryFile(prefix="venuesim-", buffering=0)  # noqa: SIM115 - as `close` does.
            except OSError as error:
                self._fail(error)

    @property
    def first(self) -> int | None:
        """The number of the oldest entry that is held."""
        self._settle()
        return self._firsts[0] if self._firsts else self._waiting[0].first if self._waiting else None

    def add(self, blocks: list[Block]) -> None:
        self._waiting.append(_Chunk(blocks))
        self._settle()
        if self._file is not None:
            self._writer.submit(self._write_all, self._file, list(self._waiting))

    def blocks_around(self, number: int) -> list[Block]:
        """Of the chunk that has this entry. There are none if it has been forgotten."""
        for chunk in reversed(self._waiting):
            if chunk.first <= number:
                return chunk.blocks or self._read(chunk.first, chunk.start, chunk.length)
        place = bisect_right(self._firsts, number) - 1
        return [] if place < 0 else self._read(self._firsts[place], self._starts[place], self._lengths[place])

    def flush(self) -> None:
        self._writer.submit(list).result()

    def close(self) -> None:
        self._writer.shutdown(cancel_futures=True)
        if self._file is not None:
            self._file.close()

    def _settle(self) -> None:
        """Index what has been written. What is held has no hole: with a chunk go all that are older."""
        waiting = self._waiting
        while waiting and waiting[0].blocks is None:
            chunk = waiting.popleft()
            self._firsts.append(chunk.first)
            self._starts.append(chunk.start)
            self._lengths.append(chunk.length)
        lost = bisect_left(self._starts, self._spoilt_to)
        while sum(chunk.size for chunk in waiting) > MAX_UNWRITTEN_BYTES:
            waiting.popleft().blocks, lost = None, len(self._starts)
        del self._firsts[:lost], self._starts[:lost], self._lengths[:lost]

    def _write_all(self, file: BinaryIO, chunks: list[_Chunk]) -> None:
        """In order, so one that has failed is tried again before any other."""
        for chunk in chunks:
            if (blocks := chunk.blocks) is not None and not self._write(file, chunk, blocks):
                return

    def _write(self, file: BinaryIO, chunk: _Chunk, blocks: list[Block]) -> bool:
        data = lz4.block.compress(msgpack.encode(blocks))
        if len(data) > self._max_bytes:
            return False
        room = self._max_bytes - self._end % self._max_bytes
        start = self._end if len(data) <= room else self._end + room
        with self._lock:
            self._spoilt_to = max(self._spoilt_to, start + len(data) - self._max_bytes)
            try:
                file.seek(start % self._max_bytes)
                if file.write(data) != len(data):
                    raise OSError("the disk is full")
            except OSError as error:
                self._fail(error)
                return False
        self._end = start + len(data)
        chunk.start, chunk.length, chunk.blocks = start, len(data), None
        return True

    def _read(self, first: int, start: int, length: int) -> list[Block]:
        if not self._last_read or self._last_read[0].first != first:
            self._last_read = []
            with self._lock, suppress(OSError):
                if self._file is not None and start >= self._spoilt_to:
                    self._file.seek(start % self._max_bytes)
                    data = lz4.block.decompress(self._file.read(length))
                    self._last_read = msgpack.decode(data, type=list[Block])
        return self._last_read

    def _fail(self, error: OSError) -> None:
        if not self._has_failed:
            log.error(
                "the message log cannot use a temporary file, and keeps only the latest", cause=str(error)
            )
        self._has_failed = True
