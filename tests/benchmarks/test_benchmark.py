"""The benchmark still runs. No figure is judged here."""

import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks import growth


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_the_loads_run_at_a_small_scale():
    command = [
        sys.executable,
        "-m",
        "benchmarks",
        "orders",
        "versions",
        "latency",
        "quotes",
        "optiq",
        "--no-peer",
    ]

    output = subprocess.check_output(
        [*command, "--rounds", "1", "--scale", "0.02"], cwd=Path(__file__).parents[2], text=True
    )

    assert [line.partition(":")[0] for line in output.splitlines()[1:]] == [
        "orders a second",
        "orders a second in FIX 4.4",
        "p50 to the acknowledgement, µs",
        "p99 to the acknowledgement, µs",
        "quote entries a second",
        "the broker's p99 meanwhile",
        "memory with 200 quoted warrants",
        "orders a second in Optiq",
        "quote entries a second in Optiq",
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_the_venue_takes_the_growth_loads_dark_orders(tmp_path):
    (dark,) = (dimension for dimension in growth.DIMENSIONS if dimension.moves_midpoint)

    assert growth.measure(tmp_path, dark, 50, 40).resident_bytes > 10e6  # A refusal would have raised.
