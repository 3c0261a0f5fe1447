"""A certification with its venue around it."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path

from venuesim.api.server import control_api
from venuesim.certify.routes import router_for
from venuesim.certify.runner import Certification
from venuesim.runtime.server import Progress, serving
from venuesim.settings import Settings


async def serve(
    certification: Certification,
    settings: Settings,
    ready_file: Path | None,
    on_ready: Callable[[Mapping[str, str]], object],
    working: Progress = nullcontext,
) -> None:
    """Return when the run has ended, or on SIGINT or SIGTERM."""
    api = partial(control_api, routers=[router_for(certification)])
    async with serving(settings, api, ready_file, None, working) as service:
        on_ready(service.addresses)
        conducting = asyncio.create_task(certification.conduct(service.venue))
        try:
            await service.wait(conducting)
        finally:
            conducting.cancel()
            with suppress(asyncio.CancelledError):
                await conducting
