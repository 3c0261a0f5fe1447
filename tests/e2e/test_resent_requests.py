"""PossResend (97=Y): a request that was answered is dropped, and any other is served."""

import pytest

from tests.support.fix import BUY, CROSS, SELL, timestamp
from tests.support.outcomes import RESTING, ack, book, fill, quoted, told
from tests.support.venues import IN_TENS, PLAIN, SERVICES

AGAIN = {97: "Y"}
DAY = 86_400
ORDER = {11: "X", 55: PLAIN, 54: BUY, 60: timestamp(), 38: 5, 40: 2, 44: "0.11"}
OFFER = {117: "X", 295: 1, 55: PLAIN, 132: "0.10", 134: 5, 133: "0.20", 135: 5}
NOWHERE = {55: "NOWHERE"}

# Each request, and what to change in it to have it refused. The broker has an open order, RESTS.
REQUESTS = {
    "order": ("D", ORDER, NOWHERE),
    "cross": ("D", ORDER | {54: CROSS, 44: "0.15"}, NOWHERE),
    "cancel": ("F", {41: "RESTS", 11: "X", 55: PLAIN, 54: BUY, 60: timestamp()}, NOWHERE),
    "replace": ("G", {41: "RESTS"} | ORDER, NOWHERE),
    "mass cancel": ("q", {11: "X", 530: 1, 55: PLAIN}, NOWHERE),
    "mass status": ("AF", {584: "X", 585: 1, 55: PLAIN}, NOWHERE),
    "ownership": ("U18", {11: "X"}, NOWHERE),
    "phase": ("g", {335: "X", 263: 0}, {336: "NO"}),
    "one side": ("UO", {11: "X", 55: IN_TENS, 9970: "A"}, NOWHERE),
    "quote": ("UB", OFFER, dict.fromkeys(OFFER) | {117: "X", 295: 0}),
}


@pytest.fixture
def market(open_venue):
    return open_venue(SERVICES, symbol=PLAIN)


def test_a_quote_that_has_traded_out_is_not_put_back(market, issuer, broker):
    issuer.send("UB", OFFER)
    issuer.sync()
    broker.buy(10, "0.20")
    broker.sync()
    assert fill("X", 5, "0.20", RESTING) in told(issuer)

    issuer.send("UB", OFFER, header=AGAIN)

    assert told(issuer) == []
    assert [trade["quantity"] for trade in market.get("/api/trades")] == [5]


@pytest.mark.parametrize("is_refused", [False, True])
@pytest.mark.parametrize("name", REQUESTS)
def test_a_request_is_answered_once(market, issuer, broker, quote, name, is_refused):
    type, fields, flaw = REQUESTS[name]
    fields = fields | flaw if is_refused else fields
    broker.send("D", ORDER | {11: "RESTS"})
    broker.sync()
    client = issuer if type in ("UB", "UO") else broker

    client.send(type, fields, header=AGAIN)
    assert (9955 in client.sync()[0]) == is_refused
    client.send(type, fields, header=AGAIN)
    assert client.sync() == []
    client.drop()
    client = market.come_back(client)
    client.send(type, fields, header=AGAIN)
    assert client.sync() == []

    market.advance(DAY)
    client.sync()
    client.send(type, fields, header=AGAIN)
    assert client.sync() != []


def test_a_quoteid_may_be_used_again_and_is_no_clordid(market, issuer):
    for size in (5, 7):
        issuer.send("UB", OFFER | {135: size})
        assert told(issuer) == [quoted("X")]
    assert market.book() == book([(5, "0.10")], [(7, "0.20")])

    issuer.send("UO", {11: "X", 55: IN_TENS, 9970: "A"}, header=AGAIN)
    assert issuer.sync()[0].pick(35, 297) == ("UP", "0")
    issuer.send("UO", {11: "Y", 55: PLAIN, 9970: "A"})
    issuer.sync()
    issuer.send("UB", OFFER | {117: "Y"}, header=AGAIN)
    assert told(issuer) == [quoted("Y")]


def test_a_status_request_is_always_answered(broker):
    broker.send("D", ORDER)
    broker.sync()
    for _ in range(2):
        broker.send("H", {11: "X", 55: PLAIN, 54: BUY}, header=AGAIN)
        assert [each.pick(11, 20) for each in broker.sync()] == [("X", "3")]


def test_a_subscription_is_dropped_only_while_it_is_in_force(market, broker):
    def subscribe(client, how):
        client.send("g", {335: "S", 336: "W1", 263: how}, header=AGAIN)
        return [each[58] for each in client.sync()]

    assert [subscribe(broker, how) for how in (1, 1, 2, 1)] == [["continuous"], [], [], ["continuous"]]
    broker.drop()
    assert subscribe(market.come_back(broker), 1) == ["continuous"]


def test_a_throttle_does_not_disown_an_order_that_it_let_in(market):
    client = market.logon("REFUSED")
    for name in "ABC":
        client.send("D", ORDER | {11: name})
    assert [each.type for each in client.sync()] == ["8", "8", "j"]

    for name in "ABC":
        client.send("D", ORDER | {11: name}, header=AGAIN)

    assert [each.pick(379, 9955) for each in client.sync()] == [("C", "1007")]


def test_an_injected_refusal_waits_for_an_order_that_is_new(market, broker):
    broker.send("D", ORDER)
    assert told(broker) == [ack("X")]
    market.post("/api/faults", kind="refuse_order", session="BROKER1")

    for name in "XYY":
        broker.send("D", ORDER | {11: name, 54: SELL}, header=AGAIN)

    assert [each.pick(11, 150) for each in broker.sync()] == [("Y", "8")]
