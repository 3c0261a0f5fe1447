"""A FIX message in words: its name, a line that sums it up, and each field with its meaning."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Final

from venuewire.fix.fields import FIELDS
from venuewire.fix.framing import SOH
from venuewire.fix.messages import MESSAGES
from venuewire.fix.text import masked_fields

_TAG: Final = re.compile(r"[0-9]{1,9}")
_KNOWN: Final = {
    str(tag): (
        tag,
        field.name,
        {value: words.lower().replace("_", " ") for value, words in field.values.items()},
    )
    for tag, field in FIELDS.items()
}
_KNOWN["35"] = (35, "MsgType", {type: spec.name for type, spec in MESSAGES.items()})

# A Reject, a cancel reject, a business reject, a refused order, quote or mass cancel, or a refused entry.
_PROBLEM: Final = re.compile(r"\x01(?:35=[39jQY]\x01|150=8\x01|297=5\x01|531=0\x01|993[456]=)")

# A summary is made of phrases. Each is left out unless the message has every tag that it names.
_TERMS: Final = ("{54}", "{38}", "{55}", "{40}", "at {44}", "stop {99}")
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
    "g": ("{263}", "{336}"),
    "h": ("{336}", "is {340}"),
    "j": ("{372}", "{379}", "refused"),
    "q": ("{530}", "{54}", "{55}"),
    "r": ("{531}", "{55}", "({533} cancelled)"),
    "AF": ("{585}", "{54}", "{55}"),
    "U18": ("order {37}", "{55}"),
    "UB": ("{55}", "bid {134} at {132}", "offer {135} at {133}"),
    "UJ": ("{117}", "{297}"),
    "UL": ("{55}:", "{9939}"),
    "UM": ("{55}",),
    "UO": ("{55}", "{9970}"),
    "UP": ("{55}", "{9970}", "{297}"),
    "UV": ("{55}", "{9970}", "{9971}"),
}
_SLOT: Final = re.compile(r"\{([0-9]+)\}")
_TEMPLATES: Final = {
    type: [(_SLOT.sub("{}", phrase), [int(tag) for tag in _SLOT.findall(phrase)]) for phrase in phrases]
    for type, phrases in _PHRASES.items()
}


@dataclass(slots=True)
class ExplainedField:
    tag: int | None  # None for text that does not begin with a tag number.
    name: str  # Empty for a tag outside the dialect.
    value: str
    meaning: str  # Empty unless the value is a code.


@dataclass(slots=True)
class Explained:
    type: str
    name: str
    summary: str
    is_problem: bool  # Something was refused.
    fields: list[ExplainedField]


def explain(text: str) -> Explained:
    """Explain SOH-separated fields, with or without their frame. Any text will do, and no password shows."""
    fields = [_field(field) for field in masked_fields(text)]
    first = {field.tag: field for field in reversed(fields)}
    type = first[35].value if 35 in first else ""
    name = MESSAGES[type].name if type in MESSAGES else "Unknown"
    return Explained(type, name, _summary(type, first, fields), is_problem(text), fields)


def is_problem(text: str) -> bool:
    return _PROBLEM.search(f"{SOH}{text}{SOH}") is not None


def _field(text: str) -> ExplainedField:
    number, equals, value = text.partition("=")
    known = _KNOWN.get(number)
    if known is None:
        if not equals or _TAG.fullmatch(number) is None:
            return ExplainedField(None, "", text, "")
        known = _KNOWN.get(str(int(number)), (int(number), "", {}))
    tag, name, meanings = known
    return ExplainedField(tag, name, value, meanings.get(value, ""))


def _summary(type: str, first: Mapping[int | None, ExplainedField], fields: Iterable[ExplainedField]) -> str:
    summary = " ".join(
        template.format(*[first[tag].meaning or first[tag].value for tag in tags])
        for template, tags in _TEMPLATES.get(type, ())
        if all(tag in first for tag in tags)
    )
    if type == "8" and 31 in first and 32 in first and first[32].value != "0":
        summary += f", traded {first[32].value} at {first[31].value}"
    if type == "UB" and 295 in first and first[295].value != "1":
        summary = f"{first[295].value} entries"
    reasons = [first[58].value] if 58 in first else []
    reasons += [field.value for field in fields if field.tag == 9936]
    return ": ".join(filter(None, (summary, "; ".join(reasons))))
