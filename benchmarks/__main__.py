"""Runs six loads, three of them beside QuickFIX's C++ ordermatch, and prints the ratios. Linux only."""

import argparse
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any, Final, TypeVar

from benchmarks import growth, orders, quotes, venues
from benchmarks.protocols import FIX, FIX_BESIDE_MDG, LATER_FIX, OPTIQ, Way

T = TypeVar("T", orders.Throughput, orders.Latency)

LOADS: Final = ("orders", "versions", "latency", "quotes", "optiq", "growth")
WITH_PEER: Final = frozenset({"orders", "latency", "quotes"})


class Bench:
    def __init__(self, folder: Path, rounds: int, scale: float, has_peer: bool) -> None:
        self._folder, self._rounds, self._scale = folder, rounds, scale
        self._peer = venues.build_peer(folder / "peer") if has_peer else None

    def run_orders(self) -> None:
        ours, theirs = self._side_by_side(orders.throughput, self._sized(100_000), nodelay=False)
        _compare("orders a second", ours, theirs, "orders_a_second", 1)

    def run_versions(self) -> None:
        _compare_ways("orders a second", self._orders_by((LATER_FIX, FIX)))

    def run_optiq(self) -> None:
        """Optiq comes with a second feed, so FIX is measured both with that and without."""
        ways, warrants = (OPTIQ, FIX_BESIDE_MDG, FIX), max(self._sized(10_000), quotes.ENTRIES)
        _compare_ways("orders a second", self._orders_by(ways))
        runs: dict[Way, list[quotes.Quoting]] = {way: [] for way in ways}
        for way in self._by_turns(ways):
            with (
                self._scratch() as folder,
                venues.venuesim(folder, quotes.venue_file(warrants, way)) as venue,
            ):
                runs[way].append(quotes.quoting(venue, warrants, self._sized(3_000), way))
        _compare_ways("quote entries a second", {way: _median(runs[way], "entries_a_second") for way in ways})

    def _orders_by(self, ways: tuple[Way, ...]) -> dict[Way, float]:
        """The Orders load, in each way by turns."""
        runs: dict[Way, list[orders.Throughput]] = {way: [] for way in ways}
        for way in self._by_turns(ways):
            with self._scratch() as folder, venues.venuesim(folder, orders.venue_file(way)) as venue:
                runs[way].append(orders.throughput(venue, self._sized(100_000), way))
        _check_fills([run for each in runs.values() for run in each])
        return {way: _median(each, "orders_a_second") for way, each in runs.items()}

    def _by_turns(self, ways: tuple[Way, ...]) -> list[Way]:
        """Back and forth, so that none always runs first, or after the same other."""
        return [way for turn in range(self._rounds) for way in (ways[::-1] if turn % 2 else ways)]

    def run_latency(self) -> None:
        ours, theirs = self._side_by_side(orders.latency, self._sized(20_000), nodelay=True)
        for rank in ("p50", "p99"):
            _compare(f"{rank} to the acknowledgement, µs", ours, theirs, rank, 1e6)

    def run_quotes(self) -> None:
        warrants, runs, theirs = max(self._sized(10_000), quotes.ENTRIES), [], []
        for _ in range(self._rounds):
            with self._scratch() as folder, venues.venuesim(folder, quotes.venue_file(warrants)) as venue:
                runs.append(quotes.quoting(venue, warrants, self._sized(6_000)))
            if self._peer is not None:
                with self._scratch() as folder, venues.peer(folder, self._peer, nodelay=False) as venue:
                    theirs.append(orders.throughput(venue, self._sized(50_000)))
        entries = _median(runs, "entries_a_second")
        ratio = (
            f", {entries / _median(theirs, 'orders_a_second'):.1f} times the peer's orders" if theirs else ""
        )
        print(f"quote entries a second: {entries:,.0f}{ratio}")
        print(f"the broker's p99 meanwhile: {_median(runs, 'broker_p99') * 1e3:.1f} ms")
        print(
            f"memory with {warrants:,} quoted warrants: {_median(runs, 'resident_bytes') / 1e6:.0f} MB",
            flush=True,
        )

    def run_growth(self) -> None:
        print("at ten times the size:")
        for dimension in growth.DIMENSIONS:
            base = self._sized(dimension.base)
            pairs = [
                (self._cost(dimension, base), self._cost(dimension, base * 10)) for _ in range(self._rounds)
            ]
            cost, memory, start = (
                median(getattr(large, name) / getattr(small, name) for small, large in pairs)
                for name in ("message_seconds", "resident_bytes", "start_seconds")
            )
            sizes = f"{dimension.name}, {base:,} to {base * 10:,}"
            print(f"  {sizes}: a message {cost:.2f}, memory {memory:.2f}, start-up {start:.2f}", flush=True)
            if dimension is growth.DIMENSIONS[0]:
                added = median(large.resident_bytes - small.resident_bytes for small, large in pairs)
                print(f"    bytes for each: {added / (base * 9):.0f}")

    def _cost(self, dimension: growth.Dimension, size: int) -> growth.Cost:
        with self._scratch() as folder:
            return growth.measure(folder, dimension, size, self._sized(4_000))

    def _side_by_side(
        self, load: Callable[[venues.Running, int], T], count: int, nodelay: bool
    ) -> tuple[list[T], list[T]]:
        """The two take turns, because the speed of a shared machine drifts."""
        ours: list[T] = []
        theirs: list[T] = []
        for _ in range(self._rounds):
            with self._scratch() as folder, venues.venuesim(folder, orders.VENUE) as venue:
                ours.append(load(venue, count))
            if self._peer is not None:
                with self._scratch() as folder, venues.peer(folder, self._peer, nodelay) as venue:
                    theirs.append(load(venue, count))
        _check_fills(ours + theirs)
        return ours, theirs

    def _sized(self, full: int) -> int:
        return max(round(full * self._scale), 1)

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        folder = Path(mkdtemp(dir=self._folder))
        yield folder / "run"
        shutil.rmtree(folder)


def _check_fills(runs: Sequence[orders.Throughput | orders.Latency]) -> None:
    if len(fills := {run.fills for run in runs}) != 1:
        sys.exit(f"the runs disagree on the number of fills: {sorted(fills)}")


def _median(runs: Sequence[Any], name: str) -> float:
    return float(median(getattr(run, name) for run in runs))


def _compare(title: str, ours: Sequence[Any], theirs: Sequence[Any], name: str, unit: float) -> None:
    line = f"{title}: venuesim {_median(ours, name) * unit:,.0f}"
    if theirs:
        ratio = _median(ours, name) / _median(theirs, name)
        line += f", peer {_median(theirs, name) * unit:,.0f}, ratio {ratio:.2f}"
    print(line, flush=True)


def _compare_ways(title: str, rates: dict[Way, float]) -> None:
    """The first, beside each of the others."""
    (way, rate), *others = rates.items()
    besides = "".join(f"; in {other.name} {its:,.0f}, ratio {rate / its:.2f}" for other, its in others)
    print(f"{title} in {way.name}: {rate:,.0f}{besides}", flush=True)


def _isolate() -> None:
    """The peer listens on every interface, so run again in a network namespace that has only loopback."""
    if os.environ.get("BENCHMARK_ISOLATED") is None:
        unshare = ["unshare", "--net", *([] if os.geteuid() == 0 else ["--map-root-user"])]
        again = [*unshare, sys.executable, "-m", "benchmarks", *sys.argv[1:]]
        sys.exit(subprocess.run(again, env={**os.environ, "BENCHMARK_ISOLATED": "1"}).returncode)
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("loads", nargs="*", metavar="LOAD", help=f"any of {', '.join(LOADS)}; by default all")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each, of which the median counts")
    parser.add_argument("--scale", type=float, default=1, help="a factor on every size, for a quick look")
    parser.add_argument("--no-peer", action="store_true", help="measure venuesim alone")
    options = parser.parse_args()
    loads = options.loads or LOADS
    if not set(loads) <= set(LOADS) or options.rounds < 1 or not 0 < options.scale <= 1:
        parser.error(f"choose loads from {', '.join(LOADS)}, at least one round, and a scale from 0 to 1")
    has_peer = not options.no_peer and not WITH_PEER.isdisjoint(loads)
    if has_peer:
        _isolate()
    subprocess.run([venues.COMMAND, "--version"], check=True)
    with TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.rounds, options.scale, has_peer)
        for load in loads:
            getattr(bench, f"run_{load}")()


if __name__ == "__main__":
    main()
