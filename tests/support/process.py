"""The real venue, as a child process."""

import json
import subprocess
import sys
import time
from pathlib import Path

import httpx

START_SECONDS = 60
STOP_SECONDS = 20

WARRANTS_FILE = Path(__file__).with_name("warrants.toml")

FREE_PORTS = """
[fix]
port = 0
[http]
port = 0
[feed]
port = 0
tcp_port = 0
"""

# A Monday, in Paris.
MANUAL_CLOCK = """
[clock]
mode = "manual"
start = 2026-03-02T08:00:00
"""


def address(text):
    host, _, port = text.rpartition(":")
    return host, int(port)


class VenueProcess:
    """Runs `venuesim run` in `folder`, and returns once every port listens.

    `text` is the whole venue file (add FREE_PORTS to it); None runs the bundled sandbox.
    """

    def __init__(self, folder, text, *arguments, env=None):
        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        self._log = folder / "venue.log"
        ready_file = folder / "ready.json"
        ready_file.unlink(missing_ok=True)
        command = [sys.executable, "-m", "venuesim", "run", "--ready-file", ready_file, *arguments]
        if text is not None:
            (folder / "venue.toml").write_text(text, encoding="utf-8")
            command.append(folder / "venue.toml")
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                command, cwd=folder, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        self.ready = self._wait_for(ready_file)
        self.fix_address = address(self.ready["fix"])
        self.feed_address = address(self.ready["feed"])
        self.http = httpx.Client(base_url=f"http://{self.ready['http']}", timeout=30, trust_env=False)

    def _wait_for(self, ready_file):
        deadline = time.monotonic() + START_SECONDS
        while self.running and time.monotonic() < deadline:
            try:
                return json.loads(ready_file.read_text())
            except (FileNotFoundError, json.JSONDecodeError):
                time.sleep(0.02)
        self.process.kill()
        raise AssertionError(f"the venue did not start (exit {self.process.wait()}):\n{self.log}")

    @property
    def running(self):
        return self.process.poll() is None

    @property
    def log(self):
        """All that the process has printed so far."""
        return self._log.read_text(encoding="utf-8", errors="replace")

    def get(self, path):
        return self._result(self.http.get(path))

    def post(self, path, **body):
        return self._result(self.http.post(path, json=body or None))

    @staticmethod
    def _result(response):
        assert response.is_success, f"{response.request.url.path}: {response.status_code} {response.text}"
        return response.json() if response.content else None

    def stop(self):
        """Sends SIGTERM and returns the exit status."""
        self.http.close()
        self.process.terminate()
        try:
            return self.process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
            raise AssertionError(f"the venue ignored SIGTERM:\n{self.log}") from None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
