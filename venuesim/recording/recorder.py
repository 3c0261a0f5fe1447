"""Writing a scenario on the venue's own thread, a slice at a time, so that trading goes on."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Collection, Iterable
from contextlib import aclosing
from dataclasses import dataclass, field
from textwrap import wrap
from time import monotonic
from typing import Final, Literal, NamedTuple, TypeVar

from exchange.listing import Instrument
from exchange.schedule import Time, to_datetime
from gateway.fix.sent import SPLITTER, sent_between
from gateway.jobs import COMMIT, Job
from gateway.monitor import Entry
from venuesim.diagnostics.text import printable
from venuesim.recording import timing
from venuesim.recording.events import Action, Event, Link, Message, Request
from venuesim.recording.history import History
from venuesim.recording.reader import LogReader
from venuesim.recording.scope import Scope
from venuesim.recording.steps import MAX_ENTRIES, StepWriter
from venuesim.recording.venue_file import venue_lines
from venuesim.recording.words import is_word, scalar
from venuesim.runtime.message_log import MessageLog, Search
from venuesim.runtime.venue import Venue
from venuesim.settings.instruments import InstrumentEntry
from venuesim.settings.sessions import SessionEntry

T = TypeVar("T")

MAX_BOOKS: Final = 20  # That are checked at the end.
_SLICE_SECONDS: Final = 0.002
_CURE: Final = "For a scenario that is sure to pass, reset the venue, do it again, and record."


class NotRecorded(Exception):
    """The text says why."""


class Beginning(NamedTuple):
    """The start of the process, or the last reset."""

    market: Time
    wall: Time
    is_restored: bool = False


@dataclass(kw_only=True)
class Choice:
    since: Literal["reset", "day"] = "reset"
    sessions: Collection[str] = ()  # By default, all but the simulated counterparties.
    symbols: Collection[str] = ()  # By default, those that these sessions or the operator acted on.
    exact_times: bool = False


class Recording(NamedTuple):
    text: str
    caveats: list[str]


@dataclass
class _End:
    """The venue at one instant, after which nothing is recorded."""

    number: int = 0
    market: Time = 0
    next_out: dict[str, int] = field(default_factory=dict)
    checks: list[str] = field(default_factory=list)


class Recorder:
    """Good for one recording."""

    def __init__(self, venue: Venue, log: MessageLog, beginning: Beginning, choice: Choice) -> None:
        self._venue, self._log, self._beginning, self._choice = venue, log, beginning, choice
        self._settings, self._exchange = venue.settings, venue.exchange
        self._logins = {each.comp_id: each for each in venue.settings.sessions}
        simulated = {each.session for each in venue.settings.counterparties.entries}
        self._subjects = set(choice.sessions) or self._logins.keys() - simulated
        self._after = log.lower_bound(Search(since=choice.since))
        self._rested = monotonic()

    async def record(self) -> Recording:
        markets = list(self._exchange.markets.values())
        by_index = {each.instrument.index: each.instrument async for each in self._paced(markets)}
        symbols = set(self._choice.symbols) or await self._symbols_acted_on(by_index)
        end = _End()
        await self._venue.run(self._stop_at(end, symbols))
        history, start = await self._read(Scope(self._exchange, self._subjects, symbols), by_index, end)
        events = [event async for event in self._paced(history.in_order(end.market))]
        if self._venue.exchange is not self._exchange:
            raise NotRecorded("the venue was reset while the scenario was being written")
        return await self._write(history, events, symbols, start, end)

    # Reading

    async def _symbols_acted_on(self, by_index: dict[int, Instrument]) -> set[str]:
        history = History(Scope(self._exchange, ()), 0)
        reader, symbols = LogReader(self._settings, history, by_index), set()
        async for entry in self._entries(None):
            if entry.kind != "out" and (entry.kind == "action" or entry.who in self._subjects):
                reader.read(entry)
                if history.is_cut:
                    break
        reader.settle()
        async for event in self._paced(history.events):
            if not (isinstance(event, Action) and event.path == "/api/instruments"):
                symbols |= history.scope.named_in(event)
        return symbols

    def _stop_at(self, end: _End, symbols: set[str]) -> Job:
        yield COMMIT
        end.number, end.market = self._venue.monitor.last_number, self._venue.fix.context.times.market
        end.next_out = {name: session.next_out for name, session in self._venue.fix.sessions.items()}
        for symbol in sorted(filter(is_word, symbols))[:MAX_BOOKS]:
            market = self._exchange.markets[symbol]
            end.checks.append(f"- {scalar(f'expect state {symbol}')}: {market.state.trading.value}")
            sides, text = market.depth(MAX_ENTRIES + 1), market.instrument.ticks.text
            if max(map(len, sides)) <= MAX_ENTRIES:
                end.checks.append(f"- {scalar(f'expect book {symbol}')}:{'' if any(sides) else ' nothing'}")
                for name, rows in zip(("bids", "asks"), sides, strict=True):
                    levels = [
                        f"{size} @ {'market' if price is None else text(price)}" for price, size, *_ in rows
                    ]
                    end.checks += [f"    {name}: [{', '.join(levels)}]"] if levels else []

    async def _read(self, scope: Scope, by_index: dict[int, Instrument], end: _End) -> tuple[History, Time]:
        """Also gives the market's time at the start."""
        beginning, monitor = self._beginning, self._venue.monitor
        start = beginning.market
        history = History(scope, beginning.wall)
        reader, last = LogReader(self._settings, history, by_index), monitor.before_reset
        if beginning.is_restored:
            history.caveats.add(
                f"The orders and state that the venue restored from its data folder are missing. {_CURE}"
            )
        async for entry in self._entries(end.number + 1):
            if entry.number != last + 1:
                if last != monitor.before_reset:
                    raise NotRecorded(
                        "the log was overwritten while it was being read: see log.messages_bytes"
                    )
                start, history.since = entry.market, entry.wall
                cause = (
                    "is left out"
                    if entry.number == self._after + 1
                    else "is no longer held (log.messages_bytes)"
                )
                when = to_datetime(start, self._settings.zone).isoformat(" ", "seconds")
                history.caveats.add(
                    f"All before {when} {cause}, and with it the orders and state of that time. {_CURE}"
                )
            last = entry.number
            reader.read(entry)
            if history.is_cut:
                history.caveats.add("It stops early, as a scenario can hold no more. Choose fewer symbols.")
                break
        reader.settle()
        for name, fix in reader.fix.items():
            session = self._venue.fix.sessions[name]
            for numbers in fix.lacking(end.next_out[name]):
                async for sent in self._paced(sent_between(session.store, numbers[0], numbers[-1])):
                    if history.is_cut:
                        break
                    fix.add_uncarried(*SPLITTER.texts(session.framed(sent)))
        return history, start

    async def _entries(self, before: int | None) -> AsyncIterator[Entry]:
        async with aclosing(self._log.find(Search(after=self._after, before=before, actions=True))) as found:
            async for each in found:
                if not isinstance(each, int):
                    yield each

    # Writing

    async def _write(
        self, history: History, events: list[Event], symbols: set[str], start: Time, end: _End
    ) -> Recording:
        scope, caveats = history.scope, history.caveats
        actors = {event.session async for event in self._paced(events) if isinstance(event, Message)}
        events = [
            event
            async for event in self._paced(events)
            if not isinstance(event, Link) or event.session in actors
        ]
        is_whole = not (_cut_tail(events, scope) or history.is_cut)
        if not any(map(_is_deed, events)):
            raise NotRecorded(
                "there is nothing to record: neither a session of yours nor the operator has acted"
            )
        if is_whole:
            events.append(Event(0, end.market, ""))
        for name in sorted(actors):
            self._note_differences(self._logins[name], history)

        instruments, added = await self._instruments(symbols, events)
        grain = await self._grain(events, [*instruments, *added], start)
        start -= start % grain
        uses = Counter([symbol async for event in self._paced(events) for symbol in scope.named_in(event)])
        default = max(
            (each.symbol for each in instruments if is_word(each.symbol)), key=uses.__getitem__, default=None
        )
        writer = StepWriter(self._logins, scope, symbols, default, caveats)
        async for event in self._paced(events):
            writer.foresee(event)
        steps = [line async for line in self._paced(writer.lines(events, start, grain))]
        steps += [*writer.closing(not history.is_cut), *(end.checks if is_whole else [])]

        moment = to_datetime(start, self._settings.zone)
        venue = venue_lines(
            self._settings, moment, instruments, self._sessions(actors, [*instruments, *added], events)
        )
        notes = [printable(line) for line in caveats.lines()]
        lines = [
            *(
                f"# {line}"
                for note in notes
                for line in wrap(f"Not reproduced: {note}", 108, subsequent_indent="  ")
            ),
            f"name: Recorded from {moment:%Y-%m-%d %H.%M.%S}",
            "venue: |",
            *[f"  {line}" async for line in self._paced(venue)],
            *([f"symbol: {scalar(default)}"] if default else []),
            "steps:",
        ]
        return Recording("\n".join(lines) + "\n  " + "\n  ".join(steps) + "\n", notes)

    def _note_differences(self, login: SessionEntry, history: History) -> None:
        if login.comp_id in history.scope.narrowed:
            history.caveats.add(
                f"{login.comp_id}'s requests on other instruments are left out. What depended on them may "
                "differ, such as market protection, or the order of a mass cancel's reports."
            )
        if login.protocol == "optiq":
            history.scope.inexact.add(login.comp_id)
            history.caveats.add(
                f"{login.comp_id} spoke Optiq, and is played in FIX 4.2. Only its acknowledgements, fills, "
                "cancellations and RFEs are checked. In FIX every quote answers an RFE."
            )

    async def _instruments(
        self, symbols: set[str], events: list[Event]
    ) -> tuple[list[InstrumentEntry], list[InstrumentEntry]]:
        """Those of the venue file, which must have one, and those that a step lists."""
        listed = self._settings.instruments
        own = [each async for each in self._paced(listed) if each.symbol in symbols]
        added = [
            InstrumentEntry.model_validate(event.body)
            async for event in self._paced(events)
            if isinstance(event, Action) and event.path == "/api/instruments"
        ]
        return own or listed[:1], added

    def _sessions(
        self, actors: set[str], instruments: list[InstrumentEntry], events: list[Event]
    ) -> list[SessionEntry]:
        """Beside those with a part, one for each firm that the venue file or the operator names."""
        logins = list(self._logins.values())
        names = set(actors) or {logins[0].comp_id}
        needs: list[tuple[str, tuple[str, ...]]] = [(each.lp, ("lp",)) for each in instruments if each.lp]
        needs += [(self._logins[name].firm, ("broker", "lp")) for name in sorted(names)]
        needs += [
            (each.detail.get("firm", ""), ("broker", "lp")) for each in events if isinstance(each, Action)
        ]
        for firm, roles in dict.fromkeys(needs):
            able = [each.comp_id for each in logins if each.firm == firm and each.role in roles]
            if names.isdisjoint(able):
                names.update(able[:1])
        return [each for each in logins if each.comp_id in names]

    async def _grain(self, events: list[Event], instruments: list[InstrumentEntry], start: Time) -> Time:
        """The coarsest that changes nothing, since each `advance` is one more line to read."""
        if self._choice.exact_times or self._settings.clock.mode == "manual":
            return 1
        timers = timing.Timers(self._settings, instruments)
        async for event in self._paced(events):
            timers.note(event)
        times, lengths = sorted({start, *(event.market for event in events)}), timers.lengths()
        for grain in timers.grains():
            async for agrees in self._paced(timing.agreements(times, lengths, grain)):
                if not agrees:
                    break
            else:
                return grain
        return 1

    async def _paced(self, items: Iterable[T]) -> AsyncIterator[T]:
        for item in items:
            yield item
            if monotonic() - self._rested > _SLICE_SECONDS:
                await asyncio.sleep(0)
                await asyncio.sleep(0)  # Two hops, so that the sockets are looked at.
                self._rested = monotonic()


def _is_deed(event: Event) -> bool:
    return isinstance(event, Request) or (isinstance(event, Action) and event.verb != "reset")


def _cut_tail(events: list[Event], scope: Scope) -> bool:
    """Drop what the others went on to do after the last thing that concerns the subjects, if anything."""
    last = len(events)
    while (
        last
        and events[last - 1].session
        and (events[last - 1].session not in scope.subjects or isinstance(events[last - 1], Link))
    ):
        last -= 1
    others = (at for at in range(last, len(events)) if events[at].session not in scope.subjects)
    if (first := next(others, None)) is not None:
        del events[first:]
    return first is not None
