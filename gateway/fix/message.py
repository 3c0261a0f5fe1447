"""A member's message once it is read, and what may be wrong with it."""

from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

from venuewire.fix.fields import describe

Fields: TypeAlias = dict[int, Any]  # Values have the types that `values` gives them.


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
    TAG_REPEATED = 13
    TAG_OUT_OF_ORDER = 14
    GROUP_OUT_OF_ORDER = 15
    INCORRECT_GROUP_COUNT = 16


class Violation(NamedTuple):
    """The makings of a Reject."""

    tag: int | None
    reason: RejectReason | None
    text: str


def out_of_range(tag: int, problem: str) -> Violation:
    text = f"Value is incorrect (out of range) for this tag: {describe(tag)} {problem}"
    return Violation(tag, RejectReason.VALUE_OUT_OF_RANGE, text)


class Message:
    __slots__ = ("entries", "fields", "text", "type", "violation")

    def __init__(
        self, text: str, type: str, fields: Fields, entries: list[Fields], violation: Violation | None
    ) -> None:
        self.text = text
        self.type = type
        self.fields = fields  # Without any that could not be read.
        self.entries = entries  # Those of a bulk quote.
        self.violation = violation
