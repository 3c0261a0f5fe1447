"""The order-driven book on the wire."""

from decimal import Decimal

import pytest

from exchange.errors import ErrorCode
from tests.support import feed
from tests.support.outcomes import (
    AGGRESSOR,
    AUCTION,
    ack,
    book,
    cancelled,
    expired,
    fill,
    of_type,
    published,
    rejected,
    told,
    trade,
    triggered,
)
from tests.support.venues import BANDED, SHARES, shipped

MINUTE, HOUR = 60, 3600


@pytest.fixture
def market(open_venue):
    return open_venue(SHARES, symbol=BANDED)


@pytest.fixture
def offers(market, other):
    """Ten each at 10.00, at 10.10, and at 10.60, which is outside the auction band."""
    for price in ("10", "10.10", "10.60"):
        other.sell(10, price)
    other.sync()
    market.feed.packets()


def collars(messages):
    return [(each.low, each.high) for each in of_type(messages, feed.COLLARS)]


def test_market_to_limit_rests_at_the_best_opposite_price(market, broker, offers):
    too_early = broker.sell(5, tags={40: "K"})
    order = broker.buy(15, tags={40: "K"})

    assert told(broker) == [
        rejected(too_early, ErrorCode.NO_OPPOSITE_PRICE),
        ack(order),
        fill(order, 10, 10, AGGRESSOR),
    ]
    assert market.book() == book([(5, 10)], [(10, "10.10"), (10, "10.60")])


def test_a_plain_session_is_never_sent_the_market_to_limit_type(market):
    stock = market.logon("STOCK")
    stock.buy(5, tags={40: "K"})
    refusal = stock.sync()
    market.phase("E2", "pre_open")
    stock.buy(5, tags={40: "K"})
    stock.mass_status()

    reports = refusal + stock.sync()
    assert [each[39] for each in reports] == list("800")
    assert {each.get(40) for each in reports} <= {None, "1", "2"}


def test_immediate_orders_never_rest(market, broker, offers):
    short = broker.buy(11, "10", tags={59: 4})
    breaching = broker.buy(30, "10.60", tags={59: 4})
    partial = broker.buy(15, "10", tags={59: 3})
    whole = broker.buy(10, "10.10", tags={59: 4})

    assert told(broker) == [
        ack(short),
        cancelled(short),
        rejected(breaching, ErrorCode.WOULD_START_CALL),
        ack(partial),
        fill(partial, 10, 10, AGGRESSOR),
        cancelled(partial),
        ack(whole),
        fill(whole, 10, "10.10", AGGRESSOR),
    ]
    assert (market.state(), market.book()) == ("open", book(asks=[(10, "10.60")]))


@pytest.mark.parametrize("tags", [{40: 3}, {40: 4, 44: "10.10"}], ids=["stop", "stop-limit"])
def test_a_stop_is_unseen_until_a_trade_triggers_it(market, broker, other, offers, tags):
    stop = broker.buy(5, tags=tags | {99: "10.10"})
    assert (told(broker), market.feed.messages()) == ([ack(stop)], [])

    other.buy(11, "10.10")
    other.sync()

    assert told(broker) == [triggered(stop), fill(stop, 5, "10.10", AGGRESSOR)]


@pytest.mark.parametrize(
    ("rule", "stp_id", "left"),
    [(0, 7, book(asks=[(4, 10)])), (1, 7, book([(10, 10)])), (2, 7, book()), (2, 8, book([(6, 10)]))],
    ids=["resting", "incoming", "both", "another identifier"],
)
def test_self_trade_prevention(market, broker, rule, stp_id, left):
    broker.buy(10, "10", tags={6399: 2, 21015: rule, 2362: 7})
    broker.sell(4, "10", tags={6399: 2, 21015: rule, 2362: stp_id})
    broker.sync()

    assert market.book() == left


def test_a_trade_outside_the_collars_waits_for_a_timed_call(market, broker, offers):
    opening = [message for packet in market.start_of_day for message in packet.messages]
    assert collars(opening)[-1] == (Decimal("9.50"), Decimal("10.50"))

    wild, order = broker.buy(30, "12.01"), broker.buy(30, "10.60")

    assert told(broker) == [
        rejected(wild, ErrorCode.OUTSIDE_BAND),
        ack(order),
        fill(order, 10, 10, AGGRESSOR),
        fill(order, 10, "10.10", AGGRESSOR),
    ]
    messages = market.feed.messages()
    (call,) = of_type(messages, feed.STATE)
    assert (call.halt_reason, call.opening_time) == ("C", "080200")
    assert [(each.volume, each.price) for each in of_type(messages, feed.INDICATIVE)] == [
        (10, Decimal("10.60"))
    ]
    market.advance(119)
    assert told(broker) == []

    market.advance(1)

    assert (told(broker), market.state()) == ([fill(order, 10, "10.60", AUCTION)], "open")
    messages = market.feed.messages()
    assert collars(messages) == [(Decimal("10.07"), Decimal("11.13"))]
    assert [(each.action, each.state) for each in of_type(messages, feed.STATE)] == [("O", "")]


def test_a_scheduled_day_ends_with_a_closing_auction_and_trade_at_last(open_venue):
    market = open_venue(shipped("equities.toml"), symbol="FR0000000001")
    buyer, seller = market.logon("BROKER1"), market.logon("BROKER2")
    market.advance(10.5 * HOUR)
    states = [each.state for each in of_type(market.feed.messages(), feed.GROUP_STATE)]
    assert states == ["COCA", "COAU", "COCO", "CLCA"]
    seller.send("g", {335: "PHASES", 336: "E1", 263: 1})
    seller.sell(10, "48.10")
    heard = seller.sync()
    order = buyer.buy(30, "48.10")
    assert told(buyer) == [ack(order)]
    shown = of_type(market.feed.messages(), feed.INDICATIVE)[-1]
    assert (shown.volume, shown.price) == (10, Decimal("48.10"))

    market.advance(5 * MINUTE)

    assert told(buyer) == [fill(order, 10, "48.10", AUCTION)]
    messages = market.feed.messages()
    assert [each.state for each in of_type(messages, feed.GROUP_STATE)] == ["CLAU", "CTAL"]
    summaries = [each for each in of_type(messages, feed.AUCTION_SUMMARY) if each.index == 1]
    assert [(each.last, each.cumulative) for each in summaries] == [(Decimal("48.10"), 10)]
    elsewhere = buyer.buy(5, "48.20")
    assert told(buyer) == [rejected(elsewhere, ErrorCode.NOT_CLOSING_PRICE)]
    seller.sell(5, "48.10")
    heard += seller.sync()
    assert published(market.feed.messages()) == [trade(5, "48.10")]

    market.advance(5 * MINUTE)

    assert told(buyer)[-1] == expired(order)
    assert [each.pick(340, 58) for each in of_type(heard + seller.sync(), "h")] == [
        ("5", "closing_call"),
        ("5", "trade_at_last"),
        ("3", "closed"),
    ]


def test_the_older_warrants_model_trades_inside_its_thresholds(open_venue):
    market = open_venue(shipped("warrants-thresholds.toml"), symbol="FR0010000001")
    issuer, broker = market.logon("ISSUER1"), market.logon("BROKER1")
    issuer.sell(100, "1.22", tags={6399: 6})
    issuer.sync()
    market.advance(65 * MINUTE)

    beyond, order = broker.buy(10, "1.93"), broker.buy(10, "1.92")

    assert told(broker) == [
        rejected(beyond, ErrorCode.OUTSIDE_DAILY_LIMIT),
        ack(order),
        fill(order, 10, "1.22", AGGRESSOR),
    ]
