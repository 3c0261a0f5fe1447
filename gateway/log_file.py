"""The message log's older blocks: compressed, in a temporary file that is written round and round."""

from bisect import bisect_right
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
    def __init__(self, blocks: list[Block]) -> None:
        self.first, self.last = blocks[0].first, blocks[-1].last
        self.size = sum(len(block.data) for block in blocks)
        self.blocks: list[Block] | None = blocks  # Until they are on disk.
        self.start = self.length = 0  # Counted over all the laps.


class LogFile:
    """A thread compresses and writes, so that no member waits for it. With no room, there is no file."""

    def __init__(self, max_bytes: int = 0) -> None:
        self._max_bytes = max_bytes
        self._chunks: list[_Chunk] = []
        self._unwritten: list[_Chunk] = []
        self._last_read: tuple[_Chunk, list[Block]] | None = None
        self._lock = Lock()  # For the file's position, and for `_end`.
        self._end = 0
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
        self._forget()
        return self._chunks[0].first if self._chunks else None

    def add(self, blocks: list[Block]) -> None:
        chunk = _Chunk(blocks)
        self._chunks.append(chunk)
        self._unwritten.append(chunk)
        self._forget()
        if self._file is not None and chunk.blocks is not None:
            self._writer.submit(self._write, self._file, chunk)

    def blocks_around(self, number: int) -> list[Block]:
        """Of the chunk that has this entry. There are none if it has been forgotten."""
        place = bisect_right(self._chunks, number, key=lambda chunk: chunk.first)
        if not place:
            return []
        chunk = self._chunks[place - 1]
        if (blocks := chunk.blocks) is not None:
            return blocks
        if self._last_read is None or self._last_read[0] is not chunk:
            self._last_read = chunk, self._read(chunk)
        return self._last_read[1]

    def flush(self) -> None:
        self._writer.submit(list).result()

    def close(self) -> None:
        self._writer.shutdown(cancel_futures=True)
        if self._file is not None:
            self._file.close()

    def _forget(self) -> None:
        """What is held has no hole: with a chunk go all that are older."""
        self._unwritten = [chunk for chunk in self._unwritten if chunk.blocks is not None]
        lost = 0
        while sum(chunk.size for chunk in self._unwritten) > MAX_UNWRITTEN_BYTES:
            oldest = self._unwritten.pop(0)
            lost, oldest.blocks = oldest.last, None
        count = 0
        for chunk in self._chunks:
            if chunk.last > lost and not self._is_overwritten(chunk):
                break
            count += 1
        del self._chunks[:count]

    def _is_overwritten(self, chunk: _Chunk) -> bool:
        return chunk.blocks is None and chunk.start < self._end - self._max_bytes

    def _write(self, file: BinaryIO, chunk: _Chunk) -> None:
        if (blocks := chunk.blocks) is None:
            return
        data = lz4.block.compress(msgpack.encode(blocks))
        if len(data) > self._max_bytes:
            return
        with self._lock:
            room = self._max_bytes - self._end % self._max_bytes
            start = self._end if len(data) <= room else self._end + room
            self._end = start + len(data)
            try:
                file.seek(start % self._max_bytes)
                if file.write(data) != len(data):
                    raise OSError("the disk is full")
            except OSError as error:
                self._fail(error)
            else:
                chunk.start, chunk.length, chunk.blocks = start, len(data), None

    def _read(self, chunk: _Chunk) -> list[Block]:
        with self._lock, suppress(OSError):
            if self._file is not None and chunk.length and not self._is_overwritten(chunk):
                self._file.seek(chunk.start % self._max_bytes)
                return msgpack.decode(lz4.block.decompress(self._file.read(chunk.length)), type=list[Block])
        return []

    def _fail(self, error: OSError) -> None:
        if not self._has_failed:
            log.error(
                "the message log cannot use a temporary file, and keeps only the latest", cause=str(error)
            )
        self._has_failed = True
