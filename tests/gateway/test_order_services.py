"""The order manager alone: drop copy, cancel on disconnect, throttles, midnight and restarts."""

import pytest
from msgspec import msgpack

from exchange.commands import Bust, CancelQuotes, ChangePhase
from exchange.errors import ErrorCode
from exchange.orders import Validity
from exchange.saved import SavedExchange
from exchange.schedule import SECOND, Phase
from gateway.jobs import job_of
from gateway.members import Role, ThrottleRules
from gateway.orders.requests import MassStatusRequest, PhaseRequest, Subscription
from gateway.orders.saved import SavedTraders
from tests.support.traders import OrdersVenue, member

DUPLICATE, THROTTLED = ErrorCode.DUPLICATE_ID, ErrorCode.THROTTLED


# Drop copy


def test_a_drop_copy_gets_its_own_firms_executions_and_whose_they_are():
    venue = OrdersVenue(member("A"), member("B"), member("A_COPY", role=Role.DROP_COPY))
    a, b, _ = venue.sessions

    assert a.buy("x") == [("A", "new", "x"), ("A_COPY", "new", "x", "copy of A")]
    assert a.buy("x") == [
        ("A", "refused", "x", DUPLICATE),
        ("A_COPY", "refused", "x", DUPLICATE, "copy of A"),
    ]
    assert venue.exec_ids == [1, 1, 2, 2]
    assert b.sell("y") == [
        ("B", "new", "y"),
        ("A", "fill", "x", 10),
        ("A_COPY", "fill", "x", 10, "copy of A"),
        ("B", "fill", "y", 10),
    ]
    assert venue.do(job_of(Bust("E", 1))) == [
        ("A", "bust", "x"),
        ("A_COPY", "bust", "x", "copy of A"),
        ("B", "bust", "y"),
    ]


def test_a_drop_copy_gets_no_status_or_refused_cancel_and_cannot_trade():
    a, copy = OrdersVenue(member("A"), member("A_COPY", role=Role.DROP_COPY)).sessions
    a.buy("x")

    assert a.status("x") == [("A", "status", "x", 10)]
    assert a.cancel("c", "none") == [("A", "refused", "c", ErrorCode.UNKNOWN_ORDER)]
    assert copy.cancel("c", "x") == [("A_COPY", "declined", "c", ErrorCode.UNSUPPORTED)]


# Disconnection


def test_only_a_session_that_asked_for_it_loses_its_orders_however_long_they_were_for():
    venue = OrdersVenue(member("A", cancel_on_disconnect=True), member("A_2"), member("B"))
    wary, colleague, b = venue.sessions
    wary.buy("day")
    wary.buy("lasting", validity=Validity.GTC)
    colleague.buy("kept")

    assert venue.disconnect(wary, colleague) == [("A", "cancelled", "day"), ("A", "cancelled", "lasting")]
    assert b.sell("y", 30) == [("B", "new", "y"), ("A_2", "fill", "kept", 10), ("B", "fill", "y", 10)]


@pytest.mark.parametrize(
    ("cancels", "fills"), [(True, []), (False, [("B", "fill", "x", 10), ("ISSUER", "fill", "q", 10)])]
)
def test_the_same_goes_for_quotes(cancels, fills):
    venue = OrdersVenue(member("ISSUER", role=Role.LP, cancel_on_disconnect=cancels), member("B"))
    issuer, b = venue.sessions
    issuer.quote("q")

    assert venue.disconnect(issuer) == [
        ("ISSUER", "quote killed", side) for side in ("buy", "sell") if cancels
    ]
    assert b.buy("x", price="11", symbol="W") == [("B", "new", "x"), *fills]


def test_a_notice_goes_only_to_those_who_are_connected():
    venue = OrdersVenue(member("ISSUER_1", role=Role.LP), member("ISSUER_2", role=Role.LP))
    venue.sessions[0].quote("q")
    venue.disconnect(venue.sessions[0])

    assert venue.do(job_of(CancelQuotes("G", "W"))) == [
        ("ISSUER_1", "quote killed", "buy"),
        ("ISSUER_1", "quote killed", "sell"),
        ("ISSUER_2", "quote wanted", "W"),
    ]


def test_a_subscription_to_phases_ends_with_the_connection_and_may_then_be_sent_again():
    venue = OrdersVenue(member("A"))
    (a,), request = venue.sessions, PhaseRequest("p", "E", Subscription.SUBSCRIBE)

    assert a.ask(request) == [("A", "phase", "p", "E", Phase.CONTINUOUS)]
    assert a.ask(request, is_resend=True) == []
    assert venue.do(job_of(ChangePhase("E", Phase.HALTED))) == [("A", "phase", "p", "E", Phase.HALTED)]
    venue.disconnect(a)
    assert venue.do(job_of(ChangePhase("E", Phase.PRE_OPEN))) == []
    assert a.ask(request, is_resend=True) == [("A", "phase", "p", "E", Phase.PRE_OPEN)]


# Throttles


def test_a_throttle_allows_its_burst_and_then_its_rate_and_leaves_the_id_unused():
    venue = OrdersVenue(member("A", throttle=ThrottleRules(rate=4, burst=2, rejects=True)), member("A_2"))
    a, colleague = venue.sessions

    assert a.buy("x") + a.buy("y") == [("A", "new", "x"), ("A", "new", "y")]
    assert colleague.buy("z") == [("A_2", "new", "z")]
    venue.times.wall += SECOND // 4 - 1
    assert a.buy("z") == [("A", "declined", "z", THROTTLED)]
    venue.times.wall += 1
    assert a.buy("z", is_resend=True) == [("A", "new", "z")]
    assert a.status("z") == [("A", "declined", "z", THROTTLED)]


def test_a_throttle_ignores_the_market_clock_and_a_request_that_is_dropped():
    venue = OrdersVenue(member("A", throttle=ThrottleRules(rate=1, burst=1, rejects=True)))
    (a,) = venue.sessions
    a.buy("x")
    venue.times.market += 60 * SECOND

    assert a.buy("x", is_resend=True) == []
    assert a.buy("y") == [("A", "declined", "y", THROTTLED)]


# Midnight and restarts


def test_only_an_open_order_keeps_its_id_past_midnight():
    venue = OrdersVenue(member("A"))
    (a,) = venue.sessions
    a.buy("day")
    a.buy("lasting", validity=Validity.GTC)

    assert venue.pass_a_day() == [("A", "expired", "day")]
    assert a.buy("day") + a.buy("lasting") == [("A", "new", "day"), ("A", "refused", "lasting", DUPLICATE)]


def test_a_batch_that_changes_nothing_stores_nothing():
    venue = OrdersVenue(member("A"))
    venue.sessions[0].buy("x")
    assert venue.orders.seal() is not None

    venue.sessions[0].status("x")
    assert venue.orders.seal() is None


@pytest.mark.parametrize("stored_as", ["journal", "snapshot"])
def test_a_restart_keeps_todays_ids_and_goes_on_numbering(stored_as):
    before, journal = OrdersVenue(member("A")), []
    (a,) = before.sessions
    for step in (
        lambda: a.buy("yesterday"),
        lambda: a.ask(MassStatusRequest("yesterday")),
        before.pass_a_day,
        lambda: a.buy("1st"),
        lambda: a.replace("2nd", "1st", 20),
        lambda: a.buy("refused", price="10.001"),
        lambda: a.ask(MassStatusRequest("today")),
    ):
        step()
        journal.append(msgpack.encode(before.orders.seal()))
    records = journal if stored_as == "journal" else [*map(msgpack.encode, before.orders.save())]

    after = OrdersVenue(member("A"), start=before.times.market)
    after.exchange.restore(msgpack.decode(msgpack.encode(before.exchange.save()), type=SavedExchange))
    after.orders.restore([msgpack.decode(record, type=SavedTraders) for record in records])
    (a,) = after.sessions

    assert a.status("1st") == [("A", "status", "2nd", 20)]
    assert a.buy("refused") == [("A", "refused", "refused", DUPLICATE)]
    assert a.ask(MassStatusRequest("today"), is_resend=True) == []
    assert a.ask(MassStatusRequest("yesterday"), is_resend=True) == [("A", "status", "2nd", 20, "last of 1")]
    assert a.buy("yesterday") == [("A", "new", "yesterday")]
    assert before.exec_ids + after.exec_ids == [1, 2, 3, 4, 5, 6, 7]
