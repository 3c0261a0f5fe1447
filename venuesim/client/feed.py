"""The multicast feed, read without waiting: the venue has sent it by the time a request returns."""

from collections import deque
from collections.abc import Iterator, Mapping
from decimal import Decimal, InvalidOperation
from typing import Final

from venuewire.feed import MAX_DATAGRAM, FeedBook, FeedDecoder, Message, Packet, join, layouts, subscribe
from venuewire.feed.fields import MessageLayout

MAX_UNREAD: Final = 100_000  # Of messages, and of packets. Past it the oldest are forgotten.
MAX_SHOWN: Final = 50

_LAYOUTS: Final[dict[int | str, MessageLayout]] = {
    key: layout for layout in layouts.MESSAGES.values() for key in (layout.type, layout.name.lower())
}
_DULL: Final = ("MsgType", "SymbolIndex", "SystemID", "Source", "QuoteLinkID")


class Feed:
    """Messages and packets come as the network gave them, faults included. Only `book` mends gaps."""

    def __init__(self, group: tuple[str, int], recovery: tuple[str, int], symbols: Mapping[int, str]) -> None:
        self._socket = join(*group)
        self._socket.setblocking(False)
        self._begin(recovery, symbols)

    def _begin(self, recovery: tuple[str, int], symbols: Mapping[int, str]) -> None:
        self._recovery = recovery
        self._decoder = FeedDecoder()
        self._decoder.symbols.update(symbols)
        self._messages: deque[Message] = deque(maxlen=MAX_UNREAD)
        self._packets: deque[Packet] = deque(maxlen=MAX_UNREAD)
        self._book = FeedBook()
        self._applied: int | None = None  # The book's last packet, or None if it has missed one.

    def receive(self) -> list[Message]:
        """Every message not yet claimed."""
        self._read()
        messages = list(self._messages)
        self._messages.clear()
        return messages

    def packets(self) -> list[Packet]:
        """The packets since the last call, heartbeats aside. It claims no messages."""
        self._read()
        packets = list(self._packets)
        self._packets.clear()
        return packets

    def expect(self, type: int | str, **fields: object) -> Message:
        """Claim the first unread message that matches. The type is a number or a name: 240 or "trade"."""
        __tracebackhide__ = True
        layout = _LAYOUTS.get(type.lower().replace("_", " ") if isinstance(type, str) else type)
        if layout is None:
            raise KeyError(f"the feed has no message {type}")
        if unknown := fields.keys() - layout.fields.keys() - {"Symbol"}:
            raise KeyError(f"the feed's {layout.name} has no field {min(unknown)}")
        self._read()
        wanted = {"MsgType": layout.type, **fields}
        for message in self._messages:
            if all(is_same(message.get(name), value) for name, value in wanted.items()):
                self._messages.remove(message)
                return message
        unread = "".join(f"\n  {_describe(message)}" for message in list(self._messages)[-MAX_SHOWN:])
        raise AssertionError(f"the feed: expected {_describe(wanted)}\nUnread:{unread or ' nothing'}")

    @property
    def book(self) -> FeedBook:
        """The market as the feed tells it. A gap is mended by a refresh, once a later packet reveals it."""
        self._read()
        if self._applied is None:
            self._refresh()
        return self._book

    def discard(self) -> None:
        """Empty the socket without decoding, and forget what is unread."""
        self._pass_over()
        self._applied = None
        self._messages.clear()
        self._packets.clear()

    def close(self) -> None:
        self._socket.close()

    def _pass_over(self) -> None:
        while self._datagram() is not None:
            pass

    def _arrivals(self) -> Iterator[Packet]:
        return map(self._decoder.decode, iter(self._datagram, None))

    def _datagram(self) -> bytes | None:
        try:
            return self._socket.recv(MAX_DATAGRAM)
        except BlockingIOError:
            return None

    def _read(self) -> None:
        for packet in self._arrivals():
            self._follow(packet)
            if packet.type != layouts.HEARTBEAT.type:
                self._packets.append(packet)
                self._messages.extend(packet.messages)

    def _follow(self, packet: Packet) -> None:
        if packet.type == layouts.SEQUENCE_RESET.type:
            self._applied = packet.number - 1
        if self._applied is None or packet.number <= self._applied:
            return
        if packet.number == self._applied + 1 and packet.type != layouts.HEARTBEAT.type:
            self._book.apply(packet)
            self._applied = packet.number
        else:
            self._applied = None

    def _refresh(self) -> None:
        for packet in subscribe(self._recovery):
            self._book.apply(packet)
            for message in packet.messages:
                if message["MsgType"] == layouts.REFRESH_END.type:
                    self._applied = message["LastSeqNum"]
                    return


def is_same(found: object, wanted: object) -> bool:
    if not isinstance(found, int | Decimal):
        return found == wanted or found == str(wanted)
    try:
        return found == Decimal(str(wanted))
    except InvalidOperation:
        return False


def _describe(message: Message) -> str:
    layout = layouts.MESSAGES[message["MsgType"]]
    shown = (name for name in message if not name.startswith(_DULL) and not name.endswith("ScaleCode"))
    return " ".join([f"{layout.name}({layout.type})", *(f"{name}={message[name]}" for name in shown)])
