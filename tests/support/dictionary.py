"""Validates messages against a QuickFIX data dictionary, as a member's engine would. No code is shared."""

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

_DECIMAL = r"-?([0-9]+\.?[0-9]*|\.[0-9]+)"
_DATE = r"[0-9]{4}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])"
_FORMATS = {
    **dict.fromkeys(("PRICE", "QTY", "AMT", "FLOAT", "PRICEOFFSET"), _DECIMAL),
    "INT": r"-?[0-9]+",
    **dict.fromkeys(("LENGTH", "SEQNUM", "NUMINGROUP"), r"[0-9]+"),
    "CHAR": r"[!-~]",
    "BOOLEAN": r"[YN]",
    "LOCALMKTDATE": _DATE,
    "UTCTIMESTAMP": _DATE + r"-([01][0-9]|2[0-3]):[0-5][0-9]:([0-5][0-9]|60)(\.[0-9]{3})?",
}


class Slot(NamedTuple):
    required: bool
    entry: dict  # The slots of each entry, if the tag counts a repeating group.


class Invalid(Exception):
    pass


class Dictionary:
    def __init__(self, name, *xmls):
        """FIXT's dictionary comes before the application's."""
        self.name = name
        roots = [ElementTree.fromstring(xml) for xml in xmls]
        root = roots[0]
        fields = {int(field.get("number")): field for each in roots for field in each.find("fields")}
        self._components = {
            part.get("name"): part for each in roots for part in each.iterfind("components/*")
        }
        self._expanded = {}
        self._tags = {
            field.get("name"): int(field.get("number")) for each in roots for field in each.find("fields")
        }
        self._types = {tag: field.get("type") for tag, field in fields.items()}
        self._formats = {tag: re.compile(_FORMATS.get(kind, "(?s).+")) for tag, kind in self._types.items()}
        self._values = {tag: {value.get("enum") for value in field} for tag, field in fields.items()}
        self._header, self._trailer = self._slots(root.find("header")), self._slots(root.find("trailer"))
        self.messages = {
            message.get("msgtype"): self._slots(message)
            for each in roots
            for message in each.find("messages")
        }
        self._values[35] = set(self.messages)

    def _slots(self, element, may_require=True):
        slots = {}
        for child in element:
            key = name, is_required = child.get("name"), may_require and child.get("required") == "Y"
            if child.tag != "component":
                slots[self._tags[name]] = Slot(is_required, self._slots(child))
                continue
            if key not in self._expanded:
                self._expanded[key] = self._slots(self._components[name], is_required)
            slots |= self._expanded[key]
        return slots

    def fault(self, fields):
        """Why an engine would reject these pairs of tag and value, or None if it would not."""
        try:
            self._check(fields)
        except Invalid as invalid:
            return str(invalid)
        return None

    def _check(self, fields):
        if [tag for tag, _ in fields[:3]] != [8, 9, 35]:
            raise Invalid("the first tags are not 8, 9 and 35")
        for tag, value in fields:
            self._check_value(tag, value)
        parts, at = (self._header, self.messages[fields[2][1]], self._trailer), 0
        missing = []
        for slots in parts:
            at = _read(fields, at, slots, missing)
        if at < len(fields):
            raise Invalid(f"tag {fields[at][0]} is repeated, out of place or not for this message")
        if missing:
            raise Invalid(f"required tag {missing[0]} is missing")

    def _check_value(self, tag, value):
        if tag not in self._types:
            raise Invalid(f"tag {tag} is not defined")
        if not self._formats[tag].fullmatch(value):
            raise Invalid(f"tag {tag} is not a {self._types[tag]}")
        given = value.split(" ") if self._types[tag].startswith("MULTIPLE") else [value]
        if self._values[tag] and not self._values[tag].issuperset(given):
            raise Invalid(f"tag {tag} cannot be {value}")


def _read(fields, at, slots, missing, in_order=False):
    """Takes each of the slots' tags at most once, and returns where they end."""
    left = dict(slots)
    while at < len(fields) and fields[at][0] in left:
        tag, value = fields[at]
        while in_order and (first := next(iter(left))) != tag:
            missing += [first] * left.pop(first).required
        entry, count = left.pop(tag).entry, 0
        at += 1
        while entry and at < len(fields) and fields[at][0] == next(iter(entry)):
            at, count = _read(fields, at, entry, missing, in_order=True), count + 1
        if entry and count != int(value):
            raise Invalid(f"tag {tag} counts {value} entries, but {count} follow")
    missing += [tag for tag, slot in left.items() if slot.required]
    return at


# The output of `venuesim dictionary` in the first release, which members have installed. It never changes.
RELEASED = Dictionary(
    "the released dictionary", Path(__file__).with_name("released-dictionary.xml").read_text()
)
