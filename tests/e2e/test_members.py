"""Roles, privacy, the order of replies, and what awaits a member who was away."""

import pytest

from exchange.errors import ErrorCode
from tests.support import feed
from tests.support.fix import BUY, SELL
from tests.support.outcomes import (
    AGGRESSOR,
    BID_ONLY,
    RESTING,
    ack,
    book,
    cancelled,
    fill,
    of_type,
    rejected,
    summary,
    told,
)
from tests.support.venues import IN_TENS, LEVERAGED, PLAIN, UNOPENED


def test_a_broker_may_not_quote(market, broker):
    broker.quote((100, "0.10"), (100, "0.20"))
    broker.one_side_only(BID_ONLY)

    assert [reject.pick(35, 45, 372) for reject in broker.sync()] == [("j", "2", "UB"), ("j", "3", "UO")]
    assert market.feed.messages() == []


def test_an_lp_may_not_send_orders(market, issuer):
    issuer.buy(10, "0.12")

    assert [reject.pick(35, 45, 372) for reject in issuer.sync()] == [("j", "2", "D")]
    assert market.book() == book()


def test_an_unsupported_fix_type_gets_a_business_reject(broker):
    broker.send("R", [(131, "REQUEST"), (146, 1), (55, PLAIN)])

    assert [reject.pick(35, 372, 380) for reject in broker.sync()] == [("j", "R", "3")]


def test_another_members_order_is_as_unknown_as_one_that_never_was(market, broker, other):
    order = broker.buy(37, "0.12")
    (accepted,) = broker.sync()

    by_number = {37: accepted[37]}
    other.cancel(order, BUY, tags=by_number)
    other.replace(order, BUY, 1, "0.11", tags=by_number)
    other.status(order, BUY, tags=by_number)

    answers = other.sync()
    assert [answer.pick(35, 39, 9955) for answer in answers] == [(kind, "8", "2101") for kind in "998"]
    assert not any("37" in answer.pick(38, 151) for answer in answers)
    assert told(broker) == []
    assert market.book() == book([(37, "0.12")], [])


def test_two_members_may_use_one_clordid_and_trade_anonymously(broker, other, quote):
    broker.buy(10, "0.12", tags={11: "SAME", 1: "PRIVATE"})
    broker.sync()

    other.sell(10, "0.12", tags={11: "SAME"})

    reports = other.sync()
    assert [summary(report) for report in reports] == [ack("SAME"), fill("SAME", 10, "0.12", AGGRESSOR)]
    assert not any(secret in report.raw for report in reports for secret in (b"BROKER1", b"PRIVATE"))
    assert told(broker) == [fill("SAME", 10, "0.12", RESTING)]


def test_replies_keep_the_order_sent_across_groups_and_kinds_of_refusal(broker):
    kinds = [
        ({55: PLAIN}, "8"),
        ({55: LEVERAGED}, "8"),
        ({44: "NaN"}, "3"),
        ({55: UNOPENED}, "8"),
        ({55: "UNLISTED"}, "8"),
    ] * 40
    orders = [broker.order_fields(BUY, 1, "0.12", tags=tags) for tags, _ in kinds]

    broker.send_raw(b"".join(broker.encode("D", order) for order in orders))

    assert [reply.pick(35, 11) for reply in broker.sync()] == [
        (kind, order[11] if kind == "8" else None) for order, (_, kind) in zip(orders, kinds, strict=True)
    ]


def test_the_logout_comes_after_all_that_earlier_messages_caused(market, broker, quote):
    order = broker.order_fields(SELL, 10, "0.10")

    broker.send_raw(broker.encode("D", order) + broker.encode("5"))

    *reports, logout = broker.until_closed()
    assert [summary(report) for report in reports] == [ack(order[11]), fill(order[11], 10, "0.10", AGGRESSOR)]
    assert logout.type == "5"
    assert len(of_type(market.feed.messages(), feed.TRADE)) == 1


@pytest.fixture
def filled_while_away(broker, other, quote):
    """An order of BROKER1's, which has been sent three messages and has a fourth waiting."""
    order = broker.buy(10, "0.12")
    assert [summary(report) for report in broker.logout()] == [ack(order)]
    other.sell(10, "0.12")
    other.sync()
    return order


def test_a_report_made_while_away_comes_by_resend(market, broker, filled_while_away):
    back = market.connect("BROKER1", next_seq=broker.next_seq)
    assert back.logon()[34] == "5"
    assert back.sync() == []

    back.send("2", {7: 4, 16: 4})

    (report,) = back.sync()
    assert summary(report) == fill(filled_while_away, 10, "0.12", RESTING)
    assert report.pick(34, 43) == ("4", "Y") and 122 in report


def test_a_report_never_sent_comes_afresh_after_a_resetting_logon(market, filled_while_away):
    back = market.connect("BROKER1")
    assert back.logon(reset=True).pick(34, 141) == ("1", "Y")

    (report,) = back.sync()
    assert summary(report) == fill(filled_while_away, 10, "0.12", RESTING)
    assert report.pick(34, 43) == ("2", None)


@pytest.mark.parametrize("symbol", [LEVERAGED])
def test_requests_and_notices_are_not_kept_for_an_absent_lp(market, issuer, broker, quote):
    colleague = market.logon("ISSUER2")
    assert colleague.logout() == []
    broker.buy(10, "0.20")
    broker.sync()
    market.operate("cancel-quotes")
    issuer.one_side_only(BID_ONLY, symbol=IN_TENS)
    assert [message.type for message in issuer.sync()] == ["UM", "UL", "UP", "UV"]

    back = market.connect("ISSUER2", next_seq=colleague.next_seq)

    assert back.logon()[34] == "3"
    assert back.sync() == []


def test_orders_and_quotes_stay_when_their_member_drops(market, issuer, broker, other, quote):
    broker.sell(10, "0.15")
    broker.sync()
    broker.close()
    issuer.close()

    buy = other.buy(15, "0.20")

    assert told(other) == [ack(buy), fill(buy, 10, "0.15", AGGRESSOR), fill(buy, 5, "0.20", AGGRESSOR)]


def test_a_resetting_logon_keeps_orders_and_used_clordids(market, broker):
    order = broker.buy(10, "0.12")
    broker.logout()
    back = market.logon("BROKER1", reset=True)

    back.buy(10, "0.12", tags={11: order})
    request = back.cancel(order, BUY)

    assert told(back) == [rejected(order, ErrorCode.DUPLICATE_ID), cancelled(request)]
