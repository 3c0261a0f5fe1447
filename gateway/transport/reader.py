"""A connection's input, as the transport sees it. Each protocol's connection is a subclass."""

from enum import StrEnum
from typing import Final

from mypy_extensions import mypyc_attr

from exchange.schedule import Time
from gateway.jobs import PAUSE, Job

# One job reads up to about this much, so that a busy member cannot keep the others waiting.
SLICE_BYTES: Final = 14_000
SLICE_REPORTS: Final = 2_000  # Or until it has caused this many, as a few mass requests can.


class Pace(StrEnum):
    """Why the last job stopped reading."""

    DONE = "it has read all that has come"
    SLICED = "others are to have a turn"
    THROTTLED = "the next request waits for the throttle"
    HELD = "the next request waits for long work to end"


DONE: Final = Pace.DONE
SLICED: Final = Pace.SLICED
THROTTLED: Final = Pace.THROTTLED
HELD: Final = Pace.HELD


@mypyc_attr(allow_interpreted_subclasses=True)
class Reader:
    """It does no I/O: it is fed bytes, and gives jobs that deal with them."""

    def __init__(self) -> None:
        self.pace = DONE

    @property
    def has_work(self) -> bool:
        return self.pace is SLICED or self.pace is HELD

    @property
    def is_behind(self) -> bool:
        """Whether input is waiting, for its turn or for the throttle."""
        return self.pace is not DONE and self.is_open

    @property
    def is_open(self) -> bool:
        raise NotImplementedError

    @property
    def unread(self) -> int:
        raise NotImplementedError

    def feed(self, data: bytes) -> None:
        raise NotImplementedError

    def work(self) -> Job:
        """Deal with the next slice of input, and set `pace`."""
        raise NotImplementedError

    def deadline(self) -> Time | None:
        """When it next needs a tick, by the wall clock."""
        raise NotImplementedError

    def tick(self) -> Job:
        raise NotImplementedError

    def end(self, reason: str) -> Job:
        """The connection is gone."""
        raise NotImplementedError

    def finish(self, reason: str) -> Job:
        """The peer will send no more. What it has sent still counts, so this job may not overtake."""
        yield from self.work()
        while self.has_work:
            yield PAUSE
            yield from self.work()
        yield from self.end(reason)
