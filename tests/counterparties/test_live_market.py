"""The counterparties against the real venue. They trade in real time, so these tests wait for outcomes."""

import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support.process import FREE_PORTS, VenueProcess
from venuesim.client import Session
from venuesim.settings import sandbox_path

SANDBOX = sandbox_path().read_text()
QUIET = [
    "FR0010000001",
    "FR0010000002",
    "FR0010000003",
    "FR0020000001",
    "FR0020000002",
    "FR0000000001",
    "WINJ26",
]
BRISK = SANDBOX.replace("pace = 15", "pace = 200").replace(
    'session = "SIMLP"', 'session = "SIMLP"\ninventory = 1'
)
BRISK += """
[[sessions]]
comp_id = "COPY"
firm = "SIMBROKER1"
role = "drop_copy"
[log]
level = "debug"
"""


def eventually(check, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


def is_two_sided(venue, symbol):
    book = venue.get(f"/api/instruments/{symbol}")
    return book["state"] == "open" and book["bids"] and book["asks"]


def children(venue):
    pid = venue.process.pid
    return Path(f"/proc/{pid}/task/{pid}/children").read_text().split()


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    with VenueProcess(tmp_path_factory.mktemp("live"), BRISK + FREE_PORTS) as process:
        yield process


def test_every_model_trades_and_hardly_anything_is_refused(venue):
    wanted = [
        {55: "NOVA-C60", 21010: 1},
        {55: "HELIX-TL170", 21010: 1},
        {55: "HELIX", 21010: 1},
        *({21010: kind} for kind in (5, 33, 106)),
        *({150: kind} for kind in "45"),
        {40: 4, 150: 0},
    ]
    reports = []
    with Session(venue.fix_address, "COPY") as copy:
        copy.log_on(reset=True)

        def has_seen_all():
            reports.extend(copy.receive())
            return len(reports) > 1500 and all(any(r.matches("8", w) for r in reports) for w in wanted)

        eventually(has_seen_all)
    assert venue.log.count("counterparty refused") < len(reports) / 50, venue.log
    for symbol in QUIET:
        book = venue.get(f"/api/instruments/{symbol}")
        assert book["bids"] == book["asks"] == []
    assert "ISSUER1 (lp), BROKER1 (broker), BROKER2 (broker), STOCK42 (broker, plain), COPY" in venue.log
    assert "NOVA-C65, NOVA-TL55: a counterparty trades these" in venue.log


def test_the_users_broker_and_issuer_find_someone_to_trade_with(venue):
    eventually(lambda: is_two_sided(venue, "NOVA"))
    with Session(venue.fix_address, "BROKER1") as broker, Session(venue.fix_address, "ISSUER1") as issuer:
        broker.log_on(reset=True).buy("NOVA", 1)
        broker.expect("8", ExecType=2, within=30)
        issuer.log_on(reset=True).quote("NOVA-C65", (10_000, "3.10"), (10_000, "3.12"))
        issuer.expect("8", Symbol="NOVA-C65", LastPx="3.12", within=30)


def test_they_come_back_after_a_reset_and_after_the_close(venue):
    venue.post("/api/reset")
    eventually(lambda: is_two_sided(venue, "ORBIT") and is_two_sided(venue, "ORBIT-P14"))
    for group, symbol in (("W1", "ORBIT-P14"), ("E1", "ORBIT")):
        venue.post(f"/api/groups/{group}/phase", phase="closed")
        assert not is_two_sided(venue, symbol)
        venue.post(f"/api/groups/{group}/phase", phase="continuous")
        eventually(lambda symbol=symbol: is_two_sided(venue, symbol))


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_they_end_when_the_venue_is_killed(tmp_path):
    with VenueProcess(tmp_path, SANDBOX + FREE_PORTS) as venue:
        eventually(lambda: is_two_sided(venue, "NOVA"))
        (child,) = children(venue)
        venue.process.kill()

        def has_ended():
            try:
                return "State:\tZ" in Path(f"/proc/{child}/status").read_text()
            except OSError:
                return True

        eventually(has_ended)


def test_run_alone_they_use_their_password_and_outlive_a_restart(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    text = SANDBOX.replace("autostart = true", "autostart = false")
    text = text.replace('comp_id = "SIMLP"', 'comp_id = "SIMLP"\npassword = "sesame"')
    text += FREE_PORTS.replace("[fix]\nport = 0", f"[fix]\nport = {port}")
    (tmp_path / "alone.toml").write_text(text)
    command = ["-m", "venuesim", "counterparties", tmp_path / "alone.toml", "--fix", f"127.0.0.1:{port}"]
    with subprocess.Popen([sys.executable, *command]) as alone:
        try:
            for _ in range(2):
                with VenueProcess(tmp_path, text) as venue:
                    eventually(
                        lambda: (
                            is_two_sided(venue, "NOVA")
                            and venue.get("/api/instruments/NOVA-P60")["lp"]["bid"]
                        )
                    )
        finally:
            alone.terminate()
    assert alone.returncode == 0
