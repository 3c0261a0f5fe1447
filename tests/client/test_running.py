"""A venue that is already running, fixed ports, and what pytest says of the user's own system."""

import socket
import ssl
from pathlib import Path
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from tests.support.launched import with_tls
from tests.support.process import FREE_PORTS, VenueProcess
from venuesim.cli import app
from venuesim.client import ApiError, StartError, Venue

pytest_plugins = ["pytester"]

TOKEN = "a-long-random-string"
VENUE = """
groups = [{ id = "E1", model = "order_driven" }]
instruments = [{ symbol = "ACME", group = "E1", tick = "0.01", reference_price = 30 }]
sessions = [
    { comp_id = "OURS" },
    { comp_id = "LOCKED", password = "sesame" },
    { comp_id = "SBE", protocol = "optiq", logical_access_id = 1 },
]
optiq = { port = 0, feed_port = 0, snapshot_port = 0 }
"""
GUARDED = VENUE + FREE_PORTS.replace("[http]", f'[http]\ntoken = "{TOKEN}"')


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """On the wall clock, with a token, a password and TLS."""
    folder = tmp_path_factory.mktemp("running")
    text, context = with_tls(folder, GUARDED)
    (folder / "trusted.pem").write_text("".join(map(ssl.DER_cert_to_PEM_cert, context.get_ca_certs(True))))
    with VenueProcess(folder, text) as process:
        yield SimpleNamespace(
            url=f"http://{process.ready['http']}", tls=context, trusted=folder / "trusted.pem"
        )


@pytest.fixture
def attached(running, monkeypatch):
    monkeypatch.setenv("VENUESIM_HTTP_TOKEN", TOKEN)
    monkeypatch.setenv("SSL_CERT_FILE", str(running.trusted))
    with Venue.attach(running.url, passwords={"LOCKED": "sesame"}, tls=running.tls) as venue:
        venue.reset()
        yield venue


def test_a_second_client_finds_the_venue_as_it_was_left_and_only_its_own_messages(running, attached):
    attached.broker("SBE").buy("ACME", 10, "30", executionInstruction="DisabledCancelOnDisconnectIndicator")
    attached.broker("LOCKED").sell("ACME", 1, "30")
    attached.broker("SBE").log_out()

    with Venue.attach(running.url, tls=running.tls) as venue:
        venue.broker("OURS").sell("ACME", 2, "30")

        assert [each["Volume"] for each in venue.feed.receive() if each["MsgType"] == 240] == [2]
        assert venue.feed.book["ACME"].bids[0].size == 7
        venue.broker("SBE").expect_nothing()
        with pytest.raises(ApiError, match="wall"):
            venue.advance(1)


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"token": "wrong"}, "needs its token, as in VENUESIM_HTTP_TOKEN"),
        ({"token": TOKEN, "passwords": {"NOBODY": "x"}}, "has no session NOBODY"),
        ({"token": TOKEN, "addresses": {"fix": "nowhere"}}, "the address of fix: expected HOST:PORT"),
        ({"url": "127.0.0.1:99999"}, "is like http://127.0.0.1:8080"),
    ],
)
def test_a_venue_that_cannot_be_joined_says_why(running, terms, cause):
    with pytest.raises(StartError, match=cause):
        Venue.attach(**{"url": running.url, **terms})


def test_the_default_broker_is_one_that_no_other_system_has(running, attached):
    attached.broker("OURS")

    with Venue.attach(running.url, passwords={"LOCKED": "sesame"}) as venue:
        assert venue.broker().comp_id == venue.broker().comp_id == "LOCKED"


def test_an_address_can_be_moved(running):
    with Venue.attach(
        running.url, token=TOKEN, addresses={"fix": "19878", "optiq": "localhost:19879"}
    ) as venue:
        assert (venue.fix_address, venue.optiq_address) == (("127.0.0.1", 19878), ("localhost", 19879))


def test_scenarios_play_on_it_with_or_without_a_reset(running, attached, tmp_path):
    case = tmp_path / "case.yaml"
    case.write_text("symbol: ACME\nsteps:\n- LOCKED: buy 1 @ 30 as b\n- expect LOCKED: ack b\n")
    command = ["scenario", str(case), "--url", running.url, "--password", "LOCKED=sesame"]

    for options, left in ([], 1), ([], 2), (["--reset"], 1):
        result = CliRunner().invoke(app, [*command, *options])

        assert (result.exit_code, attached.book("ACME")["bids"]) == (0, [(left, "30.00")]), result.output


def test_pytest_uses_it_and_by_default_does_not_reset_it(running, attached, pytester):
    pytester.makeini("[pytest]\nvenue_passwords =\n  LOCKED=sesame")
    pytester.makepyfile("""
        import pytest

        @pytest.mark.parametrize("left", [1, 2])
        def test_it(venue, left):
            venue.broker("LOCKED").buy("ACME", 1, "30")
            assert venue.book("ACME")["bids"] == [(left, "30.00")]
    """)

    pytester.runpytest_subprocess("-pno:asyncio", "--venue-url", running.url).assert_outcomes(passed=2)


THEIR_TESTS = """
import pytest
from venuesim.client import Session, SessionError

@pytest.fixture
def system(venue):
    with Session("127.0.0.1:{port}", "OURS").log_on() as session:
        yield session

def test_theirs_unread(venue, system):
    print("hello")
    system.buy("ACME", 1, "30.001")

def test_theirs_read(venue, system):
    system.buy("ACME", 1, "30.001")
    venue.watch("OURS").expect_received("8", ExecType="rejected")

def test_own_unread(venue):
    venue.broker("SBE").buy("ACME", 0, "30")

@pytest.mark.venue_strict_rejects(False)
def test_excused(venue):
    venue.broker().buy("ACME", 1, "30.001")

def test_stranger(venue):
    Session(venue.fix_address, "TYPO").log_on()

@pytest.mark.venue("other.toml")
def test_another_file_takes_the_port_over(system):
    pass
"""


def test_fixed_ports_strict_rejects_and_their_conversation_first(pytester):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        text = VENUE + FREE_PORTS.replace("[fix]\nport = 0", f"[fix]\nport = {port}")
        with pytest.raises(StartError, match=f"fix.port: cannot listen on 127.0.0.1:{port}"):
            Venue.start(text=text, fixed_ports=True)
    pytester.makefile(".toml", venue=text, other=text)
    pytester.makeini("[pytest]\nvenue_file = venue.toml\nvenue_strict_rejects = true")
    pytester.makepyfile(THEIR_TESTS.format(port=port))

    result = pytester.runpytest_subprocess("-pno:asyncio", "--venue-fixed-ports")

    result.assert_outcomes(failed=3, passed=3)
    result.stdout.fnmatch_lines(
        [
            "a reject was never read:",
            "OURS: ExecutionReport(8)*ExecType(150)=8(rejected)*",
            "*your system's conversation*",
            "*sent     Logon(A)*",
            "*sent     NewOrderSingle(D)*Price(44)=30.001*",
            "*Captured stdout call*",
            "*every message of this test*",
            "*test_own_unread*",
            "SBE: Reject*",
            "*your system's conversation*",
            "TYPO",
            "*logon refused: SenderCompID TYPO is not a session*",
        ]
    )
    saved = Path(next(line for line in result.outlines if line.endswith("messages.log")))
    assert "|44=30.001|" in saved.read_text()


def test_workers_cannot_share_fixed_ports(pytester):
    pytester.makeconftest("def pytest_sessionstart(session): session.config.workerinput = {'workercount': 2}")
    pytester.makepyfile("def test_it(venue): pass")

    result = pytester.runpytest_subprocess("-pno:asyncio", "-pno:xdist", "--venue-fixed-ports")

    result.stdout.fnmatch_lines(["pytest-xdist's workers cannot share fixed ports*"])
