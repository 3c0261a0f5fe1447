"""What steps are written against, and what they are played on."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from secrets import token_hex
from threading import Event
from typing import Any, Final, NamedTuple

from venuesim.client import Message, Session, SessionError, Venue
from venuesim.client.tcp_feed import TcpFeed
from venuesim.client.traffic import POLL_SECONDS
from venuesim.scenario.names import Names
from venuesim.scenario.roster import Part, Roster
from venuesim.scenario.step_parser import StepParser
from venuewire import feed
from venuewire.fix.tags import Tag

DISCONNECT_SECONDS: Final = 10
PERSON_SECONDS: Final = 300  # For what follows a "tell".


@dataclass(frozen=True, kw_only=True)
class Conditions:
    reset: bool = True
    is_new: bool = False  # The venue has just started, and is taken as it is.
    patience: float | None = None  # Seconds to wait for the user's system, where a step gives none.
    tell: Callable[[str], object] = print
    stop: Event = field(default_factory=Event)  # Once it is set, the scenario ends as skipped.
    logs: Path | None = None  # The folder for a failed scenario's message log.


class Stopped(Exception):
    pass


@dataclass
class Cast:
    """The venue's names, and what the steps read so far have made of them."""

    roster: Roster
    yours: list[str] = field(default_factory=list)  # The sessions of the user's own system.
    default_symbol: str | None = None
    connects_itself: dict[str, bool] = field(default_factory=dict)  # For each session that the player has.
    their_names: dict[str, str] = field(default_factory=dict)  # Given by "as", each with its session.
    adds_instruments: bool = False
    disturbs_feed: bool = False

    @property
    def comp_ids(self) -> list[str]:
        return list(self.roster.sessions)

    def login(self, comp_id: str) -> Part:
        return self.roster.sessions[comp_id]

    def any_session(self, parser: StepParser, name: str) -> str:
        comp_id = parser.known("session", name, self.comp_ids)
        return comp_id if comp_id in self.yours else self.session(parser, comp_id)

    def session(self, parser: StepParser, name: str, *, is_connecting: bool = False) -> str:
        """One that the player logs on."""
        comp_id = parser.known("session", name, self.comp_ids)
        if comp_id in self.yours:
            raise parser.mistake(
                f'{comp_id} is yours, so the player cannot act for it: try "expect from {comp_id}"'
            )
        if self.login(comp_id).protocol != "fix":
            raise parser.mistake(f'{comp_id} is an Optiq session, which can have a part only as "yours"')
        self.connects_itself.setdefault(comp_id, is_connecting)
        return comp_id

    def symbol(self, parser: StepParser, name: str | None) -> str:
        if name is None:
            if self.default_symbol is None:
                raise parser.mistake('no instrument is named, here or in the scenario\'s "symbol"')
            return self.default_symbol
        if self.adds_instruments:
            return name
        return parser.known("symbol", name, self.roster.symbols)

    def last_symbol(self, parser: StepParser) -> str:
        """The one that ends the step, or else the scenario's."""
        parser.skip("on")
        return self.symbol(parser, parser.word("the symbol") if parser else None)


class Fixture:
    """A running venue, and all that it has sent and no step has yet looked at."""

    def __init__(self, venue: Venue, yours: Iterable[str], conditions: Conditions) -> None:
        if not conditions.is_new:
            venue._begin(reset=conditions.reset)
        is_clean = conditions.reset or conditions.is_new
        self.venue = venue
        self.conditions = conditions
        self.sessions: dict[str, Session] = {}
        self.watched = {comp_id: venue._watched(comp_id) for comp_id in yours}
        self.names = Names("" if is_clean else f".{token_hex(3)}")
        self.blamed: str | None = None  # The session whose refusals the failure itself shows.
        self.has_acted = False  # The user's system has sent what was expected since the last "tell".
        self._earlier_trades = set() if is_clean else {trade["id"] for trade in venue.trades()}
        self._unread: dict[str, list[Message]] = {}
        self._published: list[feed.Message] = []
        self._has_told = False

    def log_on(self, comp_ids: Iterable[str]) -> None:
        for comp_id in comp_ids:
            self.session(comp_id)
        self.ignore_feed()  # The start of the day is no step's doing.

    def after_step(self) -> None:
        if self.conditions.stop.is_set():
            raise Stopped
        if not isinstance(self.venue.feed, TcpFeed):
            self.read_feed()  # Before the socket's buffer can fill.

    def tell(self, text: str) -> None:
        self.conditions.tell(text)
        self._has_told, self.has_acted = True, False

    def patience(self, given: float | None, usual: float, *, is_answer: bool = False) -> float:
        """Once a person has been told to act, a person is waited for. But not for the venue's answer."""
        if given is not None:
            return given
        is_person = self._has_told and not (is_answer and self.has_acted)
        return self.conditions.patience or (PERSON_SECONDS if is_person else usual)

    def wait(self, is_over: Callable[[], bool], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not is_over():
            if time.monotonic() >= deadline:
                return False
            if self.conditions.stop.wait(POLL_SECONDS):
                raise Stopped
        return True

    def trades(self) -> list[dict[str, Any]]:
        """The scenario's own, the latest first."""
        return [trade for trade in self.venue.trades() if trade["id"] not in self._earlier_trades]

    def conversation(self) -> str:
        return self.venue._witness.conversations(self.watched.values())

    def save_messages(self, folder: Path, stem: str) -> Path:
        folder.mkdir(parents=True, exist_ok=True)
        file = next(each for number in count(1) if not (each := folder / f"{stem}-{number}.log").exists())
        self.venue.save_messages(file)
        return file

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
                came = session.receive()
            except SessionError:
                if session.is_connected:
                    raise
                came = session.receive()  # What came before the venue hung up.
            unread += map(self.names.incoming, came)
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
            self.names.incoming(report)
            for report in session.receive()
            if report.get(Tag.EXEC_TRANS_TYPE) == "3" or report.get(Tag.EXEC_TYPE) == "I"
        ]

    def read_feed(self) -> None:
        self._published += self.venue.feed.receive()

    def ignore_feed(self) -> None:
        (self.venue.feed.discard if isinstance(self.venue.feed, TcpFeed) else self.venue.feed.receive)()
        self._published = []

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
