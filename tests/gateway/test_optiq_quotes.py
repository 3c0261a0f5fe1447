"""A liquidity provider's requests over Optiq, in memory."""

import pytest

from exchange.commands import CancelQuotes, ChangePhase, KillSwitch, Resume
from exchange.schedule import MILLISECOND, SECOND, Phase
from gateway.members import Role
from tests.support.core import listed
from tests.support.optiq import AT_OPENING, BUY, SELL, pick
from tests.support.optiq_in_memory import WARRANT, OptiqVenue, access

BID, ASK = (100, "9.9"), (100, "10.1")
NEW, REPLACED, CANCELLED = 0, 1, 2
KNOCK_IN, KNOCK_OUT, PAKO, BID_ONLY, OFFER_ONLY = 1, 2, 3, 4, 5


def market(**rules):
    venue = OptiqVenue(market=rules)
    return venue, venue.enter("LP"), venue.enter("A1", WARRANT)


def answers(lp):
    """For each entry: the numbers of the sides, their revision flags and their errors."""
    return [
        (
            *(entry[side] and entry[side] >> 16 for side in ("bidOrderID", "offerOrderID")),
            *pick(entry, "buyRevisionFlag", "sellRevisionFlag", "bidErrorCode", "offerErrorCode"),
        )
        for entry in lp.last("QuoteAck")["QuoteAcks"]
    ]


def test_a_side_keeps_its_id_while_it_stands_even_after_a_fill():
    _, lp, broker = market()

    assert lp.quote(BID, ASK) == ["QuoteAck 1"]
    assert answers(lp) == [(1, 2, NEW, NEW, None, None)]
    broker.sell(40, "9.9")
    assert lp.quote(bid=(100, "9.95")) == ["Fill 1 40 9.9", "QuoteAck 2"]
    assert answers(lp) == [(1, None, REPLACED, None, None, None)]
    broker.sell(10, "9.9")
    assert lp.read() == ["Fill 2 10 9.95"]
    assert (lp.last("Fill")["orderID"] >> 16, lp.last("Fill")["leavesQty"]) == (1, 90)
    assert lp.quote(ask=(0, None)) == ["QuoteAck 3", "AskForQuote 1"]
    assert answers(lp) == [(None, 2, None, CANCELLED, None, None)]
    lp.quote(ask=ASK)
    assert answers(lp) == [(None, 5, None, NEW, None, None)]


@pytest.mark.parametrize(("role", "echoed"), [(3, 3), (77, None)])
def test_any_lp_role_is_taken_but_an_invalid_one_comes_back_null(role, echoed):
    _, lp, _ = market()

    assert lp.quote(BID, ASK, lPRole=role) == ["QuoteAck 1"]
    assert lp.last("QuoteAck")["lPRole"] == echoed


def test_the_ack_precedes_the_fill_that_uses_a_side_up():
    _, lp, broker = market()
    broker.buy(100, "10.1")

    assert broker.last("Ack")["ackPhase"] == 6
    assert lp.quote(BID, ASK) == ["QuoteAck 1", "Fill 1 100 10.1", "AskForQuote 5"]
    assert answers(lp) == [(2, 3, NEW, NEW, None, None)]
    assert lp.last("Fill")["orderID"] >> 16 == 3


def test_each_entry_is_answered_in_its_place():
    venue, lp, _ = market()
    for index, issuer in ((4, "ISSUER"), (5, "OTHER"), (6, "ISSUER")):
        venue.exchange.add(listed(f"W{index}", "G", index, reference="10.00", lp=issuer), venue.times.market)
    lp.quotes(
        [
            lp.entry(BID, symbolIndex=99),
            lp.entry(BID),
            lp.entry((100, "9.905"), ASK, symbolIndex=4),
            lp.entry(BID, ASK, symbolIndex=1),
            lp.entry(BID, ASK),
            lp.entry(BID, ASK, symbolIndex=5),
            lp.entry(ASK, BID, symbolIndex=6),
            lp.entry(BID, eMM=3),
        ]
    )

    refused = (None,) * 4
    assert answers(lp) == [
        (*refused, 3001, 3001),
        (*refused, 1066, 1066),
        (*refused, 1104, None),
        (*refused, 1305, 1305),
        (1, 2, NEW, NEW, None, None),
        (*refused, 2301, 2301),
        (*refused, 1302, 1302),
        (*refused, 3002, 3002),
    ]
    assert [entry["symbolIndex"] for entry in lp.last("QuoteAck")["QuoteAcks"]] == [99, 3, 4, 1, 3, 5, 6, 3]


@pytest.mark.parametrize(("price", "code"), [("0", 1103), ("-9.9", 1103), ("9.901", 1104), ("5000000", 1103)])
def test_a_standing_quote_does_not_move_to_a_bad_price(price, code):
    _, lp, _ = market()
    lp.quote(BID, ASK)
    lp.quote(BID, (100, price))

    assert answers(lp) == [(None, None, None, None, None, code)]


def test_entries_are_answered_one_by_one_even_if_none_can_be_taken():
    venue, lp, _ = market()
    lp.quotes([lp.entry(BID, symbolIndex=99)])
    unknown = answers(lp)
    venue.execute(ChangePhase("G", Phase.CLOSED))
    lp.quote(BID, ASK)

    assert [answer[-2:] for answer in unknown + answers(lp)] == [(3001, 3001), (2005, 2005)]


@pytest.mark.parametrize(
    ("count", "block", "code"),
    [
        (0, {}, 1304),
        (151, {}, 1304),
        (1, {"accountType": 1}, 2004),
        (1, {"firmID": "A"}, 3002),
    ],
)
def test_a_bad_block_or_count_gets_a_reject(count, block, code):
    _, lp, _ = market()

    assert lp.quotes([lp.entry(BID, ASK)] * count, **block) == [f"Reject {code} 1"]
    assert lp.last("Reject")["rejectedMessageID"] == 8


@pytest.mark.parametrize("no_answer", [0, 2, None])
def test_only_an_answer_trades_before_the_deadline(no_answer):
    _, lp, broker = market(rfe=True)
    assert lp.quote(BID, ASK, rFEAnswer=no_answer) == ["QuoteAck 1"]

    assert (broker.buy(10, "10.2"), lp.read()) == (["Ack 0 1"], ["RequestForExecution"])
    assert lp.quote(BID, (100, "10.15"), rFEAnswer=no_answer) == ["QuoteAck 2"]
    assert lp.quote(rFEAnswer=1) == ["QuoteAck 3", "Fill 2 10 10.15"]


def test_at_the_deadline_the_order_meets_the_quote_as_it_stands():
    venue, lp, broker = market(rfe=True)
    lp.quote(BID, ASK, rFEAnswer=1)
    broker.buy(10, "10.2")
    lp.quote(BID, (100, "10.15"))
    venue.advance(599 * MILLISECOND)
    assert broker.read() == []
    venue.advance(MILLISECOND)

    assert broker.read() == ["Fill 1 10 10.15"]
    assert broker.last("Fill")["tradeQualifier"] & 0b1100 == 0b1000


def test_a_repeated_request_for_a_quote_has_the_last_reason():
    venue, lp, _ = market(warrants={"afq_repeat": 60 * SECOND})
    venue.advance(60 * SECOND)
    assert lp.read() == ["AskForQuote 4"]
    lp.quote(BID, ASK)
    venue.execute(CancelQuotes("G", "W"))
    venue.advance(60 * SECOND)

    assert lp.read() == ["Kill 3 None", "Kill 3 None", "AskForQuote 2", "AskForQuote 2"]


@pytest.mark.parametrize(
    ("command", "reason"), [(ChangePhase("G", Phase.CLOSED), 2), (KillSwitch("", "ISSUER", None, True), 17)]
)
def test_each_side_that_the_venue_removes_gets_a_kill(command, reason):
    venue, lp, _ = market()
    lp.quote(BID, ASK)
    venue.execute(command)

    assert lp.read()[:2] == [f"Kill {reason} None"] * 2
    assert [kill["orderID"] >> 16 for kill in lp.heard if kill.name == "Kill"] == [1, 2]


def test_a_mass_cancel_takes_quotes_and_ownership_does_not():
    venue = OptiqVenue(access("LP", "ISSUER", 4, Role.LP), access("DESK", "ISSUER", 5))
    lp, desk = venue.enter("LP"), venue.enter("DESK", WARRANT)
    lp.quote(BID, ASK)

    assert desk.send("OwnershipRequest", logicalAccessID=4) == [
        "OwnershipRequestAck -1",
        "OwnershipRequestAck 0",
    ]
    assert lp.send("MassCancel", orderSide=SELL) == [
        "MassCancelAck -1",
        "Kill 1 2",
        "AskForQuote 1",
        "MassCancelAck 1",
    ]
    assert desk.send("MassCancel") == ["MassCancelAck -1", "MassCancelAck 1"]
    assert lp.read() == ["Kill 1 2"]


def test_a_market_order_for_the_opening_is_limited_to_its_price():
    venue, lp, broker = market(warrants={"phase": Phase.PRE_OPEN})
    lp.quote(BID, ASK)
    broker.buy(150, timeInForce=AT_OPENING)
    venue.execute(ChangePhase("G", Phase.CONTINUOUS))

    assert broker.read() == ["Fill 1 100 10.1", "Ack 6 1"]


def test_the_life_of_a_leverage_product():
    _, lp, broker = market()
    lp.quote(BID, ASK)
    broker.buy(10, "9")
    broker.sell(10, "11")

    assert lp.command(PAKO) + lp.command(KNOCK_IN) == ["Reject 2005 2", "Ack 7 3"]
    assert lp.command(KNOCK_OUT) == ["Ack 8 4", "Kill 16 None", "Kill 16 None"]
    assert lp.command(KNOCK_IN) + lp.command(BID_ONLY) == ["Reject 2005 5", "Reject 2005 6"]
    lp.quote(BID, ASK)
    assert answers(lp)[0][-2:] == (2005, 2005)
    assert broker.sell(10, "9") + broker.cancel(1, BUY) == ["Reject 2005 3", "Kill 1 4"]

    assert (lp.command(PAKO), broker.read()) == (["Ack 9 8"], ["Kill 9 None"])
    assert lp.command(BID_ONLY) + lp.command(OFFER_ONLY) == ["Reject 2005 9", "Reject 2005 10"]
    assert broker.buy(10, "9") + broker.sell(10, "0.01") == ["Reject 2005 5", "Ack 0 6"]
    lp.quote(ask=ASK)
    assert answers(lp)[0][-2:] == (None, 2005)
    assert lp.quote(bid=(100, "0.02")) == ["QuoteAck 12", "Fill 12 10 0.02"]


def test_the_operator_can_lift_a_knock_out():
    venue, lp, _ = market()
    lp.command(KNOCK_OUT)
    venue.execute(Resume("G", "W"))

    assert lp.quote(BID, ASK) == ["AskForQuote 4", "QuoteAck 2"]
    assert answers(lp) == [(1, 2, NEW, NEW, None, None)]


@pytest.mark.parametrize(("action", "ack"), [(BID_ONLY, 12), (OFFER_ONLY, 13)])
def test_one_side_only_needs_the_quote_gone_and_brokers_are_not_told(action, ack):
    _, lp, broker = market()
    lp.quote(BID, ASK)

    assert lp.command(action) == ["Reject 2306 2"]
    lp.quote((0, None), (0, None))
    assert (lp.command(action), broker.read()) == ([f"Ack {ack} 4"], [])
    assert lp.command(9) + lp.command(action, symbolIndex=99) == ["Reject 3002 5", "Reject 3001 6"]
