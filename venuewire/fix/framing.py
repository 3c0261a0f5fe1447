"""Where one FIX message ends and the next begins."""

import re
from collections.abc import Iterable
from typing import Final

from venuewire.fix.codec import cut
from venuewire.fix.codec.plain import HEAD, TRAILERS, checksum, framed
from venuewire.fix.messages import BEGIN_STRING

SOH: Final = "\x01"

_START: Final = b"8=FIX"
_LONGEST_HEAD: Final = 40
_TRAILER: Final = re.compile(rb"\x0110=\d{3}\x01")


class Garbled(Exception):
    """Bytes that are no FIX message. They have been skipped, and reading may go on."""


class Unreadable(Exception):
    """The peer speaks another version of FIX, or exceeds the size limit. Reading cannot go on."""


def frame(body: str, begin_string: str = BEGIN_STRING) -> bytes:
    """Wrap the fields from MsgType on. Text is Latin-1, so one character is one byte."""
    return framed(body, begin_string)


class Framer:
    def __init__(self, max_body: int, begin_strings: Iterable[str] = (BEGIN_STRING,)) -> None:
        self.begin_string = b""  # Of the last message.
        self.expect(begin_strings)
        self._max_body = max_body
        self._buffer = b""
        self._at = 0

    @property
    def unread(self) -> int:
        return len(self._buffer) - self._at

    def expect(self, begin_strings: Iterable[str]) -> None:
        """With none, any will do."""
        self._expected = [begin_string.encode() for begin_string in begin_strings]

    def feed(self, data: bytes) -> None:
        self._buffer = self._buffer[self._at :] + data if self.unread else data
        self._at = 0

    def next(self) -> str | None:
        """The next message's fields, from MsgType to just before CheckSum. None until it is all here."""
        if self._at == len(self._buffer):
            return None
        for begin_string in self._expected or self._given():
            found = cut(self._buffer, self._at, begin_string, self._max_body)
            if found is not None:
                text, self._at = found
                self.begin_string = begin_string
                return text
        self._find_fault()
        return None

    def _given(self) -> list[bytes]:
        head = HEAD.match(self._buffer, self._at)
        return [] if head is None else [head[1]]

    def _find_fault(self) -> None:
        """Raises whatever is wrong with the next message, unless it is just not all here."""
        buffer, at = self._buffer, self._at
        head = HEAD.match(buffer, at)
        if head is None:
            self._skip_to_start()
            return
        length = int(head[2])
        if length > self._max_body:
            raise Unreadable(f"BodyLength {length} is above the limit of {self._max_body} bytes")
        end = head.end() + length
        if end + 7 > len(buffer):
            return
        expected = TRAILERS[checksum(buffer[at:end])]
        if not buffer.startswith(expected, end) or buffer[end - 1] != 1:
            raise self._bad_trailer(length, end, expected)
        self._at, self.begin_string = end + 7, head[1]
        given, spoken = self.begin_string.decode("latin-1"), b", ".join(self._expected).decode()
        raise Unreadable(f"Incorrect BeginString {given}: this session speaks {spoken}")

    def _bad_trailer(self, length: int, end: int, expected: bytes) -> Garbled:
        if _TRAILER.match(self._buffer, end - 1):
            self._at = end + 7
            return Garbled(
                f"CheckSum is {self._buffer[end + 3 : end + 6].decode()}, not {expected[3:6].decode()}"
            )
        self._at = self._next_start(end)
        return Garbled(f"no three-digit CheckSum follows the {length} bytes that BodyLength declares")

    def _skip_to_start(self) -> None:
        """Drop what cannot begin a message, and leave what still may."""
        seen = self._buffer[self._at : self._at + _LONGEST_HEAD]
        if _START.startswith(seen):
            return
        has_start = seen.startswith(_START)
        if has_start and len(seen) < _LONGEST_HEAD and seen.count(1) < 2:
            return
        self._at = self._next_start(self._at + 1)
        problem = (
            "has no readable BodyLength as its second field" if has_start else "does not begin with 8=FIX"
        )
        raise Garbled(f"the message {problem}")

    def _next_start(self, at: int) -> int:
        found = self._buffer.find(_START, at)
        if found >= 0:
            return found
        size = len(self._buffer)
        tails = range(max(at, size - len(_START) + 1), size)
        return next((tail for tail in tails if _START.startswith(self._buffer[tail:])), size)
