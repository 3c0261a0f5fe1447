"""The dialect in each version of FIX: the stock version's fields and messages, with the venue's on top."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Final, Literal, TypeAlias

from venuewire.fix.fields import FIELDS, Field, Origin
from venuewire.fix.layout import Layouts, Slot, tags_within
from venuewire.fix.messages import MESSAGES, STANDARD_TYPES, MessageSpec
from venuewire.fix.stock import Stock, stock_of
from venuewire.fix.tags import Tag

FixVersion: TypeAlias = Literal["4.2", "4.4", "5.0sp2"]

DEFAULT_VERSION: Final = "4.2"
BEGIN_STRINGS: Final[Mapping[str, str]] = {"4.2": "FIX.4.2", "4.4": "FIX.4.4", "5.0sp2": "FIXT.1.1"}
APPL_VER_IDS: Final[Mapping[str, str]] = {"5.0sp2": "9"}

_ORDER: Final = "6399 1094 20052 21015 2362 35487"
# The dialect's tags in stock messages. FIX 4.2's first messages are written out, with theirs, in `messages`.
_ADDED: Final = {
    "D": f"{_ORDER} 2523",
    "G": _ORDER,
    "s": "6399 2523",
    "8": "21004 9730 21010 9955",
    **dict.fromkeys("9Ybjr", "9955"),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Dialect:
    version: str
    begin_string: str
    appl_ver_id: str | None  # In FIXT, which names the application's version apart from the session's.
    stock: Stock
    fields: Mapping[int, Field]
    header: Mapping[int, Slot]
    trailer: Mapping[int, Slot]
    messages: Mapping[str, MessageSpec]  # Those that the venue takes or sends.

    def is_defined(self, tag: int) -> bool:
        """Whether the tag means anything, in any message."""
        return tag in self.fields or tag in self.stock.fields

    def has_type(self, type: str) -> bool:
        return type in self.messages or type in self.stock.messages


@cache
def dialect_of(version: str) -> Dialect:
    stock = stock_of(version)
    layouts = Layouts(stock.components)
    is_first = version == DEFAULT_VERSION
    messages = {type: spec for type, spec in MESSAGES.items() if is_first or type not in stock.messages}
    for type, sender in STANDARD_TYPES.items():
        if type in stock.messages and type not in messages:
            name, layout = stock.messages[type]
            slots = layouts.slots(layout)
            layout = " ".join(
                [layout, *(tag for tag in _ADDED.get(type, "").split() if int(tag) not in slots)]
            )
            messages[type] = MessageSpec(type, name, sender, layouts.slots(layout), layout)
    header, trailer = (layouts.slots(stock.envelope[part]) for part in ("header", "trailer"))
    used = tags_within(header, trailer, *(spec.slots for spec in messages.values()))
    origin = Origin.STOCK if is_first else Origin.LATER_FIX
    fields = {tag: Field(tag, *stock.fields[tag], origin) for tag in used if tag in stock.fields}
    fields |= FIELDS if is_first else {tag: FIELDS[tag] for tag in used - fields.keys()} | _amended(fields)
    return Dialect(
        version=version,
        begin_string=BEGIN_STRINGS[version],
        appl_ver_id=APPL_VER_IDS.get(version),
        stock=stock,
        fields=fields,
        header=header,
        trailer=trailer,
        messages=messages,
    )


def _amended(stock: Mapping[int, Field]) -> dict[int, Field]:
    """The stock fields whose values the dialect changes."""
    types, own = stock[Tag.ORD_TYPE], FIELDS[Tag.ORD_TYPE].values
    amended = {
        Tag.ORD_TYPE: replace(
            types, values={**types.values, **{code: own[code] for code in own if own[code]}}
        ),
        Tag.CROSSED_INDICATOR: FIELDS[Tag.CROSSED_INDICATOR],
    }
    if Tag.APPL_VER_ID in stock:  # A wrong one has a reason for rejection of its own.
        amended[Tag.APPL_VER_ID] = replace(stock[Tag.APPL_VER_ID], values={})
    return amended
