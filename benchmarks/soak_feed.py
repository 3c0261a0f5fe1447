"""The soak's view of the feed, over TCP."""

import socket
from collections import Counter
from decimal import Decimal
from typing import Final

from benchmarks.soak_member import Disagreement
from venuewire.feed import FeedBook, FeedDecoder, layouts
from venuewire.feed.fields import PacketLayout

_VALUATION: Final = "4"  # A price with no trade behind it.


class Listener:
    """Sends one request, and rebuilds the books from all that comes back."""

    def __init__(self, address: tuple[str, int], request: PacketLayout) -> None:
        self.book = FeedBook()
        self.volume: Counter[tuple[str, Decimal]] = Counter()  # By symbol and price.
        self.trades = 0
        self.number: int | None = None  # Of the last packet that the books reflect.
        self._decoder, self._unread = FeedDecoder(), b""
        self.socket = socket.create_connection(address, timeout=120)
        size = layouts.HEADER.size + request.size
        header = layouts.HEADER.build(PacketLength=size, PacketType=request.type, ServiceID=1)
        self.socket.sendall(header + request.build(SourceID="SOAK"))
        while self.number is None:
            self.read()

    def read(self) -> None:
        received = self.socket.recv(2**20)
        if not received:
            raise Disagreement("the venue closed the feed's connection")
        data, at = self._unread + received, 0
        while at + 2 <= len(data) and (end := at + int.from_bytes(data[at : at + 2])) <= len(data):
            self._take(data[at:end])
            at = end
        self._unread = data[at:]

    def _take(self, data: bytes) -> None:
        packet = self._decoder.decode(data)
        self.book.apply(packet)
        is_live = self.number is not None
        if self.number is not None:
            expected = self.number + (packet.type != layouts.HEARTBEAT.type)
            if packet.number != expected and packet.type != layouts.SEQUENCE_RESET.type:
                raise Disagreement(f"the feed sent packet {packet.number} after {self.number}")
            self.number = packet.number
        for message in packet.messages:
            if message["MsgType"] == layouts.REFRESH_END.type:
                self.number = message["LastSeqNum"]
            elif is_live and message["MsgType"] == layouts.TRADE.type and message["TradCond3"] != _VALUATION:
                self.trades += 1
                self.volume[message["Symbol"], message["Price"]] += message["Volume"]
