"""Counterparties beside `venuesim run`. They have a process of their own, so that the venue never waits.

Its settings, passwords included, come through a pipe. It ends when that closes, however the venue died.
"""

import asyncio
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import structlog

from venuesim.runtime import logs
from venuesim.settings import Settings
from venuewire.address import reachable

log = structlog.get_logger()


@contextmanager
def alongside(settings: Settings, fix_address: str) -> Iterator[None]:
    if not (settings.counterparties.autostart and settings.counterparties.entries):
        yield
        return
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],  # It imports from where this process does, and nowhere else.
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,  # Ctrl-C is for the venue.
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # The same, on Windows.
    )
    is_stopping = threading.Event()

    def supervise() -> None:
        assert child.stdin is not None and child.stderr is not None
        with suppress(OSError), child.stdin, child.stderr:
            pickle.dump((settings, reachable(fix_address), sys.stderr.isatty()), child.stdin)
            child.stdin.flush()
            for line in child.stderr:  # The log has one writer, so that lines stay whole and are counted.
                sys.stderr.write(line.decode(errors="replace").rstrip() + "\n")
            child.wait()
        if not is_stopping.is_set():
            log.error("counterparties ended", status=child.wait())

    threading.Thread(target=supervise, daemon=True).start()
    try:
        yield
    finally:
        is_stopping.set()
        child.kill()
        child.wait()


def _main() -> None:
    from venuesim.counterparties.plan import players
    from venuesim.counterparties.runner import play

    def end_with_the_venue() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    try:
        settings, address, on_terminal = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):  # The venue has died already.
        return
    threading.Thread(target=end_with_the_venue, daemon=True).start()
    logs.configure(settings.log, on_terminal)
    asyncio.run(play(players(settings), settings, address))


if __name__ == "__main__":
    _main()
