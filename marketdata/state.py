"""What the feed counts during a day. Structs are stored by position: add fields at the end."""

from msgspec import Struct

from exchange.prices import Price


class Counters(Struct, array_like=True, gc=False):
    """The last number of each kind that was given out today."""

    packet: int = 0
    message: int = 0


class Statistics(Struct, array_like=True, gc=False):
    """One instrument's day. The prices are zero until it has a trade or a valuation."""

    first: Price = 0
    last: Price = 0
    high: Price = 0
    low: Price = 0
    volume: int = 0
    previous_volume: int = 0
    last_trade: bytes = b""  # The latest message 240, as it was sent.


class FeedState(Struct, array_like=True):
    """What the feed must remember over a restart."""

    counters: Counters
    statistics: dict[str, Statistics]  # By symbol.
