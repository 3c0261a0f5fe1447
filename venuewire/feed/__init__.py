"""The market data feed as a client sees it: join the group, decode the packets, rebuild the books."""

from venuewire.feed.book import FeedBook, InstrumentView, Level
from venuewire.feed.decoder import FeedDecoder, GapDetector, MalformedPacket, Message, Packet, to_json
from venuewire.feed.multicast import MAX_DATAGRAM, join

__all__ = [
    "MAX_DATAGRAM",
    "FeedBook",
    "FeedDecoder",
    "GapDetector",
    "InstrumentView",
    "Level",
    "MalformedPacket",
    "Message",
    "Packet",
    "join",
    "to_json",
]
