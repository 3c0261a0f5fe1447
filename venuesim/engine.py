"""The markets, the gateway and the feed in step: one command at a time, and one commit for each batch."""

from collections.abc import Callable, Iterable
from typing import Final

import structlog

from exchange.commands import Command
from exchange.errors import ErrorCode, Refusal
from exchange.events import Event
from exchange.listing import Instrument
from exchange.models import new_exchange
from exchange.schedule import MILLISECOND, SECOND, Time, next_occurrence
from gateway.hub import Gateway
from gateway.jobs import COMMIT, PAUSE, Job
from gateway.message_store import Pages, places_in
from marketdata.encoder import FeedEncoder
from marketdata.history import History
from marketdata.packets import number_of
from marketdata.publisher import Publisher
from venuesim.clock import Clock, wall_time
from venuesim.memory import release_memory
from venuesim.settings import Settings
from venuesim.store.facts import check_fit, facts_of
from venuesim.store.folder import DataFolder
from venuesim.store.listings import Addition, Listings
from venuesim.store.model import Batch, Listed
from venuesim.store.replay import Replay

_SLICE: Final = 5 * MILLISECOND  # Of wall time. Long work pauses after this much.
# A scaled clock that the venue has chased for this long stands still for half as long, so members get a turn.
_LONGEST_CHASE: Final = 100 * MILLISECOND
_BUSY_DAY: Final = 1_000  # Orders and quotes. After fewer, there is too little memory to give back.

log = structlog.get_logger()


class Engine:
    def __init__(
        self, settings: Settings, publisher: Publisher, folder: DataFolder | None, pages: Pages
    ) -> None:
        self._settings = settings
        self._pages = pages
        self._chasing_since: Time | None = None
        self._has_slipped = self._is_snapshot_due = False
        self._publisher = publisher
        self._folder = folder
        self._is_open = False  # Until it is, the market clock stays where the stored state left it.
        self.listing_version = 0
        self.history = History(settings.recovery_rules().history_packets)
        self._start = settings.start_time()
        if self._start is None and settings.clock.mode != "wall":
            self._start = wall_time() // SECOND * SECOND
        stored_facts = None if folder is None else folder.facts()
        if folder is None or stored_facts is None:
            self._begin(None, Listings(settings))
            self.gateway = Gateway(settings.gateway_rules(), self.exchange, pages, _log_failure)
            self.feed.start(self.now)
        else:
            self._recover(folder, stored_facts)

    def _begin(self, now: Time | None, listings: Listings) -> None:
        """Make empty markets, at the configured start or at the time where stored state left off."""
        settings = self._settings
        self.clock = Clock(self._start, 0 if settings.clock.mode == "manual" else settings.clock.speed)
        if now is not None and not self.clock.is_wall:
            self.clock.set(now)
        self.now = self.clock.at(wall_time()) if now is None else now
        self.exchange = new_exchange(
            settings.group_rules(), listings.instruments, settings.zone, self.now, settings.firm_rules()
        )
        self.listings = listings
        self._priority_at_midnight = 0
        self._newly_listed: Listed | None = None
        self._facts = {} if self._folder is None else facts_of(settings, listings.instruments)
        self.listing_version += 1
        self._resets = {
            session.comp_id: next_occurrence(session.daily_reset, self.now, settings.zone)
            for session in settings.sessions
            if session.daily_reset is not None
        }
        self._day = self.exchange.ledger.day
        self._is_new_era = now is None  # The next commit cannot be told as a change to the last.
        self._has_news = False
        if now is None:
            self.feed = FeedEncoder(self.exchange, settings.feed.service_id, _log_failure)

    def _recover(self, folder: DataFolder, stored_facts: dict[str, str]) -> None:
        settings = self._settings
        replay, listings = Replay(folder.batches(resume=False), self.history), Listings(settings)
        listings.restore(replay.listed, folder.path)
        self._begin(replay.now, listings)
        stored_facts |= replay.listed.facts
        check_fit(stored_facts, self._facts, folder.path)
        folder.claim([page for saved in replay.sessions for page in places_in(saved.pages)])
        folder.resume()  # Only now, so that a refused start leaves the folder as it was.
        self._is_new_era = self._facts != stored_facts
        self.exchange.restore(replay.exchange)
        self.gateway = Gateway(settings.gateway_rules(), self.exchange, self._pages, _log_failure)
        self.gateway.executions.last_id = replay.last_exec_id
        for saved in replay.sessions:
            self.gateway.sessions[saved.comp_id].restore(saved)
        self.feed = FeedEncoder(self.exchange, settings.feed.service_id, _log_failure)
        self._publisher.resume_from(replay.feed.counters.packet)
        self.feed.restore(replay.feed, self.now)
        log.info("state restored", folder=str(folder.path), orders=len(replay.exchange.orders))

    # What the pipeline calls

    def deadline(self) -> Time:
        deadline = self.exchange.deadline()
        return min(deadline, *self._resets.values()) if self._resets else deadline

    def read_clock(self) -> Job | None:
        """Call before each job. Returns what must be done first, if a deadline has passed."""
        wall = wall_time()
        now = max(self.clock.at(wall), self.now) if self._is_open else self.now
        deadline = self.deadline()
        if deadline > now:
            self.now, self._chasing_since = now, None
        elif self.clock.is_wall:
            return self._run_until(now)
        elif self._may_chase(wall):
            return self._run_until(max(deadline, self.now))
        self.gateway.times.set(self.now, wall)
        return None

    def read_wall_clock(self) -> None:
        """While long work is paused, the market's time is that work's to move."""
        self.gateway.times.set(self.now, wall_time())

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
        self.tell(events)
        return refusal

    def tell(self, events: list[Event]) -> None:
        self._has_news = True
        self.gateway.reporter.report(events)
        self.feed.encode(events, self.now)

    def commit(self, is_barrier: bool) -> None:
        """Store the batch, and then send it. After a barrier the feed has left too, not just been queued."""
        changes = self.exchange.take_changes()
        packets = self.feed.flush(changes.markets, self.now, self.gateway.times.wall)
        sessions = self.gateway.seal()
        folder, is_new_day = self._folder, self._day != self.exchange.ledger.day
        if folder is not None and self._is_new_era:
            self._snapshot(folder, packets)
            folder.wait()
        elif folder is not None and (self._has_news or sessions):
            exchange, feed = self.exchange.save(None if is_new_day else changes), self.feed.save(is_new_day)
            last_id, listed = self.gateway.executions.last_id, self._newly_listed
            folder.append(Batch(self.now, last_id, exchange, feed, sessions, packets, listed, is_new_day))
            self._is_snapshot_due = self._is_snapshot_due or is_new_day
        self._has_news = self._is_new_era = False
        self._newly_listed, self._day = None, self.exchange.ledger.day
        if packets:
            self.history.add(packets)
        self.gateway.release(sessions)
        self._publisher.publish(packets)
        if is_barrier:
            self._publisher.drain()
        if folder is not None and not folder.is_writing and (self._is_snapshot_due or folder.is_journal_long):
            self._snapshot(folder, [])

    # Jobs

    def open(self) -> Job:
        """After a restart every member has been disconnected, and that came before any timer since."""
        yield from self.gateway.cancel_on_disconnect(self.gateway.sessions.values())
        self._is_open = True

    def advance(self, duration: Time) -> Job:
        if self.clock.is_wall:
            raise Refusal(ErrorCode.UNSUPPORTED, 'the wall clock cannot be moved: set clock.mode to "manual"')
        yield from self._run_until(self.now + duration)
        self.clock.set(self.now)
        self._has_news = True

    def admit(self, addition: Addition) -> Job:
        """Store all of an addition. If the venue stops before its markets are open, a restart opens them."""
        self.listings.add(addition)
        self._newly_listed, self._has_news = addition.listed, True
        if self._folder is not None:
            self._facts |= addition.listed.facts
        yield COMMIT

    def open_markets(self, instruments: list[Instrument]) -> Job:
        for instrument in instruments:
            self.tell(self.exchange.add(instrument, self.now))
            self.feed.add(self.exchange.markets[instrument.symbol], self.now)
        self.listing_version += 1
        yield COMMIT

    def reset(self) -> Job:
        yield from self.gateway.log_out_all("the venue is being reset")
        yield COMMIT
        self._begin(None, Listings(self._settings))
        self.gateway.begin(self.exchange)
        self.feed.start(self.now)

    def refresh(self, deliver: Callable[[Iterable[bytes]], None]) -> Job:
        yield COMMIT
        deliver(self.feed.refresh(self.now, wall_time()))

    def _may_chase(self, wall: Time) -> bool:
        """A scaled clock may outrun the venue. It then loses time, and members do not."""
        if self._chasing_since is None:
            self._chasing_since = wall
        if wall - self._chasing_since < _LONGEST_CHASE:
            return True
        if not self._has_slipped:
            log.warning("the market clock cannot keep to clock.speed, and runs as fast as it can")
        self.clock.set(self.now, rest=_LONGEST_CHASE // 2)
        self._chasing_since, self._has_slipped = None, True
        return False

    def _run_until(self, end: Time) -> Job:
        """Fire every timer on the way, each at its own time. It pauses only between two instants."""
        rested = wall_time()
        while (deadline := self.deadline()) <= end:
            if self.gateway.times.wall - rested > _SLICE:
                yield PAUSE
                rested = wall_time()
                continue  # A disconnection may have moved the deadline.
            yield from self._reset_sessions(deadline)
            self._set_time(max(deadline, self.now))
            day = self._day
            yield from self.exchange.due(deadline)
            yield COMMIT
            if self._day != day:
                self._release_the_day()
            self.read_wall_clock()
        self._set_time(end)

    def _release_the_day(self) -> None:
        priority = self.exchange.ledger.numbers.priority
        if priority - self._priority_at_midnight >= _BUSY_DAY:
            self._priority_at_midnight = priority
            self.gateway.parser.forget()
            for ticks in {instrument.ticks for instrument in self.listings.instruments}:
                ticks.forget()
            release_memory()

    def _reset_sessions(self, at: Time) -> Job:
        """This commits on the way, so it runs just before the instant, whose other work is still to do."""
        sessions = [self.gateway.sessions[comp_id] for comp_id, due in self._resets.items() if due <= at]
        if not sessions:
            return
        self._set_time(max(at - 1, self.now))
        yield from self.gateway.restart_numbers(sessions)
        for session in sessions:
            assert session.member.daily_reset is not None
            self._resets[session.comp_id] = next_occurrence(
                session.member.daily_reset, at, self.exchange.zone
            )

    def _set_time(self, now: Time) -> None:
        self.now = now
        self.gateway.times.set(now, wall_time())

    def _snapshot(self, folder: DataFolder, new_packets: list[bytes]) -> None:
        now, last_id = self.now, self.gateway.executions.last_id
        exchange, feed = self.exchange.save(), self.feed.save(everything=True)
        sessions = [session.save() for session in self.gateway.sessions.values()]
        state = Batch(now, last_id, exchange, feed, sessions, [], self.listings.save())
        resets = [at for at, packet in enumerate(new_packets) if number_of(packet) == 1]
        packets = new_packets[resets[-1] :] if resets else self.history.packets() + new_packets
        history = [
            Batch(now, last_id, None, None, [], packets[start : start + 100])
            for start in range(0, len(packets), 100)
        ]
        folder.snapshot(self._facts, state, history)
        self._is_snapshot_due = False


def _log_failure(error: Exception) -> None:
    log.error("a report or a feed message could not be written, and is left out", exc_info=error)
