"""The example trades on the sandbox."""

import subprocess
import sys
from pathlib import Path

from tests.support.process import FREE_PORTS, MANUAL_CLOCK, VenueProcess

ROOT = Path(__file__).parents[2]

WHAT_THE_MEMBERS_HEAR = [
    "ISSUER1: quote accepted",
    "BROKER1: order accepted",
    "BROKER1: bought 1000 FR0010000001 at 0.14",
    "ISSUER1: sold 1000 FR0010000001 at 0.14",
    "ISSUER1: asked for a quote on FR0010000001, reason X",
    "ISSUER1: quote accepted",
    "BROKER1: order accepted",
    "ISSUER1: request for execution on FR0020000001",
    "ISSUER1: quote accepted",
    "ISSUER1: sold 100 FR0020000001 at 2.52",
    "BROKER1: bought 100 FR0020000001 at 2.52",
]


def python(*arguments, **options):
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def start_sandbox(folder, file, **options):
    # On the manual clock, a busy machine cannot make the issuer miss its refresh period.
    return VenueProcess(folder, file.read_text() + FREE_PORTS + MANUAL_CLOCK, **options)


def play_example(process):
    output = python(ROOT / "examples/warrants.py", process.ready["fix"])
    return [line.strip() for line in output.splitlines() if line.startswith(" ")]


def test_the_example_trades_on_the_sandbox_and_can_be_run_again(tmp_path):
    with start_sandbox(tmp_path, ROOT / "config/sandbox.toml") as process:
        assert play_example(process) == WHAT_THE_MEMBERS_HEAR
        assert play_example(process) == WHAT_THE_MEMBERS_HEAR
