"""Stops, icebergs, crosses and market-on-opening orders."""

from decimal import Decimal

import pytest

from exchange.errors import ErrorCode
from tests.support.fix import BUY, CROSS, SELL
from tests.support.outcomes import (
    AGGRESSOR,
    AUCTION,
    RESTING,
    ack,
    book,
    fill,
    limited,
    published,
    rejected,
    told,
    trade,
    triggered,
)
from tests.support.venues import LEVERAGED, UNOPENED


def test_a_buy_stop_is_hidden_until_the_offer_reaches_it(market, issuer, broker, quote):
    stop = broker.buy(10, tags={40: 3, 99: "0.22"})
    assert told(broker) == [ack(stop)]
    assert market.feed.messages() == []

    issuer.quote(ask=(100, "0.21"))
    issuer.sync()
    assert told(broker) == []

    issuer.quote(ask=(100, "0.22"))
    issuer.sync()
    assert told(broker) == [triggered(stop), fill(stop, 10, "0.22", AGGRESSOR)]


def test_a_triggered_stop_limit_rests_at_its_limit(market, issuer, broker, quote):
    stop = broker.sell(10, "0.15", tags={40: 4, 99: "0.08"})
    broker.sync()

    issuer.quote(bid=(100, "0.08"))
    issuer.sync()

    assert told(broker) == [triggered(stop)]
    assert market.book() == book([(100, "0.08")], [(10, "0.15"), (100, "0.20")])


@pytest.mark.parametrize(("side", "stop_price"), [(BUY, "0.20"), (SELL, "0.10")])
def test_a_stop_that_the_quote_has_reached_is_refused(broker, quote, side, stop_price):
    stop = broker.order(side, 10, tags={40: 3, 99: stop_price})

    assert told(broker) == [rejected(stop, ErrorCode.EXECUTABLE_STOP)]


def test_a_reserved_instrument_takes_any_stop_and_triggers_them_in_order_of_entry(issuer, broker):
    first, second = (broker.buy(10, tags={40: 3, 99: price}) for price in ("0.15", "0.05"))
    assert told(broker) == [ack(first), ack(second)]

    issuer.quote((100, "0.10"), (100, "0.20"))
    issuer.sync()

    assert told(broker) == [
        triggered(first),
        fill(first, 10, "0.20", AGGRESSOR),
        triggered(second),
        fill(second, 10, "0.20", AGGRESSOR),
    ]


def test_an_iceberg_shows_one_slice_and_each_new_slice_loses_its_time(market, broker, other, quote):
    iceberg, behind = other.sell(50, "0.15", tags={111: 10}), other.sell(5, "0.15")
    other.sync()
    market.feed.packets()
    assert market.feed.book() == market.book() == book([(100, "0.10")], [(15, "0.15"), (100, "0.20")])

    broker.buy(18, "0.15")
    broker.sync()

    assert told(other) == [
        fill(iceberg, 10, "0.15", RESTING),
        fill(behind, 5, "0.15", RESTING),
        fill(iceberg, 3, "0.15", RESTING),
    ]
    market.feed.packets()
    assert market.feed.book() == market.book() == book([(100, "0.10")], [(7, "0.15"), (100, "0.20")])


def test_a_cross_is_two_fills_and_one_flagged_trade(market, issuer, broker, quote):
    cross = broker.order(CROSS, 25, "0.15")

    reports = broker.sync()
    assert [report.pick(11, 54, 150, 39, 32, 21010) for report in reports] == [
        (cross, BUY, "2", "2", "25", "5"),
        (cross, SELL, "2", "2", "25", "5"),
    ]
    assert {Decimal(report[31]) for report in reports} == {Decimal("0.15")}
    assert told(issuer) == []
    assert published(market.feed.messages()) == [trade(25, "0.15", "1")]


@pytest.mark.parametrize("price", ["0.21", "0.11"], ids=["outside the quote", "below the best bid"])
def test_a_cross_stays_inside_the_quote_and_the_spread(broker, quote, price):
    bid = broker.buy(10, "0.12")
    cross = broker.order(CROSS, 25, price)

    assert told(broker) == [ack(bid), rejected(cross, ErrorCode.CROSS_PRICE)]


@pytest.mark.parametrize("symbol", [LEVERAGED])
def test_a_group_with_rfe_takes_no_cross(broker, quote):
    cross = broker.order(CROSS, 25, "0.15")

    assert told(broker) == [rejected(cross, ErrorCode.CROSS_NOT_ALLOWED)]


@pytest.mark.parametrize("symbol", [UNOPENED])
def test_the_rest_of_a_market_on_opening_order_takes_the_opening_price(market, broker, quote):
    order = broker.buy(130, tags={59: 2})
    broker.sync()

    market.phase("W3", "continuous")

    assert told(broker) == [fill(order, 100, "0.20", AUCTION), limited(order)]
    assert market.book() == book([(30, "0.20"), (100, "0.10")], [])
