"""The life of an order."""

from decimal import Decimal

import pytest

from exchange.errors import ErrorCode
from tests.support.fix import BUY, SELL
from tests.support.outcomes import (
    AGGRESSOR,
    RESTING,
    ack,
    book,
    cancel_rejected,
    cancelled,
    fill,
    rejected,
    replaced,
    summary,
    told,
)
from tests.support.venues import IN_TENS, LEVERAGED, PLAIN

pytestmark = pytest.mark.usefixtures("quote")


def test_an_acknowledgement_describes_the_order(market, broker):
    order = broker.buy(30, "0.12", tags={1: "ACCOUNT7"})

    (report,) = broker.sync()
    assert report.pick(35, 49, 56, 11, 1, 55, 54) == ("8", "VENUE", "BROKER1", order, "ACCOUNT7", PLAIN, BUY)
    assert report.pick(20, 150, 39, 38, 14, 151) == ("0", "0", "0", "30", "0", "30")
    assert (Decimal(report[44]), Decimal(report[6])) == (Decimal("0.12"), 0)
    assert report[37] and report[17] and report[21004]
    assert report[60].startswith("20260302-07:00:00")  # 08:00 in Paris, by the market's clock.
    assert market.book() == book([(30, "0.12"), (100, "0.10")], [(100, "0.20")])


def test_fills_add_up_to_a_weighted_average_price(broker, other):
    other.sell(1, "0.13")
    other.sell(2, "0.14")
    other.sync()

    broker.buy(3, "0.15")

    reports = broker.sync()
    assert [report.pick(150, 39, 14, 151) for report in reports] == [
        ("0", "0", "0", "3"),
        ("1", "1", "1", "2"),
        ("2", "2", "3", "0"),
    ]
    assert [Decimal(report[6]) for report in reports] == [0, Decimal("0.13"), Decimal("0.13666667")]
    assert [report.pick(32, 9730, 21010) for report in reports[1:]] == [("1", "R", "1"), ("2", "R", "1")]
    assert len({report[37] for report in reports}) == 1
    assert len({report[17] for report in reports}) == 3


def test_priority_is_price_then_time(broker, other):
    early, late, best = other.sell(5, "0.15"), other.sell(5, "0.15"), other.sell(5, "0.14")
    other.sync()

    broker.buy(12)
    broker.sync()

    assert told(other) == [
        fill(best, 5, "0.14", RESTING),
        fill(early, 5, "0.15", RESTING),
        fill(late, 2, "0.15", RESTING),
    ]


def test_equal_prices_share_a_level_however_they_are_written(market, broker):
    orders = [broker.buy("10.0", ".12"), broker.buy(10, "0.1200"), broker.buy(10, "00.12")]

    assert told(broker) == [ack(order) for order in orders]
    assert market.book()[0][0] == (30, Decimal("0.12"))


def test_a_cancel_gets_one_answer(market, broker):
    order = broker.buy(30, "0.12")
    request = broker.cancel(order, BUY)

    accepted, report = broker.sync()
    assert report.pick(150, 39, 11, 41, 37, 151) == ("4", "4", request, order, accepted[37], "0")
    assert market.book() == book([(100, "0.10")], [(100, "0.20")])


def test_a_cancel_after_the_last_fill_is_too_late(broker):
    order = broker.buy(10, "0.20")
    request = broker.cancel(order, BUY)

    _, filled, refusal = broker.sync()
    assert summary(filled) == fill(order, 10, "0.20", AGGRESSOR)
    assert summary(refusal) == cancel_rejected(request, ErrorCode.TOO_LATE)
    assert refusal.pick(41, 39, 102, 434) == (order, "2", "0", "1")


def test_an_unknown_order_is_error_2101(broker):
    broker.cancel("NOTHING", BUY)
    broker.replace("NOTHING", BUY, 10, "0.12")

    assert [refusal.pick(35, 41, 102, 434, 9955) for refusal in broker.sync()] == [
        ("9", "NOTHING", "1", "1", "2101"),
        ("9", "NOTHING", "1", "2", "2101"),
    ]


def test_the_quantity_of_a_replace_includes_the_fills(broker, other):
    order = broker.buy(100, "0.12")
    broker.sync()
    other.sell(40, "0.12")
    other.sync()

    request = broker.replace(order, BUY, 100, "0.13")

    _, report = broker.sync()
    assert report.pick(150, 11, 41, 38, 14, 151) == ("5", request, order, "100", "40", "60")
    assert Decimal(report[44]) == Decimal("0.13")


def test_only_the_last_of_a_chain_of_replaces_is_live(market, broker):
    first = broker.buy(10, "0.12")
    second = broker.replace(first, BUY, 20, "0.12")
    third = broker.replace(second, BUY, 30, "0.12")
    stale = broker.cancel(first, BUY)

    assert [message.pick(35, 11, 41) for message in broker.sync()] == [
        ("8", first, None),
        ("8", second, first),
        ("8", third, second),
        ("9", stale, first),
    ]
    assert market.book()[0][0] == (30, Decimal("0.12"))


@pytest.mark.parametrize(("quantity", "keeps_time"), [(5, True), (10, True), (11, False)])
def test_a_replace_keeps_its_time_unless_it_grows(broker, other, quantity, keeps_time):
    first, second = broker.buy(10, "0.12"), broker.buy(10, "0.12")
    request = broker.replace(first, BUY, quantity, "0.12")
    accepted, _, changed = broker.sync()

    other.sell(1, "0.12")
    other.sync()

    assert (changed[21004] == accepted[21004]) == keeps_time
    assert told(broker) == [fill(request if keeps_time else second, 1, "0.12", RESTING)]


def test_a_replace_that_reaches_the_offer_is_answered_and_then_trades(broker):
    order = broker.buy(10, "0.12")
    request = broker.replace(order, BUY, 10, "0.20")

    assert told(broker) == [ack(order), replaced(request), fill(request, 10, "0.20", AGGRESSOR)]


def test_a_refused_replace_leaves_the_order_as_it_was(market, broker):
    order = broker.buy(10, "0.12")
    refused = broker.replace(order, BUY, 20, "0.125")
    assert told(broker) == [ack(order), cancel_rejected(refused, ErrorCode.OFF_TICK)]
    assert market.book()[0][0] == (10, Decimal("0.12"))

    request = broker.cancel(order, BUY)
    assert told(broker) == [cancelled(request)]


def test_a_status_report_gives_the_order_as_it_stands(broker, other):
    order = broker.sell(10, "0.15")
    broker.sync()
    other.buy(4, "0.15")
    other.sync()

    broker.status(order, SELL)
    broker.status("NOTHING", SELL)

    _, known, unknown = broker.sync()
    assert known.pick(35, 20, 39, 11, 14, 151) == ("8", "3", "1", order, "4", "6")
    assert Decimal(known[6]) == Decimal("0.15")
    assert unknown.pick(35, 20, 39, 11, 9955) == ("8", "3", "8", "NOTHING", "2101")


@pytest.mark.parametrize(
    ("tags", "code"),
    [
        ({55: "UNLISTED"}, ErrorCode.UNKNOWN_SYMBOL),
        ({38: None}, ErrorCode.MISSING_FIELD),
        ({44: None}, ErrorCode.MISSING_FIELD),
        ({40: 4}, ErrorCode.MISSING_FIELD),
        ({59: 6}, ErrorCode.MISSING_FIELD),
        ({38: 0}, ErrorCode.BAD_QUANTITY),
        ({38: "9" * 15}, ErrorCode.BAD_QUANTITY),
        ({55: IN_TENS, 38: 15}, ErrorCode.OFF_LOT),
        ({44: "-0.12"}, ErrorCode.BAD_PRICE),
        ({44: "9" * 15}, ErrorCode.BAD_PRICE),
        ({44: "0.125"}, ErrorCode.OFF_TICK),
        ({59: 6, 432: "20260301"}, ErrorCode.BAD_EXPIRY),
        ({59: 1}, ErrorCode.UNSUPPORTED),
        ({59: 3}, ErrorCode.UNSUPPORTED),
        ({59: 4}, ErrorCode.UNSUPPORTED),
        ({6399: 6}, ErrorCode.UNSUPPORTED),
        ({40: 1, 44: None, 59: 2}, ErrorCode.WRONG_PHASE),
    ],
    ids=str,
)
def test_an_order_that_the_market_refuses_changes_nothing(market, broker, tags, code):
    order = broker.buy(10, "0.12", tags=tags)

    assert told(broker) == [rejected(order, code)]
    assert market.feed.messages() == []


@pytest.mark.parametrize("second_symbol", [PLAIN, LEVERAGED], ids=["same group", "another group"])
def test_a_clordid_serves_once_a_day(broker, second_symbol):
    order = broker.buy(10, "0.12")
    broker.buy(10, "0.12", symbol=second_symbol, tags={11: order})

    assert told(broker) == [ack(order), rejected(order, ErrorCode.DUPLICATE_ID)]


def test_a_possible_resend_is_dropped_only_if_it_was_answered(market, broker):
    answered, new = broker.order_fields(BUY, 10, "0.12"), broker.order_fields(BUY, 5, "0.12")
    broker.send("D", answered)
    broker.send("D", answered, header={97: "Y"})
    broker.send("D", new, header={97: "Y"})

    assert told(broker) == [ack(answered[11]), ack(new[11])]
    assert market.book()[0][0] == (15, Decimal("0.12"))
