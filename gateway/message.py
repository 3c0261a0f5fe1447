"""A member's message once it is read, and what may be wrong with it."""

from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

from venuewire.fix.fields import describe

Fields: TypeAlias = dict[int, Any]  # Values have the types that gateway.values gives them.


class RejectReason(IntEnum):
    INVALID_TAG = 0
    REQUIRED_TAG_MISSING = 1
    TAG_NOT_FOR_THIS_MESSAGE = 2
    TAG_WITHOUT_VALUE = 4
    VALUE_OUT_OF_RANGE = 5
    INCORRECT_FORMAT = 6
    COMP_ID_PROBLEM = 9
    SENDING_TIME_ACCURACY = 10
    INVALID_MSG_TYPE = 11


class Fault(NamedTuple):
    """The makings of a Reject. FIX 4.2 has no reason code for some faults."""

    tag: int | None
    reason: RejectReason | None
    text: str


def out_of_range(tag: int, problem: str) -> Fault:
    text = f"Value is incorrect (out of range) for this tag: {describe(tag)} {problem}"
    return Fault(tag, RejectReason.VALUE_OUT_OF_RANGE, text)


class Message:
    __slots__ = ("entries", "fault", "fields", "text", "type")

    def __init__(
        self, text: str, type: str, fields: Fields, entries: list[Fields], fault: Fault | None
    ) -> None:
        self.text = text
        self.type = type
        self.fields = fields  # Without any that could not be read.
        self.entries = entries  # Those of a bulk quote.
        self.fault = fault
