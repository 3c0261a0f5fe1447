"""Risk controls as the operator sets them and members meet them."""

import pytest

from exchange.errors import ErrorCode
from tests.support.outcomes import ack, rejected, told
from tests.support.venues import LIT, SHARES

FIRMS = """
[[firms]]
id = "BROKER1"
limits = { order_quantity = 100 }
accounts = [{ id = "A", limits = { order_value = "500.5" } }]
"""
FIRM = "/api/firms/BROKER1"


@pytest.fixture
def market(open_venue):
    return open_venue(SHARES + FIRMS, symbol=LIT)


def test_the_files_limits_hold_until_the_operator_replaces_them(market, broker):
    broker.buy(101, "10")
    broker.buy(51, "10", tags={1: "A"})
    size, value = broker.sync()
    assert size[150] == value[150] == "8"
    assert "order size 101 is above the limit of 100 for firm BROKER1" in size[58]
    assert "order value 510 is above the limit of 500.5 for account A of firm BROKER1" in value[58]
    assert market.get(FIRM) in market.get("/api/firms")
    assert market.post(f"{FIRM}/limits", account="A")["accounts"] == {}
    assert market.post(f"{FIRM}/limits", open_quantity=101)["limits"]["order_quantity"] is None
    taken, refused = broker.buy(101, "10", tags={1: "A"}), broker.buy(1, "10")
    assert told(broker) == [ack(taken), rejected(refused, ErrorCode.OPEN_QUANTITY_LIMIT)]
    market.post("/api/reset")
    assert market.get(FIRM)["limits"]["order_quantity"] == 100


def test_protection_cancels_what_is_left_and_a_reset_lifts_it(market, broker, other):
    market.post(f"{FIRM}/protection", account="B", seconds=0.5, quantity=5)
    order = broker.buy(10, "10", tags={1: "B"})
    broker.sync()
    other.sell(6, "10")
    other.sync()
    fill, cancel = broker.sync()
    assert (fill[32], cancel.pick(11, 150, 151)) == ("6", (order, "4", "0"))
    assert "a quantity of 6 within 0.5 s passed the limit of 5" in cancel[58]
    assert market.get(FIRM)["accounts"]["B"]["blocked"] in cancel[58]
    refused = broker.buy(1, "10", tags={1: "B"})
    assert told(broker) == [rejected(refused, ErrorCode.MARKET_PROTECTION)]
    market.post(f"{FIRM}/protection/reset")
    taken = broker.buy(1, "10", tags={1: "B"})
    assert told(broker) == [ack(taken)]


def test_the_kill_switch_has_emptied_the_book_when_it_answers(market, broker):
    order = broker.buy(10, "10")
    broker.sync()
    assert market.post(f"{FIRM}/kill-switch", on=True)["kill_switch"]
    assert market.book() == ([], [])
    assert [report.pick(11, 150) for report in broker.sync()] == [(order, "4")]
    refused = broker.buy(1, "10")
    assert told(broker) == [rejected(refused, ErrorCode.KILL_SWITCH)]
    assert not market.post(f"{FIRM}/kill-switch", on=False)["kill_switch"]
    taken = broker.buy(1, "10")
    assert told(broker) == [ack(taken)]


@pytest.mark.parametrize(
    ("route", "body", "cause"),
    [
        ("limits", {"order_quantity": -1}, "order_quantity"),
        ("limits", {"net_position": 1.5}, "net_position"),
        ("limits", {"order_value": "NaN"}, "order_value"),
        ("limits", {"order_size": 1}, "order_size"),
        ("protection", {"trades": 1}, "needs seconds"),
        ("protection", {"seconds": 0, "trades": 1}, "seconds"),
        ("protection/reset", {"account": "\x01"}, "account"),
        ("kill-switch", {}, "on"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(market, route, body, cause):
    before = market.get(FIRM)
    response = market.process.http.post(f"{FIRM}/{route}", json=body)
    assert response.is_client_error
    assert cause in response.text
    assert market.get(FIRM) == before


def test_an_unknown_firm_is_not_found(market):
    http = market.process.http
    assert http.get("/api/firms/NOBODY").status_code == 404
    assert http.post("/api/firms/NOBODY/kill-switch", json={"on": True}).status_code == 404
