"""A multicast reader that decodes from the published offsets, and shares no code with the product's."""

import socket
import struct
from decimal import Decimal
from types import SimpleNamespace

SEQUENCE_RESET, HEARTBEAT, MARKET_DATA = 1, 2, 501
QUOTE, TRADE, AUCTION_SUMMARY, STATE, GROUP_STATE, INDICATIVE, COLLARS = 140, 240, 245, 505, 516, 530, 537
REFERENCE_START, REFERENCE_END, REFERENCE = 550, 551, 553
REFRESH_START, REFRESH_END = 580, 581
TRADE_CANCELLATION, DARK_ELIGIBILITY, RLP_TOTAL = 221, 900, 901
MARKET_PRICE = 0xFFFFFFFE
TIMEOUT_SECONDS = 10

# Each message's size, then its fields as name:offset:format. A price is name:offset:@offset-of-its-scale.
_LAYOUTS = {
    QUOTE: (
        52,
        "index:4:I time:12:I ask:20:@50 ask_size:24:I bid:28:@50 bid_size:32:I ask_orders:40:H "
        "bid_orders:42:H ask_type:46:B bid_type:47:B lp:48:c level:49:B",
    ),
    TRADE: (
        64,
        "index:4:I time:8:I id:12:I price:24:@63 volume:28:I cumulative:32:I high:36:@63 low:40:@63 "
        "mechanism:56:c last_of_run:57:c condition:58:c direction:60:c opening:61:c",
    ),
    TRADE_CANCELLATION: (28, "index:4:I original:16:I"),
    AUCTION_SUMMARY: (52, "index:4:I first:16:@50 last:20:@50 high:24:@50 low:28:@50 cumulative:32:I"),
    STATE: (52, "index:4:I time:12:I opening_time:38:6s state:45:c halt_reason:47:c action:48:c side:50:c"),
    GROUP_STATE: (28, "time:8:I group:18:3s state:24:4s"),
    INDICATIVE: (36, "index:4:I price:16:@30 volume:32:I"),
    COLLARS: (32, "index:4:I high:16:@30 low:20:@31"),
    DARK_ELIGIBILITY: (32, "index:4:I threshold:16:Q scale:26:B eligible:27:B capped:28:B"),
    RLP_TOTAL: (96, "index:4:I volume:16:Q trades:24:I firm:32:64s"),
    REFERENCE_START: (8, "indicator:4:c"),
    REFERENCE_END: (8, "indicator:4:c"),
    REFRESH_START: (8, "last:4:I"),
    REFRESH_END: (8, "last:4:I"),
    REFERENCE: (
        456,
        "index:4:I price:16:@404 tick:28:@411 group:72:3s category:75:c symbol:76:12s lot:368:Q "
        "underlying:144:12s cfi:198:6s strike:432:@439 strike_currency:436:3s",
    ),
}


def _field(data, offset, form):
    if form.startswith("@"):
        (price,) = struct.unpack_from(">I", data, offset)
        return None if price == MARKET_PRICE else Decimal(price).scaleb(-data[int(form[1:])])
    (value,) = struct.unpack_from(f">{form}", data, offset)
    return value.decode("ascii").rstrip(" ") if isinstance(value, bytes) else value


def _message(kind, data):
    size, fields = _LAYOUTS.get(kind, (len(data), ""))
    assert len(data) == size, f"message {kind} has {len(data)} bytes"
    places = (field.split(":") for field in fields.split())
    return SimpleNamespace(type=kind, **{name: _field(data, int(at), form) for name, at, form in places})


def decode(data):
    """A packet with its messages. Text loses its padding, so a blank field is the empty string."""
    length, kind, seq, _, _, delivery, count = struct.unpack_from(">HHIIHBB", data)
    assert length == len(data) <= 1400, f"a packet of {len(data)} bytes declares {length}"
    messages = []
    if kind == MARKET_DATA:
        offset = 16
        while offset < length:
            size, message_type = struct.unpack_from(">HH", data, offset)
            messages.append(_message(message_type, data[offset : offset + size + 2]))
            offset += size + 2
        assert (offset, len(messages)) == (length, count), "the messages do not fill their packet"
    return SimpleNamespace(type=kind, seq=seq, delivery=delivery, messages=messages, raw=data)


def request(kind, *span, seq=1, service=1):
    """A packet 20 (with its first and last numbers), 22 or 30."""
    body = struct.pack(f">{len(span)}I", *span) + b"TESTER".ljust(20)
    return struct.pack(">HHIIHBB", 16 + len(body), kind, seq, 0, service, 0, 0) + body


def verdict(data):
    """A response's PacketType, SourceSeqNum, Status and RejectReason."""
    length, kind, seq, status, reason = struct.unpack(">HH12xI20xcB2x", data)
    assert length == 44
    return kind, seq, status.decode(), reason


class RecoveryClient:
    """A connection to the feed's TCP port."""

    def __init__(self, address):
        self.socket = socket.create_connection(address, TIMEOUT_SECONDS)
        self.send = self.socket.sendall
        self._stream = self.socket.makefile("rb")

    def read(self):
        """The next packet's bytes, or none at the end of the stream."""
        head = self._stream.read(2)
        return head and head + self._stream.read(int.from_bytes(head) - 2)

    def refresh(self):
        packets = [decode(self.read())]
        while packets[-1].messages[-1].type != REFRESH_END:
            packets.append(decode(self.read()))
        return packets

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stream.close()
        self.socket.close()


class FeedReader:
    """Joins the group on loopback.

    After a barrier or a POST every packet is already in the socket's buffer, so nothing here sleeps.
    """

    def __init__(self, address):
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        self._socket.bind(address)
        membership = socket.inet_aton(address[0]) + socket.inet_aton("127.0.0.1")
        self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        self._last_seq = None
        self._levels = {}

    def close(self):
        self._socket.close()

    def packets(self, *, in_order=True):
        """The packets that have arrived since the last read."""
        self._socket.setblocking(False)
        packets = []
        while True:
            try:
                packets.append(self._read() if in_order else decode(self._socket.recv(1 << 16)))
            except BlockingIOError:
                return packets

    def wait_for_packet(self):
        self._socket.settimeout(TIMEOUT_SECONDS)
        return self._read()

    def messages(self):
        """The messages that have arrived since the last read."""
        return [message for packet in self.packets() for message in packet.messages]

    def book(self, index=1):
        """Bids and asks as (size, price), best first, rebuilt from all that has been read."""
        levels = [self._levels[key] for key in sorted(self._levels) if key[0] == index]
        return (
            [(level.bid_size, level.bid) for level in levels if level.bid_size],
            [(level.ask_size, level.ask) for level in levels if level.ask_size],
        )

    def level(self, number, index=1):
        """The last message 140 read for this level."""
        return self._levels[index, number]

    def _read(self):
        packet = decode(self._socket.recv(1 << 16))
        if packet.type == SEQUENCE_RESET:
            self._levels.clear()
        elif self._last_seq is not None:
            expected = self._last_seq + (packet.type != HEARTBEAT)
            assert packet.seq == expected, f"packet {packet.seq} came where {expected} was due"
        self._last_seq = packet.seq
        for message in packet.messages:
            if message.type == QUOTE and message.level:
                self._levels[message.index, message.level] = message
        return packet
