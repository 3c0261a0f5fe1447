"""An instrument as the feed knows it."""

from typing import Final, TypeAlias

from exchange.book import Row
from exchange.events import StateChanged
from exchange.market import Market
from exchange.prices import Price
from exchange.pricing import Auction
from marketdata.state import Statistics

EMPTY: Final[Row] = (0, 0, 0, False)


class Listing:
    """A market, its day so far, and what listeners have been told of its book."""

    __slots__ = (
        "asks",
        "bids",
        "collars",
        "index",
        "indicative",
        "is_volume_capped",
        "market",
        "previous_close",
        "reference",
        "scale",
        "statistics",
        "status",
    )

    def __init__(self, market: Market, statistics: Statistics) -> None:
        self.market = market
        self.index = market.instrument.index
        self.scale = market.instrument.ticks.scale
        self.previous_close = market.state.previous_close
        self.is_volume_capped = market.is_volume_capped
        self.statistics = statistics
        self.status = market.status()
        self.reference = b""  # Today's message 553, which is slow to build.
        self.bids: list[Row] = []
        self.asks: list[Row] = []
        self.collars: tuple[Price, Price] | None = None
        self.indicative: Auction | None = None


# What changes in a listing during the day, as it stood at one moment.
Moment: TypeAlias = tuple[
    Listing, StateChanged, list[Row], list[Row], tuple[Price, Price] | None, Auction | None, bool, bytes
]


def moment_of(at: Listing) -> Moment:
    return (
        at,
        at.status,
        at.bids,
        at.asks,
        at.collars,
        at.indicative,
        at.is_volume_capped,
        at.statistics.last_trade,
    )


def as_it_was(moment: Moment) -> Listing:
    live = moment[0]
    was = Listing(live.market, Statistics(previous_volume=live.statistics.previous_volume))
    was.reference, was.previous_close = live.reference, live.previous_close
    was.status, was.bids, was.asks, was.collars, was.indicative = moment[1:6]
    was.is_volume_capped, was.statistics.last_trade = moment[6:]
    return was
