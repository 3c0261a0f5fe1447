"""What the feed keeps across a restart. Stored by position: add fields at the end."""

from typing import Annotated

from msgspec import Meta, Struct

from exchange.prices import Price


class SavedStatistics(Struct, array_like=True, gc=False):
    first: Price = 0
    last: Price = 0
    high: Price = 0
    low: Price = 0
    volume: int = 0
    previous_volume: int = 0
    last_trade: bytes = b""


class SavedFeed(Struct, array_like=True, gc=False):
    """The last numbers given out, and the statistics and packets that are new."""

    last_packet: int
    last_message: int
    statistics: dict[str, SavedStatistics]  # By symbol.
    packets: list[Annotated[bytes, Meta(min_length=16)]]  # No packet is shorter than its header.
