"""`venuesim check`: a venue file, validated and with its defaults."""

import os
from pathlib import Path
from typing import Annotated, Final

import typer

EXAMPLES: Final = ("venuesim check venue.toml",)


def check(file: Annotated[Path, typer.Argument(help="A venue file.", readable=False)]) -> None:
    """Validate a venue file. Prints it as JSON with every default filled in and every secret masked."""
    from venuesim.cli import venue_file

    typer.echo(venue_file.read(file, os.environ).model_dump_json(by_alias=True, indent=2).encode())
