"""Messages gathered into numbered packets."""

from typing import Final

from exchange.schedule import MILLISECOND, Time
from venuewire.feed.layouts import (
    HEADER,
    HEARTBEAT,
    LIVE,
    MARKET_DATA,
    MAX_PACKET_SIZE,
    REFRESHED,
    RETRANSMITTED,
    SEQUENCE_RESET,
)

_DAY: Final = 86_400_000  # In milliseconds.
_HEADER_SIZE: Final = HEADER.size
_ROOM: Final = MAX_PACKET_SIZE - _HEADER_SIZE
_MARKET_DATA: Final = MARKET_DATA.type
_FLAG_OFFSET: Final = 14
_pack_header: Final = HEADER.struct.pack


def packet(
    kind: int, number: int, wall: Time, service_id: int, count: int, body: bytes, flag: int = LIVE
) -> bytes:
    send_time = (wall // MILLISECOND + 4 * _DAY) % (7 * _DAY)  # Since Sunday; 1970 began on a Thursday.
    return _pack_header(_HEADER_SIZE + len(body), kind, number, send_time, service_id, flag, count) + body


def heartbeat(last_number: int, wall: Time, service_id: int) -> bytes:
    return packet(HEARTBEAT.type, last_number, wall, service_id, 0, b"")


def is_heartbeat(data: bytes) -> bool:
    return bool(HEADER.struct.unpack_from(data)[1] == HEARTBEAT.type)


def number_of(data: bytes) -> int:
    """PacketSeqNum."""
    return data[4] << 24 | data[5] << 16 | data[6] << 8 | data[7]


def retransmitted(data: bytes) -> bytes:
    return b"%b%c%b" % (data[:_FLAG_OFFSET], RETRANSMITTED, data[_FLAG_OFFSET + 1 :])


def refresh_packets(messages: list[bytes], last_number: int, wall: Time, service_id: int) -> list[bytes]:
    return [
        packet(MARKET_DATA.type, last_number, wall, service_id, count, body, REFRESHED)
        for count, body in _bodies(messages)
    ]


def _bodies(messages: list[bytes]) -> list[tuple[int, bytes]]:
    """The count of messages and the body of each packet."""
    bodies: list[tuple[int, bytes]] = []
    first = size = 0
    for position, message in enumerate(messages):
        size += len(message)
        if size > _ROOM:
            bodies.append((position - first, b"".join(messages[first:position])))
            first, size = position, len(message)
    if size:
        bodies.append((len(messages) - first, b"".join(messages[first:] if first else messages)))
    return bodies


class Counters:
    """The last number of each kind that was given out today."""

    def __init__(self, packet: int = 0, message: int = 0) -> None:
        self.packet = packet
        self.message = message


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
        for count, body in _bodies(self.messages):
            self._close(_MARKET_DATA, count, body)
        self.messages.clear()

    def _close(self, kind: int, count: int, body: bytes) -> None:
        self._counters.packet += 1
        self._closed.append((kind, self._counters.packet, count, body))
