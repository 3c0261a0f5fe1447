"""An instrument as the feed knows it."""

from typing import Final

from exchange.book import Row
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
    )

    def __init__(self, market: Market, statistics: Statistics) -> None:
        self.market = market
        self.index = market.instrument.index
        self.scale = market.instrument.ticks.scale
        self.previous_close = market.state.previous_close
        self.is_volume_capped = market.is_volume_capped
        self.statistics = statistics
        self.reference = b""  # Today's message 553, which is slow to build.
        self.bids: list[Row] = []
        self.asks: list[Row] = []
        self.collars: tuple[Price, Price] | None = None
        self.indicative: Auction | None = None

    def copy(self) -> "Listing":
        """As it is now, whatever trading does next. Of the statistics it has only what is restated."""
        day = self.statistics
        copy = Listing(
            self.market, Statistics(previous_volume=day.previous_volume, last_trade=day.last_trade)
        )
        copy.reference, copy.bids, copy.asks = self.reference, self.bids, self.asks
        copy.collars, copy.indicative = self.collars, self.indicative
        return copy
