"""The wheel's two forms, and the Makefile."""

import os
import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest

import exchange.book

ROOT = Path(__file__).parents[1]
IS_COMPILED = "build/compiled" in os.environ.get("PYTHONPATH", "")  # As `make test-compiled` sets it.


def test_the_version_says_which_form_is_running(tmp_path):
    (tmp_path / "exchange.py").write_text("raise ImportError('the user has one too')")

    said = subprocess.check_output([sys.executable, "-m", "venuesim", "--version"], cwd=tmp_path, text=True)

    assert said.endswith("(compiled with mypyc)\n" if IS_COMPILED else "(plain Python)\n")
    assert exchange.book.__file__.endswith(".py") != IS_COMPILED


def test_neither_form_brings_the_shared_names_into_the_users_process(tmp_path):
    script = """
import importlib, pkgutil, sys, venuesim.client, venuesim.pytest_plugin, venuewire
for module in pkgutil.walk_packages(venuewire.__path__, "venuewire."):
    importlib.import_module(module.name)
print(*sys.modules)
"""
    imported = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).split()

    assert "venuewire.feed" in imported
    assert {"exchange", "gateway", "marketdata"}.isdisjoint(name.partition(".")[0] for name in imported)


@pytest.mark.skipif(not IS_COMPILED, reason="only `make test-compiled` has extensions")
def test_every_extension_is_inside_our_two_packages():
    site = ROOT / "build/compiled"
    extensions = site.rglob(f"*{EXTENSION_SUFFIXES[0]}")

    assert {path.relative_to(site).parts[0] for path in extensions} == {"venuesim", "venuewire"}


def make(folder, *arguments, **variables):
    for name in ("pyproject.toml", "requirements.lock", "venuesim/startup.py"):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).touch()
    env = {name: value for name, value in os.environ.items() if name != "MAKEFLAGS"} | variables
    command = ["make", "--file", ROOT / "Makefile", *arguments]
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)


def test_make_names_the_python_that_it_needs(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.version_info = (3, 9, 18)")

    result = make(tmp_path, "run", f"PYTHON={sys.executable}", PYTHONPATH=str(tmp_path))

    assert result.returncode != 0 and "needs Python 3.11 or later, and this is 3.9" in result.stderr
    assert not (tmp_path / ".venv").exists()


def test_make_looks_in_scripts_on_windows(tmp_path):
    commands = make(tmp_path, "--dry-run", "run", "test", "test-lowest", "lint", OS="Windows_NT").stdout

    assert ".venv/Scripts/venuesim run" in commands and "/bin/" not in commands
