"""`venuesim counterparties`: the counterparties alone, against a venue that runs elsewhere."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Final

import typer

from venuesim.cli.errors import CommandError
from venuewire.address import reachable

EXAMPLES: Final = ("venuesim counterparties venue.toml --fix 127.0.0.1:9878",)


def counterparties(
    file: Annotated[
        Path | None, typer.Argument(help="The venue's file. Without one, the sandbox's.", readable=False)
    ] = None,
    fix: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="The venue's FIX address, if not the one in the file."),
    ] = None,
    seed: Annotated[int | None, typer.Option(help="Use this seed instead of the file's.")] = None,
) -> None:
    """Run a venue file's simulated LPs and brokers until interrupted. They wait for the venue."""
    import asyncio
    import signal

    from venuesim.counterparties.plan import players
    from venuesim.counterparties.runner import play
    from venuesim.runtime import logs
    from venuesim.settings import SettingsError, load, sandbox_path

    path = file or sandbox_path()
    try:
        settings = load(path, environment=os.environ)
    except SettingsError as error:
        raise CommandError(error) from None
    if not settings.counterparties.entries:
        raise CommandError(f"{path}: counterparties: there are no lps and no brokers")
    if fix is None and not settings.fix.port:
        raise CommandError(f"{path}: fix.port is 0, so --fix must say where the venue listens")
    try:
        address = reachable(f"{settings.fix.host}:{settings.fix.port}" if fix is None else fix)
    except ValueError as error:
        raise CommandError(f"--fix: {error}") from None
    if seed is not None:
        settings.counterparties.seed = seed

    logs.configure(settings.log)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            asyncio.run(play(players(settings), settings, address))
    except OSError as error:  # A lost connection is retried, so only the certificate can raise this.
        raise CommandError(
            f"{path}: fix.tls_certificate: cannot read {settings.fix.tls_certificate}: {error.strerror}"
        ) from None
