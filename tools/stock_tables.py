"""Derives venuewire/fix/stock/*.txt from the stock dictionaries: `python -m tools.stock_tables FOLDER`.

FOLDER has QuickFIX's FIX42.xml, FIX44.xml, FIX50SP2.xml and FIXT11.xml.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Final
from xml.etree.ElementTree import Element, parse

from venuewire.fix import stock
from venuewire.fix.messages import STANDARD_TYPES

SOURCES: Final = {"4.2": ("FIX42.xml",), "4.4": ("FIX44.xml",), "5.0sp2": ("FIXT11.xml", "FIX50SP2.xml")}
_LAST_EXPLAINED: Final = 1_200  # Higher tags keep their values, but not the words for them.


def table(folder: Path, version: str) -> str:
    roots = [parse(folder / name).getroot() for name in SOURCES[version]]
    fields = {field.attrib["name"]: field for root in roots for field in root.iterfind("fields/field")}
    components = {
        each.attrib["name"]: each for root in roots for each in root.iterfind("components/component")
    }
    messages = [message for root in roots for message in root.iterfind("messages/message")]
    used: dict[str, str] = {}
    data_after: dict[int, str] = {}

    def layout(parent: Element) -> str:
        words, previous = [], None
        for part in parent:
            name, mark = part.attrib["name"], "!" if part.get("required") == "Y" else ""
            if part.tag == "component":
                if name not in used:
                    used[name] = layout(components[name])
                words.append(name + mark)
                continue
            field = fields[name]
            if (
                field.get("type") in ("DATA", "XMLDATA")
                and previous is not None
                and previous.get("type") == "LENGTH"
            ):
                data_after[int(previous.attrib["number"])] = field.attrib["number"]
            words.append(field.attrib["number"] + mark + (f"[{layout(part)}]" if part.tag == "group" else ""))
            previous = field
        return " ".join(words)

    rows = [f"{part} {layout(roots[0].findall(part)[0])}" for part in ("header", "trailer")]
    for message in messages:
        type = message.attrib["msgtype"]
        rows.append(
            f"message {type} {message.attrib['name']} {layout(message) if type in STANDARD_TYPES else ''}"
        )
    rows += [f"component {name} {text}" for name, text in sorted(used.items())]
    rows += [f"data {length} {data}" for length, data in sorted(data_after.items())]
    rows += map(_field_row, sorted(fields.values(), key=lambda field: int(field.attrib["number"])))
    return "".join(f"{row.rstrip()}\n" for row in rows)


def _field_row(field: Element) -> str:
    return " ".join(("field", *(field.attrib[key] for key in ("number", "name", "type")), *_values(field)))


def _values(field: Element) -> Iterator[str]:
    tag = int(field.attrib["number"])
    for value in field if field.get("type") != "BOOLEAN" and tag != 35 else ():
        code = value.attrib["enum"].replace(" ", stock.SPACE)
        yield f"{code}={value.attrib['description']}" if tag <= _LAST_EXPLAINED else code


if __name__ == "__main__":
    for version in SOURCES:
        stock.path_of(version).write_text(table(Path(sys.argv[1]), version), encoding="ascii", newline="\n")
