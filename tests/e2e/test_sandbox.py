"""What a newcomer does first: install the product, start the sandbox and run the example."""

import os
import subprocess
import sys
from pathlib import Path

from tests.support.process import FREE_PORTS, MANUAL_CLOCK, VenueProcess

ROOT = Path(__file__).parents[2]
PACKAGES = ["exchange", "gateway", "marketdata", "venuesim", "venuewire"]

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


def test_the_wheel_trades_outside_the_checkout(tmp_path):
    python("-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("venuesim-*.whl")
    site = tmp_path / "site"
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    env = os.environ | {"PYTHONPATH": str(site)}

    locate = "import sys; print(*(__import__(name).__path__[0] for name in sys.argv[1:]), sep='\\n')"
    folders = python("-c", locate, *PACKAGES, env=env, cwd=tmp_path).splitlines()
    assert folders == [str(site / package) for package in PACKAGES]
    locate = "from venuesim.settings import sandbox_path; print(sandbox_path())"
    sandbox = Path(python("-c", locate, env=env, cwd=tmp_path).strip())
    assert sandbox.is_relative_to(site.resolve())

    with start_sandbox(tmp_path, sandbox, env=env) as process:
        assert play_example(process) == WHAT_THE_MEMBERS_HEAR
