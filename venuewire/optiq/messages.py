"""Messages by the names of their fields, for all but the busiest paths."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from struct import error as StructError
from struct import pack
from typing import Any, Final

from venuewire.optiq.framing import (
    MAX_FRAME_BYTES,
    Row,
    block_in,
    entries_in,
    groups_in,
    template_id,
    version_of,
)
from venuewire.optiq.schema import HEADER_BYTES, MAX_ENTRIES, VERSION, Block, Field, Schema, Template

# They are not numbered, and no injected fault strikes them unless it names them.
SESSION_MESSAGES: Final = frozenset(
    {"Logon", "LogonAck", "LogonReject", "Logout", "Heartbeat", "TestRequest", "TechnicalReject"}
)


class SbeMessage:
    """`message["orderPx"]` is a number, a text, or None for null. A group is a list of dictionaries.

    One whose template is not in the tables has a name and no fields.
    """

    def __init__(
        self, name: str, fields: dict[str, Any], template: Template | None = None, version: int = VERSION
    ) -> None:
        self.name = name
        self.fields = fields
        self.template = template
        self.version = version

    def __getitem__(self, name: str) -> Any:
        if name not in self.fields:
            raise KeyError(_no_such_field(self.name, name, list(self.fields)))
        return self.fields[name]

    def get(self, name: str) -> Any:
        return self.fields.get(name)

    def __repr__(self) -> str:
        """For people, without nulls: Ack orderSide=1(Buy) orderQty=100."""
        if self.template is None:
            return self.name
        words = [self.name, *_worded(self.template.block, self.fields)]
        for group in self.template.groups:
            words += [f"{group.name}[{' '.join(_worded(group, entry))}]" for entry in self.fields[group.name]]
        return " ".join(words)


def decode(schema: Schema, frame: bytes) -> SbeMessage:
    """The frame is one that a Framer gave. Raises Malformed."""
    id = template_id(frame)
    template = schema.templates.get(id)
    if template is None:
        return SbeMessage(schema.name_of(id), {}, None, version_of(frame))
    fields = named(template.block, block_in(frame, template))
    for group, values in zip(template.groups, groups_in(frame, template), strict=True):
        fields[group.name] = [named(group, row) for row in entries_in(values, group)]
    return SbeMessage(template.name, fields, template, version_of(frame))


def named(block: Block, row: Row) -> dict[str, Any]:
    return {field.name: _plain(field, value) for field, value in zip(block.fields, row, strict=True)}


def encode(template: Template, **fields: Any) -> bytes:
    """A field that is left out, or None, is null. Raises ValueError for what the template cannot hold."""
    entries: list[Sequence[Mapping[str, Any]]] = [fields.pop(group.name, ()) for group in template.groups]
    parts = [packed(template.block, fields)]
    for group, given in zip(template.groups, entries, strict=True):
        if len(given) > MAX_ENTRIES:
            raise ValueError(f"{group.name} holds {MAX_ENTRIES} entries at most, not {len(given)}")
        parts += [bytes((group.size, len(given))), *[packed(group, entry) for entry in given]]
    body = b"".join(parts)
    if HEADER_BYTES + len(body) > MAX_FRAME_BYTES:
        raise ValueError(f"a frame holds {MAX_FRAME_BYTES} bytes at most")
    return template.header(HEADER_BYTES + len(body)) + body


def packed(block: Block, fields: Mapping[str, Any]) -> bytes:
    for name in fields:
        if name not in block.places:
            raise ValueError(_no_such_field(block.name, name, list(block.places)))
    values = [_raw(field, fields.get(field.name)) for field in block.fields]
    try:
        return block.struct.pack(*values)
    except StructError:
        for field, value in zip(block.fields, values, strict=True):
            _check_fits(field, value)
        raise


def meaning(field: Field, value: Any) -> str:
    """An enum's word, or those of a bitmap's bits. Empty if there is none."""
    words = field.type.words
    if field.type.is_bitmap:
        return ",".join(words.get(bit, f"bit {bit}") for bit in range(value.bit_length()) if value >> bit & 1)
    return words.get(value, "")


def text_in(raw: bytes) -> str:
    return raw.partition(b"\0")[0].decode("latin-1")


def _plain(field: Field, value: Any) -> Any:
    if field.type.is_text:
        return text_in(value) or None
    return None if value == field.type.null and not field.type.is_bitmap else value


def _raw(field: Field, value: Any) -> Any:
    if value is None:
        return field.type.null
    if not field.type.is_text:
        return value
    try:
        raw = value if isinstance(value, bytes) else str(value).encode("latin-1")
    except UnicodeEncodeError:
        raise ValueError(f"{field.name} holds Latin-1 text, which {value!r} is not") from None
    if len(raw) > field.type.size:
        raise ValueError(f"{field.name} holds {field.type.size} bytes, and {value!r} is longer")
    return raw


def _check_fits(field: Field, value: Any) -> None:
    try:
        pack(f"<{field.type.code}", value)
    except StructError:
        raise ValueError(
            f"{field.name} is a whole number of {field.type.size} bytes, not {value!r}"
        ) from None


def _worded(block: Block, fields: Mapping[str, Any]) -> list[str]:
    words = []
    for field in block.fields:
        value = fields[field.name]
        if value is not None and (value or not field.type.is_bitmap):
            word = meaning(field, value)
            shown = ascii(value) if isinstance(value, str) and not value.isprintable() else value
            words.append(f"{field.name}={shown}({word})" if word else f"{field.name}={shown}")
    return words


def _no_such_field(owner: str, name: str, known: list[str]) -> str:
    by_lower = {each.lower(): each for each in known}
    near = get_close_matches(name.lower(), by_lower, 1)
    return f"{owner} has no field {name}" + (f": did you mean {by_lower[near[0]]}?" if near else "")
