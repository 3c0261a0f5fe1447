"""A tap on the member's session: what it really sends, and what it is sent."""

from collections import deque
from collections.abc import Callable
from typing import Final

from exchange.schedule import Time
from gateway.monitor import Entry
from venuesim.client import Message
from venuewire.fix.text import split_fields

MAX_UNCLAIMED: Final = 10_000  # In each direction. Past it the oldest are forgotten.


class Seen(Message):
    """A message, and when the gateway handled it by the wall clock."""

    def __init__(self, entry: Entry, fix_version: str) -> None:
        fields = (field.partition("=") for field in split_fields(entry.text))
        pairs = ((int(tag), value) for tag, _, value in fields if tag.isdecimal() and len(tag) < 10)
        super().__init__(pairs, fix_version=fix_version)
        self.wall: Time = entry.wall


class Tap:
    def __init__(self, fix_version: str) -> None:
        self._fix_version = fix_version
        self.sent: deque[Seen] = deque(maxlen=MAX_UNCLAIMED)  # By the member.
        self.received: deque[Seen] = deque(maxlen=MAX_UNCLAIMED)
        self.events: deque[Entry] = deque(maxlen=MAX_UNCLAIMED)  # The gateway's notes and warnings.
        self.trouble: str | None = None  # The first thing that no orderly session shows.
        self.logon: Seen | None = None  # The member's latest, which outlives the case.

    def add(self, entry: Entry) -> None:
        if entry.kind == "in":
            self.sent.append(Seen(entry, self._fix_version))
            if self.sent[-1].type == "A":
                self.logon = self.sent[-1]
        elif entry.kind == "out":
            self.received.append(Seen(entry, self._fix_version))
        else:
            self.events.append(entry)
            if entry.kind == "warning" or entry.text == "disconnected":
                self.trouble = self.trouble or f"{entry.text}: {entry.detail}"

    def clear(self) -> None:
        self.sent.clear()
        self.received.clear()
        self.events.clear()
        self.trouble = None


def claim(messages: deque[Seen], is_wanted: Callable[[Seen], bool]) -> Seen | None:
    found = next(filter(is_wanted, messages), None)
    if found is not None:
        messages.remove(found)
    return found
