"""`venuesim decode`: FIX and Optiq messages, field by field, with their names and meanings."""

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

EXAMPLES: Final = (
    "venuesim decode '35=D|11=A1|55=NOVA|54=1|38=100|40=2|44=62.40'",
    "venuesim decode FIX.4.2-BROKER1-VENUE.messages.current.log",
    "tail -f venue.log | venuesim decode",
    "venuesim decode 0b000100670000006f0100",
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
    """Explain FIX messages, a log, or Optiq's messages and packets, with the fields' names.

    FIX fields may be separated by SOH, | or ^A. Optiq is read in hexadecimal or from a binary file.
    Exits with 1 if a length or a checksum is wrong.
    """
    from venuesim.cli.transcript import Transcript

    transcript = Transcript(brief, fix_version and read_version(fix_version))
    for source in _joined(sources or ["-"]):
        for piece in _pieces(source):
            if isinstance(piece, bytes):
                transcript.read_bytes(piece)
            else:
                transcript.read_line(piece.translate(_AS_LATIN_1))
        transcript.end_source()
    if not transcript.count:
        raise CommandError(
            "found no FIX message: expected fields such as 8=FIX.4.2|9=5|35=0|10=161|, "
            "or Optiq's bytes such as 0a0000006a0000006f01"
        )
    if transcript.has_error:
        raise CommandError(status=FAILED)


def _joined(sources: list[str]) -> list[str]:
    """Hexadecimal that was pasted without quotes comes a byte or two at a time."""
    is_loose = len(sources) > 1 and all(
        re.fullmatch("(0x)?([0-9a-fA-F]{2}){1,2},?", each) for each in sources
    )
    return ["".join(sources)] if is_loose and not any(map(os.path.exists, sources)) else sources


def _pieces(source: str) -> Iterator[str | bytes]:
    """Lines of text, or parts of a binary file."""
    try:
        if source == "-":
            if os.isatty(0):
                typer.echo("Paste FIX messages, or Optiq's in hexadecimal. Ctrl-D ends.", err=True)
            with open(0, "rb", closefd=False) as file:
                yield from _read(file, "standard input")
        elif _is_message(source) and not os.path.exists(source):  # noqa: PTH110 - Path's raises if too long.
            yield from source.split("\n")
        else:
            with Path(source).open("rb") as file:
                yield from _read(file, source)
    except OSError as error:
        raise CommandError(f"{source}: cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise CommandError(f"{source}: begins as UTF-16, but is not") from None


def _is_message(source: str) -> bool:
    from venuesim.cli.hex_parser import read_hex

    return bool(re.search("[0-9]=", source) or read_hex(source.strip().partition("\n")[0]))


def _read(stream: io.BufferedReader, name: str) -> Iterator[str | bytes]:
    """A line at a time, so that a log of any size will do, and one that is still being written."""
    from venuesim.cli.optiq_parser import is_optiq

    if is_optiq(stream.peek(16)[:16]):
        yield from iter(stream.read1, b"")
        return
    is_wide = stream.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    text = io.TextIOWrapper(stream, "utf-16" if is_wide else "utf-8-sig", "surrogateescape")
    while line := text.readline(MAX_LINE_CHARACTERS + 1):
        if len(line) > MAX_LINE_CHARACTERS:
            raise CommandError(f"{name}: a line is longer than {MAX_LINE_CHARACTERS:,} characters")
        yield line
