"""SIGINT and SIGTERM, which end the process in good time whatever it is doing."""

import asyncio
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Final

import structlog

STOP_SECONDS: Final = 4  # What an orderly stop may take. After it the process just ends, as in a crash.

log = structlog.get_logger()


def on_signals(loop: asyncio.AbstractEventLoop, stop: Callable[[], None]) -> None:
    """Have the loop call `stop`."""

    def handle(*_: object) -> None:
        _asked.set()
        with suppress(RuntimeError):  # The loop has closed already.
            loop.call_soon_threadsafe(stop)

    if _watchdog.ident is None:
        _watchdog.start()
    for number in (signal.SIGINT, signal.SIGTERM):
        with suppress(NotImplementedError):  # On Windows.
            loop.add_signal_handler(number, stop)  # It wakes the loop, whichever thread the signal finds.
        signal.signal(number, handle)  # The loop's own handler would wait for the end of a long step.


def _watch() -> None:
    _asked.wait()
    time.sleep(STOP_SECONDS)
    try:
        log.error("the venue did not stop in time, and is ended", seconds=STOP_SECONDS)
        time.sleep(0.1)  # For the line to be written.
    finally:
        os._exit(1)


_asked: Final = threading.Event()
_watchdog: Final = threading.Thread(target=_watch, name="watchdog", daemon=True)
