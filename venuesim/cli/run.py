"""`venuesim run`: a venue, until it is interrupted."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Final

import typer

from venuesim.cli.errors import FAILED, CommandError
from venuesim.cli.progress import working
from venuesim.diagnostics.errors import VenueError

EXAMPLES: Final = (
    "venuesim run",
    "venuesim run venue.toml --data state",
    "VENUESIM_FIX_PORT=9000 VENUESIM_HTTP_TOKEN=secret venuesim run",
)


def run(
    file: Annotated[
        Path | None, typer.Argument(help="A venue file. Without one, the sandbox runs.", readable=False)
    ] = None,
    ready_file: Annotated[
        Path | None, typer.Option(help="Write the addresses here, as JSON, once every port listens.")
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(
            help="Keep state in this folder. Without it, nothing outlives the process.", readable=False
        ),
    ] = None,
    for_tests: Annotated[
        bool,
        typer.Option(
            "--for-tests",
            help="As the pytest fixture runs it: free loopback ports, a manual clock, no counterparties, "
            "TLS, token or VENUESIM_ variables. Prints the logins as JSON, and "
            "stops when standard input ends.",
        ),
    ] = False,
    fixed_ports: Annotated[
        bool, typer.Option("--fixed-ports", help="With --for-tests, keep the venue file's own ports.")
    ] = False,
) -> None:
    """Run a venue until it is interrupted."""
    from venuesim.runtime.streams import announce, shield

    shield()

    from venuesim.cli import venue_file
    from venuesim.settings import sandbox_path

    environment: Mapping[str, str] = {} if for_tests else os.environ
    settings = venue_file.read(file or sandbox_path(), environment, for_tests, fixed_ports)

    from venuesim.api.server import control_api
    from venuesim.cli.welcome import welcome
    from venuesim.counterparties.child import alongside
    from venuesim.runtime import logs, server, supervised
    from venuesim.runtime.sockets import is_taken
    from venuesim.settings.environment import attributed

    if (
        settings.optiq is not None
        and settings.optiq.gives_way
        and not fixed_ports
        and is_taken(settings.fix.host, settings.optiq.port)
    ):
        settings.optiq.give_way()

    async def serve() -> None:
        async with server.serving(settings, control_api, ready_file, data, working) as service:
            announce(welcome(settings, service.addresses))
            with alongside(settings, service.addresses["fix"]):
                await service.wait()

    logs.configure(settings.log)
    if for_tests:
        supervised.attach(settings)
    try:
        server.run(serve())
    except VenueError as error:
        raise CommandError(attributed(str(error), environment), status=FAILED) from None
