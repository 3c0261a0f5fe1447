"""What happened, in the order in which it took effect, whatever protocol carried it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Final, Literal, TypeAlias

from exchange.schedule import Time

Fields: TypeAlias = list[tuple[int, str]]
Verb: TypeAlias = Literal["connect", "connect reset", "disconnect", "logout", "drop"]

MAX_CAVEATS: Final = 100


@dataclass
class Event:
    wall: Time
    market: Time
    session: str  # Empty for the operator.
    # It changed nothing, for a cause that a scenario cannot bring about.
    is_void: bool = field(default=False, kw_only=True)


@dataclass
class Message(Event):
    type: str
    fields: Fields

    def get(self, tag: int) -> str:
        return next((value for each, value in self.fields if each == tag), "")


@dataclass
class Request(Message):
    number: int = 0  # A ticket has none.
    is_malformed: bool = False  # It drew a Reject, so it must be sent just as it was.
    is_refused_on_demand: bool = False
    is_left_out: bool = False  # Whole or in part, with the instruments that were not chosen.


@dataclass
class Report(Message):
    is_carried: bool = True  # A connection took it as soon as it was made.
    place: tuple[int, int] = (0, 0)  # In its session's order: the restarts so far, and its number.


@dataclass
class Link(Event):
    verb: Verb


@dataclass
class Action(Event):
    """A POST to the control API."""

    path: str
    detail: dict[str, Any] = field(default_factory=dict)

    @property
    def verb(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def body(self) -> dict[str, Any]:
        return dict(self.detail.get("body", {}))


class Caveats:
    """Whatever the scenario does not reproduce, each said once."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def add(self, text: str) -> None:
        is_full = len(self._counts) >= MAX_CAVEATS and text not in self._counts
        self._counts["There is more of the kind." if is_full else text] += 1

    def add_once(self, text: str) -> None:
        if text not in self._counts:
            self.add(text)

    def lines(self) -> list[str]:
        return [text if count == 1 else f"{text} ({count:,} times)" for text, count in self._counts.items()]
