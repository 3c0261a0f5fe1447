"""`venuesim dictionary`: the FIX dialect, for an engine or for the manual."""

from typing import Annotated, Final

import typer

from venuesim.cli.errors import CommandError

EXAMPLES: Final = (
    "venuesim dictionary > FIX42-venue.xml",
    "venuesim dictionary --fix-version 4.4 > FIX44-venue.xml",
)


def dictionary(
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the manual's tables instead.")] = False,
    fix_version: Annotated[
        str, typer.Option(metavar="VERSION", help="4.2, 4.4 or 5.0sp2, which goes with the stock FIXT11.xml.")
    ] = "4.2",
) -> None:
    """Print the venue's FIX dialect as a QuickFIX data dictionary."""
    from venuewire.fix import dictionary
    from venuewire.fix.dialects import BEGIN_STRINGS, DEFAULT_VERSION

    if fix_version.lower() not in BEGIN_STRINGS:
        raise CommandError(
            f"--fix-version should be one of {', '.join(BEGIN_STRINGS)}, not {fix_version[:20]}"
        )
    if markdown and fix_version != DEFAULT_VERSION:
        raise CommandError(f"--markdown prints the tables of {DEFAULT_VERSION} only: leave out --fix-version")
    text = dictionary.markdown() if markdown else dictionary.quickfix_xml(fix_version.lower())
    typer.echo(text.removesuffix("\n").encode())
