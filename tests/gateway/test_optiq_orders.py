"""A broker's new orders over Optiq, and what it is told of them, in memory."""

from datetime import date
from decimal import Decimal

import pytest

from exchange.commands import Bust, Cancel, ChangePhase, Halt, KillSwitch, SetLimits
from exchange.errors import ErrorCode
from exchange.firms import Limits
from exchange.schedule import Phase
from gateway.optiq.errors import error_code
from tests.support.fix_in_memory import order
from tests.support.in_memory import START
from tests.support.optiq import (
    BUY,
    CROSS,
    FOK,
    GTD,
    ICEBERG,
    IOC,
    LIMIT,
    MARKET,
    MIDPOINT,
    SELL,
    SENDING_TIME,
    STOP,
    STOP_LIMIT,
    TO_LIMIT,
    pick,
)
from tests.support.optiq_in_memory import WARRANT, OptiqVenue

TODAY = (date(2026, 3, 2) - date(1970, 1, 1)).days
SWEEP, MES = 0b01001, 0b10001


@pytest.fixture
def venue():
    return OptiqVenue(market={"dark": True})


@pytest.fixture
def a(venue):
    return venue.enter("A1")


@pytest.fixture
def b(venue):
    return venue.enter("B1")


def test_an_ack_has_the_orders_terms_and_the_markets_time(a):
    a.sell(70, "10.25", clientOrderID=-5)

    times = ("oEGINFromMember", "oEGOUTTimeToME", "bookIn", "bookOUTTime", "oEGINFromME", "oEGOUTToMember")
    assert a.last("Ack").fields == dict.fromkeys(times, START * 1_000) | {
        "msgSeqNum": 1,
        "firmID": "A",
        "sendingTime": SENDING_TIME,
        "clientOrderID": -5,
        "origClientOrderID": None,
        "symbolIndex": 1,
        "eMM": 1,
        "orderSide": SELL,
        "ackType": 0,
        "ackPhase": 1,
        "orderID": (1 << 16) + TODAY,
        "orderPriority": 1,
        "orderPx": 10_250,
        "orderQty": 70,
        "ackQualifiers": 0,
        "orderTolerablePrice": None,
        "MiFIDFields": [],
    }


def test_fills_share_an_execution_id_and_say_who_was_passive(a, b):
    a.sell(10, "10")
    a.sell(10, "10")
    a.sell(10, "10.01")

    assert b.buy(35, "10.01") == ["Ack 0 1", "Fill 1 10 10", "Fill 1 10 10", "Fill 1 10 10.01"]
    assert a.read() == ["Fill 1 10 10", "Fill 2 10 10", "Fill 3 10 10.01"]
    terms = ("executionID", "tradeType", "tradeQualifier", "executionPhase", "leavesQty", "orderSide")
    assert [pick(fill, *terms) for fill in b.heard[2:]] == [
        (1, 1, 0b1010, 1, 25, BUY),
        (2, 1, 0b1010, 1, 15, BUY),
        (3, 1, 0b1000, 1, 5, BUY),
    ]
    assert pick(a.last("Fill"), *terms) == (3, 1, 0b0100, 1, 0, SELL)


def test_an_auction_and_trade_at_last_have_their_phases(venue, a, b):
    venue.execute(ChangePhase("E", Phase.CLOSING_CALL))
    a.sell(20, "10")
    b.buy(10, "10")
    venue.execute(ChangePhase("E", Phase.TRADE_AT_LAST))
    b.buy(10, "10")

    assert [
        each.get("ackPhase") or pick(each, "tradeQualifier", "executionPhase") for each in b.heard[1:]
    ] == [
        2,
        (0b0011, 2),
        5,
        (0b1000, 3),
    ]


@pytest.mark.parametrize(("validity", "fills"), [(IOC, ["Fill 1 10 10"]), (FOK, [])])
def test_what_cannot_be_filled_at_once_is_killed(a, b, validity, fills):
    a.sell(10, "10")

    assert b.buy(15, "10", timeInForce=validity) == ["Ack 0 1", *fills, "Kill 8 None"]


@pytest.mark.parametrize(("type", "limit", "becomes"), [(STOP, None, MARKET), (STOP_LIMIT, "10.10", LIMIT)])
def test_a_triggered_stop_gets_a_new_priority_and_type(a, b, type, limit, becomes):
    a.buy(30, limit, type, {"stopPx": 10_000, "stopTriggeredTimeInForce": 3})
    entered = a.last("Ack")
    b.sell(20, "10")
    b.buy(10, "10")

    assert a.read() == ["Ack 3 1", "Fill 1 10 10"]
    assert a.last("Ack")["orderPriority"] > entered["orderPriority"]
    assert pick(a.last("Ack"), "orderID", "sendingTime", "orderQty") == (entered["orderID"], None, 30)
    assert (a.cancel(1, type=type), a.cancel(1, type=becomes)) == (["Reject 2101 2"], ["Kill 1 3"])


def test_an_iceberg_is_told_of_each_new_slice(a, b):
    a.sell(25, "10", ICEBERG, {"disclosedQty": 10})
    b.buy(4, "10")
    b.buy(21, "10")

    assert a.read() == ["Fill 1 4 10", "Fill 1 6 10", "Ack 5 1", "Fill 1 10 10", "Ack 5 1", "Fill 1 5 10"]
    acks = [each for each in a.heard if each.name == "Ack"]
    assert [pick(ack, "orderPriority", "orderQty") for ack in acks] == [(1, 25), (4, 25), (5, 25)]


def test_a_market_to_limit_order_gets_the_auctions_price_or_is_killed(venue, a, b):
    venue.execute(ChangePhase("E", Phase.PRE_OPEN))
    a.buy(30, None, TO_LIMIT)
    a.buy(30, None, TO_LIMIT, symbolIndex=2)
    b.sell(10, "10.02")
    venue.execute(ChangePhase("E", Phase.CONTINUOUS))

    assert a.read() == ["Fill 1 10 10.02", "Ack 6 1", "Kill 6 None"]
    assert a.last("Ack")["orderPx"] == 10_020
    assert a.cancel(1, type=LIMIT) == ["Kill 1 3"]


def test_a_cross_is_acknowledged_and_filled_for_each_side(venue, a):
    sides = [{"accountNumber": "BUYER"}, {"accountNumber": "SELLER", "accountTypeCross": 2}]

    assert a.send("NewOrder", **a.terms(CROSS, 10, "10", ClearingFields=sides)) == [
        *["Ack 0 1"] * 2,
        *["Fill 1 10 10"] * 2,
    ]
    assert [(each["orderSide"], each["orderID"] >> 16) for each in a.heard[1:]] == [(BUY, 1), (SELL, 2)] * 2
    assert a.last("Fill")["tradeType"] == 5
    orders = venue.exchange.ledger.orders
    assert [(orders[id].account, orders[id].account_type) for id in (1, 2)] == [
        ("BUYER", "client"),
        ("SELLER", "house"),
    ]
    assert a.send("NewOrder", **a.terms(CROSS, 10, "10", ClearingFields=sides[:1])) == ["Reject 4003 2"]
    assert a.send("NewOrder", **a.terms(CROSS, 10, "10.001", ClearingFields=sides)) == ["Reject 1104 3"]


@pytest.mark.parametrize(("limit", "ack", "type"), [("10.10", 23, LIMIT), (None, 24, MARKET)])
def test_a_sweep_trades_dark_and_then_lit(a, b, limit, ack, type):
    b.buy(10, "10")
    b.sell(10, "10.01")
    b.dark(SELL, 5)

    assert a.dark(BUY, 20, limit, SWEEP) == ["Ack 0 1", "Fill 1 5 10.005", f"Ack {ack} 1", "Fill 1 10 10.01"]
    assert [
        each.get("ackQualifiers") if each.name == "Ack" else each["tradeType"] for each in a.heard[1:]
    ] == [1, 33, 0, 1]
    assert a.replace(1, BUY, 30, limit, MIDPOINT, darkExecutionInstruction=SWEEP) == ["Reject 2101 2"]
    assert a.replace(1, BUY, 30, limit, type) == ["Ack 1 3"]


@pytest.mark.parametrize(("bits", "fills"), [(1, ["Fill 1 6 10.005"] * 2), (MES, [])])
def test_a_dark_minimum_is_of_the_whole_or_of_each_fill(a, b, bits, fills):
    b.buy(10, "10")
    b.sell(10, "10.01")
    b.dark(SELL, 6)
    b.dark(SELL, 6)

    assert a.dark(BUY, 20, None, bits, minimum=10) == ["Ack 0 1", *fills]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"orderQty": 0}, 1101),
        ({"orderQty": 2**63}, 1101),
        ({"orderPx": -10}, 1103),
        ({"orderPx": 2**62}, 1103),
        ({"orderType": MARKET, "orderPx": 0}, 1103),
        ({"orderType": MIDPOINT, "orderPx": 0, "darkExecutionInstruction": 1}, 1103),
        ({"orderPx": 10_001}, 1104),
        ({"timeInForce": GTD, "OptionalFields": [{"orderExpirationDate": TODAY - 1}]}, 1105),
        ({"timeInForce": GTD, "OptionalFields": [{"orderExpirationDate": 230}]}, 1105),
        ({"OptionalFields": [{"orderExpirationDate": TODAY}]}, 1105),
        ({"darkExecutionInstruction": 1}, 1402),
        ({"orderType": MIDPOINT}, 1402),
        *[({"orderType": type}, 2004) for type in (5, 7, 9, 14)],
        *[({"timeInForce": validity}, 2004) for validity in (5, 7, 8)],
        *[({"executionInstruction": bits}, 2004) for bits in (0b11, 0b100, 1 << 6)],
        ({"orderType": MIDPOINT, "darkExecutionInstruction": 1 | 1 << 6}, 2004),
        ({"OptionalFields": [{"disclosedQty": 5}]}, 2004),
        ({"OptionalFields": [{"pegOffset": 1}]}, 2004),
        ({"OptionalFields": [{"minOrderQty": 5}]}, 2004),
        ({"accountType": 14}, 2004),
        ({"orderType": TO_LIMIT, "orderPx": None}, 2110),
        ({"orderType": MIDPOINT, "darkExecutionInstruction": 1, "symbolIndex": 2}, 2401),
        ({"symbolIndex": 99}, 3001),
        *[({name: 77}, 3002) for name in ("orderSide", "orderType", "timeInForce", "accountType", "eMM")],
        ({"firmID": "B"}, 3002),
        ({"ClearingFields": [{"accountNumber": "A\x0158=x"}]}, 3002),
        *[
            ({name: None}, 4003)
            for name in ("orderQty", "orderPx", "orderSide", "symbolIndex", "eMM", "firmID")
        ],
        ({"orderType": ICEBERG}, 4003),
        ({"orderType": STOP_LIMIT}, 4003),
        ({"timeInForce": GTD}, 4003),
    ],
)
def test_a_refused_order_has_its_code_and_in_the_first_two_classes_an_id(venue, a, change, code):
    assert a.send("NewOrder", **a.terms(BUY, 10, "10") | change) == [f"Reject {code} 1"]
    reject = a.last("Reject")
    assert (reject["rejectedMessageID"], reject["orderID"] is not None) == (1, code < 3000)
    assert reject["firmID"] == (None if "firmID" in change else "A")
    assert reject["eMM"] == (None if "eMM" in change else 1)
    assert not venue.exchange.ledger.orders.open()


def test_the_ids_of_refused_orders_are_their_own(a):
    a.buy(0, "10")
    a.buy(0, "10")
    a.buy(10, "10")

    ids = [message["orderID"] for message in a.heard[1:]]
    assert (len(set(ids)), {id % 65_536 for id in ids}) == (3, {TODAY})


def test_the_reason_in_words_is_kept_for_the_log(venue, a):
    a.buy(10, "10.005")

    notes = [entry.detail for entry in venue.context.monitor.newest_first() if entry.text == "refused"]
    assert notes == ["NewOrder 1: 1104 price 10.005 is not a multiple of the tick 0.01"]


def test_every_refusal_that_optiq_can_meet_has_a_code():
    of_fix_alone = {ErrorCode.DUPLICATE_ID, ErrorCode.RLP_NOT_ENABLED, ErrorCode.RLP_EXISTS}

    assert {code for code in ErrorCode if error_code(code) == 5999} == {ErrorCode.INTERNAL, *of_fix_alone}


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (302, date(2026, 3, 2)),
        (301, date(2027, 3, 1)),
        (229, date(2028, 2, 29)),
        (TODAY + 3, date(2026, 3, 5)),
    ],
)
def test_an_expiry_is_a_month_and_day_or_a_count_of_days(venue, a, given, meant):
    a.buy(10, "10", options={"orderExpirationDate": given}, timeInForce=GTD)

    assert [order.expires for order in venue.exchange.ledger.orders.open()] == [meant]


def test_each_role_has_its_own_messages(venue, a):
    lp = venue.enter("LP")

    assert lp.buy(10, "10") == ["Reject 2004 1"]
    assert a.quote((10, "9"), (10, "11")) + a.command(2, symbolIndex=WARRANT) == [
        "Reject 2004 1",
        "Reject 2004 2",
    ]


def test_the_venues_own_kills_say_why(venue, a):
    a.buy(10, "10", accountType=2, executionInstruction=1)
    assert a.sell(10, "10", accountType=2, executionInstruction=1) == ["Ack 0 2", "Kill 7 None"]
    venue.execute(Cancel("E", 2))
    a.buy(10, "9")
    venue.execute(KillSwitch("", "A", None, True))

    assert [a.brief(each) for each in a.heard[4:]] + a.read() == ["Kill 3 None", "Ack 0 3", "Kill 17 None"]
    assert a.buy(10, "9") == ["Reject 2601 4"]


def test_risk_limits_and_halts_apply(venue, a):
    venue.execute(SetLimits("", "A", None, Limits(order_quantity=50)))
    venue.execute(Halt("E", "S"))

    assert a.buy(51, "10") + a.buy(50, "10") + a.replace(2, BUY, 51, "10") == [
        "Reject 2603 1",
        "Ack 0 2",
        "Reject 2603 3",
    ]
    assert a.last("Ack")["ackPhase"] == 7


def test_a_bust_is_told_to_both_and_a_correction_is_a_bust_and_a_fill(venue, a, b):
    a.sell(30, "10")
    b.buy(10, "10")
    b.buy(10, "10")
    a.read()
    venue.execute(Bust("E", 1))
    venue.execute(Bust("E", 2, Decimal("9.99"), 4))

    busts = ["TradeBustNotification 1 10 10", "TradeBustNotification 2 10 10"]
    assert (a.read(), b.read()) == ([*busts, "Fill 1 4 9.99"], [*busts, "Fill 2 4 9.99"])
    assert pick(a.last("Fill"), "executionID", "leavesQty") == (3, 10)


def test_a_session_on_both_sides_of_a_correction_gets_both_busts_first(venue, a):
    a.sell(10, "10")
    a.buy(10, "10")
    venue.execute(Bust("E", 1, Decimal("9.99"), 4))

    assert a.read() == [*["TradeBustNotification 1 10 10"] * 2, "Fill 2 4 9.99", "Fill 1 4 9.99"]


def test_fix_and_optiq_trade_with_each_other_and_a_drop_copy_shows_both(venue, a):
    tags = ("150", "11", "41", "109")
    fix, copy = venue.log_on("A"), venue.log_on("COPY", report_tags=tags)
    fix.send("D", 2, order("F1", side=2))

    assert a.buy(25, "10", clientOrderID=70) == ["Ack 0 70", "Fill 70 10 10"]
    a.replace(70, BUY, 30, "10")
    a.cancel(70)
    a.buy(10, "10", symbolIndex=99)
    assert copy.read() == [
        "150=0|11=F1|109=A",
        "150=0|11=70|109=A1",
        "150=1|11=70|109=A1",
        "150=2|11=F1|109=A",
        "150=5|11=70|41=70|109=A1",
        "150=4|11=70|41=70|109=A1",
        "150=8|11=3|109=A1",
    ]


def test_a_drop_copy_of_a_refusal_has_the_side_and_price_that_were_sent(venue, a):
    copy = venue.log_on("COPY", report_tags=("150", "54", "44"))
    a.sell(10, "10", timeInForce=5)
    a.sell(10, "10", symbolIndex=99)
    a.send("NewOrder", **a.terms(CROSS, 10, "10"))

    price = "44=10.000"
    assert copy.read() == [f"150=8|54=2|{price}", "150=8|54=2", f"150=8|54=1|{price}", f"150=8|54=2|{price}"]


def test_fix_and_optiq_cannot_reach_each_others_orders(venue, a):
    fix = venue.log_on("A")
    fix.send("D", 2, order("5"))
    a.buy(10, "10")

    assert a.cancel(5) + a.cancel(None, orderID=(1 << 16) + TODAY) == ["Reject 2101 2", "Reject 2101 3"]
    assert fix.send("U18", 3, "11=U|37=2")[0].startswith("35=j")
    assert a.send("MassCancel")[-1] == "MassCancelAck 1"
    assert [order.session for order in venue.exchange.ledger.orders.open()] == ["A"]
