"""A FIX message as a client sees it."""

from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from typing import Any, Final, TypeAlias

from venuesim.client.groups import entries_in
from venuesim.diagnostics.fix_names import is_unknown_name, message_names, type_of
from venuewire.fix.dialects import DEFAULT_VERSION
from venuewire.fix.fields import SECRET_TAGS
from venuewire.fix.glossary import VERSION_OF, VERSIONS, glossary_of, tag_named, version_named
from venuewire.fix.tags import Tag

TagOrName: TypeAlias = int | str  # A number, or a name such as "ClOrdID".
Value: TypeAlias = str | int | float | Decimal | bool | date | None
Fields: TypeAlias = Mapping[Any, Value] | Iterable[tuple[TagOrName, Value]]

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
    number = tag_named(tag)
    if number is None:
        raise KeyError(f"the dialect has no field named {tag}{_suggestion(tag, _field_names())}")
    return number


def _field_names() -> list[str]:
    return [name for version in VERSIONS for name in glossary_of(version).tags]


def _suggestion(name: str, known: Iterable[str]) -> str:
    by_lower = {each.lower(): each for each in known}
    near = get_close_matches(name[:100].lower(), by_lower, 1)
    return f": did you mean {by_lower[near[0]]}?" if near else ""


def _word(text: str) -> str:
    return text.lower().replace("-", " ").replace("_", " ").replace("cancelled", "canceled")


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

    def __init__(self, fields: Iterable[tuple[int, str]], *, fix_version: str | None = None) -> None:
        """Unless it is given, the version is that of the BeginString, or else FIX 4.2."""
        self.fields = list(fields)
        self._first = dict(reversed(self.fields))
        self.type = self._first.get(Tag.MSG_TYPE, "")
        begun = VERSION_OF.get(self._first.get(Tag.BEGIN_STRING, ""), DEFAULT_VERSION)
        self.fix_version = begun if fix_version is None else version_named(fix_version)
        self._layout = self.type  # An entry has no type, but its own groups are laid out by its message's.

    def __getitem__(self, tag: TagOrName) -> str:
        value = self.get(tag)
        if value is None:
            raise KeyError(f"there is no {tag} in {self}")
        return value

    def __contains__(self, tag: TagOrName) -> bool:
        return tag_of(tag) in self._first

    def get(self, tag: TagOrName) -> str | None:
        return self._first.get(tag_of(tag))

    def entries(self, group: TagOrName | None = None) -> list["Message"]:
        """Of the group with that count tag. By default, the message's quotes, prices, symbols or sides."""
        count = None if group is None else tag_of(group)
        found = entries_in(self.fields, self.fix_version, self._layout, count)
        entries = [Message(fields, fix_version=self.fix_version) for fields in found]
        for entry in entries:
            entry._layout = self._layout
        return entries

    def matches(self, type: str | None, fields: Fields = ()) -> bool:
        """Numbers are compared as numbers, and None asks for a tag to be absent.

        A type or a value may be given as a failure prints it: its code, its word, or both.
        """
        return self._is_a(type) and all(self._has(tag, value) for tag, value in pairs_of(fields))

    def _is_a(self, type: str | None) -> bool:
        return type is None or type == self.type or type_of(type) == self.type

    def _has(self, tag: int, value: Value) -> bool:
        found = self._first.get(tag)
        if value is None or found is None:
            return value is found
        text = text_of(value)
        if found == text:
            return True
        term = glossary_of(self.fix_version).term(tag)
        if term is None:
            return False
        if len(text) > 1 and term.meanings and _word(text) in self._words_for(tag, found):
            return True
        try:
            return term.is_number and Decimal(found) == Decimal(text)
        except InvalidOperation:
            return False

    def _words_for(self, tag: int, code: str) -> set[str]:
        """In its own version and in FIX 4.2, where a fill's ExecType is what its OrdStatus is now."""
        codes = [(self.fix_version, code), (DEFAULT_VERSION, code)]
        if tag == Tag.EXEC_TYPE and code == "F" and (status := self.get(Tag.ORD_STATUS)) in ("1", "2"):
            codes.append((DEFAULT_VERSION, status))
        terms = ((glossary_of(version).term(tag), each) for version, each in codes)
        meanings = [term.meanings[each] for term, each in terms if term and each in term.meanings]
        return {_word(text) for meaning in meanings for text in (meaning, f"{code}({meaning})")}

    def __repr__(self) -> str:
        fields = (named(tag, value, self.fix_version) for tag, value in self.fields if tag not in _DULL)
        return " ".join([named_type(self.type, self.fix_version), *fields])


def described(type: str | None, fields: Fields, version: str) -> str:
    """What a test asked for, for people."""
    wanted = [named(tag, _wanted(value), version) for tag, value in pairs_of(fields)]
    return " ".join([named_type(type_of(type), version) if type else "a message", *wanted])


def nearest(messages: Iterable[Message], type: str | None, fields: Fields) -> str:
    """A line that says how the likest of them differs, or none."""
    if type and is_unknown_name(type):
        return f"\nFIX has no message {type}{_suggestion(type, message_names())}"
    misses = (
        [
            f"{_found(each, tag)}, not {_wanted(value)}"
            for tag, value in pairs_of(fields)
            if not each._has(tag, value)
        ]
        for each in messages
        if each._is_a(type)
    )
    miss = min(misses, key=len, default=None)
    return f"\nThe nearest has {'; '.join(miss)}" if miss else ""


def _found(message: Message, tag: int) -> str:
    text = named(tag, message.get(tag) or _wanted(None), message.fix_version)
    is_trade = tag == Tag.EXEC_TYPE and message.get(tag) == "F"
    return f"{text} with {_found(message, Tag.ORD_STATUS)}" if is_trade else text


def _wanted(value: Value) -> str:
    return "<absent>" if value is None else text_of(value)


def named_type(type: str, version: str) -> str:
    """A MsgType for people: ExecutionReport(8)."""
    return f"{glossary_of(version).types.get(type, 'Message')}({type})"


def named(tag: int, value: str, version: str) -> str:
    """A field for people: ExecType(150)=2(fill)."""
    value = "***" if tag in SECRET_TAGS else value if value.isprintable() else ascii(value)
    term = glossary_of(version).term(tag)
    if term is None:
        return f"{tag}={value}"
    meaning = term.meanings.get(value)
    return f"{term.name}({tag})={value}" + (f"({meaning})" if meaning else "")
