"""`venuesim decode`: FIX messages, field by field, with their names and meanings."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Final

import typer

from venuesim.cli.errors import FAILED, CommandError
from venuesim.cli.versions import read_version
from venuesim.diagnostics.text import printable

EXAMPLES: Final = (
    "venuesim decode '35=D|11=A1|55=NOVA|54=1|38=100|40=2|44=62.40'",
    "venuesim decode FIX.4.2-BROKER1-VENUE.messages.current.log",
    "tail -f venue.log | venuesim decode",
)
MAX_LINE_CHARACTERS: Final = 2**24

# Python hands over a byte that is not UTF-8 as a surrogate. On the wire, it was Latin-1.
_AS_LATIN_1: Final = {0xDC00 + byte: byte for byte in range(0x80, 0x100)}


def decode(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[MESSAGE|FILE]...",
            help="Messages, or logs of them. Without any, or with -, standard input.",
        ),
    ] = None,
    brief: Annotated[bool, typer.Option("--brief", help="Print one line a message.")] = False,
    fix_version: Annotated[
        str | None,
        typer.Option(
            metavar="VERSION",
            help="4.2, 4.4 or 5.0sp2, for messages with no BeginString. By default, a guess.",
        ),
    ] = None,
) -> None:
    """Explain FIX messages or a log, with tag names.

    Fields may be separated by SOH, | or ^A. Exits with 1 if a length or a checksum is wrong.
    """
    from venuesim.cli.log_parser import frame_errors, messages_in
    from venuewire.fix.explain import explain

    version = fix_version and read_version(fix_version)
    count, has_error = 0, False
    for line in (line for source in sources or ["-"] for line in _lines(source)):
        for context, text in messages_in(line.translate(_AS_LATIN_1)):
            message, errors = explain(text, version), frame_errors(text)
            title = f"{message.name} ({message.type})" if message.type else "No MsgType (35)"
            rows = ["  ".join(filter(None, (context, title, message.summary)))]
            for field in () if brief else message.fields:
                tag, meaning = (
                    "?" if field.tag is None else field.tag,
                    field.meaning and f" ({field.meaning})",
                )
                rows.append(f"{tag:>7}  {field.name or '?':<24} {field.value}{meaning}")
            rows += (f"  ! {error}" for error in errors)
            typer.echo("\n".join(map(printable, rows if brief or not count else ["", *rows])).encode())
            count, has_error = count + 1, has_error or bool(errors)
    if not count:
        raise CommandError("found no FIX message: expected fields such as 8=FIX.4.2|9=5|35=0|10=161|")
    if has_error:
        raise CommandError(status=FAILED)


def _lines(source: str) -> Iterator[str]:
    try:
        if source == "-":
            if os.isatty(0):
                typer.echo("Paste FIX messages. Ctrl-D ends.", err=True)
            with open(0, "rb", closefd=False) as file:
                yield from _read(file, "standard input")
        elif re.search("[0-9]=", source) and not os.path.exists(source):  # noqa: PTH110 - Path's raises if too long.
            yield from source.split("\n")
        else:
            with Path(source).open("rb") as file:
                yield from _read(file, source)
    except OSError as error:
        raise CommandError(f"{source}: cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise CommandError(f"{source}: begins as UTF-16, but is not") from None


def _read(stream: io.BufferedReader, name: str) -> Iterator[str]:
    """A line at a time, so that a log of any size will do, and one that is still being written."""
    is_wide = stream.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    text = io.TextIOWrapper(stream, "utf-16" if is_wide else "utf-8-sig", "surrogateescape")
    while line := text.readline(MAX_LINE_CHARACTERS + 1):
        if len(line) > MAX_LINE_CHARACTERS:
            raise CommandError(f"{name}: a line is longer than {MAX_LINE_CHARACTERS:,} characters")
        yield line
