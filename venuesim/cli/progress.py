"""A sign of life during long work, for a person at a terminal."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final

from venuesim.diagnostics.text import printable

QUIET_SECONDS: Final = 0.4


@contextmanager
def working(task: str) -> Iterator[None]:
    """Show the task and its time so far on standard error, unless it is quick. The line is erased after."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    display = Progress(
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    display.add_task(printable(task), total=None)
    delay = threading.Timer(QUIET_SECONDS, display.start)
    delay.start()
    try:
        yield
    finally:
        delay.cancel()
        delay.join()
        if display.live.is_started:
            display.stop()
