"""The dialect, written out for other programs and for people."""

from collections.abc import Iterable, Mapping
from xml.etree import ElementTree

from venuewire.fix.dialects import BEGIN_STRINGS, DEFAULT_VERSION, Dialect, dialect_of
from venuewire.fix.fields import FIELDS, Field
from venuewire.fix.instructions import HONOURED, REFUSED
from venuewire.fix.layout import Part, Slot, parts_of
from venuewire.fix.messages import HEADER, MESSAGES, SESSION_TYPES, TRAILER
from venuewire.fix.tags import Tag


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
    messages = [
        ("", "Header", "both", _tags(HEADER)),
        ("", "Trailer", "both", _tags(TRAILER)),
        *((f"`{spec.type}`", spec.name, spec.sender, _tags(spec.slots)) for spec in MESSAGES.values()),
    ]
    fields = [
        (str(tag), field.name, field.type.lower(), _values(field), field.origin.value)
        for tag, field in sorted(FIELDS.items())
    ]
    return (
        "# FIX messages and tags\n\n"
        "This page is the output of `venuesim dictionary --markdown`.\n"
        "[The FIX dialect](fix.md) explains it.\n\n"
        "## Messages\n\nRequired tags are bold. Brackets hold one entry of a repeating group.\n\n"
        f"{_table(('Type', 'Message', 'Sent by', 'Tags'), messages)}\n"
        "Those are FIX 4.2's. In the later versions a stock message has its stock tags, and the dialect's.\n"
        "These have their stock tags in each version that has them:\n\n"
        f"{_table(('Type', 'Message', 'Sent by', 'Versions'), _standard_messages())}\n"
        "## Instructions\n\n"
        "Any other tag of an order, a replace or a quote only routes, books or describes it.\n"
        "A value in brackets asks for nothing special, and is taken.\n\n"
        f"{_table(('Asks for', 'The venue', 'Tags'), _instructions())}\n"
        "## Tags\n\nA value listed without a meaning is well formed, but the venue ignores or refuses it.\n\n"
        f"{_table(('Tag', 'Name', 'Type', 'Values', 'Tag comes from'), fields)}"
    )


def _standard_messages() -> list[tuple[str, ...]]:
    dialects = [dialect_of(version) for version in BEGIN_STRINGS]
    specs = {type: spec for each in dialects for type, spec in each.messages.items() if type not in MESSAGES}
    return [
        (f"`{type}`", spec.name, spec.sender, ", ".join(d.version for d in dialects if type in d.messages))
        for type, spec in sorted(specs.items())
    ]


def _instructions() -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [(subject, "honours", tags) for subject, tags in HONOURED.items()]
    for subject, refused in REFUSED.items():
        words = [f"{tag} ({', '.join(sorted(free))})" if free else str(tag) for tag, free in refused.items()]
        rows.append((subject, "refuses", " ".join(words)))
    return rows


def _tags(slots: Mapping[int, Slot]) -> str:
    return " ".join(
        (f"**{tag}**" if slot.required else str(tag))
        + (f" [{' '.join(map(str, slot.entry))}]" if slot.entry else "")
        for tag, slot in slots.items()
    )


def _values(field: Field) -> str:
    words = {value: meaning.lower().replace("_", " ") for value, meaning in field.values.items()}
    return ", ".join(f"`{value}` {word}".rstrip() for value, word in words.items())


def _table(titles: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (titles, ("---",) * len(titles), *rows))
