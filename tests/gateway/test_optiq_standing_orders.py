"""Replacing, cancelling and taking over orders over Optiq, in memory."""

from datetime import date

import pytest

from tests.support.optiq import (
    BUY,
    ICEBERG,
    IOC,
    MARKET,
    SELL,
    pick,
)
from tests.support.optiq_in_memory import OptiqVenue

TODAY = (date(2026, 3, 2) - date(1970, 1, 1)).days


@pytest.fixture
def venue():
    return OptiqVenue(market={"dark": True})


@pytest.fixture
def a(venue):
    return venue.enter("A1")


@pytest.fixture
def b(venue):
    return venue.enter("B1")


def test_a_replaced_order_keeps_its_ids_and_loses_what_is_left_out(venue, a, b):
    a.buy(50, "10", executionInstruction=1, sTPID=7, accountType=2, ClearingFields=[{"accountNumber": "X"}])
    order_id = a.last("Ack")["orderID"]
    b.sell(20, "10")
    b.sell(10, "10.01")
    a.read()

    assert a.replace(1, BUY, 60, "10.01") == ["Ack 1 2", "Fill 1 10 10.01"]
    assert pick(a.last("Ack"), "orderID", "origClientOrderID", "orderQty") == (order_id, 1, 60)
    (resting,) = venue.exchange.ledger.orders.open()
    assert (resting.leaves, resting.account, resting.instructions, resting.account_type) == (
        30,
        "",
        None,
        "house",
    )
    assert a.cancel(2) == ["Reject 2101 3"]
    assert a.cancel(9, orderID=order_id) == ["Kill 1 4"]
    assert a.last("Kill")["origClientOrderID"] is None


def test_client_ids_may_repeat_but_then_name_nothing(a):
    for index in (1, 1, 2):
        a.buy(10, "10", clientOrderID=7, symbolIndex=index)

    assert a.cancel(7) == ["Reject 2104 1"]
    assert a.cancel(7, symbolIndex=2) == ["Kill 1 2"]
    assert a.cancel(None, orderID=a.heard[1]["orderID"]) == ["Kill 1 3"]
    assert a.cancel(7) == ["Kill 1 4"]
    assert pick(a.last("Kill"), "orderID", "origClientOrderID") == (a.heard[2]["orderID"], 7)


def test_an_old_order_is_found_after_thousands_have_ended(a):
    a.buy(10, "9")
    orders = [a.framed("NewOrder", **a.terms(BUY, 1, "9", timeInForce=IOC)) for _ in range(1_100)]
    a.send_bytes(b"".join(orders))

    assert a.cancel(1, clientOrderID=0) == ["Kill 1 0"]


@pytest.mark.parametrize("change", [{"side": SELL}, {"type": ICEBERG}, {"type": 5}, {"symbolIndex": 2}])
def test_a_cancel_must_repeat_the_orders_terms(a, change):
    a.buy(10, "10")

    assert a.cancel(1, **change) == ["Reject 2101 2"]


@pytest.mark.parametrize(
    ("orig", "side", "change", "code"),
    [
        (1, BUY, {"type": MARKET}, 2101),
        (1, BUY, {"type": ICEBERG}, 2101),
        (1, SELL, {"timeInForce": 5}, 2101),
        (9, BUY, {"timeInForce": 5}, 2101),
        (1, BUY, {"timeInForce": 5}, 2004),
        (9, BUY, {"timeInForce": 99}, 3002),
    ],
)
def test_a_replace_must_name_its_order_before_its_terms_are_judged(a, orig, side, change, code):
    a.buy(10, "10")

    assert a.replace(orig, side, 20, "10", **change) == [f"Reject {code} 2"]


def test_an_order_id_of_another_day_names_nothing(a):
    a.buy(10, "10")

    assert a.cancel(None, orderID=(1 << 16) + TODAY - 1) == ["Reject 2101 2"]
    assert pick(a.last("Reject"), "orderID", "rejectedMessageID") == ((1 << 16) + TODAY - 1, 12)


def test_any_session_of_the_firm_may_act_and_becomes_the_owner(venue, a, b):
    colleague = venue.enter("A2")
    a.buy(10, "10")
    a.buy(10, "9")

    assert b.cancel(1) == ["Reject 2101 1"]
    assert colleague.replace(1, BUY, 20, "10.005") == ["Reject 1104 1"]
    b.sell(1, "10")
    assert a.read() == ["Fill 1 1 10"]
    assert colleague.send("OpenOrderRequest", origClientOrderID=1) == ["Ack 17 2"]
    assert colleague.replace(1, BUY, 20, "10") == ["Ack 1 3"]
    assert colleague.cancel(2) == ["Kill 1 4"]
    b.sell(1, "10")
    assert (a.read(), colleague.read()) == ([], ["Fill 1 1 10"])


def test_ownership_moves_orders_and_the_old_owner_hears_nothing(venue, a, b):
    colleague = venue.enter("A2")
    for index in (1, 1, 1, 2):
        a.buy(10, "10", symbolIndex=index)
    begun = "OwnershipRequestAck -1"

    assert colleague.send("OwnershipRequest", orderID=a.heard[1]["orderID"]) == [
        begun,
        "Ack 15 1",
        "OwnershipRequestAck 1",
    ]
    assert colleague.send("OwnershipRequest", logicalAccessID=1) == [
        begun,
        "Ack 15 2",
        "Ack 15 2",
        "OwnershipRequestAck 2",
    ]
    assert pick(colleague.last("OwnershipRequestAck"), "clientOrderID", "symbolIndex", "logicalAccessID") == (
        2,
        1,
        1,
    )
    assert b.send("OwnershipRequest", logicalAccessID=2) == [begun, "OwnershipRequestAck 0"]
    assert colleague.send("OwnershipRequest") == ["Reject 4003 3"]
    assert a.hang_up() == ["closed"]
    b.sell(30, "10")
    assert colleague.read() == ["Fill 1 10 10", "Fill 2 10 10", "Fill 3 10 10"]


@pytest.mark.parametrize(
    ("scope", "own", "colleagues"),
    [
        ({}, 2, 1),
        ({"orderSide": SELL}, 1, 0),
        ({"logicalAccessID": 2}, 0, 1),
        ({"accountType": 2}, 0, 1),
        ({"symbolIndex": None, "eMM": None, "instrumentGroupCode": "E"}, 3, 1),
        ({"symbolIndex": None, "instrumentGroupCode": "G"}, 0, 0),
    ],
)
def test_a_mass_cancel_kills_for_each_owner_between_its_two_acks(venue, a, b, scope, own, colleagues):
    colleague = venue.enter("A2")
    a.buy(10, "10")
    a.sell(10, "11")
    a.buy(10, "10", symbolIndex=2)
    colleague.buy(10, "10", accountType=2)
    b.buy(10, "10")

    assert a.send("MassCancel", **scope) == [
        "MassCancelAck -1",
        *["Kill 1 4"] * own,
        f"MassCancelAck {own + colleagues}",
    ]
    assert (colleague.read(), b.read()) == (["Kill 1 4"] * colleagues, [])
    assert pick(a.last("MassCancelAck"), "clientOrderID", *scope) == (4, *scope.values())


@pytest.mark.parametrize(
    ("scope", "code"),
    [
        ({"symbolIndex": None}, 4003),
        ({"symbolIndex": 99}, 3001),
        ({"symbolIndex": None, "instrumentGroupCode": "ZZ"}, 3006),
        ({"orderSide": 3}, 3002),
        ({"targetExecutionWithinFirmShortCode": 5}, 2004),
    ],
)
def test_a_mass_cancel_that_cannot_be_honoured_cancels_nothing(a, scope, code):
    a.buy(10, "10")

    assert a.send("MassCancel", **scope) == [f"Reject {code} 2"]
