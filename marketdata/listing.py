"""An instrument as the feed knows it."""

from exchange.book import Row
from exchange.market import Market
from exchange.prices import Price
from exchange.pricing import Auction
from marketdata.state import Statistics


class Listing:
    """A market, its day so far, and what listeners have been told of its book."""

    __slots__ = (
        "asks",
        "bids",
        "collars",
        "index",
        "indicative",
        "market",
        "reference",
        "scale",
        "statistics",
    )

    def __init__(self, market: Market, statistics: Statistics) -> None:
        self.market = market
        self.index = market.instrument.index
        self.scale = market.instrument.ticks.scale
        self.statistics = statistics
        self.reference = b""  # Today's message 553, which is slow to build.
        self.bids: list[Row] = []
        self.asks: list[Row] = []
        self.collars: tuple[Price, Price] | None = None
        self.indicative: Auction | None = None
