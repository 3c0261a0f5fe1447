"""Finding Optiq's messages and MDG's packets in bytes that come in any pieces."""

from collections.abc import Iterator
from typing import Final

from venuewire.optiq.explain import MALFORMED, Explanation, Known, explain_message, moment
from venuewire.optiq.framing import Malformed, block_length, frame_length, template_id, version_of
from venuewire.optiq.messages import SbeMessage, decode
from venuewire.optiq.packets import COMPRESSED, MAX_PACKET_BYTES, PACKET_HEADER, MdgPacket, read_packet
from venuewire.optiq.schema import HEADER, HEADER_BYTES, SCHEMA_ID, Schema, schema_of

_FIRST_MDG_TEMPLATE: Final = 1000
_TIMES: Final = range(10**18, 4 * 10**18)  # From 2001 to 2096. Their top bytes are never a schemaId of 0.
_FLAG_BITS: Final = 10


def is_optiq(data: bytes) -> bool:
    """Whether they begin with the header of a message or of a packet, which no text does."""
    return _is_frame(data) or _is_packet(data)


class OptiqParser:
    """It keeps no more than the start of one frame or packet from piece to piece."""

    def __init__(self) -> None:
        self.unread = b""
        self._known: dict[int, Known] = {}  # From any StandingData so far.

    def feed(self, data: bytes) -> Iterator[Explanation]:
        """After a Malformed one, what was left of the piece is dropped."""
        data, at = self.unread + data, 0
        self.unread = b""
        try:
            while at < len(data) and (found := self._next(memoryview(data)[at:])):
                at += found[0]
                yield from found[1]
        except Malformed as error:
            yield Explanation(MALFORMED, str(error), True, [])
        else:
            self.unread = data[at:]

    def end(self) -> Iterator[Explanation]:
        unread, self.unread = self.unread, b""
        if _is_frame(unread):
            yield _cut_short(f"a Frame of {frame_length(unread, 0)} bytes has only {len(unread)}")
        elif _is_packet(unread):
            yield _cut_short(
                f"the {len(unread)} bytes of a compressed packet do not unpack to whole messages"
            )
        elif unread:
            yield _cut_short(f"the last {len(unread)} bytes are no whole header")

    def _next(self, rest: memoryview) -> tuple[int, list[Explanation]] | None:
        """The length of what comes first, and its words. None if it is not all here yet."""
        head = bytes(rest[: PACKET_HEADER.size])
        if _is_frame(head):
            length = frame_length(head, 0)
            if length > len(rest):
                return None
            schema = schema_of("mdg" if template_id(head) >= _FIRST_MDG_TEMPLATE else "oeg")
            return length, [self._explain(schema, decode(schema, bytes(rest[:length])))]
        if _is_packet(head):
            return self._packet(bytes(rest[: MAX_PACKET_BYTES + PACKET_HEADER.size]))
        if len(head) < PACKET_HEADER.size:
            return None
        raise Malformed(f"{head.hex(' ')} begins neither a message nor a packet")

    def _packet(self, data: bytes) -> tuple[int, list[Explanation]] | None:
        """It states no length. A plain one's messages simply follow, and a compressed one is tried."""
        ends = [PACKET_HEADER.size]
        if PACKET_HEADER.unpack_from(data)[2] & COMPRESSED:
            places = range(PACKET_HEADER.size + 1, min(len(data), MAX_PACKET_BYTES) + 1)
            ends = [
                end for end in places if end == len(data) or is_optiq(data[end : end + PACKET_HEADER.size])
            ]
        for end in ends:
            try:
                packet = read_packet(data[:end])
            except Malformed:
                continue
            return end, [
                _header(packet),
                *(self._explain(schema_of("mdg"), each) for each in packet.messages),
            ]
        if len(data) < MAX_PACKET_BYTES + PACKET_HEADER.size:
            return None
        raise Malformed("a compressed packet does not unpack to whole messages")

    def _explain(self, schema: Schema, message: SbeMessage) -> Explanation:
        if message.name == "StandingData" and message.get("priceDecimals") is not None:
            symbol = message["instrumentTradingCode"] or ""
            self._known[message["symbolIndex"]] = Known(symbol, message["priceDecimals"])
        return explain_message(schema, message, self._known.get)


def _is_frame(data: bytes) -> bool:
    return (
        len(data) >= HEADER_BYTES
        and HEADER.unpack_from(data)[3] == SCHEMA_ID
        and HEADER_BYTES + block_length(data) <= frame_length(data, 0)
        and version_of(data) > 0
    )


def _is_packet(data: bytes) -> bool:
    if len(data) < PACKET_HEADER.size:
        return False
    time, _, flags, _ = PACKET_HEADER.unpack_from(data)
    return time in _TIMES and not flags >> _FLAG_BITS


def _header(packet: MdgPacket) -> Explanation:
    remark = ", compressed" if packet.flags & COMPRESSED else ""
    summary = f"number {packet.number} on channel {packet.channel} at {moment(packet.time)}{remark}"
    return Explanation("Packet", summary, False, [])


def _cut_short(cause: str) -> Explanation:
    return Explanation(MALFORMED, cause, True, [])
