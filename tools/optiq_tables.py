"""Derives venuewire/optiq/*.txt from Euronext's SBE templates: `python -m tools.optiq_tables FOLDER`.

FOLDER has oeg-367.xml and mdg-367.xml.
"""

import sys
from pathlib import Path
from typing import Final
from xml.etree.ElementTree import Element, parse

from venuewire.optiq.schema import VERSION, path_of

# The templates that the venue speaks. Of the others it keeps only the names.
SPOKEN: Final = {
    "oeg": {1, 3, 4, 5, 6, 7, 8, 9, *range(12, 16), 17, 18, 19, 32, 33, 34, 50, *range(100, 109)},
    "mdg": {*range(1001, 1008), 1101, 1102, 1103, 1106, 2101, 2102},
}


def table(folder: Path, interface: str) -> str:
    root = parse(folder / f"{interface}-{VERSION}.xml").getroot()
    types = {each.attrib["name"]: each for each in root.iterfind("types/*")}
    named: dict[str, str] = {}

    def type_of(field: Element) -> str:
        kind = types.get(field.attrib["type"])
        if kind is None or kind.tag == "type":
            return _primitive("char" if kind is None else kind.attrib["primitiveType"], kind)
        name = kind.attrib["name"].removesuffix(f"_{kind.tag}")
        values = " ".join(f"{(value.text or '').strip()}={value.attrib['name']}" for value in kind)
        named[name] = f"{kind.tag} {name} {_primitive(kind.attrib['encodingType'], None)} {values}"
        return name

    def rows_of(parent: Element, indent: str) -> list[str]:
        rows = []
        for part in parent:
            since = f" {part.attrib['sinceVersion']}" if "sinceVersion" in part.attrib else ""
            if part.tag == "group":
                rows += [f"  group {part.attrib['name']}{since}", *rows_of(part, "    ")]
            else:
                presence = part.get("presence", "required")
                rows.append(f"{indent}{presence} {part.attrib['name']} {type_of(part)}{since}")
        return rows

    rows = []
    for message in sorted(root.iterfind("{*}message"), key=lambda each: int(each.attrib["id"])):
        number, name = int(message.attrib["id"]), message.attrib["name"]
        is_spoken = number in SPOKEN[interface]
        rows += (
            [f"message {number} {name}", *rows_of(message, "  ")] if is_spoken else [f"other {number} {name}"]
        )
    return "".join(f"{row}\n" for row in [*sorted(named.values()), *rows])


def _primitive(name: str, kind: Element | None) -> str:
    if name == "char":
        return f"c{1 if kind is None else kind.get('length', 1)}"
    return name.replace("uint", "u").replace("int", "i")


if __name__ == "__main__":
    for name in SPOKEN:
        path_of(name).write_text(table(Path(sys.argv[1]), name), encoding="ascii", newline="\n")
