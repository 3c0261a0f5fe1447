"""The dialect, written out for other programs and for people."""

from collections.abc import Iterable, Mapping
from typing import Final
from xml.etree import ElementTree

from venuewire.fix.dialects import BEGIN_STRINGS, DEFAULT_VERSION, Dialect, dialect_of
from venuewire.fix.fields import FIELDS, Field, Origin
from venuewire.fix.instructions import HONOURED, REFUSED
from venuewire.fix.layout import Part, Slot, parts_of
from venuewire.fix.messages import HEADER, MESSAGES, ORDER, SECURITY, SESSION_TYPES, TRAILER, Sender
from venuewire.fix.tags import Tag

_PAGE: Final = """\
# FIX messages and tags

This page is the output of `venuesim dictionary --markdown`. [The FIX dialect](fix.md) explains it.
Without `--markdown`, the command prints every tag's name, type and values.

## Messages

These are the messages of FIX 4.2. In later versions a stock message has its stock tags and the dialect's.
Required tags are bold, and brackets hold one entry of a repeating group.

- *Security* stands for {security}.
- *Order* stands for {order}.

{messages}
These messages have their stock tags:

- Members send {from_members}.
- The venue sends {from_venue}.

## Instructions

Any other tag of an order, a replace or a quote only routes, books or describes it.

{honoured}
A value in brackets asks for nothing special, and is accepted.

{refused}
## Tags

This table has the dialect's additions to FIX 4.2. Every other tag is stock FIX.
A value with no meaning beside it is well formed, but the venue ignores or refuses it.

{fields}
Some values do not come from the same place as their tag:

- 40=K (market to limit) is from later FIX, and 40=W (retail liquidity provider) is B3's.
- 47 takes the digits of 6399 as well as its stock letters.
- 21010=106 is B3's.
- The letters of 9939 are those of Euronext's warrants model. In Optiq that tag takes digits.
- The codes in 9934, 9935 and 9955 are ours, except 2101.
"""


def quickfix_xml(version: str = DEFAULT_VERSION) -> str:
    """A data dictionary for QuickFIX and its ports. For FIXT it is the application's alone."""
    dialect = dialect_of(version)
    numbers, _, pack = version.partition("sp")
    major, minor = numbers.split(".")
    root = ElementTree.Element("fix", type="FIX", major=major, minor=minor, servicepack=pack or "0")
    header, messages, trailer, components, fields = (
        ElementTree.SubElement(root, part)
        for part in ("header", "messages", "trailer", "components", "fields")
    )
    has_session_layer = dialect.appl_ver_id is None
    for element in (header, trailer) if has_session_layer else ():
        _add_parts(element, parts_of(dialect.stock.envelope[element.tag]), dialect)
    for spec in dialect.messages.values():
        category = "admin" if spec.type in SESSION_TYPES else "app"
        if has_session_layer or category == "app":
            message = ElementTree.SubElement(
                messages, "message", name=spec.name, msgtype=spec.type, msgcat=category
            )
            _add_parts(message, parts_of(spec.layout), dialect)
    for name, layout in dialect.stock.components.items():
        _add_parts(ElementTree.SubElement(components, "component", name=name), parts_of(layout), dialect)
    for tag, field in sorted(dialect.fields.items()):
        element = ElementTree.SubElement(fields, "field", number=str(tag), name=field.name, type=field.type)
        types = {type: spec.name for type, spec in dialect.messages.items()} if tag == Tag.MSG_TYPE else None
        for value, meaning in (types or field.values).items():
            description = meaning or "VALUE_" + "".join(c if c.isalnum() else "_" for c in value)
            ElementTree.SubElement(element, "value", enum=value, description=description)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"


def _add_parts(parent: ElementTree.Element, parts: list[Part], dialect: Dialect) -> None:
    for place, (name, required, entry) in enumerate(parts):
        kind = "component" if not name.isdecimal() else "group" if entry else "field"
        is_required = required or (parent.tag == "group" and kind == "field" and not place)
        name = name if kind == "component" else dialect.fields[int(name)].name
        element = ElementTree.SubElement(parent, kind, name=name, required="Y" if is_required else "N")
        _add_parts(element, entry, dialect)


def markdown() -> str:
    """The manual's tables of messages and tags."""
    order = _tags(ORDER)
    messages = [
        ("", "Header", "both", _tags(HEADER)),
        ("", "Trailer", "both", _tags(TRAILER)),
        *(
            (f"`{spec.type}`", spec.name, spec.sender, _tags(spec.slots).replace(order, "*Order*"))
            for spec in MESSAGES.values()
        ),
    ]
    refused = [(subject, _refused(tags)) for subject, tags in REFUSED.items()]
    fields = [
        (str(tag), field.name, field.type.lower(), _values(field), field.origin.value)
        for tag, field in sorted(FIELDS.items())
        if field.origin is not Origin.STOCK
    ]
    return _PAGE.format(
        security=SECURITY,
        order=order,
        messages=_table(("Type", "Message", "Sent by", "Tags"), messages),
        from_members=_stock_messages("member"),
        from_venue=_stock_messages("venue"),
        honoured=_table(("Honoured", "Tags"), HONOURED.items()),
        refused=_table(("Refused", "Tags"), refused),
        fields=_table(("Tag", "Name", "Type", "Values", "Tag comes from"), fields),
    )


def _stock_messages(sender: Sender) -> str:
    dialects = [dialect_of(version) for version in BEGIN_STRINGS]
    specs = {type: spec for each in dialects for type, spec in each.messages.items() if type not in MESSAGES}
    names = []
    for type, spec in sorted(specs.items()):
        if spec.sender == sender:
            versions = [each.version for each in dialects if type in each.messages]
            only = "" if len(versions) == len(dialects) else f" ({' and '.join(versions)} only)"
            names.append(f"`{type}` {spec.name}{only}")
    return ", ".join(names)


def _refused(tags: Mapping[int, Iterable[str]]) -> str:
    return " ".join(f"{tag} ({', '.join(sorted(free))})" if free else str(tag) for tag, free in tags.items())


def _tags(slots: Mapping[int, Slot]) -> str:
    return " ".join(
        (f"**{tag}**" if slot.required else str(tag))
        + (f" [{' '.join(map(str, slot.entry))}]" if slot.entry else "")
        for tag, slot in slots.items()
    ).replace(SECURITY, "*Security*")


def _values(field: Field) -> str:
    words = {value: meaning.lower().replace("_", " ") for value, meaning in field.values.items()}
    return ", ".join(f"`{value}` {word}".rstrip() for value, word in words.items())


def _table(titles: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (titles, ("---",) * len(titles), *rows))
