"""Instructions an order on the Orders load, which a busy machine does not move. It needs valgrind."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from benchmarks import orders
from benchmarks.venues import Running, venuesim
from venuewire.fix.dialects import DEFAULT_VERSION

FEW: Final = 1_000
MANY: Final = 9_000
LOADS: Final[dict[str, Callable[[Running, int, str], object]]] = {
    f"{orders.WINDOW} in flight": orders.throughput,
    "one at a time": orders.latency,
}


def count(load: Callable[[Running, int, str], object], size: int, fix_version: str) -> int:
    """Of the whole life of a venue, in user space."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        valgrind = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=counts"]
        with venuesim(folder, orders.venue_file(fix_version), under=[*valgrind, sys.executable]) as venue:
            load(venue, size, fix_version)
        return int(re.findall(r"^summary: (\d+)", (folder / "counts").read_text(), re.MULTILINE)[0])


def an_order(load: Callable[[Running, int, str], object], fix_version: str) -> int:
    return (count(load, MANY, fix_version) - count(load, FEW, fix_version)) // (MANY - FEW)


if __name__ == "__main__":
    for title, load in LOADS.items():
        usual, later = (an_order(load, version) for version in (DEFAULT_VERSION, orders.LATER_VERSION))
        print(f"{title}: {usual:,} instructions an order")
        print(f"  in FIX {orders.LATER_VERSION}: {later:,}, ratio {later / usual:.2f}", flush=True)
