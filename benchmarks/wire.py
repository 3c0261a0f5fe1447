"""A FIX client that does next to nothing while it is timed: its messages are built beforehand."""

import socket
from datetime import UTC, datetime
from typing import Final, Self

from venuewire.fix.dialects import BEGIN_STRINGS, DEFAULT_VERSION
from venuewire.fix.framing import SOH, frame

PATIENCE_SECONDS: Final = 60


class Tally:
    """Counts a pattern in a stream, even where a read cuts it in two."""

    def __init__(self, pattern: str) -> None:
        self.count = 0
        self._pattern = pattern.replace("|", SOH).encode()
        self._tail = b""

    def add(self, data: bytes) -> int:
        data = self._tail + data
        self.count += data.count(self._pattern)
        self._tail = data[1 - len(self._pattern) :]
        return self.count


class Client:
    def __init__(self, address: tuple[str, int], comp_id: str, fix_version: str = DEFAULT_VERSION) -> None:
        self.comp_id = comp_id
        self._begin_string = BEGIN_STRINGS[fix_version]
        self.stamp()
        self.socket = socket.create_connection(address, PATIENCE_SECONDS)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._number = 0
        self.socket.sendall(self.message("A", "98=0|108=600|"))
        if f"{SOH}35=A{SOH}".encode() not in (reply := self.read()):
            raise ConnectionError(f"{comp_id} was not logged on: {reply!r}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.socket.close()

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

    def read(self) -> bytes:
        data = self.socket.recv(1 << 18)
        if not data:
            raise ConnectionError(f"{self.comp_id} was disconnected")
        return data

    def barrier(self) -> bytes:
        """All that comes before the answer to a TestRequest."""
        self.socket.sendall(self.message("1", "112=END|"))
        end, pieces = Tally("|112=END|"), []
        while not end.count:
            pieces.append(self.read())
            end.add(pieces[-1])
        return b"".join(pieces)
