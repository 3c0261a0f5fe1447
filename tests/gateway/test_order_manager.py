"""The order manager alone: whose an order is, what it is called, and requests for many at once."""

import pytest

from exchange.errors import ErrorCode, Refusal
from exchange.orders import BUY, SELL
from gateway.members import Role
from gateway.orders.requests import (
    MassCancelRequest,
    MassStatusRequest,
    OrderRequest,
    OwnershipRequest,
    Request,
)
from tests.support.traders import OrdersVenue, member

DUPLICATE, UNKNOWN = ErrorCode.DUPLICATE_ID, ErrorCode.UNKNOWN_ORDER


@pytest.fixture
def venue():
    return OrdersVenue(member("A"), member("A_2"), member("B"), member("ISSUER", role=Role.LP))


@pytest.fixture
def a(venue):
    return venue.sessions[0]


@pytest.fixture
def colleague(venue):
    return venue.sessions[1]


@pytest.fixture
def b(venue):
    return venue.sessions[2]


# Whose order it is


def test_each_side_hears_of_its_own_order_and_the_acknowledgement_comes_first(a, b):
    assert a.buy("x", 10) == [("A", "new", "x")]
    assert b.sell("y", 4) == [("B", "new", "y"), ("A", "fill", "x", 4), ("B", "fill", "y", 4)]


def test_to_any_other_session_an_order_is_unknown_even_by_the_venues_id(a, colleague):
    a.buy("x")

    assert colleague.cancel("c", "x", order_id=1) == [("A_2", "refused", "c", UNKNOWN)]
    assert colleague.replace("r", "x", 5) == [("A_2", "refused", "r", UNKNOWN)]
    assert colleague.status("x") == [("A_2", "refused", "x", UNKNOWN)]
    assert a.cancel("c", "x", order_id=1) == [("A", "cancelled", "c", "was x")]


def test_each_role_has_its_own_requests(venue, a):
    issuer = venue.sessions[3]

    assert issuer.buy("x") == [("ISSUER", "declined", "x", ErrorCode.UNSUPPORTED)]
    assert a.quote("q") == [("A", "declined", "q", ErrorCode.UNSUPPORTED)]
    assert a.ask(Request("r")) == [("A", "declined", "r", ErrorCode.UNSUPPORTED)]
    assert issuer.quote("q") == [("ISSUER", "quoted", "q")]


# Client ids


def test_a_client_id_serves_one_request_of_any_kind_on_each_session(a, colleague):
    a.buy("x")

    assert a.buy("x") == [("A", "refused", "x", DUPLICATE)]
    assert a.cancel("x", "x") == [("A", "refused", "x", DUPLICATE)]
    assert a.ask(MassCancelRequest("x")) == [("A", "refused", "x", DUPLICATE)]
    assert a.status("x") == [("A", "status", "x", 10)]
    assert colleague.buy("x") == [("A_2", "new", "x")]


def test_a_refused_request_uses_its_id_up(a):
    assert a.buy("x", price="10.001") == [("A", "refused", "x", ErrorCode.OFF_TICK)]
    assert a.buy("x") == [("A", "refused", "x", DUPLICATE)]


def test_a_protocols_problem_counts_after_the_id_and_the_symbol(a):
    def unreadable(id, symbol):
        request = OrderRequest(id, symbol, None)
        request.problem = Refusal(ErrorCode.UNSUPPORTED, "no such order type")
        return a.ask(request)

    assert unreadable("x", "S") == [("A", "refused", "x", ErrorCode.UNSUPPORTED)]
    assert unreadable("y", "NONE") == [("A", "refused", "y", ErrorCode.UNKNOWN_SYMBOL)]
    assert unreadable("x", "NONE") == [("A", "refused", "x", DUPLICATE)]


def test_a_request_sent_again_is_dropped_if_it_was_answered(venue, a):
    issuer = venue.sessions[3]

    assert a.buy("x", is_resend=True) == [("A", "new", "x")]
    assert a.buy("x", is_resend=True) == []
    assert a.status("x", is_resend=True) == [("A", "status", "x", 10)]
    assert a.ask(MassStatusRequest("x"), is_resend=True) == [("A", "status", "x", 10, "last of 1")]
    assert a.ask(MassStatusRequest("x"), is_resend=True) == []
    assert issuer.quote("q") + issuer.quote("q") == [("ISSUER", "quoted", "q")] * 2
    assert issuer.quote("q", is_resend=True) == []


# Replaces


def test_only_the_latest_id_of_a_chain_changes_the_order_but_any_asks_after_it(a):
    a.buy("1st", 10)

    assert a.replace("2nd", "1st", 20) == [("A", "replaced", "2nd", "was 1st")]
    assert a.replace("3rd", "2nd", 30) == [("A", "replaced", "3rd", "was 2nd")]
    assert a.cancel("stale", "2nd") == [("A", "refused", "stale", UNKNOWN)]
    assert a.status("1st") == [("A", "status", "3rd", 30)]
    assert a.cancel("4th", "3rd") == [("A", "cancelled", "4th", "was 3rd")]
    assert a.cancel("late", "4th") == [("A", "refused", "late", ErrorCode.TOO_LATE)]


def test_a_refused_replace_leaves_the_chain_as_it_was(a):
    a.buy("1st")

    assert a.replace("2nd", "1st", 20, "10.001") == [("A", "refused", "2nd", ErrorCode.OFF_TICK)]
    assert a.cancel("c", "2nd") == [("A", "refused", "c", UNKNOWN)]
    assert a.replace("3rd", "1st", 20) == [("A", "replaced", "3rd", "was 1st")]


def test_fills_follow_a_replace_under_the_new_id_and_count_in_its_quantity(a, b):
    a.buy("1st", 10, "9")
    b.sell("y", 4, "10")

    assert a.replace("2nd", "1st", 10, "10") == [
        ("A", "replaced", "2nd", "was 1st"),
        ("A", "fill", "2nd", 4),
        ("B", "fill", "y", 4),
    ]
    a.replace("3rd", "2nd", 20)
    assert a.status("3rd") == [("A", "status", "3rd", 16)]


@pytest.mark.parametrize("wrong", [{"symbol": "T"}, {"side": SELL}, {"side": None}])
def test_a_cancel_must_have_the_orders_symbol_and_side(a, wrong):
    a.buy("x")

    assert a.cancel("c", "x", **wrong) == [("A", "refused", "c", UNKNOWN)]


# Many orders at once


@pytest.mark.parametrize(
    ("terms", "selected"),
    [
        ({}, ["bid", "offer", "other"]),
        ({"symbol": "S"}, ["bid", "offer"]),
        ({"side": BUY}, ["bid", "other"]),
        ({"symbol": "T", "side": SELL}, []),
    ],
)
def test_a_mass_cancel_takes_the_sessions_own_orders_and_then_counts_them(a, colleague, terms, selected):
    a.buy("bid", price="9")
    a.sell("offer", price="11")
    a.buy("other", symbol="T")
    colleague.buy("not its own", price="9")

    assert a.ask(MassCancelRequest("m", **terms)) == [
        *(("A", "cancelled", id) for id in selected),
        ("A", "mass cancelled", "m", len(selected)),
    ]


def test_a_mass_status_marks_its_last_report(a):
    a.buy("x", 10, account="ONE")
    a.buy("y", 20, account="TWO")

    assert a.ask(MassStatusRequest("m")) == [
        ("A", "status", "x", 10, "one of 2"),
        ("A", "status", "y", 20, "last of 2"),
    ]
    assert a.ask(MassStatusRequest("m", account="ONE")) == [("A", "status", "x", 10, "last of 1")]
    assert a.ask(MassStatusRequest("m", symbol="T")) == [("A", "refused", "m", UNKNOWN)]
    assert a.ask(MassStatusRequest("m", symbol="NONE")) == [("A", "refused", "m", ErrorCode.UNKNOWN_SYMBOL)]


def test_ownership_moves_an_order_within_its_firm_only(a, colleague, b):
    a.buy("x")

    assert b.ask(OwnershipRequest("o", order_id=1)) == [("B", "refused", "o", UNKNOWN)]
    assert colleague.ask(OwnershipRequest("o")) == [("A_2", "status", "x", 10)]
    assert a.cancel("c", "x") == [("A", "refused", "c", UNKNOWN)]
    assert b.sell("y", 4) == [("B", "new", "y"), ("A_2", "fill", "x", 4), ("B", "fill", "y", 4)]
    assert colleague.cancel("c", "x") == [("A_2", "cancelled", "c", "was x")]


def test_a_moved_order_with_a_namesake_is_named_by_the_venues_id(a, colleague):
    a.buy("x", 10)
    colleague.buy("x", 20)
    colleague.ask(OwnershipRequest("o", order_id=1))

    assert colleague.status("x") == [("A_2", "status", "x", 20)]
    assert colleague.cancel("c", "x", order_id=1) == [("A_2", "cancelled", "c", "was x")]
    assert colleague.ask(MassStatusRequest("m")) == [("A_2", "status", "x", 20, "last of 1")]
