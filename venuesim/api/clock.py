"""The market clock."""

from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Final

from fastapi import APIRouter, Depends, Request
from pydantic import BaseModel, Field, WithJsonSchema

from exchange.errors import ErrorCode, Refusal
from exchange.schedule import SECOND, Time, to_datetime
from venuesim.api.actions import TheOperator
from venuesim.api.requests import Body, TheVenue
from venuesim.runtime.venue import Venue
from venuesim.settings.sections import LAST_YEAR

TEN_YEARS: Final = 3_653 * 86_400  # In seconds, with the most leap days that they can hold.

router = APIRouter(tags=["clock"])


class ClockView(BaseModel):
    mode: str
    speed: float
    timezone: str
    now: datetime
    day: date


class Advance(Body):
    """How far to move the clock. It is read exactly, to the nearest microsecond."""

    seconds: Annotated[
        Decimal,
        Field(ge=0, le=TEN_YEARS),
        WithJsonSchema({"type": "number", "minimum": 0, "maximum": TEN_YEARS}),
    ]


def local(venue: Venue, at: Time | None) -> datetime | None:
    return None if at is None else to_datetime(at, venue.exchange.zone)


@router.get("/clock")
async def get_clock(venue: TheVenue) -> ClockView:
    settings = venue.settings
    now = to_datetime(venue.now(), settings.zone)
    return ClockView(
        mode=settings.clock.mode,
        speed=settings.clock.speed,
        timezone=settings.venue.timezone,
        now=now,
        day=now.date(),
    )


@router.post("/clock/advance", openapi_extra=Advance.openapi())
async def advance_clock(
    request: Request, venue: TheVenue, operator: TheOperator, body: Annotated[Advance, Depends(Advance.read)]
) -> ClockView:
    """Move the clock forward, firing every timer on the way in order. The wall clock refuses."""
    duration = round(body.seconds * SECOND)
    async with request.app.state.advancing:  # Or advances sent together would each pass the check.
        if to_datetime(venue.now() + duration, venue.settings.zone).year > LAST_YEAR:
            raise Refusal(ErrorCode.UNSUPPORTED, f"the clock cannot be moved past the year {LAST_YEAR}")
        await venue.advance(duration)
        operator.log(body)
    return await get_clock(venue)
