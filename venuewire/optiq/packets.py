"""MDG's datagrams: a header, then whole messages, which may be compressed."""

from struct import Struct
from typing import Final, NamedTuple

import lz4.block

from venuewire.optiq.framing import Malformed, frames_in
from venuewire.optiq.messages import SbeMessage, decode
from venuewire.optiq.schema import schema_of

PACKET_HEADER: Final = Struct("<QIHH")  # Time, number, flags and channel.
MAX_PACKET_BYTES: Final = 1_400
MAX_BODY_BYTES: Final = MAX_PACKET_BYTES - PACKET_HEADER.size
MAX_UNPACKED_BYTES: Final = 8_192

REAL_TIME: Final = 1
SNAPSHOTS: Final = 2

COMPRESSED: Final = 1 << 0
STARTS_SNAPSHOT: Final = 1 << 7
ENDS_SNAPSHOT: Final = 1 << 8
TECHNICAL: Final = 1 << 9  # It holds StartOfDay, EndOfDay or HealthStatus.

_RESTARTS_AT: Final = 1
_OVERFLOW_AT: Final = 4
_THREE_BITS: Final = 0b111


class MdgPacket(NamedTuple):
    time: int  # Nanoseconds of the wall clock.
    number: int  # With its overflow.
    flags: int
    channel: int
    messages: list[SbeMessage]

    @property
    def restarts(self) -> int:
        return self.flags >> _RESTARTS_AT & _THREE_BITS


def packet_header(time: int, number: int, flags: int, restarts: int, channel: int) -> bytes:
    flags |= (restarts & _THREE_BITS) << _RESTARTS_AT | (number >> 32 & _THREE_BITS) << _OVERFLOW_AT
    return PACKET_HEADER.pack(time, number & 0xFFFFFFFF, flags, channel)


def number_of(datagram: bytes) -> int:
    _, number, flags, _ = PACKET_HEADER.unpack_from(datagram)
    whole: int = (flags >> _OVERFLOW_AT & _THREE_BITS) << 32 | number
    return whole


def compress(body: bytes) -> bytes:
    packed: bytes = lz4.block.compress(body, store_size=False)
    return packed


def read_packet(datagram: bytes) -> MdgPacket:
    """Raises Malformed."""
    if not PACKET_HEADER.size <= len(datagram) <= MAX_PACKET_BYTES:
        raise Malformed(f"a packet has {PACKET_HEADER.size} to {MAX_PACKET_BYTES} bytes, not {len(datagram)}")
    time, _, flags, channel = PACKET_HEADER.unpack_from(datagram)
    body = datagram[PACKET_HEADER.size :]
    if flags & COMPRESSED:
        try:
            body = lz4.block.decompress(body, uncompressed_size=MAX_UNPACKED_BYTES)
        except lz4.block.LZ4BlockError:
            raise Malformed(f"the body is no LZ4 block of at most {MAX_UNPACKED_BYTES} bytes") from None
    schema = schema_of("mdg")
    messages = [decode(schema, frame) for frame in frames_in(body)]
    return MdgPacket(time, number_of(datagram), flags, channel, messages)
