"""Listing new instruments while the venue runs."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Iterator, Mapping
from contextlib import asynccontextmanager
from typing import Any, Final

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import ValidationError

from venuesim.api.actions import Operator, TheOperator
from venuesim.api.bodies import parse_entries
from venuesim.api.lists import listed, slices
from venuesim.api.requests import TheVenue, receive
from venuesim.api.views import InstrumentSummary, summary
from venuesim.runtime.clock import wall_time
from venuesim.runtime.venue import Venue
from venuesim.settings.bad_rows import MAX_BAD_ROWS, bad_rows
from venuesim.settings.cells import MAX_SHEET_BYTES
from venuesim.settings.errors import InvalidSetting, SettingsError, first_invalid
from venuesim.settings.instruments import InstrumentEntry
from venuesim.settings.isolation import SheetReader
from venuesim.settings.sheet import BadCells, Entries, Faults, Names
from venuesim.store.listings import Conflict, check_room

MAX_LISTING_BYTES: Final = 8 * 2**20
MAX_HELD_BYTES: Final = 64 * 2**20

_ENTRY: Final = {"type": "object", "description": "The keys of [[instruments]] in the venue file"}
_ENTRIES: Final = {"oneOf": [_ENTRY, {"type": "array", "items": _ENTRY}]}

router = APIRouter(prefix="/instruments", tags=["instruments"])


class Uploads:
    """Lists are read one at a time, and those that wait are bounded by their size."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._held = 0

    @asynccontextmanager
    async def take(self, request: Request, limit: int) -> AsyncIterator[bytes]:
        """The body, once it is its turn. A slow sender holds up no other."""
        size = 0

        def hold(more: int) -> None:
            nonlocal size
            if self._held + more > MAX_HELD_BYTES:
                raise HTTPException(
                    503, f"{MAX_HELD_BYTES // 2**20} MiB of instruments already wait to be listed"
                )
            self._held += more
            size += more

        try:
            data = await receive(request, limit, hold)
            async with self._turn:
                yield data
        except asyncio.CancelledError:  # The server's way to end what outlasts its grace at a shutdown.
            raise HTTPException(503, "the venue stopped while the instruments were being listed") from None
        finally:
            self._held -= size


def _body(media_type: str, schema: Mapping[str, object]) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {media_type: {"schema": schema}}}}


@router.post("", response_model=list[InstrumentSummary], openapi_extra=_body("application/json", _ENTRIES))
async def add_instruments(request: Request, venue: TheVenue, operator: TheOperator) -> Response:
    """List one instrument or many: all of them, or none."""
    async with request.app.state.uploads.take(request, MAX_LISTING_BYTES) as data:
        return await _add(venue, operator, _numbered(parse_entries(data)))


@router.post(
    "/sheet",
    response_model=list[InstrumentSummary],
    openapi_extra=_body("application/octet-stream", {"type": "string", "format": "binary"}),
)
async def add_sheet(request: Request, venue: TheVenue, operator: TheOperator) -> Response:
    """The same for a CSV or xlsx file, which is the whole body. It is read as `instruments_file` is."""
    async with request.app.state.uploads.take(request, MAX_SHEET_BYTES) as data:
        if request.headers.get("content-type", "").lower().startswith("multipart/"):
            raise HTTPException(422, "send the file itself as the body, not a form: curl --data-binary @FILE")
        entries = await _read_sheet(venue, data)
        try:
            return await _add(venue, operator, entries.items())
        except HTTPException:
            await _refuse_several(venue, entries, {})
            raise


def _numbered(documents: Iterable[object]) -> Iterator[tuple[str, object]]:
    for number, document in enumerate(documents, 1):
        if not isinstance(document, dict):
            raise HTTPException(422, "the body should be a JSON object, or a list of them")
        yield f"entry {number}", document


async def _read_sheet(venue: Venue, data: bytes) -> Entries:
    settings = venue.settings
    names: Names = {
        "group": list(venue.exchange.groups),
        "lp": settings.firm_ids(),
        "tick": settings.tick_tables.keys(),
    }
    try:
        with SheetReader() as reader:
            return await asyncio.to_thread(reader.read, data, "the sheet", settings.venue.date_order, names)
    except SettingsError as error:
        if isinstance(error, BadCells):
            await _refuse_several(venue, error.entries, error.faults)
        raise HTTPException(422, str(error)) from None
    except OSError as error:
        raise HTTPException(503, f"no process can be started to read the sheet: {error.strerror}") from None


async def _refuse_several(venue: Venue, entries: Entries, faults: Faults) -> None:
    """If more than one row is bad, with a line for each. Taken symbols alone are a conflict."""
    lines = await asyncio.to_thread(bad_rows, entries, faults, venue.settings, venue.exchange.markets)
    if len(lines) > 1:
        is_conflict = all("is already listed" in line for line in lines[:MAX_BAD_ROWS])
        raise HTTPException(409 if is_conflict else 422, "\n".join(lines))


async def _add(venue: Venue, operator: Operator, documents: Iterable[tuple[str, object]]) -> Response:
    """`documents` has each instrument's keys, after the words by which an error names it."""
    places: list[str] = []

    def read() -> Iterator[InstrumentEntry]:
        for place, document in documents:
            places.append(place)
            check_room(len(places))
            try:
                yield InstrumentEntry.model_validate(document)
            except ValidationError as error:
                invalid = first_invalid(error)
                raise InvalidSetting((len(places) - 1, *invalid.key), invalid.cause) from None

    try:
        entries = [entry async for part in slices(read()) for entry in part]
        if not entries:
            raise HTTPException(422, "there is no instrument to add")
        began = wall_time()
        markets = await venue.add_instruments(entries)
    except InvalidSetting as invalid:
        where = [places[int(invalid.key[0])], *invalid.key[1:]] if invalid.key else []
        detail = ": ".join(map(str, (*where, invalid.cause)))
        raise HTTPException(409 if isinstance(invalid, Conflict) else 422, detail) from None
    await operator.log_listings(entries, markets, began)
    async for part in slices(range(len(entries))):  # Freeing them all at once would hold up trading.
        del entries[-len(part) :]
    return await listed(markets, summary)
