"""Reading the message log while trading goes on: in words, with no secret, and a slice at a time."""

import asyncio
from collections.abc import AsyncGenerator
from dataclasses import dataclass
from time import monotonic
from typing import Final, Literal

from exchange.schedule import to_datetime
from gateway.monitor import Entry
from venuesim.diagnostics.fix_names import type_of
from venuesim.diagnostics.text import printable
from venuesim.runtime.venue import Venue
from venuewire.fix.explain import Explained, ExplainedField, explain, is_problem
from venuewire.fix.framing import SOH, frame
from venuewire.fix.text import masked_fields, readable
from venuewire.optiq import explain as optiq
from venuewire.optiq.schema import schema_of

_SLICE_SECONDS: Final = 0.002


@dataclass(kw_only=True)
class Search:
    """What to find. The numbers are bounds that are not themselves included."""

    after: int = 0
    before: int | None = None
    since: Literal["reset", "day"] | None = None
    session: str = ""
    type: str = ""
    text: str = ""
    problems: bool = False
    actions: bool = False  # Whether the operator's are wanted too.
    is_backwards: bool = False


class MessageLog:
    """Make one for a venue, and keep it: its readers take turns."""

    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._turn = asyncio.Lock()
        self._known: tuple[int, dict[int, optiq.Known]] = 0, {}  # With the listing's version.

    def lower_bound(self, search: Search) -> int:
        monitor = self._venue.monitor
        return max(
            search.after, {"reset": monitor.before_reset, "day": monitor.before_today, None: 0}[search.since]
        )

    async def find(self, search: Search) -> AsyncGenerator[Entry | int, None]:
        """The entries that match, of those that there are now. Between them, how far it has come."""
        monitor, after, wanted = self._venue.monitor, self.lower_bound(search), search.text.lower()
        before = min(search.before or monitor.last_number + 1, monitor.last_number + 1)
        wanted, rested = wanted.replace(SOH, "|"), monotonic()
        for block in monitor.blocks(after, before, search.is_backwards):
            entries = (
                monitor.entries_in(block, search.session) if _may_have(block.data, search, wanted) else []
            )
            for entry in reversed(entries) if search.is_backwards else entries:
                if after < entry.number < before and self._matches(entry, search, wanted):
                    yield entry
                if monotonic() - rested > _SLICE_SECONDS:
                    rested = await self._rest()
            yield block.first if search.is_backwards else block.last
            if monotonic() - rested > _SLICE_SECONDS:
                rested = await self._rest()

    def explain(self, entry: Entry) -> Explained:
        if entry.protocol == "optiq":  # Its type is its name: a template's number would pass for a MsgType.
            told = optiq.explain(schema_of("oeg"), entry.text.encode("latin-1"), self._instruments().get)
            fields = [ExplainedField(None, *field) for field in told.fields]
            return Explained(told.name, told.name, told.summary, told.is_problem, fields)
        session = self._venue.fix.sessions.get(entry.who)  # A Logon comes under an address.
        version = None if session is None else session.version.name
        if entry.protocol:
            return explain(entry.text, version)
        if entry.text == "ticket":
            ticket = explain(entry.detail.replace("|", SOH), version)
            return Explained("", entry.text, f"ticket: {ticket.summary}", False, ticket.fields)
        return Explained("", entry.text, _happening(entry), entry.kind == "warning", [])

    def line(self, entry: Entry) -> str:
        """As a FIX engine's log would have it, which `venuesim decode` reads."""
        if entry.protocol == "optiq":
            told = self.explain(entry)
            text = " ".join([told.name, *[f"{field.name}={field.value}" for field in told.fields]])
        elif not entry.protocol:
            text = _happening(entry)
        elif (session := self._venue.fix.sessions.get(entry.who)) is None:
            text = readable(entry.text)
        else:
            masked = "".join([f"{field}{SOH}" for field in masked_fields(entry.text)])
            text = frame(masked, session.version.dialect.begin_string).decode("latin-1").replace(SOH, "|")
        wall, market = (to_datetime(each, self._venue.settings.zone) for each in (entry.wall, entry.market))
        times = f"{wall.isoformat(timespec='microseconds')} {market.isoformat(timespec='milliseconds')}"
        return printable(f"{entry.number} {times} {entry.who or '-'} {entry.kind} {text}")

    async def _rest(self) -> float:
        """However many read, the loop serves the members between one slice and the next."""
        async with self._turn:
            await asyncio.sleep(0)
            await asyncio.sleep(0)
        return monotonic()

    def _matches(self, entry: Entry, search: Search, wanted: str) -> bool:
        return (
            (search.actions or entry.kind != "action")
            and (not search.type or _is_of_type(entry, search.type))
            and (not search.problems or _is_problem(entry))
            and (not wanted or self._mentions(entry, wanted))
        )

    def _mentions(self, entry: Entry, wanted: str) -> bool:
        if entry.protocol == "optiq":
            told = self.explain(entry)
            fields = (f"{field.name}={field.value} {field.meaning}" for field in told.fields)
            return wanted in "|".join((told.name, told.summary, *fields)).lower()
        if not entry.protocol:
            return wanted in f"{entry.who} {_happening(entry)}".lower()
        return wanted in entry.text.lower().replace(SOH, "|") and wanted in readable(entry.text).lower()

    def _instruments(self) -> dict[int, optiq.Known]:
        if self._known[0] != self._venue.listing_version:
            listed = (market.instrument for market in self._venue.exchange.markets.values())
            known = {each.index: optiq.Known(each.symbol, each.ticks.scale) for each in listed}
            self._known = self._venue.listing_version, known
        return self._known[1]


def _may_have(packed: bytes, search: Search, wanted: str) -> bool:
    """A look at a block's bytes, which passes over most without unpacking them. It cannot see into SBE."""
    if search.session.encode(errors="replace") not in packed:
        return False
    if not wanted or not wanted.isascii() or b"optiq" in packed:
        return True
    text = packed.lower().replace(SOH.encode(), b"|")
    return all(word.encode() in text for word in wanted.replace(":", " ").split())  # A note is in parts.


def _happening(entry: Entry) -> str:
    return f"{entry.text}: {entry.detail}" if entry.detail else entry.text


def _is_of_type(entry: Entry, type: str) -> bool:
    if entry.protocol == "optiq":
        return optiq.name_in(schema_of("oeg"), entry.text.encode("latin-1")).lower() == type.lower()
    return entry.text.startswith(f"35={type_of(type)}{SOH}")


def _is_problem(entry: Entry) -> bool:
    if entry.protocol == "optiq":
        return optiq.is_problem(schema_of("oeg"), entry.text.encode("latin-1"))
    return is_problem(entry.text) if entry.protocol else entry.kind == "warning"
