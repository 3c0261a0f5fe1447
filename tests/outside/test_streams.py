"""The venue trades on, and stops when asked, whatever becomes of its log, its output and its terminal."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support.launched import Launched, eventually
from tests.support.venues import PLAIN, STANDARD, session, with_fix_settings

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it uses /proc and prlimit")

TALKATIVE = with_fix_settings(STANDARD, log_messages="true")
EXCHANGES = 300  # Two lines of 5 kB each, which is more than a pipe and the queue hold.


@pytest.fixture
def pipe():
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as reader, os.fdopen(writing, "wb") as writer:
        yield reader, writer


def fill(writer):
    os.set_blocking(writer.fileno(), False)
    with suppress(BlockingIOError):
        while True:
            os.write(writer.fileno(), b"\n" * 4_096)
    os.set_blocking(writer.fileno(), True)


def chatter(venue):
    with venue.member() as member:
        for number in range(EXCHANGES):
            member.send("1", {112: f"chat{number}".ljust(5_000, ".")})
            assert member.receive().type == "0"
        member.logout()


def lost_lines(venue):
    return float(re.search(r"^venuesim_log_lines_lost_total (.*)", venue.http.get("/metrics").text, re.M)[1])


def test_the_logs_pipe_closes(tmp_path, pipe):
    reader, writer = pipe
    with Launched(tmp_path, stdout=writer, stderr=writer) as venue:
        reader.close()

        venue.assert_trades()

        eventually(lambda: lost_lines(venue) >= 2)
        venue.assert_stops()


def test_the_logs_disk_fills_and_is_cleared(tmp_path):
    import resource

    with Launched(tmp_path) as venue:
        venue.get("/api/health")
        room = (tmp_path / "venue.log").stat().st_size + 10
        resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
        venue.assert_trades()
        assert lost_lines(venue) == 2  # Logged on, and logged out.

        resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        venue.member().close()

        notice, following, *_ = map(json.loads, venue.log[room:].split("\n")[1:-1])
        assert (notice["event"], notice["lines"], following["event"]) == ("log lines lost", 2, "logged on")


@pytest.mark.parametrize("is_blocking", [True, False])
def test_lines_that_nobody_reads_are_dropped_and_counted(tmp_path, pipe, is_blocking):
    reader, writer = pipe
    os.set_blocking(writer.fileno(), is_blocking)
    with Launched(tmp_path, TALKATIVE, stderr=writer) as venue:
        writer.close()
        chatter(venue)
        lost = lost_lines(venue)
        venue.process.terminate()
        entries = [json.loads(line) for line in reader]

    assert sum(each["lines"] for each in entries if each["event"] == "log lines lost") >= lost > 0
    kept = sum("112=chat" in each.get("message", "") for each in entries)
    assert 2 * EXCHANGES - lost - 5 <= kept < 2 * EXCHANGES
    assert entries[-1]["event"] == "venue stopped"


def test_output_and_log_are_stuck_from_the_start_for_the_counterparties_too(tmp_path, pipe):
    _, writer = pipe
    fill(writer)
    broker = f'[[counterparties.brokers]]\nsession = "SIM"\nsymbols = ["{PLAIN}"]\n'
    text = TALKATIVE + session("SIM") + "[counterparties]\nautostart = true\n" + broker
    with Launched(tmp_path, text, stdout=writer, stderr=writer) as venue:
        chatter(venue)

        venue.assert_trades()
        eventually(lambda: venue.get("/api/messages?session=SIM&type=D")["entries"])
        venue.assert_stops()


@pytest.mark.parametrize("redirection", ["2>&-", ">&-", "<&- >&- 2>&-", ">/dev/full 2>&1"])
def test_closed_descriptors_are_given_to_nothing_else(tmp_path, redirection):
    with Launched(tmp_path, STANDARD, "--data", "data", shell=f'exec "$@" {redirection}') as venue:
        venue.assert_trades()

        held = {Path(f"/proc/{venue.process.pid}/fd/{number}").readlink().name for number in range(3)}
        assert held <= {"null", "full", "venue.log"}
        venue.assert_stops()


@pytest.mark.parametrize("mishap", ["Ctrl-S", "hang-up"])
def test_the_terminal_stops_or_goes(tmp_path, mishap):
    keyboard, terminal = (os.fdopen(end, "r+b", buffering=0) for end in os.openpty())
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    with keyboard, terminal, Launched(tmp_path, TALKATIVE, **streams) as venue:
        if mishap == "Ctrl-S":
            keyboard.write(b"\x13")
        else:
            keyboard.close()
            venue.process.send_signal(signal.SIGHUP)
        chatter(venue)

        venue.assert_trades()
        assert lost_lines(venue) > 0
        venue.assert_stops()


def test_the_reason_for_a_failure_is_the_last_line_and_never_holds_up_the_exit(tmp_path, pipe):
    (tmp_path / "venue.toml").write_text(STANDARD + '[[firms]]\nid = "ABSENT"\n')
    command = [sys.executable, "-m", "venuesim", "run", "venue.toml", "--ready-file", "."]

    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    *earlier, last = result.stderr.splitlines()
    assert "ABSENT" in earlier[-1] and last.startswith("--ready-file: ")

    fill(pipe[1])
    assert subprocess.run(command, cwd=tmp_path, stderr=pipe[1], timeout=60).returncode == 1
