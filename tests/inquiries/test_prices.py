"""MarketDataRequest, and the refreshes that answer it."""

from decimal import Decimal

import pytest

from tests.support.versions import ALL, shown
from tests.support.watched_venue import (
    AT_THE_MIDPOINT,
    ISIN,
    WatchedVenue,
    bodies,
    enter,
    order,
    prices,
    share,
)
from venuesim.inquiries import refreshes, subscriber

BUY, SELL = 1, 2
NAME = f"55=SHARE|48={ISIN}|22=4"
DAY = 86_400


def entries(messages):
    return [body.partition("|268=")[2] for body in bodies(messages)]


def subscribed(**terms):
    venue = WatchedVenue()
    assert entries(venue.watcher.ask("V", prices(**terms))) == ["0"]
    return venue


@pytest.mark.parametrize("dialect", ["plain", "full"])
@pytest.mark.parametrize("version", ALL)
def test_a_snapshot_of_each_symbol_and_then_the_changes(version, dialect):
    venue = WatchedVenue(fix_version=version, dialect=dialect)
    for side, quantity, price in ((BUY, 10, 99), (BUY, 5, 99), (BUY, 7, 98), (SELL, 3, 101)):
        enter(venue.a, side, quantity, price)
    time = "|779=20260302-09:00:00.000" if version == "5.0sp2" else ""

    assert bodies(venue.watcher.ask("V", prices(symbols=["SHARE", "WARRANT", "SHARE"]))) == [
        f"35=W|262=P|{NAME}{time}|268=3|269=0|270=99|271=15|346=2|269=0|270=98|271=7|346=1"
        "|269=1|270=101|271=3|346=1",
        f"35=W|262=P|55=WARRANT{time}|268=0",
    ]
    enter(venue.b, SELL, 17, 98)
    assert bodies(venue.watcher.read()) == [
        "35=X|262=P|268=5|279=0|269=2|55=SHARE|270=99|271=10|279=0|269=2|55=SHARE|270=99|271=5"
        "|279=0|269=2|55=SHARE|270=98|271=2|279=2|269=0|55=SHARE|270=99"
        "|279=1|269=0|55=SHARE|270=98|271=5|346=1"
    ]
    refusal = venue.watcher.ask("V", prices())
    assert shown(refusal, 35, 262, 281, 9955) == ["35=Y|262=P|281=1" + "|9955=1002" * (dialect == "full")]


def test_brokers_and_lps_subscribe_too_and_see_their_own_earlier_requests():
    venue = WatchedVenue()
    bid = order(venue.a, BUY, 10, 99)
    venue.a.number += 1

    heard = venue.a.send_bytes(bid + venue.a.framed("V", venue.a.number, prices()))

    assert shown(heard, 35, 270) == ["35=8", "35=W|270=99"]
    assert shown(venue.lp.ask("V", prices()), 35, 270) == ["35=W|270=99"]


def test_full_refreshes_have_each_trade_once_and_come_only_when_the_depth_changes():
    venue = subscribed(update=0, depth=1)
    enter(venue.a, BUY, 10, 99)
    enter(venue.a, BUY, 10, 98)
    enter(venue.b, SELL, 4, 99)
    enter(venue.b, SELL, 1, 101)

    assert entries(venue.watcher.read()) == [
        "1|269=0|270=99|271=10|346=1",
        "2|269=0|270=99|271=6|346=1|269=2|270=99|271=4",
        "2|269=0|270=99|271=6|346=1|269=1|270=101|271=1|346=1",
    ]


def test_a_level_leaves_the_depth_and_comes_back():
    venue = subscribed(depth=1, types="0")
    enter(venue.a, BUY, 10, 98)
    enter(venue.a, BUY, 5, 99)
    enter(venue.b, SELL, 5, 99)
    enter(venue.b, SELL, 5, 105)

    assert entries(venue.watcher.read()) == [
        "1|279=0|269=0|55=SHARE|270=98|271=10|346=1",
        "2|279=2|269=0|55=SHARE|270=98|279=0|269=0|55=SHARE|270=99|271=5|346=1",
        "2|279=2|269=0|55=SHARE|270=99|279=0|269=0|55=SHARE|270=98|271=10|346=1",
    ]


def test_market_orders_are_left_out_and_take_no_place_in_the_depth():
    venue = WatchedVenue()
    venue.phase("SHARE", "pre_open")
    for price in (None, *range(80, 92)):
        enter(venue.a, BUY, 1, price)

    (snapshot,) = venue.watcher.ask("V", prices(kind=0, depth=10))

    assert [int(value) for tag, value in snapshot if tag == 270] == list(range(91, 81, -1))


def test_hidden_orders_show_only_as_they_trade():
    venue = subscribed()
    enter(venue.a, BUY, 100, 98, "|111=10")
    enter(venue.a, SELL, 10, 102)
    assert shown(venue.watcher.read(), 270, 271) == ["270=98|271=10", "270=102|271=10"]

    enter(venue.a, BUY, 50, more=AT_THE_MIDPOINT, type="P")
    enter(venue.a, SELL, 50, type="W")
    enter(venue.a, BUY, 50, more="|99=105", type=3)
    assert venue.watcher.read() == []

    enter(venue.b, SELL, 20, more=AT_THE_MIDPOINT, type="P")
    enter(venue.a, BUY, 5, 102, "|35487=1")
    assert entries(venue.watcher.read()) == [
        "1|279=0|269=2|55=SHARE|270=100|271=20",
        "1|279=0|269=2|55=SHARE|270=101|271=5",
    ]


@pytest.mark.parametrize("correction", [(), (Decimal(98), 5)])
def test_earlier_trades_valuations_and_busts_are_not_sent(correction):
    venue = WatchedVenue()
    enter(venue.a, BUY, 10, 99)
    enter(venue.b, SELL, 10, 99)
    assert entries(venue.watcher.ask("V", prices(types="2", symbols=["SHARE", "WARRANT"]))) == ["0", "0"]
    venue.published.clear()

    venue.bust("SHARE", *correction)
    venue.lp.ask("UB", "117=Q|295=1|55=WARRANT|132=90|134=10|133=92|135=10")
    venue.phase("WARRANT", "closed")

    published = [(each.type, each.index) for each in venue.published if each.type in (221, 240)]
    assert (published[0], published[-1]) == ((221, 1), (240, 2))
    assert venue.watcher.read() == []


@pytest.mark.parametrize("update", [0, 1])
def test_an_auctions_trades_are_spread_over_messages(monkeypatch, update):
    monkeypatch.setattr(refreshes, "MAX_TRADES", 2)
    venue = subscribed(update=update, types="2")
    venue.phase("SHARE", "pre_open")
    for side, quantity in ((BUY, 1), (BUY, 2), (BUY, 3), (SELL, 6)):
        enter(venue.a, side, quantity, 100)
    venue.phase("SHARE", "continuous")

    assert [each.only(268, 271) for each in venue.watcher.read()] == ["268=2|271=1|271=2", "268=1|271=3"]


def test_a_subscription_goes_on_over_midnight():
    venue = subscribed()
    enter(venue.a, BUY, 10, 99)
    enter(venue.a, BUY, 10, 98, "|59=1")
    venue.watcher.read()

    venue.advance(DAY)

    assert entries(venue.watcher.read()) == ["1|279=2|269=0|55=SHARE|270=99"]


def test_an_instrument_is_asked_for_by_its_isin_or_once_it_is_listed():
    venue = WatchedVenue()
    assert shown(venue.watcher.ask("V", prices(symbols=[f"[N/A]|48={ISIN}|22=4"])), 55) == ["55=SHARE"]
    venue.list_instrument(share("NEW"))
    venue.watcher.ask("V", prices("N", symbols=["NEW"]))

    enter(venue.a, BUY, 10, 99, symbol="NEW")

    assert shown(venue.watcher.read(), 35, 262, 55) == ["35=X|262=N|55=NEW"]


@pytest.mark.parametrize(
    ("terms", "reason", "named"),
    [
        ({"symbols": ["SHARE", "NONE"]}, "0", "NONE"),
        ({"symbols": ["SHARE|48=FR0000000029|22=4"]}, "0", "(48)"),
        ({"symbols": []}, None, "(146)"),
        ({"depth": -1}, "5", "(264)"),
        ({"update": None}, "6", "(265)"),
        ({"more": "|266=N"}, "7", "(266)"),
        ({"types": "04"}, "8", "(269)"),
        ({"types": ""}, "8", "(269)"),
        ({"more": "|547=Y"}, "C", "(547)"),
        ({"id": "P" * 256}, None, "(262)"),
    ],
)
def test_a_refusal_is_one_reject_and_subscribes_to_nothing(terms, reason, named):
    venue = WatchedVenue(fix_version="4.4")

    (refusal,) = venue.watcher.ask("V", prices(**terms))
    enter(venue.a, BUY, 10, 99)

    assert (refusal.get(35), refusal.get(281), venue.watcher.read()) == ("Y", reason, [])
    assert named in refusal.get(58)


def test_the_bounds_on_subscriptions_and_their_room_coming_back(monkeypatch):
    monkeypatch.setattr(subscriber, "MAX_WATCHES", 3)
    monkeypatch.setattr(subscriber, "MAX_WATCHES_OF_ONE", 2)
    watcher = WatchedVenue(fix_version="4.4").watcher

    def answer(id, *symbols):
        return shown(watcher.ask("V", prices(id, symbols=symbols)), 35, 281)

    assert [answer(id, "SHARE") for id in "123"] == [["35=W"], ["35=W"], ["35=Y|281=2"]]
    assert [answer(id, "WARRANT") for id in "45"] == [["35=W"], ["35=Y|281=2"]]
    assert shown(watcher.ask("e", "324=S|55=WARRANT|263=1"), 35, 380) == ["35=j|380=4"]
    assert shown(watcher.ask("c", "320=R|321=3|263=1"), 35, 323) == ["35=d|323=5"]
    watcher.ask("V", prices("1", kind=2))
    assert answer("3", "SHARE") == ["35=W"]


def test_a_request_that_may_have_come_before_is_not_refused_as_a_duplicate():
    assert subscribed().watcher.ask("V", "97=Y|" + prices()) == []


@pytest.mark.parametrize("ending", ["snapshot", "unsubscribe", "logout", "hang up", "reset"])
def test_nothing_is_left_of_a_subscription_that_has_ended(ending):
    venue = WatchedVenue()
    for price in range(80, 95):
        enter(venue.a, BUY, 1, price)
    assert shown(venue.watcher.ask("V", prices(kind=int(ending != "snapshot"))), 268) == ["268=15"]

    if ending == "unsubscribe":
        assert venue.watcher.ask("V", prices(kind=2)) == venue.watcher.ask("V", prices(kind=2)) == []
    elif ending == "logout":
        venue.watcher.ask("5")
    elif ending == "hang up":
        venue.watcher.hang_up()
    elif ending == "reset":
        venue.run(venue.engine.reset())
        venue.a = venue.log_on("A")
    watcher = venue.watcher if venue.watcher.is_alive else venue.log_on("WATCHER")
    enter(venue.a, BUY, 1, 99)

    view = venue.engine.view
    assert (watcher.read(), len(view.readers), view.books["SHARE"].depth) == ([], 1, 10)
    assert shown(watcher.ask("V", prices()), 35, 268) == [f"35=W|268={1 if ending == 'reset' else 16}"]


def test_a_resend_fills_the_gap_of_market_data():
    venue = subscribed()
    enter(venue.a, BUY, 10, 99)
    assert shown(venue.watcher.ask("V", prices()), 35) == ["35=X", "35=Y"]

    assert shown(venue.watcher.ask("2", "7=2|16=0"), 35, 34, 36) == ["35=4|34=2|36=5"]
