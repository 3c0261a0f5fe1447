"""A certification with its venue around it."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from venuesim.certify.routes import router_for
from venuesim.certify.runner import Certification
from venuesim.server import serving
from venuesim.settings import Settings


async def serve(
    certification: Certification,
    settings: Settings,
    ready_file: Path | None,
    on_ready: Callable[[Mapping[str, str]], object],
) -> None:
    """Return when the run has ended, or on SIGINT or SIGTERM."""
    async with serving(settings, ready_file, None, [router_for(certification)]) as service:
        on_ready(service.addresses)
        conducting = asyncio.create_task(certification.conduct(service.venue))
        try:
            await service.wait(conducting)
        finally:
            conducting.cancel()
            with suppress(asyncio.CancelledError):
                await conducting
