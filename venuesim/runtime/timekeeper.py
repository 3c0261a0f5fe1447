"""The market's time: reading the clock before each job, and firing every timer on the way."""

from collections.abc import Callable, Sequence
from typing import Final

import structlog

from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from exchange.schedule import MILLISECOND, Time
from gateway.jobs import COMMIT, PAUSE, Job
from gateway.protocol import OrderEntry
from gateway.times import Times
from venuesim.runtime.clock import Clock, wall_time

_SLICE: Final = 5 * MILLISECOND  # Of wall time. Long work pauses after this much.
# A scaled clock that the venue has chased for this long stands still for half as long, so members get a turn.
_LONGEST_CHASE: Final = 100 * MILLISECOND

log = structlog.get_logger()


class Timekeeper:
    def __init__(
        self,
        clock: Clock,
        times: Times,
        exchange: Exchange,
        protocols: Sequence[OrderEntry],
        after_midnight: Callable[[], None],
    ) -> None:
        self.clock = clock
        self.is_running = False  # Until it is, the market's time stays where the stored state left it.
        self._times = times
        self._exchange = exchange
        self._protocols = protocols
        self._after_midnight = after_midnight
        self._chasing_since: Time | None = None
        self._has_slipped = False

    def deadline(self) -> Time:
        earliest = self._exchange.deadline()
        for protocol in self._protocols:
            deadline = protocol.deadline()
            if deadline is not None and deadline < earliest:
                earliest = deadline
        return earliest

    def read_clock(self) -> Job | None:
        """Call before each job. Returns what must be done first, if a deadline has passed."""
        wall, before = wall_time(), self._times.market
        now = max(self.clock.at(wall), before) if self.is_running else before
        deadline = self.deadline()
        if deadline > now:
            self._chasing_since = None
            self._times.set(now, wall)
        elif self.clock.is_wall:
            return self._run_until(now)
        elif self._may_chase(wall):
            return self._run_until(max(deadline, before))
        else:
            self._times.set(before, wall)
        return None

    def read_wall_clock(self) -> None:
        """While long work is paused, the market's time is that work's to move."""
        self._times.wall = wall_time()

    def advance(self, duration: Time) -> Job:
        if self.clock.is_wall:
            raise Refusal(ErrorCode.UNSUPPORTED, 'the wall clock cannot be moved: set clock.mode to "manual"')
        yield from self._run_until(self._times.market + duration)
        self.clock.set(self._times.market)

    def _may_chase(self, wall: Time) -> bool:
        """A scaled clock may outrun the venue. It then loses time, and members do not."""
        if self._chasing_since is None:
            self._chasing_since = wall
        if wall - self._chasing_since < _LONGEST_CHASE:
            return True
        if not self._has_slipped:
            log.warning("the market clock cannot keep to clock.speed, and runs as fast as it can")
        self.clock.set(self._times.market, rest=_LONGEST_CHASE // 2)
        self._chasing_since, self._has_slipped = None, True
        return False

    def _run_until(self, end: Time) -> Job:
        """Fire every timer on the way, each at its own time. It pauses only between two instants."""
        rested = wall_time()
        while (deadline := self.deadline()) <= end:
            if wall_time() - rested > _SLICE:
                yield PAUSE
                rested = wall_time()
                continue  # A disconnection may have moved the deadline.
            for protocol in self._protocols:
                # This commits on the way, so it runs just before the instant, whose other work is to come.
                if (due := protocol.deadline()) is not None and due <= deadline:
                    self._move_to(deadline - 1)
                    yield from protocol.run_due(deadline)
            self._move_to(deadline)
            day = self._exchange.ledger.day
            yield from self._exchange.due(deadline)
            yield COMMIT
            if self._exchange.ledger.day != day:
                self._after_midnight()
        self._move_to(end)

    def _move_to(self, now: Time) -> None:
        self._times.set(max(now, self._times.market), wall_time())
