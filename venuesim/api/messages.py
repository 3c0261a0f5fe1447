"""The message inspector: the gateway's recent traffic, explained."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import islice
from typing import Annotated, Final

from fastapi import APIRouter, Query, Response
from msgspec.json import encode

from exchange.schedule import to_datetime
from gateway.monitor import Entry, Kind
from venuesim.api.requests import TheVenue
from venuesim.runtime.venue import Venue
from venuewire.fix.explain import Explained, ExplainedField, explain, is_problem
from venuewire.fix.framing import SOH
from venuewire.fix.text import readable
from venuewire.optiq import explain as optiq
from venuewire.optiq.schema import schema_of

# A request runs between two batches of trading, so it looks only so far back and explains only so much.
MAX_SEARCHED_BYTES: Final = 256 * 1024
MAX_EXPLAINED_BYTES: Final = 64 * 1024
MAX_ENTRIES: Final = 500
_OPTIQ_COST: Final = 4  # Against a byte of FIX, which is searched as it is and has longer fields.

router = APIRouter(tags=["messages"])


@dataclass(slots=True)
class MessageEntry:
    number: int
    time: datetime
    session: str
    kind: Kind
    type: str
    name: str
    summary: str
    is_problem: bool
    fields: list[ExplainedField]


@dataclass
class Messages:
    last: int
    entries: list[MessageEntry]


@router.get("/messages", response_model=Messages)
async def list_messages(
    venue: TheVenue,
    after: Annotated[int, Query(ge=0, description="The `last` of an earlier answer")] = 0,
    session: str = "",
    type: Annotated[str, Query(description="A MsgType, or an Optiq message's name")] = "",
    search: Annotated[str, Query(description="Text in a message or note, in any letter case")] = "",
    problems: bool = False,
    limit: Annotated[int, Query(ge=0, le=MAX_ENTRIES)] = 100,
) -> Response:
    """Recent messages and what happened to sessions, newest first. Passwords are masked."""
    monitor, wanted = venue.monitor, search.lower().replace(SOH, "|")
    recent = monitor.newest_first(after, session, MAX_SEARCHED_BYTES)
    typed = (entry for entry in recent if not type or _is_of_type(entry, type))
    found = (
        entry
        for entry in _affordable(typed)
        if (not problems or _is_problem(entry)) and (not wanted or _mentions(entry, wanted, venue))
    )
    entries, size = [], 0
    for entry in islice(found, limit):
        entries.append(entry_view(entry, venue))
        size += _cost(entry)
        if size > MAX_EXPLAINED_BYTES:
            break
    # Thousands of fields: msgspec writes them as they are, where FastAPI would validate each first.
    return Response(encode(Messages(monitor.last_number, entries)), media_type="application/json")


def entry_view(entry: Entry, venue: Venue) -> MessageEntry:
    if _is_optiq(entry):
        told = _explain_optiq(entry, venue)
    elif _is_message(entry):
        told = explain(entry.text, _version_of(entry, venue))
    else:
        summary = f"{entry.text}: {entry.detail}" if entry.detail else entry.text
        told = Explained("", entry.text, summary, _is_problem(entry), [])
    return MessageEntry(
        number=entry.number,
        time=to_datetime(entry.market, venue.settings.zone),
        session=entry.who,
        kind=entry.kind,
        type=told.type,
        name=told.name,
        summary=told.summary,
        is_problem=told.is_problem,
        fields=told.fields,
    )


def _affordable(entries: Iterator[Entry]) -> Iterator[Entry]:
    left = MAX_SEARCHED_BYTES
    for entry in entries:
        yield entry
        left -= _cost(entry) if _is_optiq(entry) else 0  # The monitor bounds the rest.
        if left <= 0:
            return


def _cost(entry: Entry) -> int:
    return len(entry.text) * (_OPTIQ_COST if _is_optiq(entry) else 1)


def _explain_optiq(entry: Entry, venue: Venue) -> Explained:
    """Its type is its name, as a template's number would be taken for a MsgType."""
    told = optiq.explain(schema_of("oeg"), _frame(entry), _by_index(venue, venue.listing_version).get)
    fields = [ExplainedField(None, *field) for field in told.fields]
    return Explained(told.name, told.name, told.summary, told.is_problem, fields)


@lru_cache(maxsize=1)
def _by_index(venue: Venue, _listing_version: int) -> dict[int, optiq.Known]:
    instruments = (market.instrument for market in venue.exchange.markets.values())
    return {each.index: optiq.Known(each.symbol, each.ticks.scale) for each in instruments}


def _frame(entry: Entry) -> bytes:
    return entry.text.encode("latin-1")


def _version_of(entry: Entry, venue: Venue) -> str | None:
    """A Logon comes under an address, and may be in any."""
    session = venue.fix.sessions.get(entry.who)
    return None if session is None else session.version.name


def _is_message(entry: Entry) -> bool:
    return entry.kind in ("in", "out")


def _is_optiq(entry: Entry) -> bool:
    return entry.protocol == "optiq"


def _is_of_type(entry: Entry, type: str) -> bool:
    if _is_optiq(entry):
        return optiq.name_in(schema_of("oeg"), _frame(entry)).lower() == type.lower()
    return entry.text.startswith(f"35={type}{SOH}")


def _is_problem(entry: Entry) -> bool:
    if _is_optiq(entry):
        return optiq.is_problem(schema_of("oeg"), _frame(entry))
    return is_problem(entry.text) if _is_message(entry) else entry.kind == "warning"


def _mentions(entry: Entry, wanted: str, venue: Venue) -> bool:
    if _is_optiq(entry):
        told = _explain_optiq(entry, venue)
        fields = (f"{field.name}={field.value} {field.meaning}" for field in told.fields)
        return wanted in "|".join((told.name, told.summary, *fields)).lower()
    if not _is_message(entry):
        return wanted in f"{entry.who} {entry.text}: {entry.detail}".lower()
    if wanted not in entry.text.lower().replace(SOH, "|"):
        return False
    return wanted in readable(entry.text).lower()
