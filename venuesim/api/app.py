"""The routers, put together around one venue.

Every handler and dependency is `async def`, so that it runs on the venue's own thread, between batches.
"""

import asyncio
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from fastapi import APIRouter, FastAPI, Request
from fastapi.responses import JSONResponse

from exchange.errors import Refusal
from venuesim.api import (
    access_points,
    clock,
    faults,
    groups,
    indicators,
    instruments,
    listing,
    messages,
    metrics,
    operations,
    operator,
    risk,
    rlp,
    scenario,
    ticket,
    trades,
)
from venuesim.api.access import Access, Guard
from venuesim.api.requests import Problem
from venuesim.console import routes as console
from venuesim.diagnostics.errors import VenueError
from venuesim.runtime.message_log import MessageLog
from venuesim.runtime.metrics import registry_of
from venuesim.runtime.venue import Venue


class _ControlApi(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """FastAPI cannot see the token, which middleware checks. Not every venue asks for one."""
        document = super().openapi()
        document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        document["security"] = [{"token": []}, {}]
        return document


def create_app(venue: Venue, access: Access, routers: Sequence[APIRouter] = ()) -> FastAPI:
    app = _ControlApi(
        title="venuesim control API",
        version=version("venuesim"),
        description="A POST returns once its FIX messages and feed packets are in their sockets' buffers.",
        openapi_url=None,  # FastAPI's own route would hold up trading while it writes the description.
        docs_url=None,  # Both pages would load their scripts from other hosts.
        redoc_url=None,
        responses={
            "4XX": {
                "model": Problem,
                "description": "Not allowed (401, 403), not found (404), refused (409) or bad (422)",
            }
        },
        exception_handlers={Refusal: _refused, VenueError: _failed},
        generate_unique_id_function=lambda route: route.name,
    )
    app.add_middleware(Guard, access=access)
    app.state.venue = venue
    app.state.message_log = MessageLog(venue)
    app.state.metrics = registry_of(venue)
    app.state.advancing = asyncio.Lock()
    app.state.describing = asyncio.Lock()
    app.state.recording = asyncio.Lock()
    app.state.beginning = scenario.beginning_of(venue)
    app.state.uploads = listing.Uploads()
    # A symbol may hold a slash, so what lies below an instrument must be matched before the instrument.
    about_markets = (groups, indicators, operator, listing, instruments, risk, rlp, trades)
    for topic in (operations, access_points, ticket, messages, scenario, clock, *about_markets, faults):
        app.include_router(topic.router, prefix="/api")
    app.include_router(metrics.router)
    for router in routers:
        app.include_router(router, prefix="/api")
    app.add_route("/openapi.json", _describe, include_in_schema=False)
    app.include_router(console.router)
    return app


async def _describe(request: Request) -> JSONResponse:
    async with request.app.state.describing:
        return JSONResponse(await asyncio.to_thread(request.app.openapi))


async def _refused(_request: Request, refusal: Refusal) -> JSONResponse:
    return JSONResponse(Problem(detail=refusal.text, code=refusal.code).model_dump(), status_code=409)


async def _failed(_request: Request, error: VenueError) -> JSONResponse:
    return JSONResponse(Problem(detail=str(error), code=None).model_dump(), status_code=503)
