"""Recent traffic of every protocol, for the log and for whoever watches."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from typing import Final, Literal, NamedTuple, Protocol, TypeAlias

import structlog
from msgspec import msgpack

from exchange.schedule import Time
from gateway.times import Times

MAX_RECENT_BYTES: Final = 4 * 2**20
_BLOCK_BYTES: Final = 16 * 1024
_COST_OF_SKIPPING: Final = 16  # Passing over an entry takes as long as reading this many bytes.

Kind: TypeAlias = Literal["in", "out", "note", "warning"]

log = structlog.get_logger()
_encode: Final = msgpack.Encoder().encode


class Entry(NamedTuple):
    number: int  # Rising. The messages of one write share theirs.
    wall: Time
    market: Time
    who: str  # A CompID, or before the logon an address.
    kind: Kind
    text: str  # A message, passwords included, with a character for each byte; or what happened.
    detail: str = ""
    protocol: str = ""  # Of a message.


class Splitter(Protocol):
    """Takes one protocol's output apart again, when somebody looks."""

    def texts(self, data: bytes) -> list[str]: ...

    def tail(self, data: bytes, size: int) -> bytes:
        """The last messages, of about that size."""


# As it is kept: what was written stays one piece of bytes.
_Raw: TypeAlias = tuple[int, Time, Time, str, Kind, str | bytes, str, str]


class Monitor:
    def __init__(self, times: Times) -> None:
        self.watchers: list[Callable[[Entry], None]] = []
        self.splitters: dict[str, Splitter] = {}  # By protocol.
        self.events: Counter[str] = Counter()
        self.last_number = 0
        self._times = times
        self._latest: list[_Raw] = []
        # Older entries are packed, so that the bound on their bytes is a bound on memory.
        self._blocks: deque[bytes] = deque()
        self._latest_bytes = self._block_bytes = 0

    def received(self, protocol: str, who: str, message: str | bytes) -> None:
        self._add(who, "in", message, "", protocol)

    def sent(self, protocol: str, who: str, data: bytes) -> None:
        if len(data) > MAX_RECENT_BYTES // 2 and not self.watchers:
            data = self.splitters[protocol].tail(data, MAX_RECENT_BYTES // 2)
        self._add(who, "out", data, "", protocol)

    def note(self, who: str, event: str, detail: str) -> None:
        log.info(event, session=who, detail=detail)
        self.events[event] += 1
        self._add(who, "note", event, _packable(detail), "")

    def warn(self, who: str, event: str, reason: str) -> None:
        log.warning(event, session=who, reason=reason)
        self.events[event] += 1
        self._add(who, "warning", event, _packable(reason), "")

    def newest_first(self, after: int = 0, who: str = "", budget: int = MAX_RECENT_BYTES) -> Iterator[Entry]:
        """Entries numbered above `after`, of one party or of all, from about the last `budget` bytes.

        Read it before the next await: more traffic would break the iteration.
        """
        for raw in self._backwards():
            if raw[0] <= after or budget <= 0:
                return
            content = raw[5]
            if who and raw[3] != who:
                budget -= _COST_OF_SKIPPING
                continue
            if isinstance(content, bytes) and len(content) > budget:
                raw = (*raw[:5], self.splitters[raw[7]].tail(content, budget), "", raw[7])
            budget -= len(content) + len(raw[6])
            yield from reversed(self._entries(raw))

    def _add(self, who: str, kind: Kind, content: str | bytes, detail: str, protocol: str) -> None:
        self.last_number += 1
        raw = (self.last_number, self._times.wall, self._times.market, who, kind, content, detail, protocol)
        self._latest.append(raw)
        self._latest_bytes += len(content) + len(detail)
        # For choice after a write, when no member is waiting for it.
        if self._latest_bytes > (_BLOCK_BYTES if kind == "out" else 2 * _BLOCK_BYTES):
            self._pack()
        if self.watchers:
            for entry in self._entries(raw):
                for watcher in self.watchers:
                    watcher(entry)

    def _pack(self) -> None:
        self._blocks.append(_encode(self._latest))
        self._latest, self._latest_bytes = [], 0
        self._block_bytes += len(self._blocks[-1])
        while self._block_bytes > MAX_RECENT_BYTES:
            self._block_bytes -= len(self._blocks.popleft())

    def _backwards(self) -> Iterator[_Raw]:
        yield from reversed(self._latest)
        for block in reversed(self._blocks):
            yield from reversed([tuple(raw) for raw in msgpack.decode(block)])

    def _entries(self, raw: _Raw) -> list[Entry]:
        number, wall, market, who, kind, content, detail, protocol = raw
        texts = [content] if isinstance(content, str) else self.splitters[protocol].texts(content)
        return [Entry(number, wall, market, who, kind, text, detail, protocol) for text in texts]


def _packable(text: str) -> str:
    """Text that came by the control API may hold half a surrogate pair."""
    return text.encode(errors="replace").decode()
