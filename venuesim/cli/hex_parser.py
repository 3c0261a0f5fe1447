"""The bytes in a line of hexadecimal, as the usual tools and languages print it."""

import re
from typing import Final, NamedTuple

_PAIR: Final = "[0-9a-f]{2}"
# Of xxd, hexdump -C, od -Ax -tx1 and Wireshark: an offset, the bytes, and perhaps their text.
_XXD: Final = re.compile(rf"([0-9a-f]{{4,8}}): ((?:{_PAIR} ?){{1,64}})(?:  .*| .*)?", re.IGNORECASE)
_COLUMNS: Final = re.compile(
    rf"([0-9a-f]{{4,8}}) {{1,3}}((?:{_PAIR}(?:  ?|$)){{1,16}})(?: *[|>].*| .*|\S{{16}})?", re.IGNORECASE
)
_OFFSET: Final = re.compile("[0-9a-f]{4,8}", re.IGNORECASE)
_MAX_LEFT_OUT: Final = 2**16  # No frame is longer.
_DECORATION: Final = re.compile(r"0x|\\x|^b(?=['\"])|[\s,:;'\"\[\]{}-]", re.IGNORECASE)
_HEX: Final = re.compile(f"(?:{_PAIR})+", re.IGNORECASE)


class HexLine(NamedTuple):
    data: bytes
    offset: int | None = None  # In a dump.
    context: str = ""  # What a log says before the bytes.


class HexReader:
    """Reads line after line, as a dump leaves out rows that repeat and ends with its length."""

    def __init__(self) -> None:
        self._row = b""  # The latest, within a dump.
        self._next_offset = 0

    def read(self, line: str) -> HexLine | None:
        line, row = line.strip(), self._row
        if row and line == "*":
            return HexLine(b"")
        found = HexLine(b"", int(line, 16)) if row and _OFFSET.fullmatch(line) else read_hex(line)
        if found is None or found.offset is None:
            self._row = b""
            return found
        left_out = found.offset - self._next_offset
        self._row, self._next_offset = found.data, found.offset + len(found.data)
        if row and 0 < left_out <= _MAX_LEFT_OUT:
            return found._replace(data=row * (left_out // len(row)) + found.data)
        return found


def read_hex(line: str) -> HexLine | None:
    line = line.strip()
    if dump := _XXD.fullmatch(line) or _COLUMNS.fullmatch(line):
        return HexLine(bytes.fromhex(dump[2]), int(dump[1], 16))
    digits = _DECORATION.sub("", line)
    if _HEX.fullmatch(digits):
        return HexLine(bytes.fromhex(digits))
    *before, last = line.replace("=", "= ").rsplit(maxsplit=1) or [""]
    if before and len(last) >= 20 and _HEX.fullmatch(last):
        return HexLine(bytes.fromhex(last), context=line.removesuffix(last).strip(" \t:="))
    return None
