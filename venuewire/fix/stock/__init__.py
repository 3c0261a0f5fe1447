"""The facts of each stock version of FIX. tools/stock_tables.py derives the files beside this one."""

from functools import cache
from pathlib import Path
from typing import Final

SPACE: Final = "%20"  # Within a value.


def path_of(version: str) -> Path:
    return Path(__file__).with_name(f"{version}.txt")


class Stock:
    """Layouts are in the notation of `layout`. Only the messages that the venue uses have theirs."""

    def __init__(self, text: str) -> None:
        self.envelope: dict[str, str] = {}  # The header's layout, and the trailer's.
        self.messages: dict[str, tuple[str, str]] = {}  # By MsgType: its name and its layout.
        self.components: dict[str, str] = {}
        self.data_after: dict[int, int] = {}
        self.fields: dict[int, tuple[str, str, dict[str, str]]] = {}  # Name, type, and values with meanings.
        for row in text.splitlines():
            match row.split(" "):
                case ["field", tag, name, type, *values]:
                    meanings = dict(value.replace(SPACE, " ").partition("=")[::2] for value in values)
                    self.fields[int(tag)] = name, type, meanings
                case ["message", type, name, *layout]:
                    self.messages[type] = name, " ".join(layout)
                case ["component", name, *layout]:
                    self.components[name] = " ".join(layout)
                case ["data", length, data]:
                    self.data_after[int(length)] = int(data)
                case [part, *layout]:
                    self.envelope[part] = " ".join(layout)


@cache
def stock_of(version: str) -> Stock:
    return Stock(path_of(version).read_text(encoding="ascii"))
