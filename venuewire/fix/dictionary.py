"""The dialect, written out for other programs and for people."""

from collections.abc import Iterable, Mapping
from xml.etree import ElementTree

from venuewire.fix.fields import FIELDS, Field
from venuewire.fix.messages import HEADER, MESSAGES, SESSION_TYPES, TRAILER, Slot


def quickfix_xml() -> str:
    """A data dictionary for QuickFIX and its ports."""
    root = ElementTree.Element("fix", type="FIX", major="4", minor="2", servicepack="0")
    _add_slots(ElementTree.SubElement(root, "header"), HEADER.values())
    messages = ElementTree.SubElement(root, "messages")
    for spec in MESSAGES.values():
        category = "admin" if spec.type in SESSION_TYPES else "app"
        message = ElementTree.SubElement(
            messages, "message", name=spec.name, msgtype=spec.type, msgcat=category
        )
        _add_slots(message, spec.slots.values())
    _add_slots(ElementTree.SubElement(root, "trailer"), TRAILER.values())
    ElementTree.SubElement(root, "components")
    fields = ElementTree.SubElement(root, "fields")
    for tag, field in sorted(FIELDS.items()):
        element = ElementTree.SubElement(fields, "field", number=str(tag), name=field.name, type=field.type)
        for value, meaning in meanings(field).items():
            description = meaning or "VALUE_" + "".join(c if c.isalnum() else "_" for c in value)
            ElementTree.SubElement(element, "value", enum=value, description=description)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"


def meanings(field: Field) -> Mapping[str, str]:
    return {type: spec.name for type, spec in MESSAGES.items()} if field.tag == 35 else field.values


def _add_slots(parent: ElementTree.Element, slots: Iterable[Slot]) -> None:
    for slot in slots:
        kind, required = "group" if slot.entry else "field", "Y" if slot.required else "N"
        element = ElementTree.SubElement(parent, kind, name=FIELDS[slot.tag].name, required=required)
        _add_slots(element, (Slot(tag, tag == slot.entry[0]) for tag in slot.entry))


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
        "## Tags\n\nA value listed without a meaning is well formed, but the venue ignores or refuses it.\n\n"
        f"{_table(('Tag', 'Name', 'Type', 'Values', 'Tag comes from'), fields)}"
    )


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
