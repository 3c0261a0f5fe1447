"""The life of the process: start the venue and its control API, say where they are, and stop cleanly."""

import asyncio
import json
import os
import socket
from collections.abc import AsyncIterator, Callable, Coroutine, Iterator, Mapping
from contextlib import (
    AbstractAsyncContextManager,
    AbstractContextManager,
    AsyncExitStack,
    asynccontextmanager,
    contextmanager,
    suppress,
)
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import structlog

from gateway.transport.ports import raise_file_limit
from venuesim.diagnostics.errors import VenueError
from venuesim.runtime.memory import settle_in
from venuesim.runtime.signals import on_signals
from venuesim.runtime.sockets import address_of, listening_socket
from venuesim.runtime.venue import Venue
from venuesim.settings import Settings

T = TypeVar("T")

# The API and the terminal lie above the runtime, so the caller supplies them.
ControlApi: TypeAlias = Callable[
    [Venue, Settings, socket.socket], AbstractAsyncContextManager[asyncio.Future[None]]
]
Progress: TypeAlias = Callable[[str], AbstractContextManager[object]]  # Shows a task while it lasts.

log = structlog.get_logger()


def run(main: Coroutine[Any, Any, None]) -> None:
    """Run what serves a venue, and log its stop. Raises VenueError if it cannot start, or cannot go on."""
    run_loop(main)
    log.info("venue stopped")


def run_loop(main: Coroutine[Any, Any, T]) -> T:
    try:
        import uvloop
    except ImportError:
        return asyncio.run(main)
    return uvloop.run(main)


@dataclass(frozen=True)
class Service:
    venue: Venue
    addresses: Mapping[str, str]
    _endings: tuple[asyncio.Future[None], ...]

    async def wait(self, *others: asyncio.Future[Any]) -> None:
        """Return on a signal, or once one of the others is done. Raises whatever ended it."""
        ended, _ = await asyncio.wait((*self._endings, *others), return_when=asyncio.FIRST_COMPLETED)
        for outcome in ended:
            outcome.result()


@asynccontextmanager
async def serving(
    settings: Settings, control_api: ControlApi, ready_file: Path | None, data: Path | None, working: Progress
) -> AsyncIterator[Service]:
    """A venue and its control API, for as long as the block lasts."""
    interrupted = _interruption()
    raise_file_limit(settings.most_connections())
    async with AsyncExitStack() as stack:
        listener = stack.enter_context(listening_socket(settings.http.host, settings.http.port, "http"))
        venue = Venue(settings, data)
        with working(f"Restoring {data}" if data else f"Opening {len(settings.instruments):,} instruments"):
            await venue.start()
        stack.push_async_callback(venue.stop)
        api = await stack.enter_async_context(control_api(venue, settings, listener))
        stack.push_async_callback(venue.stop)  # Before the API, whose requests may be waiting for the venue.
        addresses = {**venue.addresses, "http": address_of(listener)}
        if ready_file is not None:
            stack.enter_context(_announced(ready_file, addresses))
        log.info("venue started", **addresses)
        settle_in()
        yield Service(venue, addresses, (interrupted, venue.failure, api))


def _interruption() -> asyncio.Future[None]:
    """A future that the first SIGINT or SIGTERM completes."""
    loop = asyncio.get_running_loop()
    interrupted = loop.create_future()

    def interrupt() -> None:
        if not interrupted.done():
            interrupted.set_result(None)

    on_signals(loop, interrupt)
    return interrupted


@contextmanager
def _announced(path: Path, addresses: Mapping[str, str]) -> Iterator[None]:
    """Keep the ready file for as long as the venue listens. It appears whole or not at all."""
    draft = path.parent / f".{path.name}.{os.getpid()}"
    try:
        if path.exists() and not path.is_file():
            raise VenueError(f"--ready-file: {path} is not a regular file")
        draft.write_text(json.dumps(addresses) + "\n")
        draft.replace(path)
    except OSError as error:
        raise VenueError(f"--ready-file: cannot write {path}: {error.strerror}") from None
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()
