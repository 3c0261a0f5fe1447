"""Whether a sequence of tags makes a message of the dialect. Values play no part, so answers are cached."""

from collections.abc import Mapping
from functools import cache
from typing import Final, final

from gateway.fix.message import Group, RejectReason, Structure, Violation
from gateway.fix.tolerance import Tolerance
from venuewire.fix.dialects import Dialect
from venuewire.fix.fields import describe
from venuewire.fix.layout import Slot, tags_within
from venuewire.fix.tags import MsgType, Tag

_TAKE_ECHO_TAGS: Final = frozenset(
    {
        MsgType.NEW_ORDER_SINGLE,
        MsgType.ORDER_CANCEL_REPLACE_REQUEST,
        MsgType.ORDER_CANCEL_REQUEST,
        MsgType.NEW_ORDER_CROSS,
        MsgType.BULK_QUOTE,
        MsgType.MASS_QUOTE,
    }
)
_LET_IT_PASS: Final = '. Leave it out, or give the session unknown_tags = "ignore"'
_BE_LENIENT: Final = ", or give the session lenient = true"


class _Malformed(Exception):
    def __init__(self, tag: int, reason: RejectReason, text: str) -> None:
        self.violation = Violation(tag, reason, text)


def validate(dialect: Dialect, type: str, tags: tuple[int, ...], tolerance: Tolerance) -> Structure:
    """The body of a type that members may not send is passed over: a business reject will answer it."""
    if not dialect.has_type(type):
        text = (
            f"Invalid MsgType {type[:20]}: the session's fix_version, {dialect.version}, has no such message"
        )
        return Structure(tags, set(), {}, Violation(Tag.MSG_TYPE, RejectReason.INVALID_MSG_TYPE, text))
    walk = _Walk(dialect, type, tags, tolerance)
    try:
        walk.run()
    except _Malformed as malformed:
        return Structure(tags, walk.ignored, walk.groups, malformed.violation)
    return Structure(tags, walk.ignored, walk.groups, None)


@final
class _Walk:
    def __init__(self, dialect: Dialect, type: str, tags: tuple[int, ...], tolerance: Tolerance) -> None:
        self._dialect, self._type, self._tags, self._is_lenient = dialect, type, tags, tolerance.is_lenient
        spec = dialect.messages.get(type)
        is_read = spec is not None and spec.sender != "venue" and tolerance.reads_body
        self._body: Mapping[int, Slot] = spec.slots if spec is not None and is_read else {}
        self._extra = tolerance.echo_tags if is_read and type in _TAKE_ECHO_TAGS else frozenset[int]()
        self._known = _known_tags(dialect, type if is_read else "")
        self.groups: dict[int, list[Group]] = {}
        self.ignored: set[int] = set()
        if tolerance.ignores_unknown or not is_read:
            self.ignored = {tag for tag in tags if tag not in self._known and tag not in self._extra}

    def run(self) -> None:
        parts, tags = (self._dialect.header, self._body, self._dialect.trailer), self._tags
        seen = {Tag.BEGIN_STRING, Tag.BODY_LENGTH, Tag.CHECK_SUM}  # The framer has taken these.
        at = part_reached = 0
        while at < len(tags):
            tag = tags[at]
            at += 1
            if tag in self.ignored:
                continue
            part = 0 if tag in parts[0] else 2 if tag in parts[2] else 1
            slot = parts[part].get(tag)
            if slot is None and tag not in self._extra:
                raise self._stranger(tag)
            if tag in seen:
                raise _repeated(tag)
            if part < part_reached and not (self._is_lenient and part_reached == 1):
                cure = f". Send the header's tags first{_BE_LENIENT}" if part_reached == 1 else ""
                text = f"Tag specified out of required order: {describe(tag)}{cure}"
                raise _Malformed(tag, RejectReason.TAG_OUT_OF_ORDER, text)
            seen.add(tag)
            part_reached = max(part, part_reached)
            if slot is not None and slot.entry:
                at = self._group(at, slot)
        self._require(parts[0], seen)
        self._require(parts[1], seen)

    def _group(self, at: int, group: Slot) -> int:
        """Returns where it ends."""
        tags, slots, first, place = self._tags, group.entry, next(iter(group.entry)), at - 1
        required = {tag: slot for tag, slot in slots.items() if slot.required}
        starts: list[int] = []
        seen: set[int] = set()
        while at < len(tags) and ((tag := tags[at]) in slots or tag in self.ignored):
            at += 1
            if tag in self.ignored:
                continue
            if tag == first:
                if starts:
                    self._require(required, seen)
                starts.append(at - 1)
                seen.clear()
            elif not starts:
                text = f"Each entry of {describe(group.tag)} must begin with {describe(first)}"
                raise _Malformed(group.tag, RejectReason.GROUP_OUT_OF_ORDER, text)
            elif tag in seen:
                raise _repeated(tag)
            seen.add(tag)
            if slots[tag].entry:
                at = self._group(at, slots[tag])
        if starts:
            self._require(required, seen)
        self.groups.setdefault(group.tag, []).append(
            Group(place, list(map(range, starts, [*starts[1:], at])))
        )
        return at

    def _require(self, slots: Mapping[int, Slot], seen: set[int]) -> None:
        for tag, slot in slots.items():
            if not slot.required or tag in seen:
                continue
            is_replace = self._type == MsgType.ORDER_CANCEL_REPLACE_REQUEST
            may_be_waived = tag == Tag.TRANSACT_TIME or (tag == Tag.ORD_TYPE and is_replace)
            if not (may_be_waived and self._is_lenient):
                cure = f". Send it{_BE_LENIENT}" if may_be_waived else ""
                text = f"Required tag missing: {describe(tag)}{cure}"
                raise _Malformed(tag, RejectReason.REQUIRED_TAG_MISSING, text)

    def _stranger(self, tag: int) -> _Malformed:
        if not self._dialect.is_defined(tag):
            return _Malformed(tag, RejectReason.INVALID_TAG, f"Invalid tag number {tag}{_LET_IT_PASS}")
        if tag in self._known:
            text = f"Tag outside its repeating group: {describe(tag)}"
        else:
            text = f"Tag not defined for this message type: {describe(tag)}{_LET_IT_PASS}"
        return _Malformed(tag, RejectReason.TAG_NOT_FOR_THIS_MESSAGE, text)


@cache
def _known_tags(dialect: Dialect, type: str) -> frozenset[int]:
    """Those of the envelope, and of the message if one is named, at every depth."""
    body = dialect.messages[type].slots if type else {}
    return frozenset(tags_within(dialect.header, body, dialect.trailer))


def _repeated(tag: int) -> _Malformed:
    return _Malformed(tag, RejectReason.TAG_REPEATED, f"Tag appears more than once: {describe(tag)}")
