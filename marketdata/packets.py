"""Messages gathered into numbered packets."""

from typing import Final

from exchange.schedule import MILLISECOND, Time
from marketdata.state import Counters
from venuewire.feed.layouts import HEADER, HEARTBEAT, LIVE, MARKET_DATA, MAX_PACKET_SIZE, SEQUENCE_RESET

_DAY: Final = 86_400_000  # In milliseconds.
_ROOM: Final = MAX_PACKET_SIZE - HEADER.size
_pack_header: Final = HEADER.struct.pack


def packet(kind: int, number: int, wall: Time, service_id: int, count: int, body: bytes) -> bytes:
    send_time = (wall // MILLISECOND + 4 * _DAY) % (7 * _DAY)  # Since Sunday; 1970 began on a Thursday.
    return _pack_header(HEADER.size + len(body), kind, number, send_time, service_id, LIVE, count) + body


def heartbeat(last_number: int, wall: Time, service_id: int) -> bytes:
    return packet(HEARTBEAT.type, last_number, wall, service_id, 0, b"")


def number_of(data: bytes) -> int:
    number: int = HEADER.struct.unpack_from(data)[2]
    return number


class Packets:
    """Takes messages in `messages`, and gives them back in as few packets as will hold them."""

    def __init__(self, service_id: int, counters: Counters) -> None:
        self.messages: list[bytes] = []
        self._service_id = service_id
        self._counters = counters
        self._closed: list[tuple[int, int, int, bytes]] = []  # Type, number, count of messages, and body.

    def restart(self) -> None:
        """End the day's packets, and begin the next day's numbers with a sequence reset."""
        self._fill()
        self._counters.packet = self._counters.message = 0
        self._close(SEQUENCE_RESET.type, 0, SEQUENCE_RESET.build(NextSeqNum=2))

    def take(self, wall: Time) -> list[bytes]:
        if self.messages:
            self._fill()
        elif not self._closed:
            return []
        closed, self._closed = self._closed, []
        return [
            packet(kind, number, wall, self._service_id, count, body) for kind, number, count, body in closed
        ]

    def _fill(self) -> None:
        messages = self.messages
        first = size = 0
        for position, message in enumerate(messages):
            size += len(message)
            if size > _ROOM:
                self._close(MARKET_DATA.type, position - first, b"".join(messages[first:position]))
                first, size = position, len(message)
        if size:
            self._close(MARKET_DATA.type, len(messages) - first, b"".join(messages[first:]))
        messages.clear()

    def _close(self, kind: int, count: int, body: bytes) -> None:
        self._counters.packet += 1
        self._closed.append((kind, self._counters.packet, count, body))
