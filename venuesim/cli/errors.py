"""The one way in which a command fails."""

from typing import Any, Final

import typer
from typer.core import TyperGroup

from venuesim.diagnostics.text import printable

FAILED: Final = 1
BAD_INPUT: Final = 2


class CommandError(Exception):
    """Ends the command. Each cause is a line of standard error; there is none if the output has said why."""

    def __init__(self, *causes: object, status: int = BAD_INPUT, verbatim: bool = False) -> None:
        super().__init__("\n".join(str(cause) if verbatim else printable(str(cause)) for cause in causes))
        self.status = status


class Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except CommandError as error:
            if text := str(error):
                typer.echo(text, err=True, color=True)  # Or it would strip a verbatim cause's escapes.
            raise typer.Exit(error.status) from None
