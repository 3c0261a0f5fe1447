"""MDG on a market with no sockets, and listeners to it."""

from decimal import Decimal

from exchange.orders import BUY
from marketdata.optiq.feed import MdgFeed
from marketdata.view import PublicView
from venuewire.optiq.book import MdgBook
from venuewire.optiq.packets import read_packet
from venuewire.optiq.synchroniser import MdgSynchroniser


class Kept:
    """In place of a publisher."""

    has_backlog = False

    def __init__(self):
        self.datagrams = []

    def publish(self, packets):
        self.datagrams += packets

    def pace(self):
        pass

    def take(self):
        datagrams, self.datagrams = self.datagrams, []
        return [read_packet(datagram) for datagram in datagrams]


class Mdg:
    """Follows each command of a tests.support.core.Venue from now on. A batch lasts until `commit`."""

    def __init__(self, venue, parts=()):
        self.venue, self.wall, self.parts = venue, 0, list(parts)
        self.real_time, self.snapshots = Kept(), Kept()
        exchange = getattr(venue.exchange, "unwrapped", venue.exchange)  # An earlier feed stops following.
        self.view, self.names = PublicView(exchange), MdgBook()
        self.feed = MdgFeed(self.real_time, self.snapshots)
        self.feed.begin(self.view, venue.now, list(parts))
        venue.exchange = _Followed(exchange, self.view)

    def commit(self):
        self.view.flush(self.venue.exchange.take_changes().markets, self.venue.now)
        if (part := self.feed.seal(self._tick())) is not None:
            self.parts.append(part)
        self.feed.release()

    def packets(self):
        self.commit()
        return self.real_time.take()

    def entries(self):
        """All that the real-time channel has said since the last call."""
        return self.entries_in(self.packets())

    def entries_in(self, packets):
        messages = [message for packet in packets for message in packet.messages]
        for message in messages:
            self.names.learn(message)
        return [entry for message in messages for entry in self.names.entries(message)]

    def told(self, *names):
        return [worded(entry) for entry in self.entries() if not names or entry["message"] in names]

    def tell_health(self):
        self.commit()
        self.feed.tell_health(self.venue.now, self._tick())

    def begin_snapshot(self):
        self.commit()
        self.feed.begin_snapshot(self.venue.now)

    def continue_snapshot(self):
        return self.feed.continue_snapshot(self._tick())

    def snapshot(self):
        self.begin_snapshot()
        while self.continue_snapshot():
            pass
        return self.snapshots.take()

    def _tick(self):
        self.wall += 1
        return self.wall


class _Followed:
    def __init__(self, exchange, view):
        self.unwrapped, self._view = exchange, view

    def __getattr__(self, name):
        return getattr(self.unwrapped, name)

    def execute(self, command, now):
        events = self.unwrapped.execute(command, now)
        self._view.follow(events, now)
        return events


def on_air(desk):
    """The feed of a desk's venue, with the start of the day already read."""
    mdg = Mdg(desk.venue)
    mdg.entries()
    return mdg


_WORDS = {
    "MarketUpdate": ("market", "updateType", "price", "quantity"),
    "OrderUpdate": ("order", "actionType", "orderPriority", "previousPriority", "orderPx", "orderQuantity"),
    "PriceUpdate": ("price", "priceType", "price", "quantity"),
    "MarketStatusChange": ("status", "bookState", "statusReason", "tradingSide"),
    "FullTradeInformation": ("trade", "tradeType", "mifidPrice", "mifidQuantity", "tradeQualifier"),
}


def worded(entry):
    """Its main fields, with prices as text of two decimals."""
    name, *fields = _WORDS.get(entry["message"], (entry["message"],))
    values = [entry[field] for field in fields]
    return name, *(f"{value:.2f}" if isinstance(value, Decimal) else value for value in values)


class Listener:
    def __init__(self):
        self.notes = []
        self.synchroniser, self.book = MdgSynchroniser(self.notes.append), MdgBook()

    def hear(self, packets):
        for packet in packets:
            take = self.synchroniser.real_time if packet.channel == 1 else self.synchroniser.snapshot
            for message in take(packet):
                self.book.apply(message)


def assert_same_book(heard, market):
    """By levels, by best limits and by orders, against the market's own book."""

    def price(units):
        return units and Decimal(units).scaleb(-market.instrument.ticks.scale)

    bids, asks = ([(price(units), *rest) for units, *rest in rows] for rows in market.depth(10**6))
    assert (heard.bids, heard.asks) == (bids, asks)
    for best, levels in ((heard.best_bid, bids), (heard.best_ask, asks)):
        assert (best and best[:3]) == (levels[0][:3] if levels else None)
    is_warrant = hasattr(market, "lp")
    shown = [] if is_warrant else [*market.book.bids.orders(), *market.book.asks.orders()]
    assert sorted(heard.orders.values()) == sorted(
        (order.priority, order.side is BUY, price(order.price), order.shown) for order in shown
    )
    states = {"closed": 2, "call": 3, "open": 5, "halted": 8, "reserved": 9}
    side = market.lp.one_side if is_warrant else None
    assert heard.state == states[market.state.trading]
    assert heard.trading_side == (
        3 if market.life.startswith("payment") else {"buy": 1, "sell": 2, None: 4}[side]
    )
    bounds = dict(zip((15, 14), market.collars() or (), strict=False))
    if side and market.bounds():
        bounds = {71: market.bounds()[1]} if side is BUY else {70: market.bounds()[0]}
    assert heard.bounds == {type: price(units) for type, units in bounds.items()}
    assert heard.prices.get(14) == (market.indicative() and price(market.indicative().price))
