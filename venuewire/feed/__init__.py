"""The market data feed as a client sees it: join the group, decode the packets, rebuild the books."""

from venuewire.feed.book import FeedBook, InstrumentView, Level
from venuewire.feed.client import follow, subscribe
from venuewire.feed.decoder import FeedDecoder, GapDetector, MalformedPacket, Message, Packet, parse, to_json
from venuewire.feed.multicast import MAX_DATAGRAM, join
from venuewire.feed.synchroniser import Gap, Refresh, Retransmit, Synchroniser

__all__ = [
    "MAX_DATAGRAM",
    "FeedBook",
    "FeedDecoder",
    "Gap",
    "GapDetector",
    "InstrumentView",
    "Level",
    "MalformedPacket",
    "Message",
    "Packet",
    "Refresh",
    "Retransmit",
    "Synchroniser",
    "follow",
    "join",
    "parse",
    "subscribe",
    "to_json",
]
