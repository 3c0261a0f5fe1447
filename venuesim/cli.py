"""The command line. Each command imports what it needs when it runs, so that the others start quickly."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final, NoReturn

import typer

from venuesim.certify.command import certify
from venuesim.counterparties.command import counterparties
from venuesim.decode import decode
from venuesim.diagnostics.text import printable
from venuesim.listen import listen
from venuesim.progress import working
from venuesim.scenario.command import scenario
from venuesim.starter import init

if TYPE_CHECKING:
    from venuesim.settings import Settings

FAILED: Final = 1
BAD_INPUT: Final = 2


def _examples(*commands: str) -> str:
    return "\n\n".join(("Examples:", "\b\n" + "\n".join(f"  {command}" for command in commands)))


app = typer.Typer(
    help="An exchange simulator: FIX 4.2 in, matching, multicast feed out.",
    epilog=_examples(
        "venuesim run               A live market, with a console in the browser",
        "venuesim init --model rlp  A venue file of your own",
        "venuesim run --help        More about one command",
    ),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    rich_markup_mode=None,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        from exchange import book

        build = "plain Python" if book.__file__.endswith(".py") else "compiled with mypyc"
        typer.echo(f"venuesim {version('venuesim')} ({build})")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            help="Print the version, and whether it is compiled.",
            callback=_print_version,
            is_eager=True,
        ),
    ] = False,
) -> None:
    """The options that come before a command."""


@app.command(
    epilog=_examples(
        "venuesim run",
        "venuesim run venue.toml --data state",
        "VENUESIM_FIX_PORT=9000 VENUESIM_HTTP_TOKEN=secret venuesim run",
    )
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
) -> None:
    """Run a venue until it is interrupted."""
    from venuesim.runtime.streams import shield

    shield()

    from venuesim.settings import sandbox_path

    environment: Mapping[str, str] = {} if for_tests else os.environ
    settings = _load(file or sandbox_path(), environment, for_tests)

    from venuesim import server, supervised
    from venuesim.diagnostics.errors import VenueError
    from venuesim.runtime import logs

    logs.configure(settings.log)
    if for_tests:
        supervised.attach(settings)
    try:
        server.run(settings, ready_file, data)
    except VenueError as error:
        _fail(error, FAILED, environment)


@app.command(epilog=_examples("venuesim check venue.toml"))
def check(file: Annotated[Path, typer.Argument(help="A venue file.", readable=False)]) -> None:
    """Validate a venue file. Prints it as JSON with every default filled in and every secret masked."""
    typer.echo(_load(file, os.environ).model_dump_json(by_alias=True, indent=2).encode())


@app.command(epilog=_examples("venuesim schema > venuesim.schema.json"))
def schema() -> None:
    """Print the venue file's JSON Schema, for editors."""
    from venuesim.settings.schema import schema_text

    typer.echo(schema_text(), nl=False)


@app.command(epilog=_examples("venuesim dictionary > FIX42-venue.xml"))
def dictionary(
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the manual's tables instead.")] = False,
) -> None:
    """Print the venue's FIX dialect as a QuickFIX data dictionary."""
    from venuewire.fix import dictionary

    text = dictionary.markdown() if markdown else dictionary.quickfix_xml()
    typer.echo(text.removesuffix("\n").encode())


app.command(epilog=_examples("venuesim init", "venuesim init dark.toml --model midpoint"))(init)
app.command(
    epilog=_examples(
        "venuesim decode '35=D|11=A1|55=NOVA|54=1|38=100|40=2|44=62.40'",
        "venuesim decode FIX.4.2-BROKER1-VENUE.messages.current.log",
        "tail -f venue.log | venuesim decode",
    )
)(decode)
app.command(epilog=_examples("venuesim listen", "venuesim listen --tcp 127.0.0.1:31002 --json"))(listen)
app.command(epilog=_examples("venuesim scenario --bundled", "venuesim scenario cases --junit out.xml"))(
    scenario
)
app.command(epilog=_examples("venuesim certify broker --list", "venuesim certify issuer --html out.html"))(
    certify
)
app.command(epilog=_examples("venuesim counterparties venue.toml --fix 127.0.0.1:9878"))(counterparties)


def main() -> None:
    app(prog_name="venuesim")


def _load(file: Path, environment: Mapping[str, str], for_tests: bool = False) -> "Settings":
    from venuesim.diagnostics.errors import VenueError
    from venuesim.runtime.tls import fix_context
    from venuesim.settings import SettingsError, load

    try:
        with working(f"Reading {file}"):
            settings = load(file, for_tests=for_tests, environment=environment)
        fix_context(settings.fix)
    except SettingsError as error:
        _fail(error, BAD_INPUT)
    except VenueError as error:
        _fail(SettingsError(file, str(error)), BAD_INPUT, environment)
    return settings


def _fail(error: Exception, status: int, environment: Mapping[str, str] | None = None) -> NoReturn:
    from venuesim.settings.environment import attributed

    typer.echo(printable(attributed(str(error), environment or {})), err=True)
    raise typer.Exit(status)
