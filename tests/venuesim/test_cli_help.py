import io
import sys
import threading
from importlib.metadata import version

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from venuesim.cli import app, progress


def test_version():
    result = CliRunner().invoke(app, ["--version"])

    assert (result.exit_code, result.stdout) == (0, f"venuesim {version('venuesim')} (plain Python)\n")


@pytest.mark.parametrize("command", get_command(app).commands)
def test_every_command_has_an_example(command):
    result = CliRunner().invoke(app, [command, "-h"])

    assert f"venuesim {command}" in result.stdout.partition("Examples:")[2]


class Screen(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.isatty = lambda: is_terminal
        self.shows_task = threading.Event()

    def write(self, text):
        if "Reading [a].csv" in text:
            self.shows_task.set()
        return super().write(text)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_on_a_terminal_only(monkeypatch, is_terminal):
    screen = Screen(is_terminal)
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")

    with progress.working("Reading [a].csv"):
        assert screen.shows_task.wait(30 if is_terminal else 0.2) == is_terminal

    assert bool(screen.getvalue()) == is_terminal
