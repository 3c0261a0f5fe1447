"""A scheduled day and the next. The clock starts at 08:00 on Monday 2 March 2026."""

from decimal import Decimal

import pytest

from exchange.errors import ErrorCode
from tests.support import feed
from tests.support.outcomes import (
    OPENED,
    RESTING,
    ack,
    ask_for_quote,
    book,
    expired,
    fill,
    of_type,
    published,
    quote_rejected,
    rejected,
    told,
    valuation,
)
from tests.support.venues import PLAIN, group, venue_file, warrant

MINUTE, HOUR = 60, 3600
SCHEDULE = "schedule = { pre_open = 08:30:00, open = 09:00:00, close = 17:30:00 }\n"


@pytest.fixture
def market(open_venue):
    return open_venue(venue_file(group("W1", SCHEDULE), warrant(PLAIN, "W1")), symbol=PLAIN)


def open_with_a_quote(market, issuer):
    """From 08:00 to 09:00."""
    market.advance(30 * MINUTE)
    issuer.quote((100, "0.10"), (100, "0.15"))
    issuer.sync()
    market.advance(30 * MINUTE)


def test_a_closed_market_takes_no_orders_or_quotes(market, issuer, broker):
    order, quote = broker.buy(10, "0.12"), issuer.quote((100, "0.10"), (100, "0.15"))

    assert market.state() == "closed"
    assert told(broker) == [rejected(order, ErrorCode.WRONG_PHASE)]
    assert told(issuer) == [quote_rejected(quote, ErrorCode.WRONG_PHASE)]


def test_an_absent_lp_is_asked_15_minutes_and_2_seconds_before_the_opening_and_at_it(market, issuer):
    for seconds, reason, then in [
        (45 * MINUTE, "M", "call"),
        (15 * MINUTE - 2, "S", "call"),
        (2, "S", "reserved"),
    ]:
        market.advance(seconds - 1)
        assert told(issuer) == []
        market.advance(1)
        assert told(issuer) == [ask_for_quote(PLAIN, reason)]
        assert market.state() == then

    market.advance(HOUR)
    assert told(issuer) == []


def test_the_request_repeats_with_reason_r_until_the_lp_is_back(open_venue):
    market = open_venue(venue_file(group("W1", "afq_repeat_minutes = 5"), warrant(PLAIN, "W1")), symbol=PLAIN)
    issuer = market.logon("ISSUER1")
    issuer.quote((100, "0.10"), (100, "0.15"))
    issuer.quote(bid=(0, None))
    issuer.sync()

    market.advance(15 * MINUTE - 1)
    assert told(issuer) == [ask_for_quote(PLAIN, "R")] * 2

    issuer.quote(bid=(100, "0.10"))
    issuer.sync()
    market.advance(HOUR)
    assert told(issuer) == []


def test_a_day_without_trades_is_valued_at_the_opening_and_the_close(market, issuer, broker):
    open_with_a_quote(market, issuer)
    assert told(issuer) == []
    opening = market.feed.messages()
    assert sorted(published(opening)) == [OPENED, valuation("0.125")]

    broker.buy(10, "0.13")
    broker.sync()
    market.advance(8.5 * HOUR)

    closing = market.feed.messages()
    assert published(closing) == [valuation("0.14")]
    day = opening + closing
    assert [(each.time, each.cumulative) for each in of_type(day, feed.TRADE)] == [
        (9 * HOUR * 1000, 0),
        (17.5 * HOUR * 1000, 0),
    ]
    assert [each.state for each in of_type(day, feed.GROUP_STATE)] == ["COCA", "COAU", "COCO", "CLSD"]


def test_a_subscriber_follows_the_phases(market, broker, other):
    broker.send("g", {335: "PHASES", 336: "W1", 263: 1})
    assert [status.pick(35, 335, 336, 340, 58) for status in broker.sync()] == [
        ("h", "PHASES", "W1", "3", "closed")
    ]

    market.advance(10 * HOUR)

    assert [status.pick(35, 336, 340, 58) for status in broker.sync()] == [
        ("h", "W1", "4", "pre_open"),
        ("h", "W1", "2", "continuous"),
        ("h", "W1", "3", "closed"),
    ]
    assert told(other) == []


@pytest.mark.parametrize("requests", [[0], [1, 2]], ids=["snapshot", "unsubscribed"])
def test_phases_go_only_to_those_still_subscribed(market, broker, requests):
    for request_type in requests:
        broker.send("g", {335: "PHASES", 336: "W1", 263: request_type})
    assert broker.sync()[0].pick(35, 340) == ("h", "3")

    market.advance(HOUR)

    assert told(broker) == []


def test_only_gtd_orders_outlive_the_close_and_they_keep_their_priority(market, issuer, broker, other):
    open_with_a_quote(market, issuer)
    day = broker.buy(1, "0.12")
    today = broker.buy(2, "0.12", tags={59: 6, 432: "20260302"})
    tomorrow = broker.buy(4, "0.12", tags={59: 6, 432: "20260303"})
    broker.sync()

    market.advance(8.5 * HOUR)
    assert told(broker) == [expired(day), expired(today)]
    assert market.state() == "closed"
    assert market.book() == book([(4, "0.12")], [])

    market.advance(14.5 * HOUR)
    open_with_a_quote(market, issuer)
    reused = broker.buy(8, "0.12", tags={11: day})
    assert told(broker) == [ack(reused)]
    other.sell(3, "0.12")
    other.sync()
    assert told(broker) == [fill(tomorrow, 3, "0.12", RESTING)]
    market.feed.packets()
    assert market.feed.book() == market.book() == book([(9, "0.12"), (100, "0.10")], [(100, "0.15")])

    market.advance(8.5 * HOUR)
    assert sorted(told(broker)) == sorted([expired(tomorrow), expired(reused)])


def test_the_feed_starts_again_at_midnight(market, issuer, broker):
    open_with_a_quote(market, issuer)
    broker.buy(10, "0.15")
    broker.buy(4, "0.12", tags={59: 6, 432: "20260303"})
    broker.sync()
    market.advance(15 * HOUR - 1)
    market.feed.packets()

    market.advance(1)

    packets = [packet for packet in market.feed.packets() if packet.type != feed.HEARTBEAT]
    assert (packets[0].type, packets[0].seq) == (feed.SEQUENCE_RESET, 1)
    (reference,) = of_type([message for packet in packets for message in packet.messages], feed.REFERENCE)
    assert (reference.symbol, reference.price) == (PLAIN, Decimal("0.135"))  # The closing valuation.
    assert market.feed.book() == book([(4, "0.12")], [])

    market.advance(8 * HOUR)
    open_with_a_quote(market, issuer)
    broker.buy(7, "0.15")
    broker.sync()
    assert of_type(market.feed.messages(), feed.TRADE)[-1].cumulative == 7
