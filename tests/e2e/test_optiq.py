"""Optiq's order entry on the real process: the rule books' worked examples, and what needs a socket."""

import time
from decimal import Decimal

import pytest

from tests.support.optiq import (
    BUY,
    CLOSED,
    FREE_OPTIQ_PORTS,
    SELL,
    OptiqSocket,
    optiq_session,
)
from tests.support.venues import group, session, share, venue_file, warrant

REFERENCES = {"0.10": "0.12", "0.12": "0.12", "0.13": "0.13", "0.15": "0.15", "0.20": "0.15"}
VENUE = venue_file(
    FREE_OPTIQ_PORTS,
    group("E1", model="order_driven"),
    group("W1"),
    share("SHARE", "E1", "dark = true"),
    *(warrant(f"W{reference}", "W1", reference=reference) for reference in REFERENCES),
    optiq_session("ONE", 1, 'firm = "BROKER1"'),
    optiq_session("TWO", 2),
    optiq_session("LP", 3, 'firm = "ISSUER"', 'role = "lp"'),
    session("COPY", 'firm = "BROKER1"', 'role = "drop_copy"'),
)
SWEEP, MES = 0b01001, 0b10001


@pytest.fixture
def venue(open_venue):
    return open_venue(VENUE)


@pytest.fixture
def enter(venue):
    members = []

    def log_on(firm, symbol):
        members.append(OptiqSocket(venue.process, firm, venue.instrument(symbol)["index"]))
        assert members[-1].log_on({"BROKER1": 1, "TWO": 2, "ISSUER": 3}[firm]) == ["LogonAck 0"]
        venue.symbol = symbol
        return members[-1]

    yield log_on
    for member in members:
        member.socket.close()


def levels(text):
    return [(int(size), Decimal(price)) for size, price in (level.split("@") for level in text.split())]


def fills(*texts):
    return [f"Fill {text}" for text in texts]


# The Warrants Market Model, section 4


def test_4_1_an_opening_price_outside_the_quote(venue, enter):
    venue.phase("W1", "pre_open")
    broker, lp = enter("BROKER1", "W0.10"), enter("ISSUER", "W0.10")
    for price in ("0.10", "0.07", "0.08", "0.09", "0.11"):
        broker.sell(5, price)
    lp.quote((18, "0.12"), (5, "0.15"))
    venue.phase("W1", "continuous")

    assert broker.read() == fills("2 5 0.12", "3 5 0.12", "4 5 0.12", "1 3 0.12")
    assert lp.read()[:5] == [*fills("1 5 0.12") * 3, *fills("1 3 0.12"), "AskForQuote 5"]
    assert (venue.book(), venue.state()) == (([], levels("2@0.10 5@0.11 5@0.15")), "reserved")


def test_4_2_1_a_quote_uncrosses_a_reserved_book(venue, enter):
    broker, lp = enter("BROKER1", "W0.10"), enter("ISSUER", "W0.10")
    for send, quantity, price in (
        (broker.buy, 10, "0.11"),
        (broker.buy, 5, "0.10"),
        (broker.sell, 10, "0.08"),
        (broker.buy, 10, "0.08"),
        (broker.sell, 20, "0.08"),
        (broker.sell, 10, "0.07"),
    ):
        send(quantity, price)

    assert lp.quote((10, "0.09"), (10, "0.10")) == ["QuoteAck 1", *fills("1 5 0.09") * 2, "AskForQuote 5"]
    assert broker.read() == fills("1 10 0.1", "6 10 0.1", "2 5 0.1", "3 5 0.1", "3 5 0.09", "5 5 0.09")
    assert venue.book() == (levels("10@0.08"), levels("15@0.08 10@0.10"))


def test_4_2_2_market_orders_meet_inside_the_quote(venue, enter):
    broker, lp = enter("BROKER1", "W0.10"), enter("ISSUER", "W0.10")
    for reference, price in REFERENCES.items():
        broker.index = lp.index = venue.instrument(f"W{reference}")["index"]
        broker.sell(20, clientOrderID=1)
        broker.buy(20, clientOrderID=2)
        lp.quote((10, "0.12"), (10, "0.15"))

        assert broker.read() == fills(f"2 20 {price}", f"1 20 {price}")


def test_4_3_1_offer_only(venue, enter):
    broker, lp = enter("BROKER1", "W0.10"), enter("ISSUER", "W0.10")
    assert lp.command(5) + lp.quote(ask=(10_000, "0.08")) == ["Ack 13 1", "QuoteAck 2"]
    broker.buy(10_000, "0.02")
    broker.sell(1_000, "0.04")
    broker.sell(5_000, "0.05")
    broker.buy(100, "0.01")

    assert broker.sell(10_100)[1:] == fills("1 10000 0.02", "5 10000 0.02", "4 100 0.01", "5 100 0.01")
    assert broker.buy(6_500, "0.09")[1:] == fills(
        "6 1000 0.04", "2 1000 0.04", "6 5000 0.05", "3 5000 0.05", "6 500 0.08"
    )
    assert (lp.read(), venue.book()) == (fills("2 500 0.08"), ([], levels("9500@0.08")))


def test_4_3_2_bid_only(venue, enter):
    buyer, seller, lp = (enter(firm, "W0.10") for firm in ("BROKER1", "TWO", "ISSUER"))
    assert lp.command(4) + lp.quote(bid=(1_000, "0.74")) == ["Ack 12 1", "QuoteAck 2"]
    buyer.buy(100, "0.76")
    seller.sell(50, "0.79")
    seller.sell(1_000, "1.50")

    assert buyer.buy(150, "1.50") == ["Ack 0 2", *fills("2 50 0.79")]
    assert seller.sell(40, "0.80") == [*fills("1 50 0.79"), "Ack 0 3", *fills("3 40 0.8")]
    assert seller.sell(10, "0.81") == ["Ack 0 4"]
    lp.quote(bid=(1_000, "0.75"))
    assert seller.read() == fills("4 10 0.83")
    assert venue.book() == (levels("50@1.50 100@0.76 1000@0.75"), levels("1000@1.50"))


# The Mid-Point Match overview. Its orders are numbered from 4, after the lit ones that make the midpoint.

A, B, S = "Ack 0 {}".format, BUY, SELL
EXAMPLES = {
    1: [
        ((B, 110), [A(4)]),
        ((S, 5, None, SWEEP), [A(5), *fills("4 5 10", "5 5 10")]),
        *(
            ((S, size), [A(id), *fills(f"4 {size} 10", f"{id} {size} 10")])
            for id, size in ((6, 45), (7, 30), (8, 20))
        ),
    ],
    2: [
        ((B, 110, None, 1, 50), [A(4)]),
        ((S, 5, None, SWEEP), [A(5), "Ack 24 5", *fills("1 5 9.9", "5 5 9.9")]),
        ((S, 45), [A(6)]),
        ((S, 55), [A(7), *fills("4 55 10", "7 55 10")]),
        ((S, 20), [A(8)]),
    ],
    3: [
        ((B, 10, None, MES), [A(4)]),
        ((S, 15, "10", SWEEP), [A(5), *fills("4 10 10", "5 10 10"), "Ack 23 5"]),
        ((S, 15, None, SWEEP), [A(6), "Ack 24 6", *fills("1 15 9.9", "6 15 9.9")]),
    ],
    4: [((S, 5, None, MES), [A(4)]), ((B, 110, None, SWEEP), ["Reject 2005 5"])],
    5: [
        ((S, 100, "10", SWEEP), [A(4), "Ack 23 4"]),
        ((B, 110, "10", SWEEP), [A(5), "Ack 23 5", *fills("5 100 10", "4 100 10")]),
    ],
    6: [((S, 5), [A(4)]), ((B, 110), [A(5), *fills("5 5 10", "4 5 10")])],
    7: [
        ((S, 100, None, 1, 20), [A(4)]),
        ((B, 20, None, 1, 10), [A(5), *fills("5 20 10", "4 20 10")]),
        ((B, 10, None, 1, 5), [A(6)]),
        ((S, 100, None, 1, 5), [A(7), *fills("6 10 10", "7 10 10")]),
    ],
    8: [
        ((S, 20, "10", SWEEP, 10), [A(4), "Ack 23 4"]),
        (
            (B, 110, None, SWEEP, 10),
            [A(5), "Ack 24 5", *fills("5 20 10", "4 20 10", "5 90 10.1", "2 90 10.1")],
        ),
    ],
    9: [((S, 5), [A(4)]), ((B, 110), [A(5)])],
    10: [((S, 5, "10", SWEEP), ["Reject 2005 4"])],
    11: [((S, 5, "10"), [A(4)]), ((B, 110), [A(5)])],
    12: [((S, 5, "10"), [A(4)]), ((B, 110), [A(5), *fills("5 5 15", "4 5 15")])],
}
IN_A_CALL = {4: [], 9: fills("5 5 10", "4 5 10"), 10: []}  # With what happens at its end.
LIT_QUOTES = {11: ("7.90", "8.10"), 12: ("14.90", "15.10")}


@pytest.mark.parametrize("number", EXAMPLES)
def test_a_mid_point_example(venue, enter, number):
    broker, (bid, ask) = enter("BROKER1", "SHARE"), LIT_QUOTES.get(number, ("9.90", "10.10"))
    broker.buy(1_000, bid)
    broker.sell(1_000, ask)
    broker.buy(1_000, "7")
    if number in IN_A_CALL:
        venue.phase("E1", "pre_open")

    assert [(terms, broker.dark(*terms)) for terms, _ in EXAMPLES[number]] == EXAMPLES[number]
    venue.phase("E1", "continuous")
    assert broker.read() == IN_A_CALL.get(number, [])


# Sockets


def test_fix_and_optiq_trade_and_the_drop_copy_shows_both(venue, enter):
    optiq, fix, copy = enter("BROKER1", "SHARE"), venue.logon("BROKER1"), venue.logon("COPY")
    optiq.sell(30, "10.01", clientOrderID=77)
    name = fix.order("1", 20, "10.05")

    assert [report.pick(150, 31) for report in fix.sync()] == [("0", "0"), ("2", "10.01")]
    assert optiq.read() == ["Fill 77 20 10.01"]
    assert [report.pick(109, 11, 150) for report in copy.sync()] == [
        ("ONE", "77", "0"),
        ("BROKER1", name, "0"),
        ("BROKER1", name, "2"),
        ("ONE", "77", "1"),
    ]
    (trade,) = venue.get("/api/trades?symbol=SHARE")
    assert trade["id"] == optiq.last("Fill")["executionID"]


def test_a_frame_that_is_cut_short_or_broken_delays_nobody(venue, enter):
    slow, other = enter("BROKER1", "SHARE"), enter("TWO", "SHARE")
    order = slow.framed("NewOrder", **slow.terms(BUY, 10, "10"))
    slow.socket.sendall(order[:30])

    assert other.sell(10, "11") == ["Ack 0 1"]
    assert slow.send_bytes(order[30:]) == ["Ack 0 1"]
    assert slow.send_bytes(b"\x03\x00") == [CLOSED]
    assert venue.book() == ([], levels("10@11"))


def test_the_day_ends_with_a_logout_and_so_does_a_reset(venue, enter):
    broker = enter("BROKER1", "SHARE")
    broker.buy(10, "10")
    venue.advance(16 * 3_600)  # To midnight exactly.

    assert broker.read() == ["Kill 2 None", "Logout 1", CLOSED]
    broker = enter("BROKER1", "SHARE")
    venue.post("/api/reset")
    assert broker.read() == ["Logout 6", CLOSED]


def test_a_silent_member_is_dropped_by_the_wall_clock(open_venue):
    venue = open_venue(VENUE.replace("[optiq]\n", "[optiq]\nheartbeat_seconds = 1\n"))
    member, began = OptiqSocket(venue.process, "TWO"), time.monotonic()
    with member.socket:
        member.log_on(2)

        assert [member.brief(member.receive()) for _ in range(3)] == ["Heartbeat", "TestRequest", CLOSED]
    assert time.monotonic() - began >= 2
