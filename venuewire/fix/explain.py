"""A FIX message in words: its name, a line that sums it up, and each field with its meaning."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Final

from venuewire.fix.framing import SOH
from venuewire.fix.glossary import VERSION_OF, VERSIONS, Glossary, glossary_of
from venuewire.fix.text import masked_fields

_TAG: Final = re.compile(r"[0-9]{1,9}")
_FIRST_USER_TAG: Final = 5000

# Any reject, a disputed trade, a refused order, quote, entry or mass cancel, or an unknown security.
_PROBLEM: Final = re.compile(
    r"\x01(?:(?:35=[39jQY]|150=8|39=8|297=5|531=0|560=[1-5]|323=[56]|326=20)\x01|993[456]=|368=)"
)

# A summary is made of phrases. Each is left out unless the message has every tag that it names.
_TERMS: Final = ("{54}", "{38}", "{55}", "{40}", "at {44}", "stop {99}")
_QUOTE: Final = ("{55}", "bid {134} at {132}", "offer {135} at {133}")
_LEVEL: Final = ("{279}", "{55}", "{269}", "{271}", "at {270}")
_PHRASES: Final[Mapping[str, tuple[str, ...]]] = {
    "0": ("answers {112}",),
    "1": ("{112}",),
    "2": ("from {7}", "to {16}"),
    "3": ("message {45}", "({372})", "refused"),
    "4": ("next is {36}",),
    "A": ("{49}", "heartbeat {108} s", "reset {141}"),
    "D": _TERMS,
    "F": ("cancel {41}", "in {55}"),
    "G": ("replace {41} by", *_TERMS),
    "H": ("{11}", "in {55}"),
    "8": ("{150}:", *_TERMS),
    "9": ("{434} of {41}", "refused"),
    "Q": ("fill {17}", "of order {37}", "is not known", "({127})"),
    "R": ("{55}:", "{131}"),
    "S": _QUOTE,
    "V": ("{262}:", "{263}", "{55}", "depth {264}"),
    "W": _LEVEL,
    "X": _LEVEL,
    "Y": ("{262}", "refused", "({281})"),
    "Z": ("{298}", "{55}"),
    "a": ("{55}",),
    "b": ("{117}", "{297}"),
    "c": ("{321}", "{55}"),
    "d": ("{55}", "{323}"),
    "e": ("{263}", "{55}"),
    "f": ("{55}:", "{326}"),
    "g": ("{263}", "{336}"),
    "h": ("{336}", "is {340}"),
    "i": _QUOTE,
    "j": ("{372}", "{379}", "refused"),
    "q": ("{530}", "{54}", "{55}"),
    "r": ("{531}", "{55}", "({533} cancelled)"),
    "s": ("cross {548}:", "{38}", "{55}", "at {44}"),
    "x": ("{559}", "{55}"),
    "y": ("{560}", "({146} of {393})"),
    "AI": (*_QUOTE, "({297})"),
    "AF": ("{585}", "{54}", "{55}"),
    "U18": ("order {37}", "{55}"),
    "UB": _QUOTE,
    "UJ": ("{117}", "{297}"),
    "UL": ("{55}:", "{9939}"),
    "UM": ("{55}",),
    "UO": ("{55}", "{9970}"),
    "UP": ("{55}", "{9970}", "{297}"),
    "UV": ("{55}", "{9970}", "{9971}"),
}
_COUNTS: Final = {"UB": 295, "i": 295, "W": 268, "X": 268}  # Only a lone entry is spelt out.
_SLOT: Final = re.compile(r"\{([0-9]+)\}")
_TEMPLATES: Final = {
    type: [(_SLOT.sub("{}", phrase), [int(tag) for tag in _SLOT.findall(phrase)]) for phrase in phrases]
    for type, phrases in _PHRASES.items()
}


@dataclass(slots=True)
class ExplainedField:
    tag: int | None  # None for text that does not begin with a tag number.
    name: str  # Empty for a tag that neither its version nor the dialect has.
    value: str
    meaning: str  # Empty unless the value is a code.


@dataclass(slots=True)
class Explained:
    type: str
    name: str
    summary: str
    is_problem: bool  # Something was refused.
    fields: list[ExplainedField]


def explain(text: str, version: str | None = None) -> Explained:
    """Explain SOH-separated fields, with or without their frame. Any text will do, and no password shows.

    The version is that of the BeginString, or else the one given, or else the earliest that fits.
    """
    pairs = [_pair(field) for field in masked_fields(text)]
    values = dict(reversed(pairs))
    glossary = glossary_of(VERSION_OF.get(values.get(8, "")) or version or _likely_version(values))
    fields = [_field(tag, value, glossary) for tag, value in pairs]
    type = values.get(35, "")
    return Explained(
        type, glossary.types.get(type, "Unknown"), _summary(type, fields), is_problem(text), fields
    )


def is_problem(text: str) -> bool:
    return _PROBLEM.search(f"{SOH}{text}{SOH}") is not None


def is_problem_among(fields: Iterable[tuple[int, str]]) -> bool:
    return is_problem(SOH.join(f"{tag}={value}" for tag, value in fields))


def _pair(text: str) -> tuple[int | None, str]:
    number, equals, value = text.partition("=")
    return (int(number), value) if equals and _TAG.fullmatch(number) else (None, text)


def _likely_version(values: Mapping[int | None, str]) -> str:
    """A whole ExecutionReport has an ExecTransType in FIX 4.2, and in no later version."""
    is_later = 20 not in values and ({17, 150} <= values.keys() or values.get(150) in ("F", "G", "H", "I"))
    candidates = VERSIONS[is_later:]
    for version in candidates:
        glossary = glossary_of(version)
        stock_tags = (tag for tag in values if tag and tag < _FIRST_USER_TAG)
        if values.get(35, "0") in glossary.types and all(map(glossary.term, stock_tags)):
            return version
    return candidates[0]


def _field(tag: int | None, value: str, glossary: Glossary) -> ExplainedField:
    term = None if tag is None else glossary.term(tag)
    if term is None:
        return ExplainedField(tag, "", value, "")
    return ExplainedField(tag, term.name, value, term.meanings.get(value, ""))


def _summary(type: str, fields: Sequence[ExplainedField]) -> str:
    first = {field.tag: field for field in reversed(fields)}
    if 1300 in first:  # In FIX 5.0 it names the group.
        first[336] = first[1300]
    summary = " ".join(
        template.format(*[first[tag].meaning or first[tag].value for tag in tags])
        for template, tags in _TEMPLATES.get(type, ())
        if all(tag in first for tag in tags)
    )
    if type == "8" and 31 in first and 32 in first and first[32].value != "0":
        summary += f", traded {first[32].value} at {first[31].value}"
    counts = [field.value for field in fields if field.tag == _COUNTS.get(type, 0)]
    if counts not in ([], ["1"]):
        symbol = f"{first[55].value}: " if type == "W" and 55 in first else ""
        summary = f"{symbol}{' + '.join(counts)} entries"
    reasons = [first[58].value] if 58 in first else []
    reasons += [field.value for field in fields if field.tag == 9936]
    if (refused := sum(field.tag == 368 for field in fields)) and type == "b":
        summary += f", {refused} of its entries refused"
    return ": ".join(filter(None, (summary, "; ".join(reasons))))
