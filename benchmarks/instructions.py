"""Instructions an order on the Orders load, which a busy machine does not move. It needs valgrind."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from benchmarks import orders
from benchmarks.venues import Running, venuesim

FEW: Final = 1_000
MANY: Final = 9_000
LOADS: Final[dict[str, Callable[[Running, int], object]]] = {
    f"{orders.WINDOW} in flight": orders.throughput,
    "one at a time": orders.latency,
}


def count(load: Callable[[Running, int], object], size: int) -> int:
    """Of the whole life of a venue, in user space."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        valgrind = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=counts"]
        with venuesim(folder, orders.VENUE, under=[*valgrind, sys.executable]) as venue:
            load(venue, size)
        return int(re.findall(r"^summary: (\d+)", (folder / "counts").read_text(), re.MULTILINE)[0])


if __name__ == "__main__":
    for title, load in LOADS.items():
        print(f"{title}: {(count(load, MANY) - count(load, FEW)) // (MANY - FEW):,} instructions an order")
