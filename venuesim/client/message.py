"""A FIX message as a client sees it."""

from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime
from decimal import Decimal, InvalidOperation
from typing import Any, Final, TypeAlias

from venuewire.fix.fields import FIELDS, SECRET_TAGS
from venuewire.fix.messages import MESSAGES
from venuewire.fix.tags import Tag

TagOrName: TypeAlias = int | str  # A number, or a name such as "ClOrdID".
Value: TypeAlias = str | int | float | Decimal | bool | date | None
Fields: TypeAlias = Mapping[Any, Value] | Iterable[tuple[TagOrName, Value]]

_TAGS: Final = {field.name.lower(): tag for tag, field in FIELDS.items()}
_NUMERIC: Final = ("PRICE", "QTY", "PRICEOFFSET", "AMT", "FLOAT", "INT")
_DULL: Final = frozenset(
    {
        Tag.BEGIN_STRING,
        Tag.BODY_LENGTH,
        Tag.CHECK_SUM,
        Tag.MSG_TYPE,
        Tag.SENDER_COMP_ID,
        Tag.SENDING_TIME,
        Tag.TARGET_COMP_ID,
    }
)


def tag_of(tag: TagOrName) -> int:
    if isinstance(tag, int) or tag.isdecimal():
        return int(tag)
    if tag.lower() not in _TAGS:
        raise KeyError(f"the dialect has no field named {tag}")
    return _TAGS[tag.lower()]


def text_of(value: Value) -> str:
    if isinstance(value, bool):
        return "Y" if value else "N"
    if isinstance(value, datetime):
        return f"{value.astimezone(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]
    if isinstance(value, date):
        return f"{value:%Y%m%d}"
    return f"{Decimal(str(value)):f}" if isinstance(value, float | Decimal) else str(value)


def pairs_of(fields: Fields) -> list[tuple[int, Value]]:
    items = fields.items() if isinstance(fields, Mapping) else fields
    return [(tag_of(tag), value) for tag, value in items]


class Message:
    """`message[55]` and `message["Symbol"]` give a tag's first value, as text."""

    def __init__(self, fields: Iterable[tuple[int, str]]) -> None:
        self.fields = list(fields)
        self._first = dict(reversed(self.fields))
        self.type = self._first.get(Tag.MSG_TYPE, "")

    def __getitem__(self, tag: TagOrName) -> str:
        value = self.get(tag)
        if value is None:
            raise KeyError(f"there is no {tag} in {self}")
        return value

    def __contains__(self, tag: TagOrName) -> bool:
        return tag_of(tag) in self._first

    def get(self, tag: TagOrName) -> str | None:
        return self._first.get(tag_of(tag))

    def entries(self) -> list["Message"]:
        """The entries of a bulk quote or of its answer."""
        tags = [tag for tag, _ in self.fields]
        group = tags.index(Tag.NO_QUOTE_ENTRIES) if Tag.NO_QUOTE_ENTRIES in tags else len(tags)
        starts = [at for at in range(group, len(tags)) if tags[at] == Tag.SYMBOL]
        ends = [*starts[1:], len(tags) - (tags[-1] == 10)]
        return [Message(self.fields[start:end]) for start, end in zip(starts, ends, strict=False)]

    def matches(self, type: str | None, fields: Fields = ()) -> bool:
        """Numbers are compared as numbers. None asks for a tag to be absent."""
        return type in (None, self.type) and all(self._has(tag, value) for tag, value in pairs_of(fields))

    def _has(self, tag: int, value: Value) -> bool:
        found = self._first.get(tag)
        if value is None or found is None:
            return value is found
        try:
            if tag in FIELDS and FIELDS[tag].type in _NUMERIC:
                return Decimal(found) == Decimal(text_of(value))
        except InvalidOperation:
            pass
        return found == text_of(value)

    def __repr__(self) -> str:
        name = MESSAGES[self.type].name if self.type in MESSAGES else "Message"
        return " ".join(
            [f"{name}({self.type})", *(named(*field) for field in self.fields if field[0] not in _DULL)]
        )


def named(tag: int, value: str) -> str:
    """A field for people: ExecType(150)=2(fill)."""
    value = "***" if tag in SECRET_TAGS else value if value.isprintable() else ascii(value)
    field = FIELDS.get(tag)
    if field is None:
        return f"{tag}={value}"
    meaning = field.values.get(value, "").lower().replace("_", " ")
    return f"{field.name}({tag})={value}" + (f"({meaning})" if meaning else "")
