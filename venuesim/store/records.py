"""A file of records, each with a length, a checksum and a format version."""

import mmap
import os
import struct
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Final, NamedTuple
from zlib import crc32

from venuesim.diagnostics.errors import VenueError

FORMAT: Final = 3

_MARK: Final = b"\xf5VSJ"
# The mark, the format, the payload's length and its CRC-32. The CRC-32 of these follows, so that a
# damaged length is never taken for a record that was cut short.
_HEAD: Final = struct.Struct(">4sHII")
_CRC: Final = struct.Struct(">I")
_HEADER_SIZE: Final = _HEAD.size + _CRC.size
_WORTH_COPYING: Final = 2**20  # To save a system call.


class Record(NamedTuple):
    offset: int
    end: int
    format: int
    payload: bytes


def damaged(path: Path, offset: int, cause: str) -> VenueError:
    return VenueError(f"{path}: damaged at offset {offset}: {cause}")


def pack(payload: bytes) -> bytes:
    return _header_of(payload) + payload


def unpack(data: bytes) -> bytes | None:
    """The payload of the record that the data begins with, if it is whole."""
    header = _header(data, 0)
    if header is None:
        return None
    payload = data[_HEADER_SIZE : _HEADER_SIZE + header[1]]
    return payload if (len(payload), crc32(payload)) == header[1:] else None


def write(file: IO[bytes], payload: bytes) -> int:
    """Write one record, to an unbuffered file too, and return its size."""
    if len(payload) < _WORTH_COPYING:
        _write_all(file, pack(payload))
    else:
        _write_all(file, _header_of(payload))
        _write_all(file, payload)
    return _HEADER_SIZE + len(payload)


def _write_all(file: IO[bytes], data: bytes) -> None:
    written = file.write(data)
    while written < len(data):
        written += file.write(memoryview(data)[written:])


def sync(descriptor: int) -> None:
    """On macOS, fsync leaves the data in the drive's own cache."""
    if sys.platform == "darwin":
        import fcntl

        try:
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
        except OSError:  # Not every file system has it.
            os.fsync(descriptor)
    else:
        os.fsync(descriptor)


def _header_of(payload: bytes) -> bytes:
    head = _HEAD.pack(_MARK, FORMAT, len(payload), crc32(payload))
    return head + _CRC.pack(crc32(head))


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
        yield Record(offset, end, version, payload)
        offset = end


def _header(data: mmap.mmap | bytes, offset: int) -> tuple[int, int, int] | None:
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
