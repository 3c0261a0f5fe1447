"""In a group with RFE, the LP has its say before a broker's order trades."""

import pytest

from exchange.errors import ErrorCode
from tests.support.fix import BUY
from tests.support.outcomes import (
    AGGRESSOR,
    RESTING,
    ack,
    ask_for_quote,
    book,
    cancelled,
    fill,
    published,
    quoted,
    request_for_execution,
    summary,
    told,
    trade,
    triggered,
)
from tests.support.venues import LEVERAGED, index_of

INDEX = index_of(LEVERAGED)


@pytest.fixture
def symbol():
    return LEVERAGED


@pytest.fixture
def waiting(market, issuer, broker, quote):
    """A buy of 10 at 0.21 that the LP has been asked about."""
    order = broker.buy(10, "0.21")
    assert told(broker) == [ack(order)]
    assert told(issuer) == [request_for_execution(LEVERAGED)]
    return order


def test_the_lp_learns_nothing_but_the_symbol(market, issuer, broker, quote):
    broker.buy(10, "0.21")
    broker.sync()

    (request,) = issuer.sync()
    assert request.pick(35, 55) == ("UM", LEVERAGED)
    assert {tag for tag, _ in request.fields} == {8, 9, 35, 49, 56, 34, 52, 55, 10}
    assert market.feed.messages() == []
    assert market.book() == book([(100, "0.10")], [(100, "0.20")])


def test_an_order_that_cannot_trade_raises_no_request(market, issuer, broker, quote):
    broker.buy(10, "0.19")
    broker.sync()

    assert told(issuer) == []
    assert market.book() == book([(10, "0.19"), (100, "0.10")], [(100, "0.20")])


@pytest.mark.parametrize("offer", ["0.20", "0.21", "0.19"], ids=["confirmed", "raised", "lowered"])
def test_the_answer_trades_at_once_at_its_price(market, issuer, broker, waiting, offer):
    answer = issuer.quote((100, "0.10"), (100, offer))

    assert [report[:4] for report in told(issuer)] == [quoted(answer), fill(answer, 10, offer, None)[:4]]
    assert [report[:4] for report in told(broker)] == [fill(waiting, 10, offer, None)[:4]]
    assert published(market.feed.messages(), INDEX) == [trade(10, offer)]


def test_an_answer_out_of_reach_leaves_the_order_resting(market, issuer, broker, waiting):
    issuer.quote(ask=(100, "0.22"))
    issuer.sync()
    market.advance(1)

    assert told(broker) == []
    assert market.book() == book([(10, "0.21"), (100, "0.10")], [(100, "0.22")])


def test_an_ignored_request_trades_at_the_end_of_the_refresh_period(market, issuer, broker, quote, waiting):
    market.advance(0.599)
    assert told(broker) == []

    market.advance(0.001)

    (report,) = broker.sync()
    assert summary(report) == fill(waiting, 10, "0.20", AGGRESSOR)
    assert report[60].startswith("20260302-07:00:00.600")
    assert told(issuer) == [fill(quote, 10, "0.20", RESTING)]


def test_a_later_order_joins_the_wait(market, issuer, broker, waiting):
    market.advance(0.4)
    later = broker.buy(5, "0.20")
    assert told(broker) == [ack(later)]
    assert told(issuer) == []

    market.advance(0.2)

    assert told(broker) == [fill(waiting, 10, "0.20", AGGRESSOR), fill(later, 5, "0.20", AGGRESSOR)]


def test_a_waiting_order_can_be_cancelled(market, broker, waiting):
    request = broker.cancel(waiting, BUY)
    assert told(broker) == [cancelled(request)]

    market.advance(1)

    assert published(market.feed.messages(), INDEX) == []


def test_a_refused_entry_is_no_answer(issuer, broker, waiting):
    refused = issuer.quote(ask=(100, "0.205"))

    assert told(issuer) == [quoted(refused, (LEVERAGED, None, ErrorCode.OFF_TICK))]
    assert told(broker) == []


def test_withdrawing_ends_the_wait_with_no_trade(market, issuer, broker, waiting):
    deletion = issuer.quote(bid=(0, None))
    assert told(issuer) == [quoted(deletion), ask_for_quote(LEVERAGED, "A")]

    market.advance(1)

    assert told(broker) == []
    assert market.book() == book([(10, "0.21")], [(100, "0.20")])


def test_a_triggered_stop_raises_a_request(market, issuer, broker, quote):
    stop = broker.buy(10, tags={40: 3, 99: "0.21"})
    broker.sync()

    moved = issuer.quote(ask=(100, "0.21"))

    assert told(issuer) == [quoted(moved), request_for_execution(LEVERAGED)]
    assert told(broker) == [triggered(stop)]
    market.advance(0.6)
    assert told(broker) == [fill(stop, 10, "0.21", AGGRESSOR)]
