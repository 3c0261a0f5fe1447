"""The command line. Each command imports what it needs when it runs, so that the others start quickly."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final, NoReturn

import typer

from venuesim.certify.command import certify
from venuesim.counterparties.command import counterparties
from venuesim.listen import listen
from venuesim.scenario.command import scenario
from venuesim.text import printable

if TYPE_CHECKING:
    from venuesim.settings import Settings

FAILED: Final = 1
BAD_INPUT: Final = 2

app = typer.Typer(
    help="An exchange simulator: FIX 4.2 in, matching, multicast feed out.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)


@app.command()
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
            help="As the pytest fixture runs it: free loopback ports, a manual clock, no counterparties, TLS "
            "or token. Prints the logins as JSON, and stops when standard input ends.",
        ),
    ] = False,
) -> None:
    """Run a venue until it is interrupted."""
    from venuesim.settings import sandbox_path

    settings = _load(file or sandbox_path(), for_tests)

    from venuesim import logs, server, supervised
    from venuesim.errors import VenueError

    logs.configure(settings.log)
    if for_tests:
        supervised.attach(settings)
    try:
        server.run(settings, ready_file, data)
    except VenueError as error:
        _fail(error, FAILED)


@app.command()
def check(file: Annotated[Path, typer.Argument(help="A venue file.", readable=False)]) -> None:
    """Validate a venue file, and print it as JSON with every default filled in and every secret masked."""
    typer.echo(_load(file).model_dump_json(by_alias=True, indent=2).encode())


@app.command()
def dictionary(
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the manual's tables instead.")] = False,
) -> None:
    """Print the venue's FIX dialect as a QuickFIX data dictionary."""
    from venuewire.fix import dictionary

    text = dictionary.markdown() if markdown else dictionary.quickfix_xml()
    typer.echo(text.removesuffix("\n").encode())


app.command()(listen)
app.command()(scenario)
app.command()(certify)
app.command()(counterparties)


def main() -> None:
    app(prog_name="venuesim")


def _load(file: Path, for_tests: bool = False) -> "Settings":
    from venuesim.errors import VenueError
    from venuesim.settings import SettingsError, load
    from venuesim.tls import fix_context

    try:
        settings = load(file, for_tests=for_tests)
        fix_context(settings.fix)
    except SettingsError as error:
        _fail(error, BAD_INPUT)
    except VenueError as error:
        _fail(SettingsError(file, str(error)), BAD_INPUT)
    return settings


def _fail(error: Exception, status: int) -> NoReturn:
    typer.echo(printable(str(error)), err=True)
    raise typer.Exit(status)
