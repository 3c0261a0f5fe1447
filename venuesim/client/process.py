"""The venue as a child process. The other side is venuesim.runtime.supervised."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from venuesim.bundle import bundled

START_SECONDS: Final = 120
STOP_SECONDS: Final = 5
_POLL_SECONDS: Final = 0.005

# This venuesim comes first and the user's PYTHONPATH last, so that it can supply a library but hide none.
_BOOTSTRAP: Final = """
import os, sys
sys.path.insert(0, sys.argv.pop(1))
sys.path.extend(filter(None, sys.argv.pop(1).split(os.pathsep)))
from venuesim.__main__ import main
main()
"""


class StartError(Exception):
    """The venue did not start, or could not be joined. The text says why."""


@dataclass(frozen=True)
class Login:
    comp_id: str
    role: str
    password: str | None = field(repr=False)
    reset_on_logon: bool
    fix_version: str
    is_plain: bool
    firm: str
    logical_access_id: int | None  # An Optiq session has one.


class VenueProcess:
    def __init__(self, file: Path | None, text: str | None, fixed_ports: bool = False) -> None:
        if file is not None and text is not None:
            raise ValueError("give a venue file or its text, not both")
        self._temporary = TemporaryDirectory(prefix="venuesim-", ignore_cleanup_errors=True)
        self._folder = folder = Path(self._temporary.name)
        self._last_log: bytes | None = None
        if text is not None:
            file = folder / "venue.toml"
            file.write_text(text, encoding="utf-8")
        environment = {**os.environ, "PYTHONIOENCODING": "utf-8"}
        paths = str(Path(__file__).resolve().parents[2]), environment.pop("PYTHONPATH", "")
        options = ["--for-tests", *["--fixed-ports"] * fixed_ports, "--ready-file", str(folder / "ready")]
        arguments = [*options, "--", str(file or bundled("testing.toml"))]
        with (folder / "output").open("wb") as output, (folder / "log").open("wb") as log:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOTSTRAP, *paths, "run", *arguments],
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=log,
                env=environment,
                start_new_session=True,  # Ctrl-C is for the parent, which may be in a debugger.
            )
        try:
            self.addresses: dict[str, str] = json.loads(self._wait_for(folder / "ready"))
            members = json.loads((folder / "output").read_bytes().splitlines()[0])
        except BaseException:
            self.stop()
            raise
        self.comp_id: str = members["comp_id"]
        self.optiq_heartbeat: float = members["optiq_heartbeat"]
        self.logins = {login["comp_id"]: Login(**login) for login in members["logins"]}

    @property
    def pid(self) -> int:
        return self._child.pid

    @property
    def is_running(self) -> bool:
        return self._child.poll() is None

    @property
    def log(self) -> str:
        return self.log_from(0)

    @property
    def log_size(self) -> int:
        return (self._folder / "log").stat().st_size if self._last_log is None else len(self._last_log)

    def log_from(self, offset: int) -> str:
        data = (self._folder / "log").read_bytes() if self._last_log is None else self._last_log
        return data[offset:].decode(errors="replace")

    def stop(self) -> None:
        if self._last_log is not None:
            return
        try:
            self._child.communicate(timeout=STOP_SECONDS)  # Closing its input stops it.
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.wait()
        self._last_log = (self._folder / "log").read_bytes()
        self._temporary.cleanup()

    def _wait_for(self, ready: Path) -> bytes:
        deadline = time.monotonic() + START_SECONDS
        while not ready.exists():
            if not self.is_running:
                raise StartError(self.log.strip() or f"the venue ended with status {self._child.returncode}")
            if time.monotonic() > deadline:
                raise StartError(f"the venue did not start within {START_SECONDS} s\n{self.log}".strip())
            time.sleep(_POLL_SECONDS)
        return ready.read_bytes()
