"""Clients that do next to nothing while they are timed: their messages are built beforehand."""

import socket
from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Final, Self, TypeAlias

from venuewire.fix.dialects import BEGIN_STRINGS, DEFAULT_VERSION
from venuewire.fix.framing import SOH, frame

PATIENCE_SECONDS: Final = 60
QUOTE_SIZE: Final = 10_000

Quote: TypeAlias = tuple[str, int, int]  # A symbol, and its bid and offer in cents.


class Tally:
    """Counts a pattern in a stream, even where a read cuts it in two."""

    def __init__(self, pattern: str | bytes) -> None:
        self.count = 0
        self._pattern = pattern if isinstance(pattern, bytes) else pattern.replace("|", SOH).encode()
        self._tail = b""

    def add(self, data: bytes) -> int:
        data = self._tail + data
        self.count += data.count(self._pattern)
        self._tail = data[1 - len(self._pattern) :]
        return self.count


class Member(ABC):
    """A session in either protocol, with the bytes by which its answers are counted."""

    ack: str | bytes
    quote_ack: str | bytes
    fills: tuple[str | bytes, ...]

    def __init__(self, address: tuple[str, int], comp_id: str) -> None:
        self.comp_id = comp_id
        self.socket = socket.create_connection(address, PATIENCE_SECONDS)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.socket.close()

    @abstractmethod
    def order(self, name: str, symbol: str, side: int, quantity: int, price: str) -> bytes: ...

    @abstractmethod
    def bulk_quote(self, number: int, quotes: Sequence[Quote]) -> bytes: ...

    @abstractmethod
    def barrier(self) -> bytes:
        """All that comes before the answer to a TestRequest."""

    def read(self) -> bytes:
        data = self.socket.recv(1 << 18)
        if not data:
            raise ConnectionError(f"{self.comp_id} was disconnected")
        return data

    def _ask(self, question: bytes, answer: str | bytes) -> bytes:
        self.socket.sendall(question)
        end, pieces = Tally(answer), []
        while not end.count:
            pieces.append(self.read())
            end.add(pieces[-1])
        return b"".join(pieces)


class Client(Member):
    """In FIX."""

    ack, quote_ack, fills = "|150=0|", "|297=0|295=0|", ("|150=1|", "|150=2|", "|150=F|")

    def __init__(self, address: tuple[str, int], comp_id: str, fix_version: str = DEFAULT_VERSION) -> None:
        super().__init__(address, comp_id)
        self._begin_string = BEGIN_STRINGS[fix_version]
        self.stamp()
        self._number = 0
        self.socket.sendall(self.message("A", "98=0|108=600|"))
        if f"{SOH}35=A{SOH}".encode() not in (reply := self.read()):
            raise ConnectionError(f"{comp_id} was not logged on: {reply!r}")

    def stamp(self) -> None:
        """Messages built from now on carry this time."""
        self.now = f"{datetime.now(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]

    def message(self, type: str, body: str) -> bytes:
        """The next message. `body` has | for SOH."""
        self._number += 1
        text = f"35={type}|34={self._number}|49={self.comp_id}|56=VENUE|52={self.now}|{body}"
        return frame(text.replace("|", SOH), self._begin_string)

    def order(self, name: str, symbol: str, side: int, quantity: int, price: str, more: str = "") -> bytes:
        terms = f"55={symbol}|54={side}|60={self.now}|38={quantity}|40=2|44={price}|59=0|{more}"
        return self.message("D", f"11={name}|21=1|{terms}")

    def bulk_quote(self, number: int, quotes: Sequence[Quote]) -> bytes:
        entries = "".join(
            f"55={symbol}|132={bid / 100:.2f}|134={QUOTE_SIZE}|133={ask / 100:.2f}|135={QUOTE_SIZE}|"
            for symbol, bid, ask in quotes
        )
        return self.message("UB", f"117=Q{number}|295={len(quotes)}|{entries}")

    def barrier(self) -> bytes:
        return self._ask(self.message("1", "112=END|"), "|112=END|")
