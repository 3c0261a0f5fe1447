"""What every report says. Members' text leaves here on one line, printable, and with no password."""

import re
from collections.abc import Container, Iterator, Mapping
from typing import Any, Final, NamedTuple

from exchange.schedule import to_datetime
from gateway.monitor import Entry
from venuesim.certify.results import CaseResult, Run, Status, Step
from venuesim.diagnostics.text import printable
from venuewire.fix.fields import SECRET_TAGS
from venuewire.fix.glossary import Glossary, glossary_of
from venuewire.fix.text import masked_fields
from venuewire.optiq.framing import Malformed, frames_in
from venuewire.optiq.messages import decode, meaning
from venuewire.optiq.schema import Block, schema_of

LABELS: Final = {
    Status.PASSED: "passed",
    Status.FAILED: "failed",
    Status.NOT_APPLICABLE: "not applicable",
    Status.RUNNING: "interrupted",
    Status.NOT_RUN: "not run",
}
FORGOTTEN: Final = "the message log no longer holds all of this step"

_SECRETS: Final = frozenset(map(str, SECRET_TAGS))
_QUOTED_SECRET: Final = re.compile(rf"(?<![\w.])(0*(?:{'|'.join(sorted(_SECRETS))})=)[^\x01]*")
_HEADER: Final = frozenset({"35", "49", "52", "56"})
_ARROWS: Final = {"in": "->", "out": "<-", "note": "--", "warning": "!!"}


class ShownField(NamedTuple):
    tag: str  # In Optiq, the name.
    name: str  # Empty if the dialect has no such tag.
    value: str
    meaning: str

    @property
    def is_header(self) -> bool:
        return self.tag in _HEADER

    def __str__(self) -> str:
        label = f"{self.name}({self.tag})" if self.name else self.tag
        return f"{label}={self.value}" + (f"({self.meaning})" if self.meaning else "")


class Line(NamedTuple):
    """A message, or something that the venue noted."""

    number: int  # In the message log.
    time: str
    who: str
    kind: str
    title: str
    detail: str
    fields: list[ShownField]

    def __str__(self) -> str:
        rest = self.detail or " ".join(str(field) for field in self.fields if not field.is_header)
        return f"#{self.number} {self.time} {self.who} {_ARROWS[self.kind]} {self.title} {rest}".rstrip()


def cleaned(text: str) -> str:
    """For prose, which may quote a piece of a message."""
    return printable(_QUOTED_SECRET.sub(r"\1***", text))


def line_of(entry: Entry, version: str) -> Line:
    time, who = f"{to_datetime(entry.wall):%H:%M:%S.%f}"[:-3], printable(entry.who)
    if entry.kind not in ("in", "out"):
        return Line(entry.number, time, who, entry.kind, cleaned(entry.text), cleaned(entry.detail), [])
    if entry.protocol == "optiq":
        return Line(entry.number, time, who, entry.kind, *_optiq_message(entry.text))
    glossary = glossary_of(version)
    fields = [_shown(field, glossary) for field in masked_fields(entry.text)]
    type = next((field.value for field in fields if field.tag == "35"), "")
    title = f"{glossary.types.get(type, 'Message')}({type})"
    return Line(entry.number, time, who, entry.kind, title, "", fields)


def transcript(step: Step, culprit: int | None = None, shown: Container[int] | None = None) -> Iterator[str]:
    """`shown` picks entries by their numbers."""
    entries = [entry for entry in step.entries if shown is None or entry.number in shown]
    yield cleaned(step.text)
    if not step.is_whole:
        yield f"  ({FORGOTTEN})"
    if left_out := step.omitted + len(step.entries) - len(entries):
        yield f"  ({left_out} left out)"
    for entry in entries:
        yield f"{'>>' if entry.number == culprit else '  '}{line_of(entry, step.fix_version)}"


def excerpt(case: CaseResult, most: int) -> Iterator[str]:
    """The entries around the message that failed the case, or else its last, under their steps."""
    numbers = [entry.number for step in case.steps for entry in step.entries]
    end = numbers.index(case.culprit) + most // 2 if case.culprit in numbers else len(numbers)
    shown = set(numbers[: max(end, most)][-most:])
    for step in case.steps:
        if step is case.steps[-1] or any(entry.number in shown for entry in step.entries):
            yield from transcript(step, case.culprit, shown)


def verdict(run: Run) -> str:
    return "Certified" if run.is_certified else "Not certified"


def tally(run: Run) -> str:
    counts = run.counts
    return (
        ", ".join(f"{counts[each]} {label}" for each, label in LABELS.items() if counts[each]) or "no cases"
    )


def _shown(text: str, glossary: Glossary) -> ShownField:
    tag, _, value = text.partition("=")
    plain_tag = tag.strip().lstrip("0")
    value = "***" if plain_tag in _SECRETS else cleaned(value)
    is_coded = plain_tag.isascii() and plain_tag.isdecimal() and len(plain_tag) < 10
    term = glossary.term(int(plain_tag)) if is_coded else None
    if term is None:
        return ShownField(printable(tag), "", value, "")
    meaning = "" if plain_tag == "35" else term.meanings.get(value, "")  # The line's title has that.
    return ShownField(printable(tag), term.name, value, meaning)


def _optiq_message(text: str) -> tuple[str, str, list[ShownField]]:
    """Its title, any detail, and the fields that are not null."""
    try:
        (frame,) = frames_in(text.encode("latin-1"))
        message = decode(schema_of("oeg"), frame)
    except (Malformed, ValueError):  # A step may also have cut it short.
        return "Unreadable frame", f"that begins {text[:32].encode('latin-1').hex(' ')}", []
    if message.template is None:
        return message.name, "", []
    fields = _optiq_fields(message.template.block, message.fields, "")
    for group in message.template.groups:
        for place, row in enumerate(message[group.name], 1):
            fields += _optiq_fields(group, row, f"{group.name}[{place}].")
    return message.name, "", fields


def _optiq_fields(block: Block, row: Mapping[str, Any], prefix: str) -> list[ShownField]:
    return [
        ShownField(prefix + field.name, "", printable(str(value)), meaning(field, value))
        for field in block.fields
        if (value := row[field.name]) is not None and (value or not field.type.is_bitmap)
    ]
