"""Reads a frame into typed fields, and validates it against the dialect."""

from typing import Any, Final, final

from gateway.fix.fields import FieldReader
from gateway.fix.message import Message, RejectReason, Structure, Violation, out_of_range
from gateway.fix.tolerance import Tolerance
from gateway.fix.validator import validate
from venuewire.fix.codec import new_scanner
from venuewire.fix.dialects import Dialect
from venuewire.fix.fields import describe
from venuewire.fix.framing import Garbled
from venuewire.fix.tags import Tag
from venuewire.fix.text import MASK, masked_fields, split_fields

MAX_CACHED_STRUCTURES: Final = 1_000
MAX_CACHED_STRUCTURE_TAGS: Final = 2_000

_MSG_TYPE: Final = f"{Tag.MSG_TYPE}="


@final
class Parser:
    """A scanner reads a sound message in one pass. Any other is read with care, to say what is wrong."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._fields = fields = FieldReader(dialect)
        self._scan = new_scanner(fields.read_sound, fields.known, fields.shortcuts()).scan
        # Nearly every sequence of tags has been seen before, and is judged only once.
        self._structures: dict[tuple[str, tuple[int, ...], Tolerance], Structure] = {}

    def parse(self, text: str, tolerance: Tolerance) -> Message:
        if not text.startswith(_MSG_TYPE):
            raise Garbled("the third field is not MsgType")
        scanned = self._scan(text)
        if scanned is None:
            return self.parse_with_care(text, tolerance)
        tags, values = scanned
        structure = self._structure(values[0], tags, tolerance)
        return _counted(Message(text, values, structure, structure.violation))

    def parse_with_care(self, text: str, tolerance: Tolerance) -> Message:
        violations: list[Violation] = []
        data_after = self._dialect.stock.data_after
        pairs = [self._fields.read(field, violations) for field in split_fields(text, data_after)]
        for (tag, length), (next_tag, data) in zip(pairs, [*pairs[1:], (0, "")], strict=True):
            if tag in data_after and (next_tag != data_after[tag] or len(data or "") != length):
                problem = f"must give the length of {describe(data_after[tag])}, which comes next"
                violations.append(out_of_range(tag, problem))
        tags = tuple([tag for tag, _ in pairs])
        values: list[Any] = [*[value for _, value in pairs], None]
        structure = self._structure(values[0] or "", tags, tolerance)
        violation = next(
            (found for found in violations if found.tag not in structure.ignored), structure.violation
        )
        if violation is None or not violations:
            return _counted(Message(text, values, structure, violation))
        readable = [tag if value is not None else 0 for tag, value in pairs]
        structure = Structure(tuple(readable), structure.ignored | {0}, {}, None)
        return Message(text, values, structure, _without_secrets(violation, text))

    def forget(self) -> None:
        """A new day has new prices and quantities."""
        self._fields.known.clear()
        self._structures = {}

    def _structure(self, type: str, tags: tuple[int, ...], tolerance: Tolerance) -> Structure:
        key = type, tags, tolerance
        structure = self._structures.get(key)
        if structure is None:
            structure = validate(self._dialect, type, tags, tolerance)
            if structure.violation is None and len(tags) <= MAX_CACHED_STRUCTURE_TAGS:
                if len(self._structures) >= MAX_CACHED_STRUCTURES:
                    self._structures.clear()
                self._structures[key] = structure
        return structure


def _without_secrets(violation: Violation, text: str) -> Violation:
    """A violation quotes a value, which in a mangled message may hold a password."""
    words = violation.text
    for field, shown in zip(split_fields(text), masked_fields(text), strict=True):
        if shown != field and field.startswith(f"{violation.tag}="):
            quoted = field.partition("=")[2][:40]
            words = words.replace(f" is {quoted},", f" is {MASK},").replace(f" be {quoted}", f" be {MASK}")
    return Violation(violation.tag, violation.reason, words)


def _counted(message: Message) -> Message:
    """Each repeating group must have as many entries as it says."""
    if message.violation is None and message.structure.groups:
        for tag, groups in message.structure.groups.items():
            for place, entries in groups:
                if message.at(place) != len(entries):
                    counts = f"{describe(tag)} is {message.at(place)}, but {len(entries)} entries follow"
                    text = f"Incorrect NumInGroup count for repeating group: {counts}"
                    message.violation = Violation(tag, RejectReason.INCORRECT_GROUP_COUNT, text)
                    return message
    return message
