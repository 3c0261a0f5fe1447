"""Whether a sequence of tags makes a message of the dialect. Values play no part, so answers are cached."""

from typing import TypeAlias

from gateway.fix.message import RejectReason, Structure, Violation
from gateway.fix.versions import Version
from venuewire.fix.fields import describe
from venuewire.fix.messages import Slot
from venuewire.fix.tags import Tag

_Groups: TypeAlias = dict[int, list[range]]


class _Malformed(Exception):
    def __init__(self, tag: int, reason: RejectReason, text: str) -> None:
        self.violation = Violation(tag, reason, text)


def validate(version: Version, type: str, tags: tuple[int, ...], ignore_unknown: bool) -> Structure:
    """The body of a type that members may not send is passed over: a business reject will answer it."""
    spec = version.messages.get(type)
    if spec is None and type not in version.stock_types:
        invalid = Violation(Tag.MSG_TYPE, RejectReason.INVALID_MSG_TYPE, f"Invalid MsgType {type[:20]}")
        return Structure(tags, set(), {}, invalid)
    body = {} if spec is None or spec.sender == "venue" else dict(spec.slots)
    ignored: set[int] = set()
    groups: _Groups = {}
    if ignore_unknown or not body:
        known = {
            *version.header,
            *version.trailer,
            *body,
            *(tag for slot in body.values() for tag in slot.entry),
        }
        ignored = set(tags) - known
    try:
        seen = _walk(version, tags, body, ignored, groups)
        for slot in (*version.header.values(), *body.values()):
            if slot.required and slot.tag not in seen:
                text = f"Required tag missing: {describe(slot.tag)}"
                raise _Malformed(slot.tag, RejectReason.REQUIRED_TAG_MISSING, text)
    except _Malformed as malformed:
        return Structure(tags, ignored, groups, malformed.violation)
    return Structure(tags, ignored, groups, None)


def _walk(
    version: Version, tags: tuple[int, ...], body: dict[int, Slot], ignored: set[int], groups: _Groups
) -> set[int]:
    seen = {Tag.BEGIN_STRING, Tag.BODY_LENGTH, Tag.CHECK_SUM}  # The framer has taken these.
    at = part_reached = 0
    while at < len(tags):
        tag = tags[at]
        at += 1
        if tag in ignored:
            continue
        part = 0 if tag in version.header else 1 if tag in body else 2 if tag in version.trailer else None
        if part is None:
            raise _stranger(version, tag, body)
        if tag in seen:
            raise _repeated(tag)
        if part < part_reached:
            text = f"Tag specified out of required order: {describe(tag)}"
            raise _Malformed(tag, RejectReason.TAG_OUT_OF_ORDER, text)
        seen.add(tag)
        part_reached = part
        if part == 1 and body[tag].entry:
            at = _walk_group(tags, at, body[tag], ignored, groups)
    return seen


def _walk_group(tags: tuple[int, ...], at: int, group: Slot, ignored: set[int], groups: _Groups) -> int:
    starts: list[int] = []
    seen: set[int] = set()
    while at < len(tags) and ((tag := tags[at]) in group.entry or tag in ignored):
        if tag == group.entry[0]:
            starts.append(at)
            seen.clear()
        elif tag in group.entry:
            if not starts:
                text = f"Each entry of {describe(group.tag)} must begin with {describe(group.entry[0])}"
                raise _Malformed(group.tag, RejectReason.GROUP_OUT_OF_ORDER, text)
            if tag in seen:
                raise _repeated(tag)
            seen.add(tag)
        at += 1
    groups[group.tag] = list(map(range, starts, [*starts[1:], at]))
    return at


def _repeated(tag: int) -> _Malformed:
    return _Malformed(tag, RejectReason.TAG_REPEATED, f"Tag appears more than once: {describe(tag)}")


def _stranger(version: Version, tag: int, body: dict[int, Slot]) -> _Malformed:
    if not version.is_defined(tag):
        return _Malformed(tag, RejectReason.INVALID_TAG, f"Invalid tag number {tag}")
    in_group = any(tag in slot.entry for slot in body.values())
    problem = "Tag outside its repeating group" if in_group else "Tag not defined for this message type"
    return _Malformed(tag, RejectReason.TAG_NOT_FOR_THIS_MESSAGE, f"{problem}: {describe(tag)}")
