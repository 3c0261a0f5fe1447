"""Whether a sequence of tags makes a message of the dialect. Values play no part, so answers are cached."""

from dataclasses import dataclass, field

from gateway.message import Fault, RejectReason
from venuewire.fix.fields import describe, is_defined
from venuewire.fix.messages import HEADER, MESSAGES, STOCK_TYPES, TRAILER, Slot


@dataclass
class Layout:
    fault: Fault | None = None
    ignored: set[int] = field(default_factory=set)
    groups: dict[int, list[slice]] = field(default_factory=dict)  # Where each group's entries are.


class _Malformed(Exception):
    def __init__(self, tag: int, reason: RejectReason | None, text: str) -> None:
        self.fault = Fault(tag, reason, text)


def lay_out(type: str, tags: tuple[int, ...], ignore_unknown: bool) -> Layout:
    """The body of a type that members may not send is passed over: a business reject will answer it."""
    spec = MESSAGES.get(type)
    if spec is None and type not in STOCK_TYPES:
        return Layout(Fault(35, RejectReason.INVALID_MSG_TYPE, f"Invalid MsgType {type[:20]}"))
    body = {} if spec is None or spec.sender == "venue" else dict(spec.slots)
    layout = Layout()
    if ignore_unknown or not body:
        known = {*HEADER, *TRAILER, *body, *(tag for slot in body.values() for tag in slot.entry)}
        layout.ignored = set(tags) - known
    try:
        seen = _walk(tags, body, layout)
        for slot in (*HEADER.values(), *body.values()):
            if slot.required and slot.tag not in seen:
                text = f"Required tag missing: {describe(slot.tag)}"
                raise _Malformed(slot.tag, RejectReason.REQUIRED_TAG_MISSING, text)
    except _Malformed as malformed:
        layout.fault = malformed.fault
    return layout


def _walk(tags: tuple[int, ...], body: dict[int, Slot], layout: Layout) -> set[int]:
    seen = {8, 9, 10}  # The framer has taken these.
    at = part_reached = 0
    while at < len(tags):
        tag = tags[at]
        at += 1
        if tag in layout.ignored:
            continue
        part = 0 if tag in HEADER else 1 if tag in body else 2 if tag in TRAILER else None
        if part is None:
            raise _stranger(tag, body)
        if tag in seen:
            raise _repeated(tag)
        if part < part_reached:
            raise _Malformed(tag, None, f"Tag specified out of required order: {describe(tag)}")
        seen.add(tag)
        part_reached = part
        if part == 1 and body[tag].entry:
            at = _walk_group(tags, at, body[tag], layout)
    return seen


def _walk_group(tags: tuple[int, ...], at: int, group: Slot, layout: Layout) -> int:
    starts: list[int] = []
    seen: set[int] = set()
    while at < len(tags) and ((tag := tags[at]) in group.entry or tag in layout.ignored):
        if tag == group.entry[0]:
            starts.append(at)
            seen.clear()
        elif tag in group.entry:
            if not starts:
                text = f"Each entry of {describe(group.tag)} must begin with {describe(group.entry[0])}"
                raise _Malformed(group.tag, None, text)
            if tag in seen:
                raise _repeated(tag)
            seen.add(tag)
        at += 1
    layout.groups[group.tag] = list(map(slice, starts, [*starts[1:], at]))
    return at


def _repeated(tag: int) -> _Malformed:
    return _Malformed(tag, None, f"Tag appears more than once: {describe(tag)}")


def _stranger(tag: int, body: dict[int, Slot]) -> _Malformed:
    if not is_defined(tag):
        return _Malformed(tag, RejectReason.INVALID_TAG, f"Invalid tag number {tag}")
    in_group = any(tag in slot.entry for slot in body.values())
    problem = "Tag outside its repeating group" if in_group else "Tag not defined for this message type"
    return _Malformed(tag, RejectReason.TAG_NOT_FOR_THIS_MESSAGE, f"{problem}: {describe(tag)}")
