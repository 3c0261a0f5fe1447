"""Reading a sheet in a process of its own, where a crash, a hang or a want of memory costs only that sheet.

The sheet comes through a pipe, which then stays open. The reader ends when it closes, however the venue died.
"""

import ctypes
import io
import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from itertools import islice
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Final, Self

from venuesim.settings.bad_rows import MAX_BAD_ROWS
from venuesim.settings.errors import SettingsError
from venuesim.settings.sheet import REQUIRED, BadCells, Entries, Faults, Names, read_sheet

MAX_SECONDS: Final = 30
MAX_MEMORY_BYTES: Final = 2**30
MAX_ANSWER_BYTES: Final = 64 * 2**20

_SLICE: Final = 1_000  # Entries that are unpickled in one call, during which no other thread runs.
_MAX_WARNINGS: Final = 100
_PR_SET_PDEATHSIG: Final = 1

_log = logging.getLogger(read_sheet.__module__)


class SheetReader:
    """A process that reads one sheet. Leaving the `with` block ends it, and any `read` that waits for it."""

    def __init__(self) -> None:
        """Raises OSError if no process can be started."""
        self._is_late = False
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the venue.
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # The same, on Windows.
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._child.kill()

    def read(self, data: bytes, name: str, date_order: str | None, names: Names) -> Entries:
        """As `read_sheet` with the required columns, and it blocks."""
        answer = self._ask((data, name, date_order, {key: set(known) for key, known in names.items()}))
        if len(answer) > MAX_ANSWER_BYTES:
            raise SettingsError(Path(name), f"holds more than {MAX_ANSWER_BYTES // 2**20} MiB of instruments")
        if self._child.returncode and self._is_late:
            raise SettingsError(Path(name), f"takes more than {MAX_SECONDS} seconds to read; split it")
        if self._child.returncode:
            cause = f"is damaged, or takes more than {MAX_MEMORY_BYTES // 2**20:,} MiB of memory to read"
            raise SettingsError(Path(name), f"{cause}; copy the list alone into a new file")
        stream = io.BytesIO(answer)
        warnings, refusal, faults = pickle.load(stream)
        for warning in warnings:
            _log.warning("%s", warning)
        if refusal:
            raise SettingsError(Path(name), refusal)
        entries: Entries = {}
        while stream.tell() < len(answer):
            entries |= pickle.load(stream)
        if faults:
            raise BadCells(Path(name), entries, faults)
        return entries

    def _ask(self, request: object) -> bytes:
        child, timer = self._child, threading.Timer(MAX_SECONDS, self._give_up)
        assert child.stdin is not None and child.stdout is not None
        answer = b""
        timer.start()
        try:
            with suppress(OSError), child.stdout, child.stdin:  # If it has died, its status tells.
                pickle.dump(request, child.stdin)
                child.stdin.flush()
                answer = child.stdout.read(MAX_ANSWER_BYTES + 1)
            child.wait()
        finally:
            timer.cancel()
        return answer

    def _give_up(self) -> None:
        self._is_late = True
        self._child.kill()


def _confine() -> None:
    def end_with_the_venue() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    threading.Thread(target=end_with_the_venue, daemon=True).start()
    if sys.platform == "linux":  # That thread gets no turn during a long call into the workbook library.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if sys.platform != "win32":
        import resource

        os.nice(5)  # Trading comes first.
        for limit, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, MAX_MEMORY_BYTES)):
            with suppress(ValueError, OSError):  # It is lower already, or the system has no such limit.
                resource.setrlimit(limit, (most, most))


def _main() -> None:
    data, name, date_order, names = pickle.load(sys.stdin.buffer)
    _confine()
    _log.addHandler(warnings := BufferingHandler(sys.maxsize))
    entries, refusal = {}, ""
    faults: Faults = {}
    try:
        entries = read_sheet(data, name, date_order, names, REQUIRED)
    except BadCells as bad:
        entries, faults = bad.entries, dict(islice(bad.faults.items(), MAX_BAD_ROWS + 1))
    except SettingsError as error:
        refusal = error.cause
    out, rows = sys.stdout.buffer, iter(entries.items())
    pickle.dump(([record.getMessage() for record in warnings.buffer[:_MAX_WARNINGS]], refusal, faults), out)
    while part := dict(islice(rows, _SLICE)):
        pickle.dump(part, out)
    out.flush()
    os._exit(0)


if __name__ == "__main__":
    _main()
