"""Names, fields and text as a scenario file spells them."""

import json
import re
import shlex
from collections.abc import Iterable
from typing import Final

from venuewire.fix.dialects import dialect_of
from venuewire.fix.fields import FIELDS
from venuewire.fix.glossary import glossary_of, tag_named

_WORD: Final = re.compile(r"\w[\w.:/+#-]*", re.ASCII)
_KEYWORDS: Final = ("_", "and", "as", "at", "on", "nothing")
_PLAIN_YAML: Final = re.compile(r"(?!.*(: | #))[\w/].*[^:\s]|\w")


def is_word(text: str) -> bool:
    """Whether it can stand by itself as the name of an order or an instrument."""
    return _WORD.fullmatch(text) is not None and text.lower() not in _KEYWORDS


def field_words(fields: Iterable[tuple[int, str]], version: str) -> list[str]:
    return [f"{_name(tag, value, version)}={value and shlex.quote(value)}" for tag, value in fields]


def message_name(type: str, version: str) -> str:
    spec = dialect_of(version).messages.get(type)
    return shlex.quote(type) if spec is None else spec.name


def on(symbol: str, default: str | None) -> list[str]:
    return [] if symbol == default else ["on", shlex.quote(symbol)]


def scalar(text: str) -> str:
    return text if text.isprintable() and _PLAIN_YAML.fullmatch(text) else quoted(text)


def quoted(value: object) -> str:
    """JSON, which YAML and TOML both read once what cannot be seen is escaped."""
    text = json.dumps(value, ensure_ascii=False)
    return "".join(each if each.isprintable() else _escape(each) for each in text)


def _escape(character: str) -> str:
    return f"\\u{ord(character):04x}" if ord(character) <= 0xFFFF else f"\\U{ord(character):08x}"


def _name(tag: int, value: str, version: str) -> str:
    """After a name, a word would be taken for the meaning of a code. After a tag, any value passes."""
    term = glossary_of(version).term(tag)
    if term is None or tag_named(term.name) != tag:
        return str(tag)
    is_free = tag in FIELDS and not FIELDS[tag].values and not term.name.endswith("ErrorCode")
    return term.name if is_free or len(value) < 2 or not value[0].isalpha() else str(tag)
