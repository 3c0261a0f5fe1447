"""The two venues, started as their users start them."""

import gzip
import json
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from venuewire.address import host_and_port

PEER_SOURCE: Final = Path("/usr/share/doc/libquickfix-doc/examples/ordermatch")
COMMAND: Final = str(Path(sys.executable).with_name("venuesim"))
START_SECONDS: Final = 300
FREE_PORTS: Final = "[fix]\nport = 0\n[http]\nport = 0\n[feed]\nport = 0\ntcp_port = 0\n"

_PEER_PORT: Final = 19_878  # In a network namespace of our own, so it is free.
_PEER_SETTINGS: Final = """
[DEFAULT]
ConnectionType=acceptor
SocketAcceptPort={port}
SocketReuseAddress=Y
SocketNodelay={nodelay}
FileStorePath=store
StartTime=00:00:00
EndTime=00:00:00
UseDataDictionary=N
ScreenLogShowIncoming=N
ScreenLogShowOutgoing=N
ScreenLogShowEvents=N
[SESSION]
BeginString=FIX.4.2
SenderCompID=VENUE
TargetCompID=BROKER
"""


@dataclass(frozen=True)
class Running:
    address: tuple[str, int]
    pid: int
    start_seconds: float
    optiq_address: tuple[str, int] | None = None

    def resident_bytes(self) -> int:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) * 1024

    def cpu_seconds(self) -> float:
        """Of all its threads, to the nanosecond."""
        tasks = Path(f"/proc/{self.pid}/task").glob("*/schedstat")
        return sum(int(task.read_text().split()[0]) for task in tasks) / 1e9


@contextmanager
def venuesim(folder: Path, text: str, under: Sequence[str] = ()) -> Iterator[Running]:
    """The installed command, with the wall clock, a data folder and the feed. It may be a restart."""
    folder.mkdir(exist_ok=True)
    ready = folder / "ready.json"
    (folder / "venue.toml").write_text(FREE_PORTS + text)
    command = [*under, COMMAND, "run", "venue.toml", "--data", "data", "--ready-file", ready.name]
    with _process(command, folder, ready.exists) as (pid, seconds):
        addresses = {name: host_and_port(text) for name, text in json.loads(ready.read_text()).items()}
        yield Running(addresses["fix"], pid, seconds, addresses.get("optiq"))


def build_peer(folder: Path) -> Path:
    """QuickFIX's ordermatch example, from Debian's libquickfix-doc and libquickfix-dev."""
    if not PEER_SOURCE.is_dir():
        sys.exit(f"{PEER_SOURCE} is missing: install libquickfix-dev and libquickfix-doc, or pass --no-peer")
    folder.mkdir()
    (folder / "config.h").touch()
    for source in PEER_SOURCE.iterdir():
        if source.suffix in (".h", ".cpp"):
            shutil.copy(source, folder)
        elif source.name.endswith(".cpp.gz"):
            (folder / source.stem).write_bytes(gzip.decompress(source.read_bytes()))
    sources = [source.name for source in folder.glob("*.cpp")]
    options = ["-O2", "-std=c++14", "-w", "-I.", "-o", "ordermatch", "-lquickfix", "-lpthread"]
    subprocess.run(["g++", *sources, *options], cwd=folder, check=True)
    return folder / "ordermatch"


@contextmanager
def peer(folder: Path, program: Path, nodelay: bool) -> Iterator[Running]:
    folder.mkdir()
    (folder / "peer.cfg").write_text(_PEER_SETTINGS.format(port=_PEER_PORT, nodelay="Y" if nodelay else "N"))
    address = ("127.0.0.1", _PEER_PORT)

    def is_listening() -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(address) == 0

    with _process([str(program), "peer.cfg"], folder, is_listening) as (pid, seconds):
        yield Running(address, pid, seconds)


@contextmanager
def _process(command: list[str], folder: Path, is_ready: Callable[[], bool]) -> Iterator[tuple[int, float]]:
    began = time.perf_counter()
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=log, stderr=log) as process,
    ):
        try:
            while not is_ready():
                if process.poll() is not None or time.perf_counter() - began > START_SECONDS:
                    raise RuntimeError(f"{command[0]} did not start: {(folder / 'log').read_text()}")
                time.sleep(0.005)
            yield process.pid, time.perf_counter() - began
        finally:
            process.terminate()
