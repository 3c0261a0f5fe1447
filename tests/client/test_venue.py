import subprocess
import sys
from decimal import Decimal

import pytest

from venuesim.client import ApiError, AsyncSession, SessionError, StartError, Venue

SHARE, WARRANT = "FR0000000001", "FR0010000001"

AWKWARD = """
venue = { comp_id = "XPAR", timezone = "America/Sao_Paulo" }
clock = { mode = "scaled", speed = 60 }
fix = { host = "localhost", port = 1 }
http = { port = 1, token = "0123456789abcdef0123456789abcdef" }
feed = { port = 1, tcp_port = 1 }
counterparties = { anything = true }
groups = [{ id = "E1", model = "order_driven" }]
instruments = [{ symbol = "PETR4", group = "E1", tick = "0.01", reference_price = 30 }]
sessions = [{ comp_id = "DESK", password = "secret", reset_on_logon = true }]
"""


def trade(venue):
    venue.broker("BROKER1").buy(SHARE, 10, "48")
    venue.broker("BROKER2").sell(SHARE, 10, "48")
    return venue.trades()[0]["id"]


@pytest.mark.venue(text=AWKWARD)
def test_any_file_runs_on_free_ports_with_a_manual_clock(venue):
    clock, desk = venue.get("/api/clock"), venue.broker()

    desk.log_out()
    desk.log_on().buy("PETR4", 1, 30)

    desk.expect("8", ExecType=0, SenderCompID="XPAR")
    assert (clock["mode"], clock["now"]) == ("manual", "2026-03-02T09:30:00-03:00")
    assert min(venue.fix_address[1], venue.feed_address[1], venue.feed_tcp_address[1]) > 1
    with pytest.raises(ValueError, match="no lp session"):
        venue.lp()


def test_a_bad_file_raises_the_venues_own_line():
    with pytest.raises(StartError, match=r"^[^\n]*venue\.toml[^\n]*tik[^\n]*$"):
        Venue.start(text=AWKWARD.replace("reference_price", "tik"))


def test_a_reset_leaves_nothing_behind(venue):
    first = venue.broker()
    trade(venue)
    venue.advance(5)
    venue.fault("reorder_packet")
    first.buy(SHARE, 10, "47")
    venue.fault("refuse_order", "BROKER1")

    venue.reset()

    assert (venue.trades(), venue.get("/api/faults"), venue.feed.receive()) == ([], [], [])
    assert venue.get("/api/clock")["now"] == "2026-03-02T09:30:00+01:00"
    assert not first.is_connected and venue.broker() is not first
    venue.broker().buy(SHARE, 5, "46")
    assert [message["BidSize"] for message in venue.feed.receive()] == [5]


def test_market_operations(venue):
    venue.lp().quote(WARRANT, (10, "0.12"), (10, "0.14"))

    assert venue.halt(WARRANT)["state"] == "halted"
    assert venue.resume(WARRANT)["state"] == "open"
    assert venue.cancel_quotes(WARRANT)["bids"] == []
    assert venue.set_phase("E1", "pre_open")["phase"] == "pre_open"


def test_a_trade_is_corrected_and_busted(venue):
    corrected = venue.correct(trade(venue), price=Decimal("48.01"))
    venue.bust(corrected["id"])

    venue.broker().expect("8", ExecTransType=2, LastPx="48.01")
    venue.broker().expect("8", ExecTransType=1)
    venue.feed.expect("trade_cancellation", OriginalTradeIDNumber=corrected["id"], Symbol=SHARE)


def test_refusals_name_their_cause(venue):
    with pytest.raises(ApiError, match="NOPE") as refusal:
        venue.halt("NOPE")
    assert refusal.value.status == 404
    with pytest.raises(ValueError, match="no session NOBODY"):
        venue.session("NOBODY")
    with pytest.raises(ValueError, match="starts with a slash"):
        venue.get("api/clock")
    with pytest.raises(KeyError, match="trade has no field Prize"):
        venue.feed.expect("trade", Prize=1)


def test_a_feed_message_is_claimed_once(venue):
    trade(venue)

    with pytest.raises(AssertionError, match=r"(?s)expected trade\(240\) Price=47\n.*trade\(240\).*Price=48"):
        venue.feed.expect(240, Price=47)
    venue.feed.expect(240, Price="48.00")

    assert 240 not in [message["MsgType"] for message in venue.feed.receive()]
    assert venue.feed.receive() == []


@pytest.mark.parametrize(
    ("kind", "order"),
    [("lose_packet", [1, 2]), ("duplicate_packet", [0, 0, 1, 2]), ("reorder_packet", [1, 0, 2])],
)
def test_the_feed_shows_a_fault_and_its_book_survives_it(venue, kind, order):
    broker = venue.broker()
    broker.buy(SHARE, 10, "48")
    assert [level.size for level in venue.feed.book[SHARE].bids] == [10]
    following = venue.feed.packets()[-1].number + 1
    venue.fault(kind)

    for size, price in ((20, "47.99"), (30, "47.98"), (40, "47.97")):
        broker.buy(SHARE, size, price)

    assert [packet.number - following for packet in venue.feed.packets()] == order
    assert [level.size for level in venue.feed.book[SHARE].bids] == [10, 20, 30, 40]


async def test_the_venue_ends_when_its_parent_is_killed():
    script = (
        "from venuesim.client import Venue; v = Venue.start(); print(v.fix_address[1], flush=True); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as parent:
        address = ("127.0.0.1", int(parent.stdout.readline()))
        broker = await AsyncSession(address, "BROKER1").log_on()
        parent.kill()

    with pytest.raises(SessionError, match="the venue is shutting down"):
        await broker.next_message(within=30)
