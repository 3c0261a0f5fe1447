"""The message inspector: the gateway's recent traffic, explained."""

from dataclasses import dataclass
from datetime import datetime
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

# A request runs between two batches of trading, so it looks only so far back and explains only so much.
MAX_SEARCHED_BYTES: Final = 256 * 1024
MAX_EXPLAINED_BYTES: Final = 64 * 1024
MAX_ENTRIES: Final = 500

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
    type: Annotated[str, Query(description="A MsgType")] = "",
    search: Annotated[str, Query(description="Text in a message or note, in any letter case")] = "",
    problems: bool = False,
    limit: Annotated[int, Query(ge=0, le=MAX_ENTRIES)] = 100,
) -> Response:
    """Recent FIX messages and what happened to sessions, newest first. Passwords are masked."""
    monitor, wanted = venue.monitor, search.lower().replace(SOH, "|")
    found = (
        entry
        for entry in monitor.newest_first(after, session, MAX_SEARCHED_BYTES)
        if (not type or entry.text.startswith(f"35={type}{SOH}"))
        and (not problems or _is_problem(entry))
        and (not wanted or _mentions(entry, wanted))
    )
    entries, size = [], 0
    for entry in islice(found, limit):
        entries.append(entry_view(entry, venue))
        size += len(entry.text)
        if size > MAX_EXPLAINED_BYTES:
            break
    # Thousands of fields: msgspec writes them as they are, where FastAPI would validate each first.
    return Response(encode(Messages(monitor.last_number, entries)), media_type="application/json")


def entry_view(entry: Entry, venue: Venue) -> MessageEntry:
    if _is_message(entry):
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


def _version_of(entry: Entry, venue: Venue) -> str | None:
    """A Logon comes under an address, and may be in any."""
    session = venue.fix.sessions.get(entry.who)
    return None if session is None else session.version.name


def _is_message(entry: Entry) -> bool:
    return entry.kind in ("in", "out")


def _is_problem(entry: Entry) -> bool:
    return is_problem(entry.text) if _is_message(entry) else entry.kind == "warning"


def _mentions(entry: Entry, wanted: str) -> bool:
    if not _is_message(entry):
        return wanted in f"{entry.who} {entry.text}: {entry.detail}".lower()
    if wanted not in entry.text.lower().replace(SOH, "|"):
        return False
    return wanted in readable(entry.text).lower()
