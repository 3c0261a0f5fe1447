"""`venuesim init`: a first venue file."""

from enum import StrEnum
from pathlib import Path
from shlex import quote
from typing import Annotated, Final

import typer

from venuesim.bundle import bundled
from venuesim.cli.errors import CommandError
from venuesim.diagnostics.text import printable

EXAMPLES: Final = ("venuesim init", "venuesim init dark.toml --model midpoint")
SCHEMA_FILE: Final = "venuesim.schema.json"


class Model(StrEnum):
    WARRANTS = "warrants"
    ORDER_DRIVEN = "order_driven"
    MIDPOINT = "midpoint"
    RLP = "rlp"


def init(
    file: Annotated[Path, typer.Argument(help="The file to write.", readable=False)] = Path("venue.toml"),
    model: Annotated[Model, typer.Option(help="The market model.", case_sensitive=False)] = Model.WARRANTS,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the file and its schema.")] = False,
) -> None:
    """Write a commented venue file that trades as it is. A schema for editors goes beside it."""
    from venuesim.settings.schema import schema_text

    parts = (bundled(f"templates/{name}.toml").read_text(encoding="utf-8") for name in ("head", model))
    if not _write(file, f"#:schema ./{SCHEMA_FILE}\n" + "\n".join(parts), force):
        raise CommandError(f"{file} exists already; name another file, or give --force to overwrite it")
    if file.name != SCHEMA_FILE:
        _write(file.with_name(SCHEMA_FILE), schema_text(), force)
    typer.echo(printable(f"Wrote {file}. Start it with: venuesim run {quote(str(file))}"))


def _write(path: Path, text: str, force: bool) -> bool:
    """False if something is there that may not be overwritten."""
    try:
        with path.open("w" if force else "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        return False
    except OSError as error:
        raise CommandError(f"{path}: cannot be written: {error.strerror}") from None
    return True
