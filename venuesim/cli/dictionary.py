"""`venuesim dictionary`: the FIX dialect, for an engine or for the manual."""

from typing import Annotated, Final

import typer

EXAMPLES: Final = ("venuesim dictionary > FIX42-venue.xml",)


def dictionary(
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the manual's tables instead.")] = False,
) -> None:
    """Print the venue's FIX dialect as a QuickFIX data dictionary."""
    from venuewire.fix import dictionary

    text = dictionary.markdown() if markdown else dictionary.quickfix_xml()
    typer.echo(text.removesuffix("\n").encode())
