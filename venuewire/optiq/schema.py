"""The layout of each template. tools/optiq_tables.py derives the tables beside this file."""

from functools import cache
from importlib.resources import files
from pathlib import Path
from struct import Struct
from typing import Final, Literal, final

from venuewire.optiq.packing import packer

SCHEMA_ID: Final = 0
VERSION: Final = 367  # What is written.
OLDEST_VERSION: Final = 109  # That the venue reads.

# The Frame, which is the whole length; then blockLength, templateId, schemaId and version.
HEADER: Final = Struct("<5H")
HEADER_BYTES: Final = 10
MAX_ENTRIES: Final = 255  # Of a group, whose header is a byte for an entry's length and one for the count.

NULL_U8: Final = 2**8 - 1
NULL_U16: Final = 2**16 - 1
NULL_U32: Final = 2**32 - 1
NULL_U64: Final = 2**64 - 1
NULL_I8: Final = -(2**7)
NULL_I32: Final = -(2**31)
NULL_I64: Final = -(2**63)

_NUMBERS: Final = {
    "u8": ("B", NULL_U8),
    "u16": ("H", NULL_U16),
    "u32": ("I", NULL_U32),
    "u64": ("Q", NULL_U64),
    "i8": ("b", NULL_I8),
    "i32": ("i", NULL_I32),
    "i64": ("q", NULL_I64),
}


@final
class FieldType:
    """`words` names an enum's values, or the bits of a bitmap by their positions."""

    def __init__(self, primitive: str, kind: str = "", words: dict[int | str, str] | None = None) -> None:
        self.is_text = primitive.startswith("c")
        self.is_enum = kind == "enum"
        self.is_bitmap = kind == "set"
        self.words = words or {}
        self.code = f"{primitive[1:]}s" if self.is_text else _NUMBERS[primitive][0]  # As `struct` has it.
        self.size = Struct(f"<{self.code}").size
        self.null: int | bytes = (
            bytes(self.size) if self.is_text else 0 if self.is_bitmap else _NUMBERS[primitive][1]
        )


@final
class Field:
    def __init__(self, name: str, type: FieldType, is_required: bool, since: int) -> None:
        self.name = name
        self.type = type
        self.is_required = is_required
        self.since = since  # The first version that has it.


@final
class Block:
    """A message's fixed part, or one entry of a group. A later version only adds fields at the end."""

    def __init__(self, name: str, since: int, fields: list[Field]) -> None:
        self.name = name
        self.since = since
        self.fields = fields
        self.places = {field.name: place for place, field in enumerate(fields)}
        self.codes = "".join([field.type.code for field in fields])
        self.struct = Struct(f"<{self.codes}")
        self.size = self.struct.size
        self.nulls = self.struct.pack(*[field.type.null for field in fields])
        self.newest = max([field.since for field in fields], default=0)
        self.width = len(fields)
        self.pack = packer(self.codes)

    def field(self, name: str) -> Field:
        return self.fields[self.places[name]]

    def size_within(self, length: int, version: int) -> int:
        """The bytes of the whole fields that a sender of this version has, in a block of that length."""
        size = 0
        for field in self.fields:
            if field.since > version or size + field.type.size > length:
                break
            size += field.type.size
        return size


@final
class Template:
    def __init__(self, id: int, block: Block, groups: list[Block]) -> None:
        self.id = id
        self.name = block.name
        self.block = block
        self.groups = groups

    def header(self, frame_bytes: int) -> bytes:
        return HEADER.pack(frame_bytes, self.block.size, self.id, SCHEMA_ID, VERSION)


@final
class Schema:
    def __init__(self, table: str) -> None:
        self.templates: dict[int, Template] = {}
        self.names: dict[int, str] = {}  # Also of the templates that the venue does not speak.
        types: dict[str, FieldType] = {}
        drafts: dict[int, list[tuple[str, int, list[Field]]]] = {}
        blocks: list[tuple[str, int, list[Field]]] = []
        for line in table.splitlines():
            kind, *words = line.split()
            if kind in ("enum", "set"):
                types[words[0]] = FieldType(words[1], kind, _meanings(words[2:], words[1] == "c1"))
            elif kind in ("message", "other"):
                self.names[int(words[0])] = words[1]
                if kind == "message":
                    blocks = drafts[int(words[0])] = [(words[1], 0, [])]
            elif kind == "group":
                blocks.append((words[0], _since(words[1:]), []))
            else:
                type = types.get(words[1]) or types.setdefault(words[1], FieldType(words[1]))
                blocks[-1][2].append(Field(words[0], type, kind == "required", _since(words[2:])))
        for id, parts in drafts.items():
            block, *groups = [Block(name, since, fields) for name, since, fields in parts]
            self.templates[id] = Template(id, block, groups)
        self._by_name = {template.name: template for template in self.templates.values()}

    def __getitem__(self, name: str) -> Template:
        if name not in self._by_name:
            raise KeyError(f"there is no message {name}: the names are {', '.join(self._by_name)}")
        return self._by_name[name]

    def name_of(self, id: int) -> str:
        return self.names.get(id) or f"template {id}"


def path_of(interface: str) -> Path:
    """Once this module is compiled, its own `__file__` is elsewhere."""
    return Path(str(files("venuewire.optiq")), f"{interface}.txt")


@cache
def schema_of(interface: Literal["oeg", "mdg"]) -> Schema:
    return Schema(path_of(interface).read_text(encoding="ascii"))


def _meanings(pairs: list[str], is_text: bool) -> dict[int | str, str]:
    parts = [pair.partition("=") for pair in pairs]
    return {code if is_text else int(code): word for code, _, word in parts}


def _since(words: list[str]) -> int:
    return int(words[0]) if words else 0
