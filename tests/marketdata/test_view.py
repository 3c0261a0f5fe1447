"""The public view, as a reader is told it."""

from decimal import Decimal
from enum import Enum
from itertools import zip_longest
from random import Random

import pytest

from exchange.commands import Bust
from exchange.events import StateChanged
from exchange.orders import BUY, SELL, Order, OrderType
from marketdata.books import PublicSide
from marketdata.updates import PublicBust, PublicTrade
from marketdata.utp.encoder import FeedEncoder
from marketdata.view import PublicView, ViewReader
from tests.support import feed
from tests.support.b3 import RETAIL, quoted_future
from tests.support.core import quoted_warrant
from tests.support.share import new_share, quoted_share


class Recorder(ViewReader):
    """A level is told as its side, its depth, and its (price, quantity, orders) before and after."""

    def __init__(self, desk):
        self.view = PublicView(desk.venue.exchange, depth=100)
        self.view.readers.append(self)
        self.updates = []
        self._venue, self._symbol = desk.venue, desk.symbol
        self._told = []
        self._levels = self.levels(self.view.books[desk.symbol])
        self._venue.log.clear()
        self._venue.exchange.take_changes()

    def batch(self):
        """Ends a batch of all that has happened since the last. Returns what it told."""
        venue = self._venue
        self.view.follow(venue.log, venue.now)
        self.view.flush(venue.exchange.take_changes().markets, venue.now)
        venue.log.clear()
        told, self._told = self._told, []
        return told

    def price(self, units):
        return f"{Decimal(self._venue.price(self._symbol, units)):.2f}"

    def level(self, row):
        return self.price(row[0]), *row[1:3]

    def levels(self, book):
        return [
            [self.level((each.price, each.quantity, each.orders)) for each in side.top(100)]
            for side in (book.bids, book.asks)
        ]

    def update(self, update, now):
        self.updates.append(update)
        if isinstance(update, PublicTrade):
            self._told.append(("trade", self.price(update.price), update.quantity, update.kind))
        else:
            self._told.append(("state", update.state) if isinstance(update, StateChanged) else update)

    def book_changed(self, book, now):
        before, self._levels = self._levels, self.levels(book)
        for name, side, old, new in zip(
            ("bid", "ask"), (book.bids, book.asks), before, self._levels, strict=True
        ):
            for depth, (was, now) in enumerate(zip_longest(old, new)):
                assert side.level(depth).is_changed == (was != now)
                if was != now:
                    assert side.changed_from <= depth < side.changed_to
                    self._told.append((name, depth, was, now))


# Levels


def test_only_the_level_that_changed_is_told():
    share = quoted_share(bid="9.90", ask="10.10")
    reader = Recorder(share)

    share.buy(5, "9.90")
    assert reader.batch() == [("bid", 0, ("9.90", 1000, 1), ("9.90", 1005, 2))]
    share.buy(7, "9.80")
    assert reader.batch() == [
        ("bid", 1, ("7.00", 1000, 1), ("9.80", 7, 1)),
        ("bid", 2, None, ("7.00", 1000, 1)),
    ]
    share.cancel("3")
    assert reader.batch() == [("bid", 2, ("7.00", 1000, 1), None)]
    assert reader.batch() == []


def test_trades_are_told_one_by_one_and_each_level_once_a_batch():
    share = quoted_share(ask="10.10")
    reader = Recorder(share)
    share.buy(100, "10.10")
    share.buy(200, "10.10")

    assert reader.batch() == [
        ("trade", "10.10", 100, "continuous"),
        ("trade", "10.10", 200, "continuous"),
        ("ask", 0, ("10.10", 1000, 1), ("10.10", 700, 1)),
    ]


def test_what_is_undone_within_a_batch_is_not_told():
    share = quoted_share(bid="9.90")
    reader = Recorder(share)
    share.buy(5, "9.95")
    share.cancel("4")
    share.cancel("1")
    share.buy(1000, "9.90")

    assert reader.batch() == []


def test_a_quote_that_moves_takes_its_level_along():
    warrant = quoted_warrant()
    reader = Recorder(warrant)
    warrant.quote(bid=(100, "0.11"), ask=(100, "0.15"))

    assert reader.batch() == [("bid", 0, ("0.10", 100, 1), ("0.11", 100, 1))]


def test_the_feed_follows_levels_into_and_out_of_the_top_ten():
    share = new_share()
    for level in range(1, 11):  # Each order's size is its first level, and so is its name.
        share.buy(level, f"9.{50 - level}")
    reader = Recorder(share)
    encoder = FeedEncoder(reader.view, service_id=1)
    encoder.start(share.venue.now)
    encoder.take_packets(0)

    def published():
        reader.batch()
        packets = map(feed.decode, encoder.take_packets(0))
        return [(quote.level, quote.bid_size) for packet in packets for quote in packet.messages]

    share.buy(11, "9.00")
    assert published() == []
    share.cancel("9")
    assert published() == [(9, 10), (10, 11)]
    share.buy(99, "9.41")
    assert published() == [(9, 99), (10, 10)]
    share.cancel("11")
    assert published() == []
    share.cancel("10")
    assert published() == [(10, 0)]


@pytest.mark.parametrize("seed", range(3))
def test_the_changes_alone_rebuild_the_displayed_book(seed):
    random, share = Random(seed), new_share()
    reader, book = Recorder(share), {"bid": {}, "ask": {}}
    for _ in range(100):
        for _ in range(random.randint(1, 4)):
            resting = [order.client_id for order in share.market.orders()]
            side, away = random.choice([BUY, SELL]), random.randint(-2, 20)
            price = f"{10 + (away if side is SELL else -away) / 100:.2f}"
            if resting and random.random() < 0.25:
                share.cancel(random.choice(resting))
            else:
                share.enter(side, random.randint(20, 50), price, peak=random.choice([None, 10]))

        for name, depth, before, after in (told for told in reader.batch() if told[0] in book):
            assert book[name].pop(depth, None) == before
            if after is not None:
                book[name][depth] = after
        assert list(book.values()) == [
            dict(enumerate(map(reader.level, side))) for side in share.market.depth(100)
        ]


# Secrets


def test_an_iceberg_shows_only_its_slice():
    share = new_share()
    reader = Recorder(share)

    share.sell(1000, "10.00", peak=100)
    assert reader.batch() == [("ask", 0, None, ("10.00", 100, 1))]
    share.replace("1", 900, "10.00", peak=100)
    assert reader.batch() == []
    share.buy(100, "10.00")
    assert reader.batch() == [("trade", "10.00", 100, "continuous")]


def test_a_stop_is_unseen_until_it_rests_in_the_book():
    share = quoted_share(ask="10.10")
    reader = Recorder(share)

    share.buy(7, "10.05", stop="10.05")
    assert reader.batch() == []
    share.sell(1, "10.05")
    share.buy(1, "10.05")
    assert reader.batch() == [
        ("trade", "10.05", 1, "continuous"),
        ("bid", 0, ("9.90", 1000, 1), ("10.05", 7, 1)),
        ("bid", 1, ("7.00", 1000, 1), ("9.90", 1000, 1)),
        ("bid", 2, None, ("7.00", 1000, 1)),
    ]


def test_a_dark_order_shows_only_in_its_trades():
    share = quoted_share(bid="9.90", ask="10.10")
    reader = Recorder(share)

    share.dark_buy(500)
    share.dark_replace("4", 600)
    assert reader.batch() == []
    share.dark_sell(200)
    assert reader.batch() == [("trade", "10.00", 200, "dark")]
    share.cancel("4")
    assert reader.batch() == []


def test_an_rlp_order_shows_only_in_its_trades():
    future = quoted_future(bid=74_995, ask=75_000)
    reader = Recorder(future)

    future.sell(1000, type=OrderType.RLP, firm="A")
    assert reader.batch() == []
    future.buy(10, 75_000, firm="A", instructions=RETAIL)
    assert reader.batch() == [("trade", "75000.00", 10, "RLP")]


def test_no_order_firm_or_session_can_be_reached_from_what_a_reader_is_given():
    share = quoted_share()
    reader, secret = Recorder(share), {"firm": "SECRET", "session": "SECRET", "account": "SECRET"}
    share.sell(1000, "10.05", peak=100, **secret)
    share.buy(150, "10.05", **secret)
    share.dark_buy(500, **secret)
    share.dark_sell(200, **secret)
    share.venue.execute(Bust("G", 1))
    share.halt()
    share.resume()
    reader.batch()

    reached = list(within([reader.updates, reader.view.books, reader.view.last_trade("S")]))

    assert {PublicTrade, PublicBust, StateChanged, PublicSide} <= set(map(type, reached))
    assert [each for each in reached if isinstance(each, Order) or each == "SECRET"] == []


def within(value):
    """The value, and whatever its items and attributes hold. Compiled classes have no __dict__."""
    yield value
    if isinstance(value, dict):
        parts = value.items()
    elif isinstance(value, list | tuple | set):
        parts = value
    elif type(value).__module__.startswith(("exchange.", "marketdata.")) and not isinstance(value, Enum):
        parts = [getattr(value, name) for name in dir(value) if not name.startswith("__")]
    else:
        parts = ()
    for part in parts:
        yield from within(part)
