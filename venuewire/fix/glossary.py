"""What each version of FIX calls its messages, fields and values, for people and for programs."""

from collections.abc import Mapping
from functools import cache
from typing import Final, NamedTuple

from venuewire.fix.dialects import BEGIN_STRINGS, DEFAULT_VERSION, dialect_of
from venuewire.fix.fields import FIELDS
from venuewire.fix.stock import stock_of
from venuewire.fix.tags import Tag

VERSIONS: Final = tuple(BEGIN_STRINGS)  # Oldest first.
TITLES: Final = {"4.2": "FIX 4.2", "4.4": "FIX 4.4", "5.0sp2": "FIX 5.0 SP2"}
VERSION_OF: Final = {begin_string: version for version, begin_string in BEGIN_STRINGS.items()}

_NUMERIC: Final = frozenset(
    {"PRICE", "QTY", "PRICEOFFSET", "AMT", "FLOAT", "PERCENTAGE", "INT", "SEQNUM", "LENGTH", "NUMINGROUP"}
)


class Term(NamedTuple):
    name: str
    is_number: bool
    meanings: Mapping[str, str]  # By value, in lower case and with spaces.


class Glossary:
    """All of a stock version, whether or not the venue uses it, and the dialect on top."""

    def __init__(self, version: str) -> None:
        self._dialect = dialect = dialect_of(version)
        self._terms: dict[int, Term] = {}
        self.types = {type: name for type, (name, _) in dialect.stock.messages.items()}
        self.types |= {type: spec.name for type, spec in dialect.messages.items()}
        self.tags = {name: tag for tag, (name, _, _) in dialect.stock.fields.items()}
        self.tags |= {field.name: tag for tag, field in dialect.fields.items()}

    def term(self, tag: int) -> Term | None:
        if tag not in self._terms and self._dialect.is_defined(tag):
            self._terms[tag] = self._worded(tag)
        return self._terms.get(tag)

    def _worded(self, tag: int) -> Term:
        dialect = self._dialect
        field = dialect.fields.get(tag)
        name, type, values = (field.name, field.type, field.values) if field else dialect.stock.fields[tag]
        if tag == Tag.MSG_TYPE:
            return Term(name, False, self.types)
        if tag == Tag.QUOTE_ENTRY_REJECT_REASON:  # The later dictionaries leave its values to the prose.
            values = stock_of(DEFAULT_VERSION).fields[tag][2]
        stock = dialect.stock.fields[tag][2] if tag in dialect.stock.fields else {}
        # The dialect's words are the plainer, but ExecType's values changed their sense after FIX 4.2.
        is_own = tag in FIELDS and (tag != Tag.EXEC_TYPE or dialect.version == DEFAULT_VERSION)
        own = FIELDS[tag].values if is_own else {}
        words = {value: own.get(value) or values[value] or stock.get(value, "") for value in values}
        meanings = {value: word.lower().replace("_", " ") for value, word in words.items() if word}
        return Term(name, type in _NUMERIC, meanings)


@cache
def glossary_of(version: str) -> Glossary:
    return Glossary(version)


def version_named(text: str) -> str:
    """In any letter case. Raises ValueError."""
    if text.lower() not in VERSIONS:
        raise ValueError(f"{text!r} is not a FIX version here: choose from {', '.join(VERSIONS)}")
    return text.lower()


def tag_named(name: str) -> int | None:
    """By its name in any version and any letter case, so LastShares and LastQty are both 32."""
    for version in VERSIONS:
        if tag := _tags_in_lower_case(version).get(name.lower()):
            return tag
    return None


@cache
def _tags_in_lower_case(version: str) -> dict[str, int]:
    tags = glossary_of(version).tags | {field.name: tag for tag, field in FIELDS.items()}
    return {name.lower(): tag for name, tag in tags.items()}
