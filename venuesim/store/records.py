"""A file of records, each with a length, a checksum and a format version."""

import mmap
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Final, NamedTuple
from zlib import crc32

from venuesim.errors import VenueError

FORMAT: Final = 1

_MARK: Final = b"\xf5VSJ"
# The mark, the format, the payload's length and its CRC-32. The CRC-32 of these follows, so that a
# damaged length is never taken for a record that was cut short.
_HEAD: Final = struct.Struct(">4sHII")
_CRC: Final = struct.Struct(">I")
_HEADER_SIZE: Final = _HEAD.size + _CRC.size


class Record(NamedTuple):
    offset: int
    end: int
    payload: bytes


def damaged(path: Path, offset: int, cause: str) -> VenueError:
    return VenueError(f"{path}: damaged at offset {offset}: {cause}")


def pack(payload: bytes) -> bytes:
    head = _HEAD.pack(_MARK, FORMAT, len(payload), crc32(payload))
    return b"".join((head, _CRC.pack(crc32(head)), payload))


def read(path: Path, may_be_torn: bool) -> Iterator[Record]:
    """Every record. A bad one raises VenueError, unless it is the last and may have been torn."""
    with path.open("rb") as file:
        if path.stat().st_size:
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
                yield from _records(path, data, may_be_torn)


def _records(path: Path, data: mmap.mmap, may_be_torn: bool) -> Iterator[Record]:
    offset = 0
    while offset < len(data):
        header = _header(data, offset)
        if header is None:
            if may_be_torn and not _has_header_after(data, offset):
                return
            raise damaged(path, offset, "no record begins here")
        version, length, checksum = header
        if version > FORMAT:
            raise VenueError(
                f"{path}: format {version} is from a later release; this one reads up to {FORMAT}"
            )
        end = offset + _HEADER_SIZE + length
        payload = data[offset + _HEADER_SIZE : end]
        if len(payload) < length or crc32(payload) != checksum:
            if may_be_torn and end >= len(data):
                return
            raise damaged(path, offset, "the record does not match its checksum")
        yield Record(offset, end, payload)
        offset = end


def _header(data: mmap.mmap, offset: int) -> tuple[int, int, int] | None:
    header = data[offset : offset + _HEADER_SIZE]
    if len(header) < _HEADER_SIZE or header[_HEAD.size :] != _CRC.pack(crc32(header[: _HEAD.size])):
        return None
    mark, version, length, checksum = _HEAD.unpack_from(header)
    return (version, length, checksum) if mark == _MARK else None


def _has_header_after(data: mmap.mmap, offset: int) -> bool:
    while (offset := data.find(_MARK, offset + 1)) >= 0:
        if _header(data, offset) is not None:
            return True
    return False
