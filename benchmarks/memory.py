"""The venue's memory from day to day, and the sandbox's when it is left alone. Linux only.

Each load runs under a cap on memory and time. Exits with 1 if memory does not level off.
"""

# mypy: allow-untyped-calls

import argparse
import os
import re
import resource
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from benchmarks import orders
from benchmarks.wire import Client
from tests.support.process import FREE_PORTS, MANUAL_CLOCK, VenueProcess

DAY: Final = 86_400
MEMORY_CAP: Final = 4 * 2**30  # Of address space.
SECONDS_CAP: Final = 600


def days(scale: float) -> bool:
    """30,000 orders a day and no daily reset. The tenth morning is within 10% of the second."""
    with (
        _venue(FREE_PORTS + MANUAL_CLOCK + orders.VENUE) as venue,
        Client(venue.fix_address, "BROKER") as client,
    ):
        mornings = []
        for day in range(1, 11):
            mornings.append(_show(f"morning {day}", venue))
            _trade_a_day(venue, client, round(30_000 * scale))
    return mornings[9] <= 1.1 * mornings[1]


def midnight(scale: float) -> bool:
    """200,000 orders and then midnight, after which memory is within a third of the start's."""
    with (
        _venue(FREE_PORTS + MANUAL_CLOCK + orders.VENUE) as venue,
        Client(venue.fix_address, "BROKER") as client,
    ):
        start = _show("at the start", venue)
        _trade_a_day(venue, client, round(200_000 * scale))
        return _show("the next morning", venue) <= start * 4 / 3


def sandbox(scale: float) -> bool:
    """Eight minutes alone. In the last two it grows by less than 1 MB a minute, counterparties included."""
    ports = {f"VENUESIM_{key}": "0" for key in ("FIX_PORT", "HTTP_PORT", "FEED_PORT", "FEED_TCP_PORT")}
    with _venue(None, os.environ | ports) as venue:
        sizes = []
        for minute in range(1, 9):
            time.sleep(60 * scale)
            sizes.append(_show(f"minute {minute * scale:g}", venue))
    return sizes[-1] - sizes[-3] < 2


LOADS: Final = {load.__name__: load for load in (days, midnight, sandbox)}


def _trade_a_day(venue: VenueProcess, client: Client, count: int) -> None:
    for start in range(0, count, 20_000):  # SendingTime must stay recent.
        client.stamp()
        orders.send_all(client, min(20_000, count - start), start)
    venue.post("/api/clock/advance", seconds=DAY)
    client.barrier()


@contextmanager
def _venue(text: str | None, environment: dict[str, str] | None = None) -> Iterator[VenueProcess]:
    with (
        TemporaryDirectory() as folder,
        VenueProcess(folder, text, "--data", Path(folder, "data"), env=environment) as venue,
    ):
        resource.prlimit(venue.process.pid, resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
        signal.alarm(SECONDS_CAP)
        yield venue


def _show(moment: str, venue: VenueProcess) -> float:
    """Prints and returns the resident megabytes of the venue and its children."""
    pid = venue.process.pid
    family = [pid, *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
    statuses = [Path(f"/proc/{each}/status").read_text() for each in family]
    sizes = [int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) * 1024 / 1e6 for status in statuses]
    stored = 0
    for file in Path(f"/proc/{pid}/cwd/data").iterdir():
        with suppress(FileNotFoundError):  # A snapshot may be replacing it.
            stored += file.stat().st_size
    resident = " + ".join(f"{size:.1f}" for size in sizes)
    print(f"  {moment:<18}resident {resident} MB, folder {stored / 1e6:.1f} MB", flush=True)
    return sum(sizes)


def _time_out(*_: object) -> None:
    raise TimeoutError(f"a load took more than {SECONDS_CAP} seconds")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.memory", description=__doc__)
    parser.add_argument("loads", nargs="*", metavar="LOAD", help=f"any of {', '.join(LOADS)}; by default all")
    parser.add_argument("--scale", type=float, default=1, help="a factor on every size, for a quick look")
    options = parser.parse_args()
    if not set(options.loads) <= LOADS.keys() or not 0 < options.scale <= 1:
        parser.error(f"choose loads from {', '.join(LOADS)}, and a scale from 0 to 1")
    signal.signal(signal.SIGALRM, _time_out)
    missed = []
    for name in options.loads or LOADS:
        print(f"{name}: {LOADS[name].__doc__}")
        if not LOADS[name](options.scale):
            missed.append(name)
    print(f"Not met: {', '.join(missed)}" if missed else "Memory levels off.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
