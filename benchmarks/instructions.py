"""Instructions an order on the Orders load, which a busy machine does not move. It needs valgrind."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from benchmarks import orders
from benchmarks.protocols import FIX, FIX_BESIDE_MDG, LATER_FIX, OPTIQ, Way
from benchmarks.venues import Running, venuesim

FEW: Final = 1_000
MANY: Final = 9_000
LOADS: Final[dict[str, Callable[[Running, int, Way], object]]] = {
    f"{orders.WINDOW} in flight": orders.throughput,
    "one at a time": orders.latency,
}


def count(load: Callable[[Running, int, Way], object], size: int, way: Way) -> int:
    """Of the whole life of a venue, in user space."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        valgrind = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=counts"]
        with venuesim(folder, orders.venue_file(way), under=[*valgrind, sys.executable]) as venue:
            load(venue, size, way)
        return int(re.findall(r"^summary: (\d+)", (folder / "counts").read_text(), re.MULTILINE)[0])


def an_order(load: Callable[[Running, int, Way], object], way: Way) -> int:
    return (count(load, MANY, way) - count(load, FEW, way)) // (MANY - FEW)


if __name__ == "__main__":
    for title, load in LOADS.items():
        usual = an_order(load, FIX)
        print(f"{title}: {usual:,} instructions an order", flush=True)
        for way in (LATER_FIX, FIX_BESIDE_MDG, OPTIQ):
            its = an_order(load, way)
            print(f"  in {way.name}: {its:,}, ratio {its / usual:.2f}", flush=True)
