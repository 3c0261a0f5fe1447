"""The wheel's two forms."""

import os
import subprocess
import sys

import exchange.book


def test_the_version_says_which_form_is_running(tmp_path):
    is_compiled = "build/compiled" in os.environ.get("PYTHONPATH", "")  # As `make test-compiled` sets it.

    said = subprocess.check_output([sys.executable, "-m", "venuesim", "--version"], cwd=tmp_path, text=True)

    assert said.endswith("(compiled with mypyc)\n" if is_compiled else "(plain Python)\n")
    assert exchange.book.__file__.endswith(".py") != is_compiled
