"""A member's message once it is read, and what may be wrong with it."""

from enum import IntEnum
from typing import Any, Final, NamedTuple, TypeAlias, final

from mypy_extensions import mypyc_attr

from venuewire.fix.fields import describe
from venuewire.fix.instructions import INSTRUCTION_TAGS
from venuewire.fix.tags import Tag

Fields: TypeAlias = dict[int, Any]  # Values have the types that `values` gives them.

_ABSENT: Final = -1  # The place of the None that follows a message's values.
_LOW_TAGS: Final = 256
# What most orders and quotes consist of. None of it asks for a special way of trading.
_ORDINARY_TAGS: Final = frozenset(
    {
        *(Tag.MSG_TYPE, Tag.MSG_SEQ_NUM, Tag.SENDER_COMP_ID, Tag.TARGET_COMP_ID, Tag.SENDING_TIME),
        *(Tag.CL_ORD_ID, Tag.ORIG_CL_ORD_ID, Tag.ORDER_ID, Tag.ACCOUNT, Tag.HANDL_INST, Tag.TRANSACT_TIME),
        *(Tag.SYMBOL, Tag.SIDE, Tag.ORDER_QTY, Tag.ORD_TYPE, Tag.PRICE, Tag.TIME_IN_FORCE, Tag.TEXT),
        *(Tag.QUOTE_ID, Tag.NO_QUOTE_ENTRIES, Tag.BID_PX, Tag.BID_SIZE, Tag.OFFER_PX, Tag.OFFER_SIZE),
    }
)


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
    UNSUPPORTED_APPLICATION_VERSION = 18


class Violation(NamedTuple):
    """The makings of a Reject."""

    tag: int | None
    reason: RejectReason | None
    text: str


def out_of_range(tag: int, problem: str) -> Violation:
    text = f"Value is incorrect (out of range) for this tag: {describe(tag)} {problem}"
    return Violation(tag, RejectReason.VALUE_OUT_OF_RANGE, text)


class Group(NamedTuple):
    """Where one repeating group stands among a message's fields."""

    place: int  # Of its count.
    entries: list[range]


@final
class Structure:
    """Where each field stands in a sequence of tags. Of a repeated tag, the first counts."""

    def __init__(
        self,
        tags: tuple[int, ...],
        ignored: set[int],
        groups: dict[int, list[Group]],
        violation: Violation | None,
    ) -> None:
        self.ignored = ignored
        self.groups = groups  # By the tag of the count. A group within another may come many times.
        self.violation = violation
        self.places: dict[int, int] = {}
        self.low_places = [_ABSENT] * _LOW_TAGS  # The same by index, which is quicker.
        for place, tag in enumerate(tags):
            if tag not in self.places and tag not in ignored:
                self.places[tag] = place
                if 0 <= tag < _LOW_TAGS:
                    self.low_places[tag] = place
        self.is_ordinary = _ORDINARY_TAGS.issuperset(self.places) and INSTRUCTION_TAGS.isdisjoint(ignored)
        self.tags = tags
        self._columns: dict[tuple[int, int], list[int]] = {}

    def entries(self, group: int) -> list[range]:
        return [entry for each in self.groups.get(group, []) for entry in each.entries]

    def narrowed(self, group: int, entry: range) -> "Structure":
        """With that as the group's only entry."""
        others = {place for other in self.entries(group) if other != entry for place in other}
        tags = tuple([0 if place in others else tag for place, tag in enumerate(self.tags)])
        groups = {
            tag: [each for each in found if each.place not in others] for tag, found in self.groups.items()
        }
        return Structure(tags, self.ignored | {0}, groups, self.violation)

    def column(self, group: int, tag: int) -> list[int]:
        """The tag's place in each entry of the group."""
        places = self._columns.get((group, tag))
        if places is None:
            entries = self.entries(group)
            places = self._columns[group, tag] = [self._place_within(entry, tag) for entry in entries]
        return places

    def _place_within(self, entry: range, tag: int) -> int:
        for place in range(entry.start, entry.stop):
            if self.tags[place] == tag:
                return place
        return _ABSENT


@final
@mypyc_attr(acyclic=True)
class Message:
    """A field that could not be read counts as absent."""

    __slots__ = ("_fields", "_values", "structure", "text", "type", "violation")

    def __init__(
        self, text: str, values: list[Any], structure: Structure, violation: Violation | None
    ) -> None:
        self.text = text
        self.type: str = values[0] or ""
        self.structure = structure
        self.violation = violation
        self._values = values
        self._fields: Fields | None = None

    @property
    def fields(self) -> Fields:
        """Made when it is first asked for. `get` is quicker for a few."""
        if self._fields is None:
            self._fields = {tag: self._values[place] for tag, place in self.structure.places.items()}
        return self._fields

    def get(self, tag: int) -> Any:
        if tag < _LOW_TAGS:
            return self._values[self.structure.low_places[tag]]
        return self._values[self.structure.places.get(tag, _ABSENT)]

    def at(self, place: int) -> Any:
        return self._values[place]

    def entries(self, group: int, most: int) -> "list[Message]":
        """For each of a group's first entries, the message as if it had no other."""
        structure = self.structure
        return [
            Message(self.text, self._values, structure.narrowed(group, entry), self.violation)
            for entry in structure.entries(group)[:most]
        ]

    def column(self, group: int, tag: int) -> list[Any]:
        """The tag's value in each entry of the group, or None."""
        values = self._values
        return [values[place] for place in self.structure.column(group, tag)]
