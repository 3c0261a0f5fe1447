"""Instruments: their books, and the operator's actions on them."""

from datetime import datetime, time
from functools import lru_cache
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Response
from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from exchange.commands import CancelQuotes, ChangeLife, Halt, Resume, SetVolumeCap
from exchange.schedule import SECOND, Time, to_datetime, to_time
from exchange.state import LifeStep
from venuesim.api.actions import Operator, TheOperator
from venuesim.api.clock import TEN_YEARS
from venuesim.api.lists import listed
from venuesim.api.requests import NO_FIELDS, TOTAL_COUNT, Body, Switch, TheVenue, find_market
from venuesim.api.views import InstrumentSummary, InstrumentView, summary, view
from venuesim.runtime.venue import Venue
from venuesim.settings.errors import quoted, unknown

router = APIRouter(prefix="/instruments", tags=["instruments"])


def _moment(value: object) -> datetime | time:
    try:
        if isinstance(value, str):
            return time.fromisoformat(value) if value[2:3] == ":" else datetime.fromisoformat(value)
    except ValueError:
        pass
    raise ValueError(f'{quoted(value)} should be like "2026-03-02T09:30:00" or "09:30:00"')


class Resumption(Body):
    """When to open: an ISO date-time or a time of day, in venue time unless it has an offset."""

    at: (
        Annotated[
            datetime | time,
            PlainValidator(_moment),
            PlainSerializer(lambda at: at.isoformat()),
            WithJsonSchema({"type": "string"}),
        ]
        | None
    ) = None


@router.get("", response_model=list[InstrumentSummary])
async def list_instruments(
    venue: TheVenue,
    search: Annotated[str, Query(description="Part of a symbol or name, in any letter case")] = "",
    group: str = "",
    offset: Annotated[int, Query(ge=0)] = 0,
    limit: Annotated[int | None, Query(ge=0)] = None,
) -> Response:
    """The instruments that match, in order of listing. The header X-Total-Count says how many do."""
    if group and group not in venue.exchange.groups:
        raise HTTPException(404, unknown("group", group, venue.exchange.groups))
    symbols = _matching(venue, venue.listing_version, search.strip().casefold(), group)
    page = symbols[offset : None if limit is None else offset + limit]
    response = await listed([venue.exchange.markets[symbol] for symbol in page], summary)
    response.headers[TOTAL_COUNT] = str(len(symbols))
    return response


@router.get("/{symbol:path}", response_model=InstrumentView)
async def get_instrument(venue: TheVenue, symbol: str) -> Response:
    """The instrument's state and its displayed book."""
    return await view(venue, find_market(venue, symbol))


@router.post("/{symbol:path}/halt", response_model=InstrumentView, dependencies=NO_FIELDS)
async def halt(venue: TheVenue, operator: TheOperator, symbol: str) -> Response:
    """Stop trading in the instrument until it is resumed."""
    await operator.execute(Halt(_group_of(venue, symbol), symbol))
    return await get_instrument(venue, symbol)


@router.post("/{symbol:path}/resume", response_model=InstrumentView, openapi_extra=Resumption.openapi())
async def resume(
    venue: TheVenue, operator: TheOperator, symbol: str, body: Annotated[Resumption, Depends(Resumption.read)]
) -> Response:
    """End a halt with an auction: now, or at a time before which the LP is asked to quote."""
    group = _group_of(venue, symbol)
    at = None if body.at is None else _opening_time(venue, body.at)
    # The log has it with its day. Before 1970, one past time is as good as another.
    when = None if at is None else Resumption.model_construct(at=to_datetime(max(at, 0), venue.settings.zone))
    await operator.execute(Resume(group, symbol, at), when)
    return await get_instrument(venue, symbol)


@router.post("/{symbol:path}/cancel-quotes", response_model=InstrumentView, dependencies=NO_FIELDS)
async def cancel_quotes(venue: TheVenue, operator: TheOperator, symbol: str) -> Response:
    """Take out both sides of the LP's quote."""
    await operator.execute(CancelQuotes(_group_of(venue, symbol), symbol))
    return await get_instrument(venue, symbol)


@router.post("/{symbol:path}/knock-in", response_model=InstrumentView, dependencies=NO_FIELDS)
async def knock_in(venue: TheVenue, operator: TheOperator, symbol: str) -> Response:
    """Announce that a warrant is active. Listings start so, and therefore nothing else changes."""
    return await _change_life(venue, operator, symbol, LifeStep.KNOCK_IN)


@router.post("/{symbol:path}/knock-out", response_model=InstrumentView, dependencies=NO_FIELDS)
async def knock_out(venue: TheVenue, operator: TheOperator, symbol: str) -> Response:
    """Halt a warrant and take out its quote. It refuses orders and quotes until it is resumed."""
    return await _change_life(venue, operator, symbol, LifeStep.KNOCK_OUT)


@router.post("/{symbol:path}/payment-after-knock-out", response_model=InstrumentView, dependencies=NO_FIELDS)
async def begin_payment(venue: TheVenue, operator: TheOperator, symbol: str) -> Response:
    """Cancel a knocked-out warrant's orders. From then on only its LP bids, and brokers sell."""
    return await _change_life(venue, operator, symbol, LifeStep.PAYMENT)


@router.post("/{symbol:path}/volume-cap", response_model=InstrumentView, openapi_extra=Switch.openapi())
async def set_volume_cap(
    venue: TheVenue, operator: TheOperator, symbol: str, body: Annotated[Switch, Depends(Switch.read)]
) -> Response:
    """Switch the double volume cap, under which only large-in-scale orders trade in the dark."""
    await operator.execute(SetVolumeCap(_group_of(venue, symbol), symbol, body.on), body)
    return await get_instrument(venue, symbol)


async def _change_life(venue: Venue, operator: Operator, symbol: str, step: LifeStep) -> Response:
    await operator.execute(ChangeLife(_group_of(venue, symbol), symbol, step))
    return await get_instrument(venue, symbol)


@lru_cache(maxsize=16)
def _matching(venue: Venue, _listing_version: int, search: str, group: str) -> list[str]:
    """A console asks the same twice a second, and the answer changes only with the listing."""
    markets = venue.exchange.groups[group].markets if group else venue.exchange.markets
    return [
        symbol
        for symbol, market in markets.items()
        if search in symbol.casefold() or search in market.instrument.name.casefold()
    ]


def _group_of(venue: Venue, symbol: str) -> str:
    return find_market(venue, symbol).instrument.group


def _opening_time(venue: Venue, at: datetime | time) -> Time:
    zone, now = venue.settings.zone, venue.now()
    if isinstance(at, time):
        at = datetime.combine(to_datetime(now, zone).date(), at)
    opening = to_time(at if at.tzinfo else at.replace(tzinfo=zone))
    if opening > now + TEN_YEARS * SECOND:
        raise HTTPException(422, f"at: {at.isoformat()} is more than ten years ahead")
    return opening
