"""What has happened, as a scenario."""

from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query, Request, Response

from venuesim.api.messages import TheLog
from venuesim.api.requests import TheVenue, find_market
from venuesim.recording.recorder import Beginning, Choice, NotRecorded, Recorder
from venuesim.runtime.venue import Venue
from venuesim.settings.errors import unknown

router = APIRouter(tags=["messages"])


def beginning_of(venue: Venue) -> Beginning:
    """Call before anybody has traded."""
    times = venue.fix.context.times
    return Beginning(times.market, times.wall, is_restored=venue.exchange.ledger.numbers.priority > 0)


@router.get("/scenario", response_class=Response, responses={200: {"content": {"application/yaml": {}}}})
async def get_scenario(
    request: Request,
    venue: TheVenue,
    log: TheLog,
    since: Annotated[Literal["reset", "day"], Query(description="The last reset, or midnight")] = "reset",
    session: Annotated[
        list[str] | None, Query(description="Whose reports to check. By default all but the simulated")
    ] = None,
    symbol: Annotated[
        list[str] | None, Query(description="By default, those that these sessions or the operator acted on")
    ] = None,
    exact_times: Annotated[bool, Query(description="Advance the clock to the microsecond")] = False,
) -> Response:
    """A scenario that plays it again. Its first lines say what it cannot, and Scenario-Caveats how much."""
    async with request.app.state.recording:  # One at a time, which bounds the memory and the load.
        for name in session or ():
            if name not in venue.orders.traders:
                raise HTTPException(404, unknown("session", name, venue.orders.traders))
        symbols = [find_market(venue, name).symbol for name in symbol or ()]
        choice = Choice(since=since, sessions=session or (), symbols=symbols, exact_times=exact_times)
        try:
            recording = await Recorder(venue, log, request.app.state.beginning, choice).record()
        except NotRecorded as error:
            raise HTTPException(409, str(error)) from None
    headers = {
        "Content-Disposition": 'attachment; filename="recorded.yaml"',
        "Scenario-Caveats": str(len(recording.caveats)),
    }
    return Response(recording.text, media_type="application/yaml", headers=headers)
