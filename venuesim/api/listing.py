"""Listing new instruments while the venue runs."""

import asyncio
from collections.abc import Mapping
from typing import Any, Final

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import ValidationError

from venuesim.api.lists import listed
from venuesim.api.requests import TheVenue, parse_json, receive
from venuesim.api.views import InstrumentSummary, summary
from venuesim.settings.cells import MAX_SHEET_BYTES
from venuesim.settings.errors import Fault, SettingsError, first_fault
from venuesim.settings.instruments import InstrumentEntry
from venuesim.settings.sheet import Names, read_sheet
from venuesim.store.listings import Conflict
from venuesim.venue import Venue

MAX_LISTING_BYTES: Final = 8 * 2**20

_ENTRY: Final = {"type": "object", "description": "The keys of [[instruments]] in the venue file"}
_ENTRIES: Final = {"oneOf": [_ENTRY, {"type": "array", "items": _ENTRY}]}

router = APIRouter(prefix="/instruments", tags=["instruments"])


def _body(media_type: str, schema: Mapping[str, object]) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {media_type: {"schema": schema}}}}


@router.post("", response_model=list[InstrumentSummary], openapi_extra=_body("application/json", _ENTRIES))
async def add_instruments(request: Request, venue: TheVenue) -> Response:
    """List one instrument or many: all of them, or none."""
    document = parse_json(await receive(request, MAX_LISTING_BYTES))
    entries = document if isinstance(document, list) else [document]
    if not all(isinstance(entry, dict) for entry in entries):
        raise HTTPException(422, "the body should be a JSON object, or a list of them")
    return await _add(venue, {f"entry {number}": entry for number, entry in enumerate(entries, 1)})


@router.post(
    "/sheet",
    response_model=list[InstrumentSummary],
    openapi_extra=_body("application/octet-stream", {"type": "string", "format": "binary"}),
)
async def add_sheet(request: Request, venue: TheVenue) -> Response:
    """The same for a CSV or xlsx file, which is the whole body. It is read as `instruments_file` is."""
    data, settings = await receive(request, MAX_SHEET_BYTES), venue.settings
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise HTTPException(422, "send the file itself as the body, not a form: curl --data-binary @FILE")
    names: Names = {
        "group": venue.exchange.groups.keys(),
        "lp": settings.firm_ids(),
        "tick": settings.tick_tables.keys(),
    }
    try:
        rows = await asyncio.to_thread(read_sheet, data, "the sheet", settings.venue.date_order, names)
    except SettingsError as error:
        raise HTTPException(422, str(error)) from None
    return await _add(venue, rows)


async def _add(venue: Venue, documents: Mapping[str, object]) -> Response:
    """`documents` has each instrument's keys, under the words by which an error names it."""
    if not documents:
        raise HTTPException(422, "there is no instrument to add")
    try:
        # Thousands take a while to read, and trading need not wait for that.
        markets = await venue.add_instruments(await asyncio.to_thread(_entries, documents))
    except Fault as fault:
        where = [list(documents)[int(fault.key[0])], *fault.key[1:]] if fault.key else []
        detail = ": ".join(map(str, (*where, fault.cause)))
        raise HTTPException(409 if isinstance(fault, Conflict) else 422, detail) from None
    return await listed(markets, summary)


def _entries(documents: Mapping[str, object]) -> list[InstrumentEntry]:
    entries = []
    for place, document in enumerate(documents.values()):
        try:
            entries.append(InstrumentEntry.model_validate(document))
        except ValidationError as error:
            fault = first_fault(error)
            raise Fault((place, *fault.key), fault.cause) from None
    return entries
