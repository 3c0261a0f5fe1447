"""The `venuesim` command: its own options, and the list of its commands."""

from typing import Annotated

import typer

from venuesim.cli import (
    certify,
    check,
    counterparties,
    decode,
    dictionary,
    init,
    listen,
    record,
    run,
    scenario,
    schema,
)
from venuesim.cli.errors import Commands


def _examples(*commands: str) -> str:
    return "\n\n".join(("Examples:", "\b\n" + "\n".join(f"  {command}" for command in commands)))


app = typer.Typer(
    cls=Commands,
    help="An exchange simulator: FIX in, matching, multicast feed out.",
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


app.command(epilog=_examples(*run.EXAMPLES))(run.run)
app.command(epilog=_examples(*check.EXAMPLES))(check.check)
app.command(epilog=_examples(*schema.EXAMPLES))(schema.schema)
app.command(epilog=_examples(*dictionary.EXAMPLES))(dictionary.dictionary)
app.command(epilog=_examples(*init.EXAMPLES))(init.init)
app.command(epilog=_examples(*decode.EXAMPLES))(decode.decode)
app.command(epilog=_examples(*listen.EXAMPLES))(listen.listen)
app.command(epilog=_examples(*scenario.EXAMPLES))(scenario.scenario)
app.command(epilog=_examples(*record.EXAMPLES))(record.record)
app.command(epilog=_examples(*certify.EXAMPLES))(certify.certify)
app.command(epilog=_examples(*counterparties.EXAMPLES))(counterparties.counterparties)


def main() -> None:
    app(prog_name="venuesim")
