"""Fixtures for the tests that run the real process."""

import signal

import pytest

pytest.register_assert_rewrite(
    "tests.support",
    "tests.machine.listener",
    "tests.store.durable",
    "tests.store.members",
    "tests.store.scene",
)

from tests.support.harness import Harness  # noqa: E402
from tests.support.process import VenueProcess  # noqa: E402


def pytest_configure():
    """A shell ignores SIGINT for its background jobs, and the processes under test would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared_process(tmp_path_factory):
    """`shared_process(text, *arguments)` is the one process that runs this venue file for every test."""
    processes = {}

    def process_for(*command):
        if command not in processes or not processes[command].running:
            processes[command] = VenueProcess(tmp_path_factory.mktemp("venue"), *command)
        return processes[command]

    yield process_for
    for process in processes.values():
        process.stop()


@pytest.fixture
def open_venue(shared_process):
    """`open_venue(text, *arguments, symbol=None)` is a Harness on that venue file, freshly reset."""
    harnesses = []

    def harness_for(text, *arguments, symbol=None):
        harnesses.append(Harness(shared_process(text, *arguments), symbol))
        return harnesses[-1]

    yield harness_for
    for harness in harnesses:
        harness.close()
    for harness in harnesses:
        assert harness.process.running, f"the venue died:\n{harness.process.log}"
