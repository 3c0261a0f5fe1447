"""Reads a frame into typed fields, and validates it against the dialect."""

import re
from collections import deque
from collections.abc import Callable
from operator import itemgetter
from typing import Any, Final, TypeAlias

from gateway.fix.message import Fields, Message, RejectReason, Violation, out_of_range
from gateway.fix.validator import Structure, validate
from gateway.fix.values import READERS
from gateway.fix.versions import Version
from venuewire.fix.fields import DATA_AFTER, SECRET_TAGS, Field, describe
from venuewire.fix.framing import SOH, Garbled
from venuewire.fix.tags import Tag
from venuewire.fix.text import MASK, masked_fields, split_fields

Pair: TypeAlias = tuple[int, Any]

MAX_CACHED_FIELDS: Final = 200_000
MAX_CACHED_TIMES: Final = 100
MAX_CACHED_FIELD_LENGTH: Final = 40
MAX_CACHED_STRUCTURES: Final = 1_000
MAX_CACHED_STRUCTURE_TAGS: Final = 2_000

_TAG: Final = re.compile(r"-?[0-9]{1,9}")
_TAG_OF: Final = itemgetter(0)
_MSG_TYPE: Final = f"{Tag.MSG_TYPE}="
# Identifiers never come again, and secrets are better forgotten.
_NOT_CACHED: Final = frozenset(
    {Tag.CL_ORD_ID, Tag.MSG_SEQ_NUM, Tag.ORDER_ID, Tag.ORIG_CL_ORD_ID, Tag.TEST_REQ_ID, Tag.QUOTE_ID}
    | SECRET_TAGS
)


class Parser:
    """Most fields, and nearly every sequence of tags, have been seen before: each is judged only once."""

    def __init__(self, version: Version) -> None:
        self._version = version
        self._by_text: dict[str, tuple[int, Field, Callable[[str], object] | None]] = {
            str(tag): (tag, field, READERS[field.type][0] if field.type in READERS else None)
            for tag, field in version.fields.items()
        }
        self._pairs: dict[str, Pair] = {}
        self._structures: dict[tuple[str, tuple[int, ...], bool], Structure] = {}
        self._violations: list[Violation] = []
        self._times: deque[str] = deque()  # The cached fields that hold times, which soon go stale.

    def parse(self, text: str, ignore_unknown: bool) -> Message:
        if not text.startswith(_MSG_TYPE):
            raise Garbled("the third field is not MsgType")
        pairs = self._read_fields(text)
        fields: Fields = dict(pairs)
        type = pairs[0][1] or ""
        key = type, tuple(fields if len(fields) == len(pairs) else map(_TAG_OF, pairs)), ignore_unknown
        structure = self._structures.get(key) or self._new_structure(*key)
        violation = structure.violation
        if self._violations or structure.ignored or violation is not None:
            # Of a repeated tag, the first counts.
            fields = {
                tag: value
                for tag, value in reversed(pairs)
                if value is not None and tag not in structure.ignored
            }
            violation = next(
                (found for found in self._violations if found.tag not in structure.ignored), violation
            )
            if violation is not None and self._violations:
                violation = _without_secrets(violation, text)
        entries: list[Fields] = []
        if structure.groups and violation is None:
            violation = _miscount(structure, fields)
            entries = [dict(pairs[span]) for span in structure.groups.get(Tag.NO_QUOTE_ENTRIES, ())]
        return Message(text, type, fields, entries, violation)

    def forget(self) -> None:
        """A new day has new prices and quantities."""
        self._pairs, self._structures = {}, {}

    def _read_fields(self, text: str) -> list[Pair]:
        self._violations.clear()
        fields = text[:-1].split(SOH)
        pairs: list[Any] = list(map(self._pairs.get, fields))
        at = 0
        for _ in range(pairs.count(None)):
            at = pairs.index(None, at)
            pair = pairs[at] = self._read_field(fields[at])
            if pair[0] in DATA_AFTER:
                return self._read_with_data(text)
        return pairs

    def _read_with_data(self, text: str) -> list[Pair]:
        """A data field may hold SOH, so a plain split will not do."""
        self._violations.clear()
        pairs = [self._read_field(field) for field in split_fields(text)]
        for (tag, length), (next_tag, data) in zip(pairs, [*pairs[1:], (0, "")], strict=True):
            if tag in DATA_AFTER and (next_tag != DATA_AFTER[tag] or len(data or "") != length):
                problem = f"must give the length of {describe(DATA_AFTER[tag])}, which comes next"
                self._violations.append(out_of_range(tag, problem))
        return pairs

    def _read_field(self, field: str) -> Pair:
        """A field with a violation gets the value None."""
        name, equals, text = field.partition("=")
        known = self._by_text.get(name)
        if known is None or not text:
            return self._read_odd_field(name, equals, text)
        tag, spec, reader = known
        value: object = text
        if reader is not None:
            try:
                value = reader(text)
            except ValueError:
                expected = READERS[spec.type][1]
                problem = f"Incorrect data format for value: {describe(tag)} is {text[:40]}, not {expected}"
                return self._violation(tag, RejectReason.INCORRECT_FORMAT, problem)
        if spec.values and not _is_listed(spec, str(value)):
            self._violations.append(out_of_range(tag, f"cannot be {text[:40]}"))
            return tag, None
        pair = tag, value
        if tag not in _NOT_CACHED and tag not in DATA_AFTER and len(field) <= MAX_CACHED_FIELD_LENGTH:
            if len(self._pairs) >= MAX_CACHED_FIELDS:
                self._pairs.clear()
            self._pairs[field] = pair
            if spec.type == "UTCTIMESTAMP":
                self._times.append(field)
                if len(self._times) > MAX_CACHED_TIMES:
                    self._pairs.pop(self._times.popleft(), None)
        return pair

    def _read_odd_field(self, name: str, equals: str, text: str) -> Pair:
        if not equals or _TAG.fullmatch(name) is None:
            raise Garbled("a field does not begin with a tag number and =")
        tag = int(name)
        if not text:
            return self._violation(
                tag, RejectReason.TAG_WITHOUT_VALUE, f"Tag specified without a value: {describe(tag)}"
            )
        if tag in self._version.fields:
            return self._violation(
                tag, RejectReason.INVALID_TAG, f"Invalid tag number {name}: it has a leading zero"
            )
        return tag, text

    def _violation(self, tag: int, reason: RejectReason, text: str) -> Pair:
        self._violations.append(Violation(tag, reason, text))
        return tag, None

    def _new_structure(self, type: str, tags: tuple[int, ...], ignore_unknown: bool) -> Structure:
        structure = validate(self._version, type, tags, ignore_unknown)
        if structure.violation is None and len(tags) <= MAX_CACHED_STRUCTURE_TAGS:
            if len(self._structures) >= MAX_CACHED_STRUCTURES:
                self._structures.clear()
            self._structures[type, tags, ignore_unknown] = structure
        return structure


def _without_secrets(violation: Violation, text: str) -> Violation:
    """A violation quotes a value, which in a mangled message may hold a password."""
    words = violation.text
    for field, shown in zip(split_fields(text), masked_fields(text), strict=True):
        if shown != field and field.startswith(f"{violation.tag}="):
            quoted = field.partition("=")[2][:40]
            words = words.replace(f" is {quoted},", f" is {MASK},").replace(f" be {quoted}", f" be {MASK}")
    return Violation(violation.tag, violation.reason, words)


def _is_listed(spec: Field, text: str) -> bool:
    if spec.type == "MULTIPLEVALUESTRING":
        return all(value in spec.values for value in text.split(" "))
    return text in spec.values


def _miscount(structure: Structure, fields: Fields) -> Violation | None:
    for tag, entries in structure.groups.items():
        if fields[tag] != len(entries):
            counts = f"{describe(tag)} is {fields[tag]}, but {len(entries)} entries follow"
            text = f"Incorrect NumInGroup count for repeating group: {counts}"
            return Violation(tag, RejectReason.INCORRECT_GROUP_COUNT, text)
    return None
