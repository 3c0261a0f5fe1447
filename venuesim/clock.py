"""The market clock: wall, scaled or manual."""

import time

from exchange.schedule import SECOND, Time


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
        return self._market + int((wall - self._wall) * self._speed)

    def set(self, market: Time) -> None:
        self._market, self._wall = market, wall_time()

    def seconds_until(self, market: Time) -> float | None:
        """In wall time, or None if this clock does not get there by itself."""
        return (market - self.at(wall_time())) / SECOND / self._speed if self._speed else None
