"""The message log, to search and to download."""

from collections.abc import AsyncIterator
from contextlib import aclosing
from dataclasses import dataclass
from datetime import datetime
from time import monotonic
from typing import Annotated, Any, Final, Literal

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import StreamingResponse
from msgspec.json import encode

from exchange.schedule import to_datetime
from gateway.monitor import Entry, Kind
from venuesim.api.requests import TheVenue
from venuesim.runtime.message_log import MessageLog, Search
from venuesim.runtime.venue import Venue
from venuewire.fix.explain import ExplainedField

MAX_ENTRIES: Final = 500
MAX_EXPLAINED_BYTES: Final = 512 * 1024
SEARCH_SECONDS: Final = 5
_PIECE_BYTES: Final = 64 * 1024
_DOWNLOADS: Final[dict[int | str, dict[str, Any]]] = {
    200: {"content": {"text/plain": {}, "application/jsonl": {}}}
}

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
    protocol: str
    wall_time: datetime


@dataclass
class Messages:
    last: int
    entries: list[MessageEntry]
    next: int | None  # If it stopped early: the `before`, or oldest first the `after`, to go on with.
    forgotten: int  # How many entries of the range are no longer held, whether or not they would match.


async def _log_of(request: Request) -> MessageLog:
    log: MessageLog = request.app.state.message_log
    return log


async def _search(
    after: Annotated[int, Query(ge=0, description="The `last` of an earlier answer")] = 0,
    before: Annotated[int | None, Query(ge=1)] = None,
    since: Annotated[Literal["reset", "day"] | None, Query(description="The last reset, or midnight")] = None,
    session: str = "",
    type: Annotated[str, Query(description="A MsgType, or a message's name")] = "",
    search: Annotated[str, Query(description="Text in a message or note, in any letter case")] = "",
    problems: bool = False,
    actions: Annotated[bool, Query(description="Also the operator's actions")] = False,
) -> Search:
    return Search(
        after=after,
        before=before,
        since=since,
        session=session,
        type=type,
        text=search,
        problems=problems,
        actions=actions,
    )


TheLog = Annotated[MessageLog, Depends(_log_of)]
Wanted = Annotated[Search, Depends(_search)]


@router.get("/messages", response_model=Messages)
async def list_messages(
    venue: TheVenue,
    log: TheLog,
    search: Wanted,
    limit: Annotated[int, Query(ge=0, le=MAX_ENTRIES)] = 100,
    oldest_first: bool = False,
) -> Response:
    """Messages and what happened to sessions, by default newest first. Passwords are masked."""
    search.is_backwards = not oldest_first
    last, deadline, room = venue.monitor.last_number, monotonic() + SEARCH_SECONDS, MAX_EXPLAINED_BYTES
    entries: list[bytes] = []
    next = None
    async with aclosing(log.find(search)) as found:
        async for each in found:
            if isinstance(each, int):
                if monotonic() > deadline:
                    next = each
                    break
            elif len(entries) == limit or room <= 0:
                next = each.number + (-1 if oldest_first else 1)
                break
            else:  # Thousands of fields: msgspec writes them as they are, where FastAPI would validate each.
                entries.append(encode(entry_view(each, venue, log)))
                room -= len(each.text)
    rest = encode({"last": last, "next": next, "forgotten": _forgotten(venue, log, search)})
    return Response(b'{"entries":[%b],%b' % (b",".join(entries), rest[1:]), media_type="application/json")


@router.get("/messages/download", response_class=StreamingResponse, responses=_DOWNLOADS)
async def download_messages(
    venue: TheVenue, log: TheLog, search: Wanted, format: Literal["text", "json"] = "text"
) -> StreamingResponse:
    """All that matches, oldest first and one to a line. Passwords are masked."""
    is_text, forgotten = format == "text", _forgotten(venue, log, search)

    async def pieces() -> AsyncIterator[bytes]:
        piece = bytearray()
        if forgotten and is_text:
            piece += b"# %d earlier entries are no longer held: see log.messages_bytes\n" % forgotten
        async for each in log.find(search):
            if not isinstance(each, int):
                piece += (
                    log.line(each).encode() if is_text else encode(entry_view(each, venue, log))
                ) + b"\n"
            if len(piece) > _PIECE_BYTES:
                yield bytes(piece)
                piece.clear()
        yield bytes(piece)

    name, type = ("messages.log", "text/plain") if is_text else ("messages.jsonl", "application/jsonl")
    headers = {"Content-Disposition": f'attachment; filename="{name}"', "Forgotten-Entries": str(forgotten)}
    return StreamingResponse(pieces(), media_type=type, headers=headers)


def entry_view(entry: Entry, venue: Venue, log: MessageLog) -> MessageEntry:
    told, zone = log.explain(entry), venue.settings.zone
    return MessageEntry(
        number=entry.number,
        time=to_datetime(entry.market, zone),
        session=entry.who,
        kind=entry.kind,
        type=told.type,
        name=told.name,
        summary=told.summary,
        is_problem=told.is_problem,
        fields=told.fields,
        protocol=entry.protocol,
        wall_time=to_datetime(entry.wall, zone),
    )


def _forgotten(venue: Venue, log: MessageLog, search: Search) -> int:
    held_from = venue.monitor.first_number
    return max(min(held_from, search.before or held_from) - 1 - log.lower_bound(search), 0)
