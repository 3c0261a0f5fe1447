"""QuickFIX as the client: initiator.cpp, run with the settings file that the project ships."""

import functools
import os
import queue
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tests.support.fix import TIMEOUT_SECONDS, Member, Message, pairs
from tests.support.needs import require

SOURCE = Path(__file__).with_name("initiator.cpp")
SETTINGS = Path(__file__).parents[2] / "config/quickfix.cfg"


class Engine:
    """The initiator's process. `traffic` is every ("in" or "out", message) of all its sessions."""

    def __init__(self, program, settings):
        self.traffic = []
        self._process = subprocess.Popen(
            [program, settings], cwd=settings.parent, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        comp_ids = re.findall(r"SenderCompID=(\w+)", settings.read_text())
        self.events = {comp_id: queue.Queue() for comp_id in comp_ids}
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def _read(self):
        for line in self._process.stdout:
            comp_id, event, raw = line.removesuffix(b"\n").split(b" ", 2)
            entry = event.decode(), Message(raw) if raw else None
            if raw:
                self.traffic.append(entry)
            self.events[comp_id.decode()].put(entry)

    def session(self, comp_id, symbol):
        """Waits for its logon."""
        session = EngineSession(self, comp_id, symbol)
        session.wait_for("logon")
        return session

    def command(self, line):
        self._process.stdin.write(f"{line}\n".encode("latin-1"))
        self._process.stdin.flush()

    def log_out(self):
        self._process.stdin.close()
        assert self._process.wait(3 * TIMEOUT_SECONDS) == 0
        self._reader.join()

    def kill(self):
        self._process.kill()
        self._process.wait()
        self._reader.join()
        self._process.stdin.close()
        self._process.stdout.close()

    def types(self, direction):
        return {message.type for way, message in self.traffic if way == direction}


class EngineSession(Member):
    def __init__(self, engine, comp_id, symbol):
        self.comp_id = comp_id
        self.symbol = symbol
        self._engine = engine

    def command(self, name, argument=""):
        self._engine.command(f"{self.comp_id} {name} {argument}")

    def send(self, msg_type, fields=()):
        self.command("send", "".join(f"{tag}={value}\x01" for tag, value in [(35, msg_type), *pairs(fields)]))

    def drop(self):
        self.command("drop")
        self.wait_for("logout")

    def log_on(self):
        """Returns the venue's Logon."""
        self.command("logon")
        answer = self.receive()
        assert answer.type == "A", f"{self.comp_id} was refused: {answer}"
        self.wait_for("logon")
        return answer

    def receive(self):
        return self.wait_for("in")

    def wait_for(self, wanted, seconds=TIMEOUT_SECONDS):
        while True:
            event, message = self._engine.events[self.comp_id].get(timeout=seconds)
            assert event != "out" or message.type != "3", f"QuickFIX rejected a message: {message}"
            if event == wanted:
                return message


@pytest.fixture(scope="session")
def initiator(tmp_path_factory):
    require(shutil.which("g++") and Path("/usr/include/quickfix").is_dir(), "needs g++ and libquickfix-dev")
    import fcntl

    # Workers, and the folders that import this fixture, share one build.
    folder = tmp_path_factory.getbasetemp()
    program = (folder.parent if os.environ.get("PYTEST_XDIST_WORKER") else folder) / "quickfix-initiator"
    with program.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not program.exists():
            options = ["-std=c++14", "-Wno-deprecated", "-lquickfix", "-lpthread"]
            subprocess.run(["g++", SOURCE, "-o", program, *options], check=True)
    return program


@functools.cache
def own_dictionary(*options):
    return subprocess.check_output([sys.executable, "-m", "venuesim", "dictionary", *options])


@pytest.fixture(scope="session")
def dictionary():
    return own_dictionary()


@pytest.fixture
def start_engine(initiator, dictionary, tmp_path):
    """`start_engine(market, Key=value)` overrides those settings. A test's engines share one store."""
    (tmp_path / "venuesim.xml").write_bytes(dictionary)
    engines = []

    def start(market, *, without=None, **overrides):
        text = SETTINGS.read_text().replace(f"[SESSION]\nSenderCompID={without}\n", "")
        for key, value in (overrides | {"SocketConnectPort": market.process.fix_address[1]}).items():
            text, count = re.subn(rf"(?m)^{key}=.*", f"{key}={value}", text)
            assert count == 1, key
        (tmp_path / SETTINGS.name).write_text(text)
        engines.append(Engine(initiator, tmp_path / SETTINGS.name))
        return engines[-1]

    yield start
    for engine in engines:
        engine.kill()
    assert [message for engine in engines for _, message in engine.traffic if message.type == "3"] == []
