"""What `venuesim decode` prints of each line, or each part of a binary file."""

from collections.abc import Iterable

import typer

from venuesim.cli.hex_parser import HexReader
from venuesim.cli.log_parser import frame_errors, messages_in
from venuesim.cli.optiq_parser import OptiqParser, is_optiq
from venuesim.diagnostics.text import printable
from venuewire.fix.explain import explain
from venuewire.optiq.explain import MALFORMED, Explanation
from venuewire.optiq.packets import PACKET_HEADER


class Transcript:
    def __init__(self, is_brief: bool, fix_version: str | None) -> None:
        self.count = 0
        self.has_error = False
        self._is_brief = is_brief
        self._fix_version = fix_version
        self._hex = HexReader()
        self._optiq = OptiqParser()
        self._in_optiq = False  # Until a header shows that they are, digits in a log are not Optiq's.
        self._opening = b""  # Too few bytes yet to tell.
        self._is_lost = False  # Within a binary file, nothing marks the next message after a bad one.

    def read_line(self, line: str) -> None:
        found = list(messages_in(line))
        for context, text in found:
            self._print_fix(context, text)
        written = None if found else self._hex.read(line)
        if written is None or written.offset == 0 or written.context or self._is_lost:
            self.end_source()
        if written is not None:
            self._read_hex(written.data, written.context)

    def read_bytes(self, data: bytes) -> None:
        if not self._is_lost:
            self._print_optiq(self._optiq.feed(data))

    def end_source(self) -> None:
        self._print_optiq(self._optiq.end())
        self._in_optiq, self._opening, self._is_lost = False, b"", False

    def _read_hex(self, data: bytes, context: str) -> None:
        if not self._in_optiq:
            starts = [each for each in (self._opening + data, data) if is_optiq(each)]
            if not starts:
                data = self._opening + data
                self._opening = data if len(data) < PACKET_HEADER.size else b""
                return
            self._in_optiq, self._opening, data = True, b"", starts[0]
        self._print_optiq(self._optiq.feed(data), context)

    def _print_fix(self, context: str, text: str) -> None:
        message = explain(text, self._fix_version)
        title = f"{message.name} ({message.type})" if message.type else "No MsgType (35)"
        fields = (
            f"{'?' if field.tag is None else field.tag:>7}  {field.name or '?':<24} "
            + _worded(field.value, field.meaning)
            for field in message.fields
        )
        self._print((context, title, message.summary), fields, frame_errors(text))

    def _print_optiq(self, messages: Iterable[Explanation], context: str = "") -> None:
        for message in messages:
            if message.name == MALFORMED:
                self._is_lost = True
                self._print((context, message.name), (), [message.summary])
            else:
                width = max((len(field.name) for field in message.fields), default=0)
                fields = (f"    {name:<{width}}  {_worded(*rest)}" for name, *rest in message.fields)
                self._print((context, message.name, message.summary), fields, [])

    def _print(self, heading: Iterable[str], fields: Iterable[str], errors: list[str]) -> None:
        rows = ["  ".join(filter(None, heading)), *(() if self._is_brief else fields)]
        rows += (f"  ! {error}" for error in errors)
        typer.echo(
            "\n".join(map(printable, rows if self._is_brief or not self.count else ["", *rows])).encode()
        )
        self.count, self.has_error = self.count + 1, self.has_error or bool(errors)


def _worded(value: str, meaning: str) -> str:
    return f"{value} ({meaning})" if meaning else value
