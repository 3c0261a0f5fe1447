"""Bytes to packets and messages. Anything malformed raises MalformedPacket, and changes nothing."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Final, TypeAlias

from venuewire.feed import layouts
from venuewire.feed.fields import Layout
from venuewire.feed.layouts import HEADER, MARKET_PRICE

# Fields by name. Prices are Decimals (None for market orders), and text has lost its padding.
# "Symbol" is added once the instrument's reference data has been seen.
Message: TypeAlias = dict[str, Any]

_PREFIX: Final = Layout("message prefix", "MsgSize:u16 MsgType:u16")


class MalformedPacket(ValueError):
    """The bytes are not a packet of this feed."""


@dataclass(frozen=True, slots=True)
class Packet:
    type: int
    number: int
    send_time: int
    service_id: int
    delivery_flag: int
    body: dict[str, Any]  # The fields of a packet that is not market data.
    messages: list[Message]


class FeedDecoder:
    """Decodes one feed, learning its symbols from the reference data."""

    def __init__(self) -> None:
        self.symbols: dict[int, str] = {}  # By SymbolIndex.

    def decode(self, data: bytes) -> Packet:
        return self.name(parse(data))

    def name(self, packet: Packet) -> Packet:
        """Add "Symbol" to the packet's messages. Packets must be given in order."""
        for message in packet.messages:
            if message["MsgType"] == layouts.REFERENCE_DATA.type:
                self.symbols[message["SymbolIndex"]] = message["InstrumentCode"]
            if message.get("SymbolIndex") in self.symbols:
                message["Symbol"] = self.symbols[message["SymbolIndex"]]
        return packet


def parse(data: bytes) -> Packet:
    """Read one whole packet. Messages of unknown types are skipped."""
    if len(data) < HEADER.size:
        raise MalformedPacket(f"{len(data)} bytes are too few for the header of {HEADER.size}")
    length, kind, number, send_time, service_id, flag, count = HEADER.struct.unpack_from(data)
    if length != len(data):
        raise MalformedPacket(f"PacketLength is {length}, but the packet has {len(data)} bytes")
    layout = layouts.PACKETS.get(kind)
    if layout is None:
        raise MalformedPacket(f"PacketType {kind} is unknown")
    if layout is not layouts.MARKET_DATA:
        return Packet(kind, number, send_time, service_id, flag, _read(layout, data[HEADER.size :]), [])
    return Packet(kind, number, send_time, service_id, flag, {}, _read_messages(data, count))


class GapDetector:
    """Follows the numbers of live packets, from the first that it is shown."""

    def __init__(self) -> None:
        self._last: int | None = None

    def missed(self, packet: Packet) -> range:
        """The numbers that should have come before this packet, and did not."""
        last, self._last = self._last, packet.number
        if last is None:
            return range(0)
        end = packet.number + 1 if packet.type == layouts.HEARTBEAT.type else packet.number
        # A lower number means that a new day has begun.
        return range(1 if packet.number < last else last + 1, end)


def to_json(message: Mapping[str, Any]) -> str:
    """One line of JSON. Decimals are strings, so that no reader rounds them."""
    return json.dumps(message, default="{:f}".format)


def _read_messages(data: bytes, count: int) -> list[Message]:
    messages: list[Message] = []
    start, found = HEADER.size, 0
    while start < len(data):
        if start + _PREFIX.size > len(data):
            raise MalformedPacket(f"the message at byte {start} ends before its MsgType")
        size, kind = _PREFIX.struct.unpack_from(data, start)
        end = start + 2 + size
        if not start + _PREFIX.size <= end <= len(data):
            raise MalformedPacket(
                f"MsgSize {size} at byte {start} does not fit a packet of {len(data)} bytes"
            )
        if layout := layouts.MESSAGES.get(kind):
            message = _read(layout, data[start:end])
            del message["MsgSize"]
            messages.append(message)
        start, found = end, found + 1
    if found != count:
        raise MalformedPacket(f"NumberMsgEntries is {count}, but the packet holds {found}")
    return messages


def _read(layout: Layout, data: bytes) -> dict[str, Any]:
    if len(data) != layout.size:
        raise MalformedPacket(f"{layout.name} has {len(data)} bytes, not {layout.size}")
    values = dict(zip(layout.fields, layout.struct.unpack(data), strict=True))
    for name, field in layout.fields.items():
        value = values[name]
        if isinstance(value, bytes):
            if not value.isascii():
                raise MalformedPacket(f"{name} in {layout.name} is not ASCII")
            values[name] = value.decode().rstrip(" \0")
        elif field.scale:
            is_market = value == MARKET_PRICE and layout is layouts.QUOTE
            values[name] = None if is_market else _decimal(value, values[field.scale])
    return values


def _decimal(units: int, scale: int) -> Decimal:
    """Exact whatever the caller's decimal context, and with no trailing zeros after the point."""
    while scale and not units % 10:
        units, scale = units // 10, scale - 1
    return Decimal(f"{units}e-{scale}")
