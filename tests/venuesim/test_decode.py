import subprocess
import sys

import pytest
import simplefix
from typer.testing import CliRunner

from tests.support.process import FREE_PORTS, WARRANTS_FILE, VenueProcess
from venuesim.cli import app
from venuesim.client import Session
from venuewire.fix.explain import explain


def framed(type, *fields):
    message = simplefix.FixMessage()
    for tag, value in ((8, "FIX.4.2"), (35, type), *fields):
        message.append_pair(tag, value)
    return message.encode().decode("latin-1")


ORDER = framed("D", (11, "A1"), (55, "NOVA"), (54, 1), (38, 100), (40, 2), (44, "62.40"))


def decode(*arguments):
    return CliRunner().invoke(app, ["decode", *map(str, arguments)])


def rows(result):
    return [" ".join(line.split()) for line in result.stdout.splitlines()]


@pytest.mark.parametrize("separator", ["\x01", "|", "^A", " | ", "<SOH>", "\\x01"])
def test_every_separator_reads_alike(separator):
    result = decode(ORDER.replace("\x01", separator))

    assert result.exit_code == 0
    assert {"54 Side 1 (buy)", "44 Price 62.40", "40 OrdType 2 (limit)"} <= set(rows(result))
    assert result.stdout == decode(ORDER).stdout


def test_standard_input_is_explained_as_it_comes():
    command = [sys.executable, "-m", "venuesim", "decode", "--brief"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        print(ORDER, file=process.stdin, flush=True)

        assert process.stdout.readline() == decode("--brief", ORDER).stdout
    assert process.returncode == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_a_quickfix_log_keeps_its_times(tmp_path, encoding):
    logout = framed("5", (58, "Fermé".encode("latin-1")))
    log = f"20260302-08:00:00.123 : {ORDER}\r\nConnecting\r\n{logout}{ORDER}\r\n"
    (tmp_path / "a=1=.log").write_bytes(log.encode(encoding))

    result = decode("--brief", tmp_path / "a=1=.log")

    first, logout, last = rows(result)
    assert (result.exit_code, first, logout) == (0, f"20260302-08:00:00.123 {last}", "Logout (5) Fermé")


def test_a_wrong_length_and_checksum_are_pointed_out():
    assert decode("8=FIX.4.2|9=5|35=0|10=161|").exit_code == 0

    result = decode("--brief", "8=FIX.4.2|9=6|35=0|10=161|", "8=FIX.4.2|9=5|35=0|")

    assert result.exit_code == 1
    assert [row for row in rows(result) if row.startswith("!")] == [
        "! BodyLength (9) is 6, but the body has 5 bytes",
        "! CheckSum (10) is 161, but should be 162",
        "! CheckSum (10) is missing, so the message may be cut short",
    ]


@pytest.mark.parametrize("separator", ["\x01", "|"])
@pytest.mark.parametrize("fields", [[(554, "open|sesame")], [(95, 11), (96, "open|sesame")]])
def test_passwords_are_masked(fields, separator):
    result = decode(framed("A", *fields).replace("\x01", separator))

    assert result.exit_code == 0 and "***" in result.stdout
    assert "open" not in result.stdout and "sesame" not in result.stdout


def test_escapes_do_not_reach_the_terminal():
    result = decode("\x1b]0;title\x07 35=5|58=\x1b[2J\x9b|")

    assert r"58 Text \x1b[2J\x9b" in rows(result)
    assert result.stdout.replace("\n", "").isprintable()


@pytest.mark.parametrize("format", ["json", "console"])
def test_the_venues_own_log_is_read(tmp_path, format):
    text = WARRANTS_FILE.read_text() + FREE_PORTS.replace("[fix]", "[fix]\nlog_messages = true")
    with VenueProcess(tmp_path, f'{text}[log]\nformat = "{format}"') as venue:
        session = Session(venue.fix_address, "BROKER1")
        session.log_on(reset=True)
        session.close()

    result = decode("--brief", tmp_path / "venue.log")

    assert result.exit_code == 0
    assert "fix in" in rows(result)[0] and "Logon (A) BROKER1" in rows(result)[0]
    assert "fix out BROKER1 Logon (A) VENUE" in rows(result)[1]


@pytest.mark.parametrize(
    ("source", "cause"),
    [(WARRANTS_FILE, "found no FIX message"), ("absent.log", "absent.log: cannot be read: No such")],
)
def test_nothing_to_decode_is_status_2(source, cause):
    result = decode(source)

    assert result.exit_code == 2 and result.stderr.startswith(cause)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        (["8=FIX.4.2|35=8|32=5|"], "LastShares"),
        (["8=FIX.4.4|35=8|32=5|", "--fix-version=4.2"], "LastQty"),
        (["8=FIXT.1.1|35=8|32=5|"], "LastQty"),
        (["35=8|32=5|"], "LastShares"),
        (["35=8|32=5|", "--fix-version=5.0SP2"], "LastQty"),
        (["35=8|150=F|32=5|"], "LastQty"),
        (["35=8|17=1|150=0|32=5|"], "LastQty"),
        (["35=8|17=1|20=0|150=0|32=5|"], "LastShares"),
    ],
)
def test_names_follow_the_version(arguments, name):
    assert f"32 {name} 5" in rows(decode(*arguments))


@pytest.mark.parametrize(
    ("message", "name", "summary", "is_problem"),
    [
        (
            "35=Q|37=7|17=3B|127=D",
            "DontKnowTrade",
            "fill 3B of order 7 is not known (no matching order)",
            True,
        ),
        ("35=Y|262=m|281=0|58=no X", "MarketDataRequestReject", "m refused (unknown symbol): no X", True),
        ("35=b|117=q|297=0", "QuoteAcknowledgement", "q accepted", False),
        (
            "8=FIX.4.4|35=b|117=q|297=0|58=off tick|296=1|302=1|295=1|299=1|368=8",
            "MassQuoteAcknowledgement",
            "q accepted, 1 of its entries refused: off tick",
            True,
        ),
        ("35=8|150=I|39=8", "ExecutionReport", "order status:", True),
        ("35=i|296=1|295=1|299=1|55=A|132=2|134=9", "MassQuote", "A bid 9 at 2", False),
        ("35=W|55=A|268=2|269=0|269=1", "MarketDataSnapshotFullRefresh", "A: 2 entries", False),
        ("35=X|268=1|279=2|269=1|55=A|270=3", "MarketDataIncrementalRefresh", "delete A offer at 3", False),
        ("35=h|336=1|1300=W1|340=2", "TradingSessionStatus", "W1 is open", False),
        ("35=x|559=4", "SecurityListRequest", "all securities", False),
    ],
)
def test_standard_messages_are_summed_up(message, name, summary, is_problem):
    told = explain(message.replace("|", "\x01"))

    assert (told.name, told.summary, told.is_problem) == (name, summary, is_problem)
