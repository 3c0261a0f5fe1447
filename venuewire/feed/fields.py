"""The notation in which layouts are written, and the packers that follow from it.

A field is `Name:type`, or `Name:type/ScaleField` if another field holds its number of decimals.
The types are u8 to u64 and i32 (big-endian), c (one character) and sN (N characters, padded with spaces).
A bare xN is N zero bytes.
"""

import unicodedata
from collections.abc import Callable
from functools import partial
from struct import Struct
from typing import Final, NamedTuple

_CODES: Final = {"u8": "B", "u16": "H", "u32": "I", "u64": "Q", "i32": "i", "c": "1s"}


class Field(NamedTuple):
    name: str  # Empty for a filler.
    code: str  # As the struct module writes it.
    size: int
    scale: str

    @property
    def is_text(self) -> bool:
        return self.code.endswith("s")


def _field(notation: str) -> Field:
    name, _, rest = notation.rpartition(":")
    kind, _, scale = rest.partition("/")
    code = _CODES.get(kind) or kind[1:] + kind[0]
    return Field(name, code, Struct(">" + code).size, scale)


def padded(text: str, size: int) -> bytes:
    """Text as a field holds it: ASCII, without accents, cut or padded to the size."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return text.encode("ascii", "replace")[:size].ljust(size)


class Layout:
    """A fixed run of fields: a packet's header or body, or a message."""

    def __init__(self, name: str, notation: str) -> None:
        self.name = name
        self._slots = [_field(word) for word in notation.split()]
        self.fields = {field.name: field for field in self._slots if field.name}
        self.struct = Struct(">" + "".join(field.code for field in self._slots))
        self.size = self.struct.size
        self._constants: dict[str, int] = {}  # Leading fields that never vary.

    def build(self, **values: int | str) -> bytes:
        """Pack by name. Fields that are left out are zero or spaces."""
        if unknown := values.keys() - self.fields.keys():
            raise ValueError(f"{self.name} has no field {min(unknown)}")
        values.update(self._constants)
        return self.struct.pack(
            *(
                padded(str(values.get(name, "")), field.size) if field.is_text else values.get(name, 0)
                for name, field in self.fields.items()
            )
        )

    def packer(self, names: str) -> Callable[..., bytes]:
        """A fast function of the named fields, in their order. Numbers that are left out are zero."""
        given = [*self._constants, *names.split()]
        if given != [name for name, field in self.fields.items() if name in given or field.is_text]:
            raise ValueError(f"a packer of {self.name} takes its fields in order, with every text field")
        codes = (field.code if field.name in given else f"{field.size}x" for field in self._slots)
        return partial(Struct(">" + "".join(codes)).pack, *self._constants.values())


class PacketLayout(Layout):
    """What follows the header in one type of packet."""

    def __init__(self, type: int, name: str, notation: str = "") -> None:
        super().__init__(name, notation)
        self.type = type


class MessageLayout(Layout):
    def __init__(self, type: int, name: str, notation: str) -> None:
        super().__init__(name, "MsgSize:u16 MsgType:u16 " + notation)
        self.type = type
        self._constants = {"MsgSize": self.size - 2, "MsgType": type}  # MsgSize does not count itself.
