"""What steps are written against, and what they are played on."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from venuesim.client import Message, Session, SessionError, Venue
from venuesim.scenario.step_parser import StepParser
from venuesim.settings import Settings
from venuesim.settings.sessions import SessionEntry
from venuewire import feed
from venuewire.fix.tags import Tag

DISCONNECT_SECONDS: Final = 10


@dataclass
class Cast:
    """The venue's names, and what the steps read so far have made of them."""

    settings: Settings
    default_symbol: str | None = None
    connects_itself: dict[str, bool] = field(default_factory=dict)  # For each session that has a part.
    adds_instruments: bool = False
    disturbs_feed: bool = False

    @property
    def comp_ids(self) -> list[str]:
        return [session.comp_id for session in self.settings.sessions]

    def login(self, comp_id: str) -> SessionEntry:
        return next(session for session in self.settings.sessions if session.comp_id == comp_id)

    def session(self, parser: StepParser, name: str, *, is_connecting: bool = False) -> str:
        comp_id = parser.known("session", name, self.comp_ids)
        if self.login(comp_id).protocol != "fix":
            raise parser.mistake(f"{comp_id} is an Optiq session, and only FIX sessions can have a part")
        self.connects_itself.setdefault(comp_id, is_connecting)
        return comp_id

    def symbol(self, parser: StepParser, name: str | None) -> str:
        if name is None:
            if self.default_symbol is None:
                raise parser.mistake('no instrument is named, here or in the scenario\'s "symbol"')
            return self.default_symbol
        if self.adds_instruments:
            return name
        return parser.known("symbol", name, [each.symbol for each in self.settings.instruments])

    def last_symbol(self, parser: StepParser) -> str:
        """The one that ends the step, or else the scenario's."""
        parser.skip("on")
        return self.symbol(parser, parser.word("the symbol") if parser else None)


class Fixture:
    """A running venue, and all that it has sent and no step has yet looked at."""

    def __init__(self, venue: Venue, logged_on: Iterable[str]) -> None:
        self.venue = venue
        self.sessions: dict[str, Session] = {}
        self._unread: dict[str, list[Message]] = {}
        self._published: list[feed.Message] = []
        for comp_id in logged_on:
            self.session(comp_id)
        venue.feed.receive()  # The start of the day is no step's doing.

    def session(self, comp_id: str) -> Session:
        if comp_id not in self.sessions:
            self.sessions[comp_id] = self.venue.session(comp_id)
        return self.sessions[comp_id]

    def connection(self, comp_id: str) -> Session:
        if not self.session(comp_id).is_connected:
            raise SessionError(f"{comp_id} is not connected")
        return self.sessions[comp_id]

    def unread(self, comp_id: str) -> list[Message]:
        unread = self._unread.setdefault(comp_id, [])
        if session := self.sessions.get(comp_id):
            try:
                unread += session.receive()
            except SessionError:
                if session.is_connected:
                    raise
                unread += session.receive()  # What came before the venue hung up.
        return unread

    def connected(self) -> list[str]:
        for comp_id in self.sessions:
            self.unread(comp_id)
        return [comp_id for comp_id, session in self.sessions.items() if session.is_connected]

    def disconnect(self, comp_id: str) -> None:
        """Returns once the venue has noticed, and so has cancelled what it would."""
        self.unread(comp_id)
        self.session(comp_id).close()
        deadline = time.monotonic() + DISCONNECT_SECONDS
        while any(
            each["comp_id"] == comp_id and each["connected"] for each in self.venue.get("/api/sessions")
        ):
            if time.monotonic() > deadline:
                raise SessionError(f"the venue still has {comp_id} connected")

    def take(self, comp_id: str) -> list[Message]:
        self.unread(comp_id)
        return self._unread.pop(comp_id)

    def open_orders(self, comp_id: str) -> list[Message]:
        """A status report for each, asked for without disturbing what the session has yet to read."""
        self.unread(comp_id)
        session = self.connection(comp_id)
        session.mass_status()
        return [
            report
            for report in session.receive()
            if report.get(Tag.EXEC_TRANS_TYPE) == "3" or report.get(Tag.EXEC_TYPE) == "I"
        ]

    def read_feed(self) -> None:
        self._published += self.venue.feed.receive()

    def take_published(self, symbol: str | None) -> list[feed.Message]:
        """With a symbol, other instruments' messages are left for later."""
        self.read_feed()
        messages, self._published = self._published, []
        taken: list[feed.Message] = []
        for message in messages:
            is_asked = symbol is None or message.get("Symbol", symbol) == symbol
            (taken if is_asked else self._published).append(message)
        return taken


Play = Callable[[Fixture], object]


class Step(NamedTuple):
    line: int
    play: Play
    is_expectation: bool = False
