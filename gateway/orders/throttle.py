"""A limit on the rate of a session's application messages, by the wall clock."""

from typing import Final, Protocol

from exchange.schedule import MILLISECOND, SECOND, Time
from gateway.members import ThrottleRules

_RECHECK: Final = 2 * MILLISECOND  # How soon to look again, when a token is there but is another's.


class Input(Protocol):
    """A connection's input, measured in bytes from its start."""

    @property
    def received(self) -> int: ...

    @property
    def taken(self) -> int:
        """Up to the end of the message that is being dealt with, or that the throttle holds."""

    @property
    def is_behind(self) -> bool: ...


class Place:
    """Where a message that came by no connection stands in the queue: after all that had arrived."""

    def __init__(self, input: Input | None) -> None:
        self._input = input
        self._received = 0 if input is None else input.received

    def is_ahead_of(self, input: Input) -> bool:
        return input is not self._input or input.taken > self._received

    @property
    def is_behind_input(self) -> bool:
        input = self._input
        return input is not None and input.is_behind and not self.is_ahead_of(input)


class Throttle:
    """A token bucket, kept as the time at which it will be full again."""

    def __init__(self, rules: ThrottleRules) -> None:
        self.rules = rules
        self.rejects = rules.rejects  # A protocol may leave that to the Logon.
        self.places: list[Place] = []  # Of the tickets that wait, oldest first.
        self._cost = max(round(SECOND / rules.rate), 1)
        self._slack = (rules.burst - 1) * self._cost
        self._full_at: Time = 0

    def holds_input_until(self, input: Input, now: Time) -> Time | None:
        """When to try the connection's next message again, or None if it need not wait."""
        return self._holds_until(now, 1 if self.places and self.places[0].is_ahead_of(input) else 0)

    def holds_place_until(self, place: Place, now: Time) -> Time | None:
        return self._holds_until(now, self.places.index(place) + (1 if place.is_behind_input else 0))

    def admit(self, now: Time) -> bool:
        if self._full_at - self._slack > now:
            return False
        self._full_at = max(self._full_at, now) + self._cost
        return True

    def _holds_until(self, now: Time, ahead: int) -> Time | None:
        """At least `ahead` messages take their tokens first."""
        ready = self._full_at - self._slack
        if self.rejects or (ready <= now and not ahead):
            return None
        return max(ready + ahead * self._cost, now + _RECHECK) if ahead else ready
