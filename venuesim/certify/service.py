"""A certification with its venue around it."""

import asyncio
import socket
from collections.abc import Callable, Mapping
from contextlib import AbstractAsyncContextManager, nullcontext, suppress
from functools import partial
from pathlib import Path

from pydantic import SecretStr

from venuesim.api.access import Access
from venuesim.api.server import control_api
from venuesim.certify.excerpts import write_log
from venuesim.certify.routes import router_for
from venuesim.certify.runner import Certification
from venuesim.runtime.server import Progress, serving
from venuesim.runtime.streams import announce
from venuesim.runtime.venue import Venue
from venuesim.settings import Settings


async def serve(
    certification: Certification,
    ready_file: Path | None,
    on_ready: Callable[[Mapping[str, str]], object],
    working: Progress = nullcontext,
    log_file: Path | None = None,
) -> None:
    """Return when the run has ended, or on SIGINT or SIGTERM."""
    api = partial(_control_api, certification)
    async with serving(certification.setup.settings, api, ready_file, None, working) as service:
        on_ready(service.addresses)
        conducting = asyncio.create_task(certification.conduct(service.venue, service.addresses))
        try:
            await service.wait(conducting)
        finally:
            conducting.cancel()
            with suppress(asyncio.CancelledError):
                await conducting
            if log_file is not None:
                await write_log(service.venue, log_file)


def _control_api(
    certification: Certification, venue: Venue, settings: Settings, listener: socket.socket
) -> AbstractAsyncContextManager[asyncio.Future[None]]:
    """The player of the user's own cases needs the token too, so one that must be made is made here."""
    if any(case.is_own for case in certification.profile.cases.values()):
        access = Access.of(settings.http, listener.getsockname()[0])
        if access.is_token_made and access.token is not None:
            settings.http.token = SecretStr(access.token)
            announce(
                f"The control API listens beyond loopback. Send:\n  Authorization: Bearer {access.token}"
            )
    return control_api(venue, settings, listener, [router_for(certification)])
