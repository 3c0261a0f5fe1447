"""The events that a scenario is made of, as they are gathered."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Final

from exchange.schedule import MILLISECOND, Time
from venuesim.recording.events import Action, Caveats, Event, Link, Report, Request
from venuesim.recording.scope import Scope

MAX_EVENTS: Final = 20_000
MAX_CHARACTERS: Final = (
    1_000_000  # Of requests. With their reports, that is about what a scenario file may hold.
)
_RECENT: Final = 1_000  # Of a session's requests: more than one batch can have.


class History:
    def __init__(self, scope: Scope, since: Time) -> None:
        """`since` is by the wall clock."""
        self.scope = scope
        self.since = since
        self.caveats = Caveats()
        self.events: list[Event] = []
        self.is_cut = False
        self.recent: defaultdict[str, deque[Request]] = defaultdict(lambda: deque(maxlen=_RECENT))
        self._late: list[Report] = []
        self._characters = 0

    def add(self, event: Event) -> None:
        if isinstance(event, Request):
            self.recent[event.session].append(event)
        if self._has_room_for(event):
            self.events.append(event)

    def add_ending(self, link: Link) -> None:
        """The end of a connection is noted after the reports that it caused."""
        if self.is_cut:
            return
        at = len(self.events)
        while at and isinstance(self.events[at - 1], Report) and self.events[at - 1].wall == link.wall:
            at -= 1
        self.events.insert(at, link)

    def add_listing(self, action: Action, began: Time) -> None:
        """A listing is noted once it is whole, and its first instruments may have traded by then."""
        if self._has_room_for(action):
            symbol, start = action.detail["symbol"], bisect_right(self.events, began, key=_wall)
            about = (at for at in range(start, len(self.events)) if self._is_about(at, symbol))
            if (at := next(about, None)) is None:
                self.events.append(action)
            else:
                self.events.insert(
                    at, replace(action, wall=self.events[at].wall, market=self.events[at].market)
                )

    def add_late(self, report: Report) -> None:
        """One that the log has only from a resend, or not at all. Its times are good to a millisecond."""
        if _moment(report) >= self.since // MILLISECOND and self._has_room_for(report):
            self._late.append(report)

    def in_order(self, end: Time) -> Iterator[Event]:
        """With each late report after the last event that may have caused it."""
        late = deque(sorted(self._late, key=_wall))
        # Reports of one millisecond cannot be told apart, so those that came on time wait for the late ones.
        moments = {(report.session, _moment(report)) for report in late}
        waiting: list[Report] = []
        last: Event | None = None
        for event in (*self.events, None):
            if last is not None and (event is None or _moment(event) > _moment(last)):
                yield from (replace(report, market=last.market) for report in waiting)
                waiting.clear()
            while late and (not self.is_cut if event is None else _moment(late[0]) < _moment(event)):
                report = late.popleft()
                if last is not None and _moment(report) <= _moment(last) and report.market <= last.market:
                    yield replace(report, market=last.market)
                else:  # A timer made it.
                    yield replace(report, market=end if event is None else event.market)
            if isinstance(event, Report) and (event.session, _moment(event)) in moments:
                waiting.append(event)
            elif event is not None and not event.is_void:
                yield event
            last = event

    def _is_about(self, at: int, symbol: str) -> bool:
        return symbol in self.scope.named_in(self.events[at])

    def _has_room_for(self, event: Event) -> bool:
        if self.is_cut or not self.scope.takes(event):
            return False
        if isinstance(event, Request):
            self._characters += sum(len(value) + 4 for _, value in event.fields)
        self.is_cut = len(self.events) + len(self._late) >= MAX_EVENTS or self._characters > MAX_CHARACTERS
        return not self.is_cut


def _wall(event: Event) -> Time:
    return event.wall


def _moment(event: Event) -> int:
    return event.wall // MILLISECOND
