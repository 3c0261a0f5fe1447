"""Judges one tag=value by its version's table."""

import re
from collections import deque
from collections.abc import Callable
from typing import Final, final

from gateway.fix.message import RejectReason, Violation, out_of_range
from gateway.fix.values import READERS
from venuewire.fix.codec.plain import Pair, Shortcut
from venuewire.fix.dialects import Dialect
from venuewire.fix.fields import SECRET_TAGS, Field, describe
from venuewire.fix.framing import Garbled
from venuewire.fix.tags import Tag

MAX_CACHED_FIELDS: Final = 200_000
MAX_CACHED_TIMES: Final = 100
MAX_CACHED_FIELD_LENGTH: Final = 40

_MOST_CHOICES_SHOWN: Final = 30
_TAG: Final = re.compile(r"-?[0-9]{1,9}")
_NEVER_AGAIN: Final = frozenset(
    {Tag.CL_ORD_ID, Tag.MSG_SEQ_NUM, Tag.ORDER_ID, Tag.ORIG_CL_ORD_ID, Tag.TEST_REQ_ID, Tag.QUOTE_ID}
)
_SHORTCUTS: Final = {
    **dict.fromkeys(("INT", "QTY", "SEQNUM", "NUMINGROUP"), Shortcut.DIGITS),
    "UTCTIMESTAMP": Shortcut.TIMESTAMP,
}


@final
class FieldReader:
    def __init__(self, dialect: Dialect) -> None:
        self.known: dict[str, Pair] = {}  # Most fields have been seen before, and are judged only once.
        self._dialect = dialect
        # A data field may hold SOH, so it is read with its length. Secrets are better forgotten.
        self._not_scanned = frozenset({*dialect.stock.data_after, *SECRET_TAGS})
        self._by_text: dict[str, tuple[int, Field, Callable[[str], object] | None]] = {
            str(tag): (tag, field, READERS[field.type][0] if field.type in READERS else None)
            for tag, field in dialect.fields.items()
        }
        self._times: deque[str] = deque()  # The known fields that hold times, which soon go stale.

    def shortcuts(self) -> dict[int, Shortcut]:
        return {
            tag: _SHORTCUTS.get(field.type, Shortcut.TEXT)
            for tag, field in self._dialect.fields.items()
            if not field.values and tag not in self._not_scanned
            if field.type in _SHORTCUTS or field.type not in READERS
        }

    def read_sound(self, field: str) -> Pair | None:
        """What a scanner asks. Raises Garbled."""
        violations: list[Violation] = []
        pair = self.read(field, violations)
        if violations or pair[0] in self._not_scanned:
            return None
        if pair[0] not in _NEVER_AGAIN and len(field) <= MAX_CACHED_FIELD_LENGTH:
            self._remember(field, pair)
        return pair

    def read(self, field: str, violations: list[Violation]) -> Pair:
        """A field with a violation gets the value None. Raises Garbled."""
        name, equals, text = field.partition("=")
        known = self._by_text.get(name)
        if known is None or not text:
            return self._read_odd(name, equals, text, violations)
        tag, spec, reader = known
        value: object = text
        if reader is not None:
            try:
                value = reader(text)
            except ValueError:
                expected = READERS[spec.type][1]
                problem = f"Incorrect data format for value: {describe(tag)} is {text[:40]}, not {expected}"
                violations.append(Violation(tag, RejectReason.INCORRECT_FORMAT, problem))
                return tag, None
        if spec.values and not _is_listed(spec, str(value)):
            violations.append(out_of_range(tag, f"cannot be {text[:40]}{_choices(spec)}"))
            return tag, None
        return tag, value

    def _read_odd(self, name: str, equals: str, text: str, violations: list[Violation]) -> Pair:
        if not equals or _TAG.fullmatch(name) is None:
            raise Garbled("a field does not begin with a tag number and =")
        tag = int(name)
        if not text:
            problem = f"Tag specified without a value: {describe(tag)}"
            violations.append(Violation(tag, RejectReason.TAG_WITHOUT_VALUE, problem))
        elif tag in self._dialect.fields:
            problem = f"Invalid tag number {name}: it has a leading zero"
            violations.append(Violation(tag, RejectReason.INVALID_TAG, problem))
        else:
            return tag, text
        return tag, None

    def _remember(self, field: str, pair: Pair) -> None:
        spec = self._dialect.fields.get(pair[0])
        if spec is None:
            return
        if len(self.known) >= MAX_CACHED_FIELDS:
            self.known.clear()
        self.known[field] = pair
        if spec.type == "UTCTIMESTAMP":
            self._times.append(field)
            if len(self._times) > MAX_CACHED_TIMES:
                self.known.pop(self._times.popleft(), None)


def _is_listed(spec: Field, text: str) -> bool:
    if spec.type.startswith("MULTIPLE"):
        return all(value in spec.values for value in text.split(" "))
    return text in spec.values


def _choices(spec: Field) -> str:
    return f". Its values are {' '.join(spec.values)}" if len(spec.values) <= _MOST_CHOICES_SHOWN else ""
