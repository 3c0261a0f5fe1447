"""The message log: every message of every protocol, and what happened to each session."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Final, Literal, NamedTuple, Protocol, TypeAlias

import structlog
from msgspec import msgpack

from exchange.schedule import Time
from gateway.log_file import Block, LogFile
from gateway.times import Times

_BLOCK_BYTES: Final = 16 * 1024
_CHUNK_BYTES: Final = 512 * 1024  # Of blocks, which then go to the file together.
_PIECE_BYTES: Final = 128 * 1024  # A longer write is kept in pieces, so that none takes long to read.

# An action is a request of the operator's, and belongs to no session.
Kind: TypeAlias = Literal["in", "out", "note", "warning", "action"]

log = structlog.get_logger()
_encode: Final = msgpack.Encoder().encode


class Entry(NamedTuple):
    number: int  # From 1, with no gap.
    wall: Time
    market: Time
    who: str  # A CompID, or before the logon an address.
    kind: Kind
    text: str  # A message, passwords included, with a character for each byte; or what happened.
    detail: str = ""  # Of what happened. Of a connection's first message, the session that it names.
    protocol: str = ""  # Of a message.


class Splitter(Protocol):
    """Takes one protocol's output apart again, when somebody looks."""

    def texts(self, data: bytes) -> list[str]: ...

    def count(self, data: bytes) -> int: ...

    def end(self, data: bytes, start: int, limit: int) -> int:
        """Of the last whole message within the limit, or else of the first."""


# As it is kept: what was written stays one piece of bytes, under the number of its first message.
_Raw: TypeAlias = tuple[int, Time, Time, str, Kind, str | bytes, str, str]


class Monitor:
    def __init__(self, times: Times, file: LogFile | None = None) -> None:
        self.watchers: list[Callable[[Entry], None]] = []
        self.splitters: dict[str, Splitter] = {}  # By protocol.
        self.events: Counter[str] = Counter()
        self.last_number = 0
        self.before_reset = self.before_today = 0  # The last numbers before those began.
        self._times = times
        self._file = file or LogFile()
        self._latest: list[_Raw] = []
        self._blocks: list[Block] = []
        self._latest_bytes = self._block_bytes = 0

    def received(self, protocol: str, who: str, message: str | bytes, session: str = "") -> None:
        self._add(who, "in", message, session, protocol, 1)

    def sent(self, protocol: str, who: str, data: bytes, count: int = 0) -> None:
        """`count` saves counting the messages, if it is known."""
        if count and len(data) <= _PIECE_BYTES:
            self._add(who, "out", data, "", protocol, count)
            return
        splitter, start = self.splitters[protocol], 0
        while start < len(data):
            piece = data[start : splitter.end(data, start, start + _PIECE_BYTES)]
            self._add(who, "out", piece, "", protocol, splitter.count(piece))
            start += len(piece)

    def note(self, who: str, event: str, detail: str) -> None:
        log.info(event, session=who, detail=detail)
        self.events[event] += 1
        self._add(who, "note", event, _packable(detail), "", 1)

    def warn(self, who: str, event: str, reason: str) -> None:
        log.warning(event, session=who, reason=reason)
        self.events[event] += 1
        self._add(who, "warning", event, _packable(reason), "", 1)

    def act(self, action: str, detail: str) -> None:
        self._add("", "action", _packable(action), _packable(detail), "", 1)

    # Reading

    @property
    def first_number(self) -> int:
        """Of the oldest entry that is still held."""
        if (first := self._file.first) is not None:
            return first
        if self._blocks:
            return self._blocks[0].first
        return self._latest[0][0] if self._latest else self.last_number + 1

    def blocks(self, after: int, before: int, is_backwards: bool) -> Iterator[Block]:
        """Those that have the entries between two numbers. Traffic may go on between one and the next."""
        while max(after + 1, self.first_number) < min(before, self.last_number + 1):
            number = min(before - 1, self.last_number) if is_backwards else max(after + 1, self.first_number)
            block = self._block_with(number)
            if block is None:
                return
            after, before = (after, block.first) if is_backwards else (block.last, before)
            yield block

    def entries_in(self, block: Block, who: str = "") -> list[Entry]:
        """Oldest first, of all parties, or of one with its Logons."""
        raws: list[_Raw] = [
            tuple(raw)
            for raw in msgpack.decode(block.data)
            if not who or raw[3] == who or (raw[6] == who and raw[4] == "in")
        ]
        return [entry for raw in raws for entry in self._entries(raw)]

    def newest_first(self, who: str = "") -> Iterator[Entry]:
        for block in self.blocks(0, self.last_number + 1, is_backwards=True):
            yield from reversed(self.entries_in(block, who))

    def _block_with(self, number: int) -> Block | None:
        if self._latest and number >= self._latest[0][0]:
            return self._packed()
        is_recent = len(self._blocks) > 0 and number >= self._blocks[0].first
        for block in self._blocks if is_recent else self._file.blocks_around(number):
            if block.first <= number <= block.last:
                return block
        return None

    def _entries(self, raw: _Raw) -> list[Entry]:
        first, wall, market, who, kind, content, detail, protocol = raw
        texts = [content] if isinstance(content, str) else self.splitters[protocol].texts(content)
        return [
            Entry(first + place, wall, market, who, kind, text, detail, protocol)
            for place, text in enumerate(texts)
        ]

    # Writing

    def _add(
        self, who: str, kind: Kind, content: str | bytes, detail: str, protocol: str, count: int
    ) -> None:
        raw = (
            self.last_number + 1,
            self._times.wall,
            self._times.market,
            who,
            kind,
            content,
            detail,
            protocol,
        )
        self.last_number += count
        self._latest.append(raw)
        self._latest_bytes += len(content) + len(detail)
        # For choice after a write, when no member is waiting for it.
        if self._latest_bytes > (_BLOCK_BYTES if kind == "out" else 2 * _BLOCK_BYTES):
            self._pack()
        if self.watchers:
            for entry in self._entries(raw):
                for watcher in self.watchers:
                    watcher(entry)

    def _packed(self) -> Block:
        return Block(self._latest[0][0], self.last_number, _encode(self._latest))

    def _pack(self) -> None:
        self._blocks.append(self._packed())
        self._latest, self._latest_bytes = [], 0
        self._block_bytes += len(self._blocks[-1].data)
        if self._block_bytes > _CHUNK_BYTES:
            self._file.add(self._blocks)
            self._blocks, self._block_bytes = [], 0


def _packable(text: str) -> str:
    """Text that came by the control API may hold half a surrogate pair."""
    return text.encode(errors="replace").decode()
