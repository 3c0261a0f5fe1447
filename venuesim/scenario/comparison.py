"""What was expected against what came, and the difference between them."""

import re
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from typing import Final, Literal, NamedTuple, TypeAlias

from venuewire.fix.glossary import tag_named

Manner: TypeAlias = Literal["exactly", "in any order", "includes"]
Attribute: TypeAlias = tuple[str, str | int | Decimal]

MAX_ROWS: Final = 60


class Failure(Exception):
    """The venue did not do what the scenario says."""

    def __init__(self, cause: str, difference: Sequence[str] = (), line: int | None = None) -> None:
        super().__init__(cause)
        self.difference = list(difference[:MAX_ROWS])
        if len(difference) > MAX_ROWS:
            self.difference.append(f"  and {len(difference) - MAX_ROWS} more")
        self.line = line


class Seen(NamedTuple):
    """A message, a level or an order. A name may have several attributes, as in a repeating group."""

    text: str
    attributes: list[Attribute]

    def has(self, name: str, wanted: str) -> bool:
        values = [value for each, value in self.attributes if each == name and value != ""]
        return any(is_same(value, wanted) for value in values) if wanted else not values


class Wanted(NamedTuple):
    line: int
    text: str
    attributes: list[tuple[str, str]]  # An empty value asks for absence.

    @property
    def named_fields(self) -> set[str]:
        """Those written as Name=value, under whichever of their names or their tag."""
        written = re.findall(r"(\w+)=", self.text)
        tags = {int(name) if name.isdecimal() else tag_named(name) for name in written} - {None}
        lowered = {name.lower() for name in written}
        return {name for name, _ in self.attributes if name.lower() in lowered or tag_named(name) in tags}

    def fits(self, seen: Seen) -> bool:
        return all(seen.has(name, value) for name, value in self.attributes)


def is_same(value: str | int | Decimal, wanted: str) -> bool:
    try:
        return value == (wanted if isinstance(value, str) else Decimal(wanted))
    except InvalidOperation:
        return False


def compare(what: str, wanted: list[Wanted], came: list[Seen], manner: Manner = "exactly") -> None:
    """Raises Failure, at the line of the first entry that did not come."""
    pairs = paired(wanted, came, manner)
    found = set(pairs.values())
    missing = [each for at, each in enumerate(wanted) if at not in found]
    if not missing and (manner == "includes" or len(pairs) == len(came)):
        return
    # A message's short form hides most of its fields, so those that were asked about are added.
    asked = {name for each in missing for name in each.named_fields}
    rows, shown = [], 0
    for at, seen in enumerate(came):
        while shown < len(wanted) and shown not in found:
            rows.append(f"- {wanted[shown].text}")
            shown += 1
        shown += shown == pairs.get(at)
        extra = [f"{name}={value}" for name, value in seen.attributes if name in asked]
        text = " ".join([seen.text, *(each for each in extra if each not in seen.text)])
        rows.append(f"  {seen.text}" if at in pairs else f"+ {text}")
    rows += [f"- {each.text}" for at, each in enumerate(wanted) if at >= shown and at not in found]
    if len(rows) > MAX_ROWS:
        rows = [row for row in rows if not row.startswith(" ")]
    raise Failure(f"{what}: expected (-), came (+)", rows, missing[0].line if missing else None)


def paired(wanted: list[Wanted], came: list[Seen], manner: Manner) -> dict[int, int]:
    """For each that came and was expected, its place among the expected."""
    return _in_any_order(wanted, came) if manner == "in any order" else _in_order(wanted, came)


def _in_order(wanted: list[Wanted], came: list[Seen]) -> dict[int, int]:
    """A longest common subsequence."""
    # difflib pairs equal items, and these are patterns.
    longest = [[0] * (len(came) + 1) for _ in range(len(wanted) + 1)]
    for w in reversed(range(len(wanted))):
        for c in reversed(range(len(came))):
            fits = wanted[w].fits(came[c])
            longest[w][c] = longest[w + 1][c + 1] + 1 if fits else max(longest[w + 1][c], longest[w][c + 1])
    pairs, w, c = {}, 0, 0
    while w < len(wanted) and c < len(came):
        if wanted[w].fits(came[c]):
            pairs[c] = w
            w, c = w + 1, c + 1
        elif longest[w + 1][c] > longest[w][c + 1]:
            w += 1
        else:
            c += 1
    return pairs


def _in_any_order(wanted: list[Wanted], came: list[Seen]) -> dict[int, int]:
    """A maximum matching, so that a loose pattern never keeps the only message that a strict one fits."""
    pairs: dict[int, int] = {}

    def place(w: int, tried: set[int]) -> bool:
        fitting = [c for c, seen in enumerate(came) if wanted[w].fits(seen)]
        for c in sorted(fitting, key=pairs.__contains__):
            if c not in tried:
                tried.add(c)
                if c not in pairs or place(pairs[c], tried):
                    pairs[c] = w
                    return True
        return False

    for w in range(len(wanted)):
        place(w, set())
    return pairs
