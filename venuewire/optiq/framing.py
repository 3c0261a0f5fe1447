"""Finds the frames in a stream, and the values in a frame. It steps by the lengths on the wire."""

from typing import Any, Final, TypeAlias, final

from venuewire.optiq.packing import struct_of
from venuewire.optiq.schema import HEADER_BYTES, SCHEMA_ID, Block, Template

MAX_FRAME_BYTES: Final = 2**16 - 1

# A block's values in today's order, with nulls as they are on the wire. A group's entries follow one another.
Row: TypeAlias = tuple[Any, ...]

_NO_ENTRIES: Final[Row] = ()


class Malformed(Exception):
    """The bytes are no message, so nothing after them can be trusted."""


@final
class Framer:
    def __init__(self, max_bytes: int = MAX_FRAME_BYTES) -> None:
        self._max_bytes = max_bytes
        self._data = b""
        self._at = 0

    @property
    def unread(self) -> int:
        return len(self._data) - self._at

    def feed(self, data: bytes) -> None:
        self._data, self._at = self._data[self._at :] + data if self.unread else data, 0

    def next(self) -> bytes | None:
        """The next frame, once it is whole. Raises Malformed as soon as that is plain."""
        data, at = self._data, self._at
        left = len(data) - at
        if left < 2:
            return None
        length = _u16(data, at)
        if length < HEADER_BYTES:
            raise Malformed(f"a Frame of {length} bytes cannot hold the header, of {HEADER_BYTES}")
        if length > self._max_bytes:
            raise Malformed(f"a Frame of {length} bytes is above the limit, {self._max_bytes}")
        if left < HEADER_BYTES:
            return None
        if _u16(data, at + 6) != SCHEMA_ID:
            raise Malformed(f"schemaId is {_u16(data, at + 6)}, not {SCHEMA_ID}")
        if HEADER_BYTES + _u16(data, at + 2) > length:
            raise Malformed(f"a block of {_u16(data, at + 2)} bytes overruns its Frame, of {length}")
        if left < length:
            return None
        self._at = at + length
        return data[at : at + length]


def frames_in(data: bytes) -> list[bytes]:
    """Raises Malformed unless the bytes are whole frames."""
    framer, frames = Framer(), []
    framer.feed(data)
    while (frame := framer.next()) is not None:
        frames.append(frame)
    if framer.unread:
        raise Malformed(f"the last {framer.unread} bytes are not a whole message")
    return frames


def frame_length(data: bytes, at: int) -> int:
    return _u16(data, at)


def block_length(frame: bytes) -> int:
    return _u16(frame, 2)


def template_id(frame: bytes) -> int:
    return _u16(frame, 4)


def version_of(frame: bytes) -> int:
    return _u16(frame, 8)


def block_in(frame: bytes, template: Template) -> Row:
    """The frame is one that a Framer gave."""
    return _row(frame, HEADER_BYTES, block_length(frame), template.block, version_of(frame))


def groups_in(frame: bytes, template: Template) -> list[Row]:
    """One row for each of the template's groups. Raises Malformed if they overrun the frame."""
    version, at, end = version_of(frame), HEADER_BYTES + block_length(frame), len(frame)
    groups = [_NO_ENTRIES] * len(template.groups)
    for place, group in enumerate(template.groups):
        if group.since > version:
            break
        length, count = (frame[at], frame[at + 1]) if at + 2 <= end else (0, 0)
        at += 2
        if at + length * count > end:
            raise Malformed(f"the group {group.name} of a {template.name} overruns its Frame, of {end} bytes")
        if count and length == group.size and version >= group.newest:
            groups[place] = struct_of(group.codes * count).unpack_from(frame, at)
        elif count:
            rows = [_row(frame, at + entry * length, length, group, version) for entry in range(count)]
            groups[place] = tuple([value for row in rows for value in row])
        at += length * count
    return groups


def entries_in(values: Row, group: Block) -> list[Row]:
    return [values[at : at + group.width] for at in range(0, len(values), group.width or 1)]


def _row(frame: bytes, at: int, length: int, block: Block, version: int) -> Row:
    if length >= block.size and version >= block.newest:
        return block.struct.unpack_from(frame, at)
    size = block.size_within(length, version)
    return block.struct.unpack(frame[at : at + size] + block.nulls[size:])


def _u16(data: bytes, at: int) -> int:
    return data[at] | data[at + 1] << 8
