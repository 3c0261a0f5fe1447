"""The codec in Python. It leaves its loops to the interpreter's own routines for strings."""

import re
from collections.abc import Callable
from enum import IntEnum
from typing import Any, Final, TypeAlias
from zlib import adler32

Pair: TypeAlias = tuple[int, Any]  # A tag and its value.
Cut: TypeAlias = Callable[[bytes, int, bytes, int], tuple[str, int] | None]

# BeginString has no "=", or a head that broke off would swallow the message after it.
HEAD: Final = re.compile(rb"8=(FIX[^\x01=]{0,12})\x019=(\d{1,18})\x01")
TRAILERS: Final = tuple(b"10=%03d\x01" % value for value in range(256))


def checksum(data: bytes) -> int:
    """Adler-32 sums bytes in C, but its modulus spoils the sum of more than 256, or of 515 in ASCII."""
    if len(data) <= 256 or (len(data) <= 515 and data.isascii()):
        return adler32(data, 0) & 255
    total = 0
    for start in range(0, len(data), 256):
        total += adler32(data[start : start + 256], 0)
    return total & 255


def framed(body: str, begin_string: str) -> bytes:
    data = f"8={begin_string}\x019={len(body)}\x01{body}".encode("latin-1", "replace")
    return data + TRAILERS[checksum(data)]


def cut(buffer: bytes, at: int, begin_string: bytes, max_body: int, /) -> tuple[str, int] | None:
    """The fields of the message at `at`, from MsgType to just before CheckSum, and where it ends.

    None unless it is whole, sound, of that version and within that size.
    """
    head = HEAD.match(buffer, at)
    if head is None or head[1] != begin_string or (length := int(head[2])) > max_body:
        return None
    start = head.end()
    end = start + length
    if end + 7 > len(buffer) or buffer[end - 1] != 1:
        return None
    if not buffer.startswith(TRAILERS[checksum(buffer[at:end])], end):
        return None
    return buffer[start:end].decode("latin-1"), end + 7


class Shortcut(IntEnum):
    """What `read` is sure to make of a tag's usual values, so that a scanner need not ask it."""

    TEXT = 1  # Any text is the value.
    DIGITS = 2  # Up to 18 digits are that number.
    TIMESTAMP = 3  # A UTCTimestamp is its microseconds since 1970.


class Scanner:
    """Reads a sound message's fields.

    `read` judges one tag=value, and gives None if it is unsound or needs its neighbours. It must always
    give the same answer, and may leave that in `known`.
    """

    def __init__(
        self, read: Callable[[str], Pair | None], known: dict[str, Pair], shortcuts: dict[int, Shortcut], /
    ) -> None:
        self._read = read
        self._known = known

    def scan(self, text: str) -> tuple[tuple[int, ...], list[Any]] | None:
        """The tags, and the values with a None after them. None if `read` gives up on any field."""
        if not text.endswith("\x01"):
            return None
        fields = text[:-1].split("\x01")
        pairs: list[Any] = list(map(self._known.get, fields))
        at = 0
        for _ in range(pairs.count(None)):
            at = pairs.index(None, at)
            pairs[at] = self._read(fields[at])
            if pairs[at] is None:
                return None
        tags, values = zip(*pairs, strict=True)
        return tags, [*values, None]


class Outbox:
    """Messages back to back, as they will be sent. Text is Latin-1, and any other character becomes ?."""

    def __init__(self, begin_string: str, /) -> None:
        self._begin_string = begin_string
        self._body = ""
        self._messages: list[bytes] = []

    def write(self, form: str, /, *values: object) -> None:
        """Add to the body of the next message. Each %s in the form stands for a value."""
        self._body += form % values

    def finish(self, type: str, number: int, header: str, /) -> None:
        """Frame that body. `header` has the fields between MsgSeqNum and it."""
        body, self._body = self._body, ""
        self._messages.append(framed(f"35={type}\x0134={number}\x01{header}{body}", self._begin_string))

    def abandon(self) -> None:
        """Forget that body."""
        self._body = ""

    def peek(self) -> bytes:
        return b"".join(self._messages)

    def take(self) -> bytes:
        data = b"".join(self._messages)
        self._messages.clear()
        return data
