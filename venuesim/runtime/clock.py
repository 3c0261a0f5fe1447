"""The market clock: wall, scaled or manual."""

import time
from datetime import UTC, datetime
from typing import Final

from exchange.schedule import SECOND, Time, to_time

# A fast clock stops here, long before dates outgrow Python's and FIX's four digits.
END_OF_TIME: Final = to_time(datetime(3000, 1, 2, tzinfo=UTC))


def wall_time() -> Time:
    return time.time_ns() // 1000


class Clock:
    """Runs from `start` at `speed` times the wall clock. Manual is speed 0; wall has no start."""

    def __init__(self, start: Time | None, speed: float) -> None:
        self.is_wall = start is None
        self._speed = speed
        self._market = self._wall = wall_time()
        if start is not None:
            self._market = start

    def at(self, wall: Time) -> Time:
        if self.is_wall:
            return wall
        return min(self._market + int(max(wall - self._wall, 0) * self._speed), END_OF_TIME)

    def set(self, market: Time, rest: Time = 0) -> None:
        """It stands there for `rest` of wall time, and then runs on."""
        self._market, self._wall = market, wall_time() + rest

    def seconds_until(self, market: Time) -> float | None:
        """In wall time, or None if this clock does not get there by itself."""
        if not self._speed or market > END_OF_TIME:
            return None
        return ((market - self._market) / self._speed + self._wall - wall_time()) / SECOND
