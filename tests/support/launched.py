"""The real venue, started from a shell in unusual surroundings."""

import os
import ssl
import subprocess
import sys
import time
from pathlib import Path

import httpx
import trustme

from tests.support.fix import FixClient
from tests.support.outcomes import ack, told
from tests.support.process import VenueProcess, address
from tests.support.venues import PLAIN, STANDARD, with_fix_settings


class Launched(VenueProcess):
    """`shell` is a line in which "$@" is the command. `streams` go to Popen, in place of the log file."""

    def __init__(self, folder, text=STANDARD, *arguments, shell='exec "$@"', **streams):
        self._log = folder / "venue.log"
        (folder / "venue.toml").write_text(text)
        command = [sys.executable, "-m", "venuesim", "run", "venue.toml", "--ready-file", "ready", *arguments]
        with self._log.open("ab") as log:
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log} | streams
            self.process = subprocess.Popen(["sh", "-c", shell, "sh", *command], cwd=folder, **streams)
        self.ready = self._wait_for(folder / "ready")
        self.fix_address = address(self.ready["fix"])
        self.http = httpx.Client(base_url=f"http://{self.ready['http']}", timeout=30, trust_env=False)

    def member(self, comp_id="BROKER1", tls=None, **options):
        client = FixClient(self.fix_address, comp_id, symbol=PLAIN)
        if tls is not None:
            client.socket = tls.wrap_socket(client.socket, server_hostname="127.0.0.1")
        client.logon(reset=True, **options)
        return client

    def assert_trades(self):
        with self.member("BROKER2") as member:
            order = member.buy(10, "0.10")
            assert told(member) == [ack(order)]
            member.logout()
        assert self.get("/api/health") == {"status": "ok"}

    def assert_stops(self):
        self.process.terminate()
        assert self.process.wait(5) == 0


def choose_loop(folder, loop):
    if loop == "asyncio":
        (folder / "uvloop.py").write_text("raise ImportError")  # The venue runs in this folder.


def with_tls(folder, text):
    """The venue file with TLS on its FIX port, and a context that trusts it."""
    authority, context = trustme.CA(), ssl.create_default_context()
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "venue.pem")
    authority.configure_trust(context)
    return with_fix_settings(text, tls_certificate='"venue.pem"', tls_key='"venue.pem"'), context


def cpu_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:13])) / os.sysconf("SC_CLK_TCK")


def eventually(check, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result
