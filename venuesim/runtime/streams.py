"""Standard output and error that never hold the process up, and never fail, whatever becomes of them."""

import atexit
import io
import os
import select
import signal
import stat
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final

MAX_WAITING_BYTES: Final = 2**20
EXIT_SECONDS: Final = 1  # What the last lines may take.
_ANNOUNCE_SECONDS: Final = 0.2


class Outlet(io.TextIOBase):
    """A file is written at once. A pipe or a terminal can stall, so a thread writes to those.

    When too much waits the oldest lines go, so that the last words of a venue that fails are kept.
    """

    errors = "backslashreplace"

    def __init__(self, stream: Any) -> None:
        self.lost_lines = 0
        self.notice_of_loss: Callable[[int], str] = lambda lines: f"{lines} lines were lost"
        self._stream = stream
        self._raw: io.RawIOBase = getattr(stream.buffer, "raw", stream.buffer)  # It has no lock to die in.
        self._changed = threading.Condition()
        self._waiting: deque[bytes] = deque()
        self._waiting_bytes = 0
        self._noticed_lines = 0
        self._is_writing = self._is_torn = False
        self._is_file = stat.S_ISREG(os.fstat(self.fileno()).st_mode)
        if not self._is_file:
            threading.Thread(target=self._keep_writing, name="outlet", daemon=True).start()

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return str(self._stream.encoding)

    def fileno(self) -> int:
        return self._raw.fileno()

    def isatty(self) -> bool:
        return self._raw.isatty()

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        data = self._encoded(text)
        with self._changed:
            if self._is_file:
                self._send(data)
            elif data:
                self._waiting.append(data)
                self._waiting_bytes += len(data)
                while self._waiting_bytes > MAX_WAITING_BYTES and len(self._waiting) > 1:
                    oldest = self._waiting.popleft()
                    self._waiting_bytes -= len(oldest)
                    self.lost_lines += oldest.count(b"\n")
                self._changed.notify_all()
        return len(text)

    def drain(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not (self._waiting or self._is_writing), seconds)

    def _encoded(self, text: str) -> bytes:
        return text.replace("\n", os.linesep).encode(self.encoding, self.errors)

    def _keep_writing(self) -> None:
        while True:
            with self._changed:
                self._is_writing = False
                self._changed.notify_all()
                self._changed.wait_for(lambda: self._waiting)
                data, self._waiting_bytes, self._is_writing = b"".join(self._waiting), 0, True
                self._waiting.clear()
            self._send(data)

    def _send(self, data: bytes) -> None:
        lost = self.lost_lines
        if lost > self._noticed_lines:
            notice = "\n" * self._is_torn + self.notice_of_loss(lost - self._noticed_lines) + "\n"
            if not self._put(self._encoded(notice)):
                self._noticed_lines = lost
        if rest := self._put(data) if self._noticed_lines == lost else data:
            with self._changed:
                self.lost_lines += rest.count(b"\n")

    def _put(self, data: bytes) -> bytes:
        """Returns what could not be written."""
        with suppress(OSError):
            while data:
                count = self._raw.write(data)
                if count is None:  # Whoever shares the descriptor has made it non-blocking.
                    select.select([], [self._raw], [])
                else:
                    self._is_torn, data = data[count - 1 : count] != b"\n", data[count:]
        return data


def shield_errors() -> None:
    """Put an outlet in place of standard error, unless somebody has replaced that already."""
    _fill_standard_descriptors()
    if sys.stderr is sys.__stderr__:
        sys.stderr = Outlet(sys.stderr or _nowhere())
        atexit.register(_drain, EXIT_SECONDS)


def shield() -> None:
    """The same for both streams, in a process that is to outlive its terminal."""
    shield_errors()
    if sys.stdout is sys.__stdout__ and isinstance(sys.stderr, Outlet):
        output = sys.stdout or _nowhere()
        is_shared = os.path.sameopenfile(output.fileno(), sys.stderr.fileno()) and sys.platform != "win32"
        sys.stdout = sys.stderr if is_shared else Outlet(output)  # One queue keeps their order.
        if sys.platform != "win32":
            for number in (signal.SIGHUP, signal.SIGTTOU):
                signal.signal(number, signal.SIG_IGN)


def announce(text: str) -> None:
    """Print, and give it a moment to arrive: whoever sees the next sign of life may look for it."""
    print(f"{text}\n", end="", flush=True)
    _drain(_ANNOUNCE_SECONDS)


def lost_log_lines() -> int:
    return sys.stderr.lost_lines if isinstance(sys.stderr, Outlet) else 0


def _drain(seconds: float) -> None:
    deadline = time.monotonic() + seconds
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, Outlet):
            stream.drain(deadline - time.monotonic())


def _fill_standard_descriptors() -> None:
    """Or the journal or a socket could take the number of a closed one, and be written to in its place."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def _nowhere() -> io.TextIOWrapper:
    return open(os.open(os.devnull, os.O_WRONLY), "w", encoding="utf-8", closefd=False)
