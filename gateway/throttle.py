"""A limit on the rate of a session's application messages, by the wall clock."""

from exchange.schedule import SECOND, Time
from gateway.members import ThrottleRules


class Throttle:
    """A token bucket, kept as the time at which it will be full again."""

    def __init__(self, rules: ThrottleRules) -> None:
        self.rules = rules
        self._cost = max(round(SECOND / rules.rate), 1)
        self._slack = (rules.burst - 1) * self._cost
        self._full_at: Time = 0

    def holds_until(self, now: Time) -> Time | None:
        """When the next message may be read, if the excess queues and there is no token now."""
        ready = self._full_at - self._slack
        return ready if ready > now and not self.rules.rejects else None

    def admit(self, now: Time) -> bool:
        if self._full_at - self._slack > now:
            return False
        self._full_at = max(self._full_at, now) + self._cost
        return True
