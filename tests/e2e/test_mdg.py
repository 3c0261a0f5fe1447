"""MDG over real multicast, from the real process."""

import json
import subprocess
import sys
from contextlib import closing
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from tests.support.process import VenueProcess, address
from tests.support.venues import group, share, venue_file
from venuesim.cli.application import app
from venuesim.client import Session
from venuesim.client.optiq_feed import OptiqFeed
from venuewire.feed import join
from venuewire.optiq.packets import read_packet

OPTIQ = "[optiq]\nport = 0\nfeed_port = 0\nsnapshot_port = 0\nsnapshot_seconds = 1\n"
VENUE = venue_file(OPTIQ, group("S1", model="order_driven"), share("ACME", "S1"))


def feed_of(venue):
    channels = (address(venue.ready[key]) for key in ("optiq_feed", "optiq_snapshot"))
    return closing(OptiqFeed(*channels, venue.get("/api/instruments")))


def broker_of(venue):
    return closing(Session(venue.fix_address, "BROKER1").log_on(reset=True))


@pytest.fixture(scope="module")
def process(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mdg")
    with VenueProcess(folder, VENUE) as venue:
        venue.ready_file = folder / "ready.json"
        yield venue
        assert "error" not in venue.log


@pytest.fixture
def feed(process):
    with feed_of(process) as feed:
        process.post("/api/reset")
        feed.expect("StartOfDay", mDSeqNum=0)
        feed.discard()
        yield feed


@pytest.fixture
def broker(process, feed):
    with broker_of(process) as session:
        yield session


def test_a_barrier_covers_the_real_time_channel(process, feed, broker):
    for quantity in range(1, 21):
        broker.buy("ACME", quantity, "9.90")
        feed.expect("OrderUpdate", symbol="ACME", actionType=1, orderPx="9.90", orderQuantity=quantity)
    process.post("/api/instruments/ACME/halt")
    feed.expect("MarketStatusChange", bookState=8, statusReason=15)

    assert feed.book["ACME"].bids == [(Decimal("9.90"), 210, 20, False)]
    with pytest.raises(
        AssertionError, match="expected MarketUpdate updateType=24\nUnread:\n  MarketUpdate ACME"
    ):
        feed.expect("MarketUpdate", updateType=24)


@pytest.mark.parametrize(
    ("kind", "numbers"), [("duplicate_packet", [3, 3, 4]), ("reorder_packet", [4, 3]), ("lose_packet", [4])]
)
def test_a_packet_fault_strikes_mdg_and_the_book_mends_itself(process, feed, broker, kind, numbers):
    process.post("/api/faults", kind=kind, feed="optiq")
    broker.buy("ACME", 10, "9.90")
    broker.buy("ACME", 20, "9.80")

    heard = [packet.messages[0]["mDSeqNum"] for packet in feed.packets()]
    assert heard == [{3: 10, 4: 12}[number] for number in numbers]
    if kind != "reorder_packet":  # It is mended as a loss is, and each snapshot takes a second.
        assert [level.quantity for level in feed.book["ACME"].bids] == [10, 20]


def test_added_instruments_are_announced_at_once(process, feed):
    entries = [{"symbol": f"N{n}", "group": "S1", "tick": "0.01", "reference_price": "1"} for n in range(300)]
    response = process.http.post("/api/instruments", json=entries)

    assert response.is_success, response.text
    assert (len(feed.book.by_index), feed.book["N299"].state) == (301, 5)


def test_listen_joins_late_by_a_snapshot(process, broker):
    broker.buy("ACME", 10, "9.90")
    options = ["--optiq", "--ready-file", process.ready_file, "--symbol", "ACME", "--json", "--count", "6"]
    command = [sys.executable, "-m", "venuesim", "listen", *options]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True)

    order = json.loads(done.stdout.splitlines()[-1])
    assert [order[name] for name in ("message", "symbol", "actionType", "orderPx")] == [
        "OrderUpdate",
        "ACME",
        5,
        "9.900",
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--optiq", "--tcp", "127.0.0.1:1"], "do not go with --optiq"),
        (["--snapshot-port", "5"], "needs --optiq"),
        (["--optiq", "--group", "127.0.0.1"], "cannot join 127.0.0.1:31011"),
    ],
)
def test_listen_refuses_what_it_cannot_do(options, cause):
    result = CliRunner().invoke(app, ["listen", *options])

    assert result.exit_code != 0
    assert cause in result.output + str(result.exception)


def test_a_restart_is_counted_and_retransmits_the_orders(tmp_path):
    with VenueProcess(tmp_path, VENUE, "--data", "data") as first, broker_of(first) as broker:
        broker.buy("ACME", 10, "9.90")
        group, port = address(first.ready["optiq_feed"])
        assert port != address(first.ready["optiq_snapshot"])[1]
        first.process.kill()
    again = VENUE.replace("feed_port = 0", f"feed_port = {port}")
    with join(group, port) as receiver, VenueProcess(tmp_path, again, "--data", "data"):
        receiver.setblocking(False)
        start, rest = (read_packet(receiver.recv(2_000)) for _ in range(2))

    assert (start.number, start.restarts, start.messages[0].name, rest.restarts) == (1, 1, "StartOfDay", 1)
    orders = [
        each for message in rest.messages if message.name == "OrderUpdate" for each in message["Orders"]
    ]
    assert [(each["actionType"], each["orderQuantity"]) for each in orders] == [(3, 0), (5, 10)]
