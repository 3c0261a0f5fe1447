"""Keeps the loop awake for a moment, while a member sends each request as soon as the last is answered."""

import asyncio
import os
from collections.abc import Callable
from time import perf_counter
from typing import Final, final

VIGIL_SECONDS: Final = 0.000_25
_MOST_SKIPPED: Final = 1_024

_give_way: Final[Callable[[], None] | None] = getattr(os, "sched_yield", None)


@final
class Vigil:
    """Waking an idle core can take longer than an order does, above all in a virtual machine.

    After each vigil in vain it skips twice as many. So it costs next to nothing where members take their
    time, or where they need the very core that it would keep.
    """

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self._call_soon = loop.call_soon
        self._until: float | None = None
        self._is_queued = False
        self._skipped = self._to_skip = 0

    def note_work(self) -> None:
        if self._until is not None:
            self._until, self._to_skip = None, self._to_skip // 2

    def note_idle(self) -> None:
        if self._skipped < self._to_skip or _give_way is None:
            self._skipped += 1
            return
        self._until, self._skipped = perf_counter() + VIGIL_SECONDS, 0
        if not self._is_queued:
            self._is_queued = True
            self._call_soon(self._keep)

    def _keep(self) -> None:
        """While the loop has a callback to run, it polls its sockets and does not sleep."""
        if self._until is not None and perf_counter() > self._until:
            self._until, self._to_skip = None, min(2 * self._to_skip + 1, _MOST_SKIPPED)
        self._is_queued = self._until is not None
        if self._is_queued and _give_way is not None:
            _give_way()
            self._call_soon(self._keep)
