import json
import signal
import socket
import subprocess
import sys

import pytest

from tests.support.fix import FixClient
from tests.support.process import FREE_PORTS, WARRANTS_FILE, VenueProcess

SANDBOX = WARRANTS_FILE.read_text() + FREE_PORTS
FORGERY = "A\n2026-03-02 [error] forged \x1b[2J\x9b\u2028"
LOGGER = f"""
import logging, sys, structlog
from venuesim.runtime import logs
from venuesim.settings.sections import LogSection

logs.configure(LogSection(format=sys.argv[1], level="warning"))
structlog.get_logger().info("below the level")
structlog.get_logger().warning({FORGERY!a}, comp_id={FORGERY!a})
logging.getLogger("uvicorn.error").warning({FORGERY!a})
structlog.get_logger().error("failed", exc_info=ValueError({FORGERY!a}))
"""


def finish(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=60)


def failure(folder, text, *arguments):
    """The last line of a venue that does not start."""
    (folder / "venue.toml").write_text(text)
    result = finish("-m", "venuesim", "run", folder / "venue.toml", *arguments)
    assert (result.returncode, result.stdout) == (1, "")
    (line,) = result.stderr.splitlines()
    return line


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_logs_members_out_and_stops_with_status_0(tmp_path, number):
    with VenueProcess(tmp_path, SANDBOX) as venue, FixClient(venue.fix_address, "BROKER1") as broker:
        broker.logon()
        assert venue.get("/api/health") == {"status": "ok"}
        assert f"{venue.ready['fix']}, TargetCompID VENUE" in venue.log
        assert "ISSUER1 (lp), BROKER1 (broker), BROKER2 (broker)" in venue.log

        venue.process.send_signal(number)

        assert [message.type for message in broker.until_closed()] == ["5"]
        assert venue.process.wait(20) == 0
    assert json.loads(venue.log.splitlines()[-1])["event"] == "venue stopped"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["venue.log", "venue.toml"]


def test_the_venue_runs_without_uvloop(tmp_path):
    (tmp_path / "uvloop.py").write_text("raise ImportError")  # The venue runs in this folder.

    with VenueProcess(tmp_path, SANDBOX) as venue, FixClient(venue.fix_address, "BROKER1") as broker:
        assert broker.logon().type == "A"
        assert venue.stop() == 0


@pytest.mark.parametrize("section", ["fix", "http"])
def test_a_port_in_use_names_its_setting(tmp_path, section):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        line = failure(tmp_path, SANDBOX.replace(f"[{section}]\nport = 0", f"[{section}]\nport = {port}"))

    assert line.startswith(f"{section}.port: cannot listen on 127.0.0.1:{port}")


def test_an_interface_that_does_not_exist_names_its_setting(tmp_path):
    assert failure(tmp_path, SANDBOX + 'interface = "203.0.113.77"').startswith("feed.interface: ")


@pytest.mark.parametrize("name", ["missing/ready.json", "."])
def test_a_ready_file_that_cannot_be_written_names_its_option(tmp_path, name):
    assert failure(tmp_path, SANDBOX, "--ready-file", tmp_path / name).startswith("--ready-file: ")


def test_away_from_a_terminal_each_log_entry_is_one_json_line():
    entries = [json.loads(line) for line in finish("-c", LOGGER, "auto").stderr.splitlines()]

    assert [entry["event"] for entry in entries] == [FORGERY, FORGERY, "failed"]
    assert [entry["level"] for entry in entries] == ["warning", "warning", "error"]


def test_members_text_cannot_forge_a_console_line_or_drive_the_terminal():
    lines = finish("-c", LOGGER, "console").stderr.rstrip("\n").split("\n")

    assert all(line.isprintable() for line in lines)
    assert len([line for line in lines if not line.startswith("  | ")]) == 3
    assert r"A\n2026-03-02 [error] forged \x1b[2J\x9b\u2028" in lines[0]
