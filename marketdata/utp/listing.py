"""An instrument as this feed has told it."""

from typing import final

from exchange.events import StateChanged
from exchange.prices import Price
from exchange.pricing import Auction
from marketdata.books import PublicBook
from marketdata.utp.saved import SavedStatistics
from venuewire.feed.layouts import LEVELS


@final
class Listing:
    """One instrument's day. The prices are zero until it has a trade or a valuation."""

    def __init__(self, book: PublicBook, previous_volume: int = 0) -> None:
        self.book = book
        self.instrument = book.instrument
        self.index = book.instrument.index
        self.scale = book.instrument.ticks.scale
        self.previous_close = book.previous_close
        self.previous_volume = previous_volume
        self.reference = b""  # Today's message 553, which is slow to build.
        self.last_trade = b""  # The latest message 240, as it was sent.
        self.first: Price = 0
        self.last: Price = 0
        self.high: Price = 0
        self.low: Price = 0
        self.volume = 0
        self.is_unsaved = False
        self.collars: tuple[Price, Price] | None = None
        self.indicative: Auction | None = None

    def count_price(self, price: Price) -> None:
        if not self.first:
            self.first = self.high = self.low = price
        elif price > self.high:
            self.high = price
        elif price < self.low:
            self.low = price
        self.last = price

    def save(self) -> SavedStatistics:
        return SavedStatistics(
            self.first, self.last, self.high, self.low, self.volume, self.previous_volume, self.last_trade
        )

    def restore(self, saved: SavedStatistics) -> None:
        self.first, self.last, self.high, self.low = saved.first, saved.last, saved.high, saved.low
        self.volume, self.previous_volume, self.last_trade = (
            saved.volume,
            saved.previous_volume,
            saved.last_trade,
        )


@final
class Moment:
    """What changes in a listing during the day, as it stood at one instant."""

    def __init__(self, listing: Listing) -> None:
        self.listing = listing
        self.status: StateChanged = listing.book.status
        self.is_volume_capped = listing.book.is_volume_capped
        self.last_trade = listing.last_trade
        self.bids = listing.book.bids.top(LEVELS)
        self.asks = listing.book.asks.top(LEVELS)
        self.collars = listing.collars
        self.indicative = listing.indicative
