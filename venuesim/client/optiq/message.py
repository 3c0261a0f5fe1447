"""An OEG message as a client sees it, and its fields as a test gives them.

A whole number is the wire's own. Anything else is a price in a price's field, and a word in an enum's.
`symbol` stands for symbolIndex, and a group's field may be named as if it were the message's.
"""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, Final, TypeAlias

from venuesim.client.optiq.listings import Listings
from venuewire.optiq.messages import SbeMessage, decode, meaning
from venuewire.optiq.schema import Block, Field, Template, schema_of

Terms: TypeAlias = dict[str, Any]

_DULL: Final = ("firmID", "eMM", "sendingTime", "oEGIN", "oEGOUT", "bookIn", "bookOUT")
_PRINTED: Final = re.compile(r"([0-9]{1,20})\((.+)\)")


class OptiqMessage(SbeMessage):
    """`message["lastShares"]` is as on the wire, or None for null. A group is a list of dictionaries."""

    def __init__(self, frame: bytes, listings: Listings) -> None:
        """The frame is one that a Framer gave. Raises Malformed."""
        plain = decode(schema_of("oeg"), frame)
        super().__init__(plain.name, plain.fields, plain.template, plain.version)
        self._listings = listings

    def __getitem__(self, name: str) -> Any:
        """A group's field is that of its first entry."""
        if self.template is None or name in self.fields:
            return super().__getitem__(name)
        return self._rows(_block_with(self.template, name))[0].get(name)

    def get(self, name: str) -> Any:
        """None also for a field that the message cannot have."""
        return self[name] if self.template and name in names_in(self.template) else None

    @property
    def symbol(self) -> str | None:
        index = self.get("symbolIndex")
        return None if index is None else self._listings[index].symbol

    def price(self, name: str) -> Decimal | None:
        units = self[name]
        return None if units is None else self._listings[self["symbolIndex"]].price(units)

    def matches(self, name: str | None, **fields: Any) -> bool:
        """None asks for null. The fields of one group must all be in one of its entries."""
        if name not in (None, self.name):
            return False
        if self.template is None or not fields.keys() <= names_in(self.template):
            return not fields
        return not self.differences(**fields)

    def differences(self, **fields: Any) -> list[str]:
        """For each field that is not as given, words like: orderQty=10, not 20."""
        assert self.template is not None
        parts: dict[Block, Terms] = {}
        for name, value in _by_index(fields, self._listings).items():
            parts.setdefault(_block_with(self.template, name), {})[name] = value
        return [
            difference
            for block, wanted in parts.items()
            for difference in min((self._unlike(block, row, wanted) for row in self._rows(block)), key=len)
        ]

    def __repr__(self) -> str:
        words = [word for word in super().__repr__().split(" ") if not word.startswith(_DULL)]
        if listing := self._listings.known.get(self.fields.get("symbolIndex", "")):
            words.append(f"({listing.symbol}, {listing.price_decimals} decimals)")
        return " ".join(words)

    def _rows(self, block: Block) -> list[Terms]:
        return [self.fields] if block.name == self.name else self.fields[block.name] or [{}]

    def _unlike(self, block: Block, row: Terms, wanted: Terms) -> list[str]:
        index: Any = row.get("symbolIndex", self.fields.get("symbolIndex"))
        found: list[str] = []
        for name, given in wanted.items():
            if name not in block.places:  # A whole group.
                found += [f"{name}={row[name]}, not {given}"] * (row[name] != given)
                continue
            field, value = block.field(name), row.get(name)
            if _is_price(field, given):
                if value is None or self._listings[index].price(value) != Decimal(str(given)):
                    shown = "null" if value is None else f"{value}({self._listings[index].price(value)})"
                    found.append(f"{name}={shown}, not {given}")
            elif value != (coded := _coded(field, given)):
                found.append(f"{name}={_worded(field, value)}, not {_worded(field, coded)}")
        return found


def described(name: str | None, fields: Mapping[str, Any]) -> str:
    """What a test asked for, for people."""
    return " ".join([name or "a message", *(f"{field}={value}" for field, value in fields.items())])


def nearest(messages: Iterable[OptiqMessage], name: str | None, fields: Mapping[str, Any]) -> str:
    """A line that says how the likest of them differs, or none."""
    misses = (
        each.differences(**fields)
        for each in messages
        if name in (None, each.name) and each.template and fields.keys() <= names_in(each.template)
    )
    miss = min(misses, key=len, default=None)
    return f"\nThe nearest has {'; '.join(miss)}" if miss else ""


def names_in(template: Template) -> set[str]:
    names = {name for block in (template.block, *template.groups) for name in block.places}
    symbol = ["symbol"] if "symbolIndex" in names else []
    return {*names, *symbol, *(group.name for group in template.groups)}


def check_names(name: str | None, fields: Iterable[str]) -> None:
    """Raises KeyError for what no such message could match."""
    schema = schema_of("oeg")
    templates = schema.templates.values() if name is None else [schema[name]]
    known = {each for template in templates for each in names_in(template)}
    for field in fields:
        if field not in known:
            raise _unknown(name or "Optiq", field, known)


def on_the_wire(template: Template, given: Mapping[str, Any], listings: Listings) -> Terms:
    """The fields as `encode` takes them."""
    fields = _by_index(given, listings)
    groups = {group.name: [dict(row) for row in fields.pop(group.name, ())] for group in template.groups}
    for name in list(fields):
        block = _block_with(template, name)
        if block is not template.block:
            value, rows = fields.pop(name), groups[block.name]
            if rows or value is not None:
                rows[:1] = [{**(rows[0] if rows else {}), name: value}]
    index = fields.get("symbolIndex")
    return _row(template.block, fields, index, listings) | {
        group.name: [_row(group, row, index, listings) for row in groups[group.name]]
        for group in template.groups
    }


def _row(block: Block, given: Terms, index: int | None, listings: Listings) -> Terms:
    row = _by_index(given, listings)
    index = row.get("symbolIndex", index)
    for name in row.keys() & block.places.keys():
        field, value = block.field(name), row[name]
        if not _is_price(field, value):
            row[name] = _coded(field, value)
        elif index is None:
            raise ValueError(f"{name}={value!r} needs an instrument, for its decimals")
        else:
            row[name] = listings[index].units(value)
    return row


def _by_index(given: Mapping[str, Any], listings: Listings) -> Terms:
    fields = dict(given)
    if "symbol" in fields:
        symbol = fields.pop("symbol")
        fields.setdefault("symbolIndex", None if symbol is None else listings[symbol].symbol_index)
    return fields


def _block_with(template: Template, name: str) -> Block:
    for block in (template.block, *template.groups):
        if name in block.places:
            return block
    if any(group.name == name for group in template.groups):
        return template.block
    raise _unknown(template.name, name, names_in(template))


def _unknown(owner: str, name: str, known: Iterable[str]) -> KeyError:
    by_lower = {each.lower(): each for each in known}
    near = get_close_matches(name.lower(), by_lower, 1)
    return KeyError(f"{owner} has no field {name}" + (f": did you mean {by_lower[near[0]]}?" if near else ""))


def _is_price(field: Field, value: object) -> bool:
    return field.name.endswith(("Px", "Price")) and not isinstance(value, int | None)


def _coded(field: Field, value: Any) -> Any:
    """Words may be as a failure prints them: an enum's one or a bitmap's several, with the code or not."""
    if not (field.type.words and isinstance(value, str)):
        return value
    codes: dict[str, Any] = {word.lower(): code for code, word in field.type.words.items()}
    printed = _PRINTED.fullmatch(value)
    words = [word.strip().replace(" ", "_") for word in (printed[2] if printed else value).lower().split(",")]
    if set(words) <= codes.keys() and (field.type.is_bitmap or len(words) == 1):
        code = sum({1 << codes[word] for word in words}) if field.type.is_bitmap else codes[words[0]]
        if not printed or int(printed[1]) == code:
            return code
    raise ValueError(f"{field.name} has no value {value!r}, only {', '.join(field.type.words.values())}")


def _worded(field: Field, value: Any) -> str:
    if value is None:
        return "null"
    word = meaning(field, value) if isinstance(value, int) else ""
    return f"{value}({word})" if word else str(value)
