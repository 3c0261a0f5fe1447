"""The control API on a socket."""

import asyncio
import socket
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from math import ceil
from typing import Final

import uvicorn
from fastapi import APIRouter

from gateway.transport.ports import SPARE_FILES_FOR_HTTP, Port
from venuesim.api.access import Access
from venuesim.api.app import create_app
from venuesim.api.connections import MAX_HEAD_BYTES, bounded_protocol
from venuesim.runtime.streams import announce
from venuesim.runtime.venue import Venue
from venuesim.settings import Settings

HTTP_GRACE_SECONDS: Final = 2


class _HttpServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Leave signals alone: uvicorn would raise them again after its own shutdown, before the venue's."""
        yield


@asynccontextmanager
async def control_api(
    venue: Venue, settings: Settings, listener: socket.socket, routers: Sequence[APIRouter] = ()
) -> AsyncIterator[asyncio.Task[None]]:
    """Serve it on the listener, with any further routes under /api. The task ends if the server does."""
    access = Access.of(settings.http, listener.getsockname()[0])
    protocol = bounded_protocol(settings.http)
    config = uvicorn.Config(
        create_app(venue, access, routers),
        http=protocol,
        h11_max_incomplete_event_size=MAX_HEAD_BYTES,
        timeout_keep_alive=ceil(settings.http.idle_seconds),
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=HTTP_GRACE_SECONDS,
    )
    config.load()
    server = _HttpServer(config)
    task = asyncio.create_task(server.serve(sockets=[]))
    port = Port("http", listener, lambda: protocol(config, server.server_state, {}), SPARE_FILES_FOR_HTTP)
    try:
        if access.is_token_made:  # Before the ready file, so that whoever waits for that finds this too.
            announce(_token_notice(access))
        yield task
    finally:
        port.close()
        server.should_exit = True
        await task


def _token_notice(access: Access) -> str:
    return (
        "The control API listens beyond loopback and http.token is not set. Until the venue stops, send:\n"
        f"  Authorization: Bearer {access.token}"
    )
