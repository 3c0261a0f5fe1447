"""The notation for a message's tags: ! marks what is required, brackets hold a group's entry, and a word
names a component."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Final, NamedTuple

_TOKEN: Final = re.compile(r"(\w+)(!?)(\[?)|\]")


@dataclass(frozen=True)
class Slot:
    """A tag's place in a message. A repeating group has entries, which each begin with the first tag."""

    tag: int
    required: bool
    entry: Mapping[int, "Slot"] = field(default_factory=dict)


class Part(NamedTuple):
    """A tag, a group or a component, as it is written."""

    name: str
    required: bool
    entry: list["Part"]


def parts_of(text: str) -> list[Part]:
    return _read(_TOKEN.finditer(text))


def _read(tokens: Iterator[re.Match[str]]) -> list[Part]:
    parts = []
    for token in tokens:
        if token[1] is None:
            break
        parts.append(Part(token[1], bool(token[2]), _read(tokens) if token[3] else []))
    return parts


class Layouts:
    """Expands each component once, so that all the messages that have it share its slots."""

    def __init__(self, components: Mapping[str, str]) -> None:
        self._components = components
        self._expanded: dict[tuple[str, bool], dict[int, Slot]] = {}

    def slots(self, text: str) -> dict[int, Slot]:
        return self._slots(parts_of(text), may_require=True)

    def _slots(self, parts: list[Part], may_require: bool) -> dict[int, Slot]:
        slots: dict[int, Slot] = {}
        for name, required, entry in parts:
            key = name, required and may_require
            if name.isdecimal():
                slots[int(name)] = Slot(int(name), key[1], self._slots(entry, may_require=True))
                continue
            if key not in self._expanded:
                self._expanded[key] = self._slots(parts_of(self._components[name]), key[1])
            slots |= self._expanded[key]
        return slots


def tags_within(*layouts: Mapping[int, Slot]) -> set[int]:
    """At every depth."""
    tags: set[int] = set()
    waiting, seen = list(layouts), set()
    while waiting:
        slots = waiting.pop()
        if id(slots) not in seen:  # Components share their groups.
            seen.add(id(slots))
            tags.update(slots)
            waiting += [slot.entry for slot in slots.values() if slot.entry]
    return tags
