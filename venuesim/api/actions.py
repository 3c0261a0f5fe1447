"""The operator's actions go in the message log, in their place among the members' messages."""

import json
from collections.abc import Sequence
from typing import Annotated, Final

from fastapi import Depends, Request

from exchange.commands import Command
from exchange.market import Market
from exchange.schedule import Time
from gateway.jobs import Job, job_of
from venuesim.api.lists import slices
from venuesim.api.requests import Body, TheVenue
from venuesim.recording.venue_file import keys_of
from venuesim.runtime.venue import Venue
from venuesim.settings.instruments import InstrumentEntry

MAX_DETAIL_CHARACTERS: Final = 256 * 1024
MAX_LOGGED_LISTINGS: Final = 10_000  # Of one request.


class Operator:
    """One POST. What is refused changes nothing, and is not logged."""

    def __init__(self, request: Request, venue: Venue) -> None:
        self._request = request
        self._venue = venue

    async def execute(self, command: Command, body: Body | None = None, **more: object) -> None:
        await self.run(job_of(command), body, **more)

    async def run(self, job: Job, body: Body | None = None, **more: object) -> None:
        def logged() -> Job:
            yield from job
            self.log(body, **more)

        await self._venue.run(logged())

    def log(self, body: Body | None = None, /, **more: object) -> None:
        given = {} if body is None else {"body": keys_of(body)}
        detail = json.dumps({**self._request.path_params, **given, **more})
        if len(detail) > MAX_DETAIL_CHARACTERS:
            detail = json.dumps({"unlogged": "it is too long for the log"})
        self._venue.monitor.act(f"POST {self._request.scope['path']}", detail)

    async def log_listings(
        self, entries: Sequence[InstrumentEntry], markets: Sequence[Market], began: Time
    ) -> None:
        """`began` is by the wall clock."""
        async for part in slices(zip(entries[:MAX_LOGGED_LISTINGS], markets, strict=False)):
            listed = [keys_of(entry) | {"index": market.instrument.index} for entry, market in part]
            self.log(listed=listed, began=began)
        if len(entries) > MAX_LOGGED_LISTINGS:
            self.log(unlogged=f"the log has only the first {MAX_LOGGED_LISTINGS:,} of its instruments")


async def _operator(request: Request, venue: TheVenue) -> Operator:
    return Operator(request, venue)


TheOperator = Annotated[Operator, Depends(_operator)]
