"""The gateway's recent traffic, for the log and for whoever watches."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from typing import Final, Literal, NamedTuple, TypeAlias

import structlog

from exchange.schedule import Time
from gateway.times import Times
from venuewire.fix.framing import Framer
from venuewire.fix.text import readable

MAX_RECENT_BYTES: Final = 4 * 2**20
_COST_OF_SKIPPING: Final = 16  # Passing over an entry takes as long as reading this many bytes.

Kind: TypeAlias = Literal["in", "out", "note", "warning"]

log = structlog.get_logger()


class Entry(NamedTuple):
    number: int  # Rising. The messages of one write share theirs.
    wall: Time
    market: Time
    who: str  # A CompID, or before the logon an address.
    kind: Kind
    text: str  # A message's fields from MsgType on, passwords included; or what happened.
    detail: str = ""


# As it is kept: what was written stays one piece of bytes until somebody looks.
_Raw: TypeAlias = tuple[int, Time, Time, str, Kind, str | bytes, str]


class Monitor:
    def __init__(self, times: Times, log_messages: bool) -> None:
        self.watchers: list[Callable[[Entry], None]] = [_log_message] if log_messages else []
        self.events: Counter[str] = Counter()
        self.last_number = 0
        self._times = times
        self._recent: deque[_Raw] = deque()
        self._bytes = 0

    def received(self, who: str, text: str) -> None:
        self._add(who, "in", text, "")

    def sent(self, who: str, data: bytes) -> None:
        self._add(who, "out", data, "")

    def note(self, who: str, event: str, detail: str) -> None:
        log.info(event, session=who, detail=detail)
        self.events[event] += 1
        self._add(who, "note", event, detail)

    def warn(self, who: str, event: str, reason: str) -> None:
        log.warning(event, session=who, reason=reason)
        self.events[event] += 1
        self._add(who, "warning", event, reason)

    def newest_first(self, after: int = 0, who: str = "", budget: int = MAX_RECENT_BYTES) -> Iterator[Entry]:
        """Entries numbered above `after`, of one party or of all, from about the last `budget` bytes.

        Read it before the next await: more traffic would break the iteration.
        """
        for raw in reversed(self._recent):
            if raw[0] <= after or budget <= 0:
                return
            content = raw[5]
            if who and raw[3] != who:
                budget -= _COST_OF_SKIPPING
                continue
            if isinstance(content, bytes) and len(content) > budget:
                start = content.rfind(b"\x018=FIX", 0, len(content) - budget) + 1
                raw = (*raw[:5], content[start:], "")
            budget -= len(content) + len(raw[6])
            yield from reversed(_entries(raw))

    def _add(self, who: str, kind: Kind, content: str | bytes, detail: str) -> None:
        self.last_number += 1
        raw = (self.last_number, self._times.wall, self._times.market, who, kind, content, detail)
        self._recent.append(raw)
        self._bytes += len(content) + len(detail)
        while self._bytes > MAX_RECENT_BYTES:
            oldest = self._recent.popleft()
            self._bytes -= len(oldest[5]) + len(oldest[6])
        if self.watchers:
            for entry in _entries(raw):
                for watcher in self.watchers:
                    watcher(entry)


def _entries(raw: _Raw) -> list[Entry]:
    number, wall, market, who, kind, content, detail = raw
    if isinstance(content, str):
        return [Entry(number, wall, market, who, kind, content, detail)]
    framer = Framer(len(content))
    framer.feed(content)
    return [Entry(number, wall, market, who, kind, text) for text in iter(framer.next, None)]


def _log_message(entry: Entry) -> None:
    if entry.kind in ("in", "out"):
        log.info(f"fix {entry.kind}", session=entry.who, message=readable(entry.text))
