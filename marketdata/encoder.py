"""What the public learns: events and books in, numbered packets out. No I/O and no clock."""

from datetime import date
from itertools import zip_longest
from typing import Final

from exchange.core import Exchange
from exchange.events import (
    AuctionEnded,
    AuctionsBegan,
    DayStarted,
    Event,
    PhaseChanged,
    StateChanged,
    Trade,
    Valuation,
)
from exchange.market import Market, Row
from exchange.prices import Price
from exchange.pricing import Auction
from exchange.schedule import Time
from exchange.state import CALL
from marketdata import codes
from marketdata.listing import Listing
from marketdata.packets import Packets
from marketdata.state import Counters, Statistics
from marketdata.writer import MessageWriter
from venuewire.feed.layouts import LEVELS

_PUBLIC: Final = frozenset(
    (Trade, Valuation, AuctionEnded, StateChanged, AuctionsBegan, PhaseChanged, DayStarted)
)
_EMPTY: Final[Row] = (0, 0, 0, False)
_SUMMARY_LEVEL: Final = 0


class FeedEncoder:
    """Trades and states are written as they happen. Books are compared once a batch, in `flush`."""

    def __init__(self, exchange: Exchange, service_id: int) -> None:
        self.counters = Counters()
        self._exchange = exchange
        self._packets = Packets(service_id, self.counters)
        self._writer = MessageWriter(
            self._packets.messages, self.counters, exchange.zone, exchange.ledger.day
        )
        self._listings = {
            symbol: Listing(market, Statistics()) for symbol, market in exchange.markets.items()
        }
        self._in_run = False  # More trades at the last one's price are to come.
        self._run_direction = b"0"  # How the price moved into the latest run, such as an auction's.

    def start(self, now: Time) -> None:
        """Begin the feed: a sequence reset, the reference data, and the state of everything."""
        self._start_day(self._exchange.ledger.day, now)

    def encode(self, events: list[Event], now: Time) -> None:
        """Write what is public in one command's events."""
        public = [event for event in events if type(event) in _PUBLIC]
        if not public:
            return
        writer = self._writer
        writer.set_time(now)
        for position, event in enumerate(public):
            if isinstance(event, Trade):
                listing = self._listings[event.symbol]
                listing.statistics.volume += event.quantity
                flags, ends_run = codes.TRADE_FLAGS[event.kind], _ends_run(event, public, position)
                self._trade(listing, event.id, event.price, event.quantity, flags, ends_run)
            elif isinstance(event, StateChanged):
                writer.stock_state(self._listings[event.symbol], event, codes.ACTIONS[event.action])
            elif isinstance(event, Valuation):
                listing = self._listings[event.symbol]
                flags = codes.OPENING_VALUATION_FLAGS if event.opening else codes.VALUATION_FLAGS
                self._trade(listing, event.id, event.price, listing.market.instrument.lot, flags, True)
            elif isinstance(event, AuctionEnded):
                writer.auction_summary(self._listings[event.symbol], event.price, self._run_direction)
            elif isinstance(event, AuctionsBegan):
                writer.class_state(
                    event.group, codes.CLOSING_AUCTION if event.closing else codes.OPENING_AUCTION
                )
            elif isinstance(event, PhaseChanged):
                writer.class_state(event.group, codes.CLASS_STATES[event.phase])
            elif isinstance(event, DayStarted):
                self._update_books(list(self._exchange.markets.values()))
                self._start_day(event.day, now)

    def flush(self, markets: list[Market], now: Time, wall: Time) -> list[bytes]:
        """End a batch: write what has changed in these markets' books, and return all its packets."""
        if markets:
            self._writer.set_time(now)
            self._update_books(markets)
        return self._packets.take(wall)

    def _start_day(self, day: date, now: Time) -> None:
        self._packets.restart()
        self._listings = {
            symbol: Listing(listing.market, Statistics(previous_volume=listing.statistics.volume))
            for symbol, listing in self._listings.items()
        }
        writer, listings = self._writer, list(self._listings.values())
        writer.set_day(day)
        writer.set_time(now)
        writer.reference_data(listings)
        for group in self._exchange.groups.values():
            writer.class_state(group.id, codes.CLASS_STATES[group.phase])
        for listing in listings:
            writer.stock_state(listing, listing.market.status(), codes.START_OF_DAY)
        self._update_books([listing.market for listing in listings])

    def _trade(
        self,
        listing: Listing,
        trade_id: int,
        price: Price,
        quantity: int,
        flags: tuple[bytes, bytes, bytes],
        ends_run: bool,
    ) -> None:
        day = listing.statistics
        direction = codes.tick_direction(price, day.last or listing.market.state.previous_close)
        if not self._in_run:
            self._run_direction = direction
        self._in_run = not ends_run
        if not day.first:
            day.first = day.high = day.low = price
        elif price > day.high:
            day.high = price
        elif price < day.low:
            day.low = price
        day.last = price
        self._writer.trade(listing, trade_id, quantity, flags, direction, ends_run)

    def _update_books(self, markets: list[Market]) -> None:
        listings, writer = self._listings, self._writer
        for market in markets:
            listing = listings[market.symbol]
            indicative = market.indicative()
            if indicative != listing.indicative:
                self._update_indicative(listing, indicative)
            bids, asks = market.depth(LEVELS)
            old_bids, old_asks = listing.bids, listing.asks
            if bids == old_bids and asks == old_asks:
                continue
            listing.bids, listing.asks = bids, asks
            if len(bids) == len(asks) == len(old_bids) == len(old_asks) == 1:  # Usual: the LP's quote alone.
                writer.quote(listing, 1, bids[0], asks[0])
                continue
            rows = zip_longest(bids, asks, old_bids, old_asks, fillvalue=_EMPTY)
            for level, (bid, ask, old_bid, old_ask) in enumerate(rows, 1):
                if bid != old_bid or ask != old_ask:
                    writer.quote(listing, level, bid, ask)

    def _update_indicative(self, listing: Listing, indicative: Auction | None) -> None:
        listing.indicative = indicative
        price, volume = indicative or (0, 0)
        if listing.market.state.trading is CALL:
            self._writer.indicative_price(listing, price, volume)
        summary = (price, volume, 0, False)
        self._writer.quote(listing, _SUMMARY_LEVEL, summary, summary)


def _ends_run(trade: Trade, events: list[Event], position: int) -> bool:
    """Whether the command's next trade, if any, is in another instrument or at another price."""
    for later in range(position + 1, len(events)):
        event = events[later]
        if isinstance(event, Trade):
            return event.price != trade.price or event.symbol != trade.symbol
    return True
