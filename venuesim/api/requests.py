"""What handlers take from a request: the venue, the thing that the path names, and the body."""

from collections.abc import Callable
from typing import Annotated, Any, Final, Self

from fastapi import Depends, HTTPException, Request
from pydantic import BaseModel, Field, ValidationError
from starlette.requests import ClientDisconnect

from exchange.market import Market
from venuesim.api.bodies import parse_json
from venuesim.runtime.venue import Venue
from venuesim.settings.errors import first_invalid, quoted
from venuesim.settings.fields import Section

MAX_BODY_BYTES: Final = 65_536
TOTAL_COUNT: Final = "X-Total-Count"  # The length of a list of which the answer may be only a part.


class Problem(BaseModel):
    detail: str
    code: int | None = Field(None, description="The market's error code, if it refused")


async def _venue(request: Request) -> Venue:
    venue: Venue = request.app.state.venue
    return venue


TheVenue = Annotated[Venue, Depends(_venue)]


def find_market(venue: Venue, symbol: str) -> Market:
    """A reset replaces every market, so the result must not be kept across an await."""
    market = venue.exchange.markets.get(symbol)
    if market is None:
        raise HTTPException(404, f"symbol {quoted(symbol)} is not listed")
    return market


def find_firm(venue: Venue, firm: str) -> str:
    if firm not in venue.settings.firm_ids():
        raise HTTPException(404, f"no session belongs to firm {quoted(firm)}")
    return firm


class Body(Section):
    """A JSON object. As it stands, it is the body of a request that needs no field.

    FastAPI's own reading would round numbers to floats, and would refuse what `curl -d` sends.
    """

    @classmethod
    async def read(cls, request: Request) -> Self:
        document = parse_json(await receive(request, MAX_BODY_BYTES))
        if not isinstance(document, dict | None):
            raise HTTPException(422, "the body should be a JSON object")
        try:
            return cls.model_validate(document or {})
        except ValidationError as error:
            invalid = first_invalid(error)
            raise HTTPException(422, ": ".join(map(str, (*invalid.key, invalid.cause)))) from None

    @classmethod
    def openapi(cls) -> dict[str, Any]:
        schema = cls.model_json_schema()
        content = {"application/json": {"schema": schema}}
        return {"requestBody": {"required": "required" in schema, "content": content}}


class Switch(Body):
    on: bool


NO_FIELDS: Final = (Depends(Body.read),)


async def receive(request: Request, limit: int, count: Callable[[int], None] | None = None) -> bytes:
    """`count` is told the size of each part, and may refuse it."""
    data = bytearray()
    try:
        async for chunk in request.stream():
            data += chunk
            if len(data) > limit:
                raise HTTPException(413, f"the body is larger than {limit} bytes")
            if count is not None:
                count(len(chunk))
    except ClientDisconnect:
        raise HTTPException(400, "the connection closed before the body ended") from None
    return bytes(data)
