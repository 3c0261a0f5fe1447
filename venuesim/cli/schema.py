"""`venuesim schema`: the venue file's JSON Schema."""

from typing import Final

import typer

EXAMPLES: Final = ("venuesim schema > venuesim.schema.json",)


def schema() -> None:
    """Print the venue file's JSON Schema, for editors."""
    from venuesim.settings.schema import schema_text

    typer.echo(schema_text(), nl=False)
