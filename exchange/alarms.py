"""When the markets of a group want to be woken."""

from heapq import heappop, heappush
from typing import final

from exchange.schedule import Time


@final
class Alarms:
    """An alarm is never taken back: a market that is woken looks whether anything is still due."""

    def __init__(self) -> None:
        self.earliest: Time | None = None
        self._heap: list[tuple[Time, str]] = []
        self._set: set[tuple[Time, str]] = set()

    def add(self, at: Time, symbol: str) -> None:
        if (at, symbol) not in self._set:
            self._set.add((at, symbol))
            heappush(self._heap, (at, symbol))
            self.earliest = self._heap[0][0]

    def pop(self) -> str:
        """The symbol of the earliest."""
        alarm = heappop(self._heap)
        self._set.remove(alarm)
        self.earliest = self._heap[0][0] if self._heap else None
        return alarm[1]
