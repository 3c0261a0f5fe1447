"""A message's repeating groups, taken apart by its version's layout."""

from collections import deque
from collections.abc import Iterable
from functools import lru_cache
from typing import Final

from venuewire.fix.dialects import dialect_of
from venuewire.fix.layout import tags_within
from venuewire.fix.tags import MsgType, Tag

_MAIN_GROUPS: Final = {
    **dict.fromkeys("WX", Tag.NO_MD_ENTRIES),
    **dict.fromkeys("RVy", Tag.NO_RELATED_SYM),
    MsgType.NEW_ORDER_CROSS: Tag.NO_SIDES,
}


def entries_in(
    fields: Iterable[tuple[int, str]], version: str, type: str, group: int | None
) -> list[list[tuple[int, str]]]:
    """A group within a group gives the entries of all its occurrences."""
    group = group or _MAIN_GROUPS.get(type, Tag.NO_QUOTE_ENTRIES)
    first, outside = _bounds(version, type, group)
    entries: list[list[tuple[int, str]]] = []
    entry: list[tuple[int, str]] | None = None  # None outside the group.
    for tag, value in fields:
        if tag == group:
            entry = []
        elif tag in outside:
            entry = None
        elif entry is not None:
            if tag == first:
                entries.append(entry := [])
            entry.append((tag, value))
    return entries


@lru_cache(maxsize=256)
def _bounds(version: str, type: str, group: int) -> tuple[int | None, frozenset[int]]:
    """The tag that begins each entry, and those that end the group."""
    dialect = dialect_of(version)
    spec = dialect.messages.get(type) or dialect.messages[MsgType.BULK_QUOTE_ACK]
    waiting = deque([(spec.slots, frozenset(dialect.trailer))])
    while waiting:
        slots, outside = waiting.popleft()
        outside = outside.union(slots)
        if group in slots and (entry := slots[group].entry):
            return next(iter(entry)), outside - tags_within(entry)
        waiting += [(slot.entry, outside) for slot in slots.values() if slot.entry]
    return None, frozenset()
