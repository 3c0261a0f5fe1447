"""Messages gathered into a channel's packets."""

from collections.abc import Iterable, Iterator
from typing import Final, TypeAlias, final

from exchange.schedule import Time
from marketdata.optiq.writer import MDG, nanoseconds
from venuewire.optiq.framing import template_id
from venuewire.optiq.packets import (
    COMPRESSED,
    ENDS_SNAPSHOT,
    MAX_BODY_BYTES,
    MAX_UNPACKED_BYTES,
    PACKET_HEADER,
    STARTS_SNAPSHOT,
    compress,
    packet_header,
)

Body: TypeAlias = tuple[int, bytes]  # With the flags that it calls for.

PAUSE: Final = b""  # In place of a message or a body: work was done, and there is none yet.

_START_OF_SNAPSHOT: Final = MDG["StartOfSnapshot"].id
_END_OF_SNAPSHOT: Final = MDG["EndOfSnapshot"].id
_HEALTH_STATUS: Final = MDG["HealthStatus"].id


@final
class Channel:
    """One day's numbering of it."""

    def __init__(self, id: int, restarts: int) -> None:
        self._id = id
        self._restarts = restarts
        self._number = 0

    def packet(self, flags: int, body: bytes, wall: Time) -> bytes:
        self._number += 1
        return packet_header(nanoseconds(wall), self._number, flags, self._restarts, self._id) + body


def is_health_status(packet: bytes) -> bool:
    """Of the real-time channel."""
    return template_id(packet[PACKET_HEADER.size :]) == _HEALTH_STATUS


def plain_bodies(messages: list[bytes]) -> list[bytes]:
    bodies: list[bytes] = []
    first = size = 0
    for position, message in enumerate(messages):
        size += len(message)
        if size > MAX_BODY_BYTES:
            bodies.append(b"".join(messages[first:position]))
            first, size = position, len(message)
    if size:
        bodies.append(b"".join(messages[first:] if first else messages))
    return bodies


def compressed_bodies(messages: Iterable[bytes]) -> Iterator[Body]:
    """It reads no further ahead than one packet could hold."""
    waiting: list[bytes] = []
    size = 0
    for message in messages:
        if message == PAUSE:
            yield 0, PAUSE
            continue
        while size + len(message) > MAX_UNPACKED_BYTES:
            yield _take_body(waiting)
            size = sum([len(each) for each in waiting])
        waiting.append(message)
        size += len(message)
    while waiting:
        yield _take_body(waiting)


def _take_body(waiting: list[bytes]) -> Body:
    count = len(waiting)
    while len(body := compress(b"".join(waiting[:count]))) > MAX_BODY_BYTES:
        count = max(count * MAX_BODY_BYTES // len(body), 1)
    flags = COMPRESSED
    if template_id(waiting[0]) == _START_OF_SNAPSHOT:
        flags |= STARTS_SNAPSHOT
    if template_id(waiting[count - 1]) == _END_OF_SNAPSHOT:
        flags |= ENDS_SNAPSHOT
    del waiting[:count]
    return flags, body
