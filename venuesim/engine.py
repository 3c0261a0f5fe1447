"""The markets, the gateway and the feed in step: one command at a time, and one commit for each batch."""

import structlog

from exchange.commands import Command
from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from exchange.schedule import SECOND, Time
from gateway.hub import Gateway
from gateway.jobs import COMMIT, Job
from marketdata.encoder import FeedEncoder
from marketdata.publisher import Publisher
from venuesim.clock import Clock, wall_time
from venuesim.settings import Settings

log = structlog.get_logger()


class Engine:
    def __init__(self, settings: Settings, publisher: Publisher) -> None:
        self._settings = settings
        self._publisher = publisher
        self._start = settings.start_time()
        if self._start is None and settings.clock.mode != "wall":
            self._start = wall_time() // SECOND * SECOND
        self._begin()
        self.gateway = Gateway(settings.gateway_rules(), self.exchange)
        self.feed.start(self.now)

    def _begin(self) -> None:
        settings = self._settings
        speed = {"wall": 1, "manual": 0}.get(settings.clock.mode, float(settings.clock.speed or 1))
        self.clock = Clock(self._start, speed)
        self.now = self.clock.at(wall_time())
        self.exchange = Exchange(settings.group_rules(), settings.listing(), settings.zone, self.now)
        self.feed = FeedEncoder(self.exchange, settings.feed.service_id)

    def read_clock(self) -> Job | None:
        """Call before each job. Returns what must be done first, if a deadline has passed."""
        wall = wall_time()
        now = max(self.clock.at(wall), self.now)
        if self.exchange.deadline() <= now:
            return self._run_until(now)
        self.now = now
        self.gateway.times.set(now, wall)
        return None

    def execute(self, command: Command) -> Refusal | None:
        refusal = None
        try:
            events = self.exchange.execute(command, self.now)
        except Refusal as refused:
            return refused
        except Exception:  # A fault of ours must not stop the group, nor hide what did happen.
            log.exception("command failed", command=type(command).__name__, group=command.group)
            refusal = Refusal(ErrorCode.INTERNAL, "the venue failed on this request: see its log")
            group = self.exchange.groups.get(command.group)
            events = [] if group is None else group.floor.events
        self.gateway.reporter.report(events)
        self.feed.encode(events, self.now)
        return refusal

    def commit(self, is_barrier: bool) -> None:
        """Nothing is sent but from here. After a barrier the feed has left too, not just been queued."""
        changes = self.exchange.take_changes()
        packets = self.feed.flush(changes.markets, self.now, self.gateway.times.wall)
        batch = self.gateway.seal()
        self.gateway.release(batch)
        if packets:
            self._publisher.publish(packets)
        if is_barrier:
            self._publisher.drain()

    def advance(self, duration: Time) -> Job:
        if self.clock.is_wall:
            raise Refusal(ErrorCode.UNSUPPORTED, 'the wall clock cannot be moved: set clock.mode to "manual"')
        yield from self._run_until(self.now + duration)
        self.clock.set(self.now)

    def reset(self) -> Job:
        yield from self.gateway.log_out_all("the venue is being reset")
        yield COMMIT
        self._begin()
        self.gateway.begin(self.exchange)
        self.feed.start(self.now)

    def _run_until(self, end: Time) -> Job:
        """Fire every timer on the way, each at its own time."""
        while (deadline := self.exchange.deadline()) <= end:
            self._set_time(max(deadline, self.now))
            yield from self.exchange.due(deadline)
            yield COMMIT
        self._set_time(end)

    def _set_time(self, now: Time) -> None:
        self.now = now
        self.gateway.times.set(now, wall_time())
