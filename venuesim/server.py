"""The life of the process: start the venue and its control API, say where they are, and stop cleanly."""

import asyncio
import json
import os
import socket
from collections.abc import AsyncIterator, Coroutine, Iterator, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from typing import Any, Final, TypeVar

import structlog
import uvicorn
from fastapi import APIRouter, FastAPI

from gateway.transport.ports import SPARE_FILES_FOR_HTTP, Port, raise_file_limit
from venuesim.api import create_app
from venuesim.api.access import Access
from venuesim.api.connections import MAX_HEAD_BYTES, bounded_protocol
from venuesim.counterparties.child import alongside
from venuesim.diagnostics.errors import VenueError
from venuesim.progress import working
from venuesim.runtime.memory import settle_in
from venuesim.runtime.signals import on_signals
from venuesim.runtime.sockets import address_of, listening_socket
from venuesim.runtime.streams import announce
from venuesim.runtime.venue import Venue
from venuesim.settings import Settings
from venuewire.address import reachable

T = TypeVar("T")

HTTP_GRACE_SECONDS: Final = 2
MAX_NAMES_SHOWN: Final = 8

log = structlog.get_logger()


def run(settings: Settings, ready_file: Path | None, data: Path | None) -> None:
    """Serve until SIGINT or SIGTERM. Raises VenueError if the venue cannot start, or cannot go on."""
    run_loop(_serve(settings, ready_file, data))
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
    settings: Settings, ready_file: Path | None, data: Path | None, routers: Sequence[APIRouter] = ()
) -> AsyncIterator[Service]:
    """A venue and its control API, with any further routes under /api."""
    interrupted = _interruption()
    raise_file_limit(settings.most_connections())
    async with AsyncExitStack() as stack:
        listener = stack.enter_context(listening_socket(settings.http.host, settings.http.port, "http"))
        venue = Venue(settings, data)
        with working(f"Restoring {data}" if data else f"Opening {len(settings.instruments):,} instruments"):
            await venue.start()
        stack.push_async_callback(venue.stop)
        access = Access.of(settings.http, listener.getsockname()[0])
        api = await stack.enter_async_context(
            _control_api(create_app(venue, access, routers), settings, listener)
        )
        stack.push_async_callback(venue.stop)  # Before the API, whose requests may be waiting for the venue.
        if access.is_token_made:  # Before the ready file, so that whoever waits for that finds this too.
            announce(_token_notice(access))
        addresses = {**venue.addresses, "http": address_of(listener)}
        if ready_file is not None:
            stack.enter_context(_announced(ready_file, addresses))
        log.info("venue started", **addresses)
        settle_in()
        yield Service(venue, addresses, (interrupted, venue.failure, api))


async def _serve(settings: Settings, ready_file: Path | None, data: Path | None) -> None:
    async with serving(settings, ready_file, data) as service:
        announce(_welcome(settings, service.addresses))
        with alongside(settings, service.addresses["fix"]):
            await service.wait()


def _interruption() -> asyncio.Future[None]:
    """A future that the first SIGINT or SIGTERM completes."""
    loop = asyncio.get_running_loop()
    interrupted = loop.create_future()

    def interrupt() -> None:
        if not interrupted.done():
            interrupted.set_result(None)

    on_signals(loop, interrupt)
    return interrupted


class _HttpServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Leave signals alone: uvicorn would raise them again after its own shutdown, before the venue's."""
        yield


@asynccontextmanager
async def _control_api(
    app: FastAPI, settings: Settings, listener: socket.socket
) -> AsyncIterator[asyncio.Task[None]]:
    protocol = bounded_protocol(settings.http)
    config = uvicorn.Config(
        app,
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
        yield task
    finally:
        port.close()
        server.should_exit = True
        await task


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


def _token_notice(access: Access) -> str:
    return (
        "The control API listens beyond loopback and http.token is not set. Until the venue stops, send:\n"
        f"  Authorization: Bearer {access.token}"
    )


def _welcome(settings: Settings, addresses: Mapping[str, str]) -> str:
    """Where to connect, and as whom."""
    tls = ", over TLS" if settings.fix.tls_certificate else ""
    web = _url(addresses["http"])
    rows = {
        "Console": f"{web}/",
        "FIX 4.2": f"{addresses['fix']}, TargetCompID {settings.venue.comp_id}{tls}",
        **_whose(settings),
        "Feed": f"{addresses['feed']} on {settings.feed.interface}, which `venuesim listen` decodes",
        "Feed by TCP": f"{addresses['feed_tcp']}, for retransmission, refresh and subscription",
        "Control API": f"{web}/api/instruments",
    }
    lines = (f"  {title:<14}{text}" for title, text in rows.items())
    return "\n".join((f"The venue is running on the {settings.clock.mode} clock. Ctrl-C stops it.", *lines))


def _url(address: str) -> str:
    """One that a browser on this machine opens, which 0.0.0.0 is not."""
    host, port = reachable(address)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _whose(settings: Settings) -> dict[str, str]:
    """The logins and instruments that are the user's, and those that the counterparties have."""
    section, firms = settings.counterparties, {each.comp_id: each.firm for each in settings.sessions}
    taken = {each.session: each.traded(settings.instruments, firms[each.session]) for each in section.entries}
    traded = {symbol for symbols in taken.values() for symbol in symbols}
    quoted = {symbol for lp in section.lps for symbol in taken[lp.session]}
    quiet, live, unquoted = list[str](), list[str](), list[str]()
    for each in settings.instruments:
        is_unquoted = each.lp is not None and each.symbol not in quoted
        (quiet if each.symbol not in traded else unquoted if is_unquoted else live).append(each.symbol)
    rows = {
        "SenderCompID": [
            f"{each.comp_id} ({each.role})" for each in settings.sessions if each.comp_id not in taken
        ],
        "Symbols": quiet,
        "Live symbols": live,
        "To quote": unquoted,
        "Simulated": list(taken),
    }
    remarks = {
        "Symbols": ": yours alone" if taken else "",
        "Live symbols": ": trade these with the counterparties",
        "To quote": ": a counterparty trades these once your issuer quotes",
        "Simulated": ": the counterparties' logins",
    }
    return {title: _some(names) + remarks.get(title, "") for title, names in rows.items() if names}


def _some(names: Sequence[str]) -> str:
    more = len(names) - MAX_NAMES_SHOWN
    return ", ".join(names[:MAX_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
