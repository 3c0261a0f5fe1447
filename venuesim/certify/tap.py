"""A tap on the member's session: what it really sends, and what it is sent."""

from collections import deque
from collections.abc import Callable
from typing import Final, Generic, Protocol, TypeVar

from gateway.monitor import Entry


class Logged(Protocol):
    log_number: int


M = TypeVar("M", bound=Logged)

MAX_UNCLAIMED: Final = 10_000  # In each direction. Past it the oldest are forgotten.


class Tap(Generic[M]):
    def __init__(self, read: Callable[[Entry], M], is_logon: Callable[[M], bool]) -> None:
        self._read = read
        self._is_logon = is_logon
        self.sent: deque[M] = deque(maxlen=MAX_UNCLAIMED)  # By the member.
        self.received: deque[M] = deque(maxlen=MAX_UNCLAIMED)
        self.events: deque[Entry] = deque(maxlen=MAX_UNCLAIMED)  # The gateway's notes and warnings.
        self.trouble: str | None = None  # The first thing that no orderly session shows.
        self.troubled_at = 0  # Its number in the message log.
        self.logon: M | None = None  # The member's latest, which outlives the case.

    def add(self, entry: Entry) -> None:
        if entry.kind == "in":
            self.sent.append(self._read(entry))
            if self._is_logon(self.sent[-1]):
                self.logon = self.sent[-1]
        elif entry.kind == "out":
            self.received.append(self._read(entry))
        else:
            self.events.append(entry)
            if not self.trouble and (entry.kind == "warning" or entry.text == "disconnected"):
                self.trouble, self.troubled_at = f"{entry.text}: {entry.detail}", entry.number

    def clear(self) -> None:
        self.sent.clear()
        self.received.clear()
        self.events.clear()
        self.trouble = None


def claim(messages: deque[M], is_wanted: Callable[[M], bool]) -> M | None:
    found = next(filter(is_wanted, messages), None)
    if found is not None:
        messages.remove(found)
    return found
