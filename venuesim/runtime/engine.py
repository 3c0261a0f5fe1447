"""The markets, the protocols and the feeds in step: one command at a time, and one commit for each batch."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from math import inf
from typing import Any, Final

import structlog

from exchange.commands import Command
from exchange.errors import ErrorCode, Refusal
from exchange.events import Event
from exchange.listing import Instrument
from exchange.models import new_exchange
from exchange.saved import SavedExchange
from exchange.schedule import SECOND, Time
from gateway.context import Context
from gateway.jobs import COMMIT, Job
from gateway.orders.manager import NAME as ORDERS
from gateway.orders.manager import OrderManager
from gateway.orders.saved import SavedTraders
from gateway.protocol import OrderEntry, part
from marketdata.feed import Feed
from marketdata.view import PublicView
from venuesim.runtime.clock import Clock, wall_time
from venuesim.runtime.memory import release_memory
from venuesim.runtime.timekeeper import Timekeeper
from venuesim.settings import Settings
from venuesim.store.fingerprint import check_fit, fingerprint_of
from venuesim.store.folder import DataFolder
from venuesim.store.listings import Addition, Listings
from venuesim.store.model import Batch, Listed
from venuesim.store.replay import Replay

_BUSY_DAY: Final = 1_000  # Orders and quotes. After fewer, there is too little memory to give back.
_DRAFT_BYTES: Final = 50_000  # Of a snapshot, after each commit. That takes about a millisecond.

log = structlog.get_logger()


class Engine:
    def __init__(
        self,
        settings: Settings,
        context: Context,
        protocols: Sequence[OrderEntry],
        feeds: Sequence[Feed],
        folder: DataFolder | None,
        followers: Sequence[Callable[[PublicView], None]] = (),
    ) -> None:
        """`followers` are given each new public view."""
        self.context = context
        self.protocols = list(protocols)
        self.feeds = list(feeds)
        self.listing_version = 0
        self._settings = settings
        self._times = context.times
        self._folder = folder
        self._followers = followers
        self._is_snapshot_due = False
        self._is_new_era = False  # The next commit cannot be told as a change to the last.
        self._newly_listed: Listed | None = None
        self._day = date.min
        self._start = settings.start_time()
        if self._start is None and settings.clock.mode != "wall":
            self._start = wall_time() // SECOND * SECOND
        stored = None if folder is None else folder.fingerprint()
        if folder is None or stored is None:
            self._begin(Listings(settings), None, None, {})
        else:
            self._recover(folder, stored)

    # What the pipeline calls

    def execute(self, command: Command) -> Refusal | None:
        refusal = None
        try:
            events = self.exchange.execute(command, self._times.market)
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
        self.orders.reporter.report(events)
        self.view.follow(events, self._times.market)

    def commit(self) -> None:
        """Store the batch, and then send it."""
        changes, now = self.exchange.take_changes(), self._times.market
        self.view.flush(changes.markets, now)
        parts = self._seal()
        folder, is_new_day = self._folder, self._day != self.exchange.ledger.day
        if folder is not None and self._is_new_era:
            self._snapshot(folder)
            folder.draft(inf)
            folder.wait()
        elif folder is not None and (self._has_news or parts):
            exchange = self.exchange.save(None if is_new_day else changes) if self._has_news else None
            folder.append(Batch(now, exchange, parts, self._newly_listed, is_new_day))
            self._is_snapshot_due = self._is_snapshot_due or is_new_day
        self._has_news = self._is_new_era = False
        self._newly_listed, self._day = None, self.exchange.ledger.day
        for protocol in self.protocols:
            protocol.release()
        for feed in self.feeds:
            feed.release()
        if folder is not None and not folder.is_writing and (self._is_snapshot_due or folder.is_journal_long):
            self._snapshot(folder)
        if folder is not None and folder.is_drafting:
            folder.draft(_DRAFT_BYTES)

    @property
    def wants_commit(self) -> bool:
        """Whether it has work for another commit, even with no job."""
        return self._folder is not None and self._folder.is_drafting

    # Jobs

    def open(self) -> Job:
        """After a restart every member has been disconnected, and that came before any timer since."""
        yield from self.orders.disconnect(list(self.orders.traders.values()))
        self.time.is_running = True

    def advance(self, duration: Time) -> Job:
        yield from self.time.advance(duration)
        self._has_news = True

    def admit(self, addition: Addition) -> Job:
        """Store all of an addition. If the venue stops before its markets are open, a restart opens them."""
        self.listings.add(addition)
        self._newly_listed, self._has_news = addition.listed, True
        if self._folder is not None:
            self._fingerprint |= addition.listed.fingerprint
        yield COMMIT

    def open_markets(self, instruments: list[Instrument]) -> Job:
        for instrument in instruments:
            events = self.exchange.add(instrument, self._times.market)
            self.view.add(self.exchange.markets[instrument.symbol], self._times.market)
            self.tell(events)
        self.listing_version += 1
        yield COMMIT

    def log_out_all(self, reason: str) -> Job:
        protocols = self.protocols
        return part(
            self.orders, lambda: [each for protocol in protocols for each in protocol.log_out_all(reason)]
        )

    def reset(self) -> Job:
        yield from self.log_out_all("the venue is being reset")
        self.context.faults.armed.clear()
        monitor = self.context.monitor
        monitor.before_reset = monitor.before_today = monitor.last_number
        self._begin(Listings(self._settings), None, None, {})
        self.time.is_running = True

    # Beginnings

    def _begin(
        self,
        listings: Listings,
        now: Time | None,
        saved: SavedExchange | None,
        parts: Mapping[str, list[Any]],
    ) -> None:
        """Start afresh, or from what was stored at the time `now`."""
        settings = self._settings
        clock = Clock(self._start, 0 if settings.clock.mode == "manual" else settings.clock.speed)
        if now is None:
            now = clock.at(wall_time())
        elif not clock.is_wall:
            clock.set(now)
        self._times.set(now, wall_time())
        groups, firms = settings.group_rules(), settings.firm_rules()
        self.exchange = exchange = new_exchange(groups, listings.instruments, settings.zone, now, firms)
        if saved is None:
            self._fingerprint = {} if self._folder is None else fingerprint_of(settings, listings.instruments)
        else:
            exchange.restore(saved)
        self.orders = OrderManager(settings.gateway_rules().members, exchange, self._times, _log_failure)
        self.orders.restore(parts.get(ORDERS, []))
        for protocol in self.protocols:
            protocol.begin(self.orders, now)
            protocol.restore(parts.get(protocol.name, []))
        self.view = PublicView(exchange, _log_failure)
        for feed in self.feeds:
            feed.begin(self.view, now, parts.get(feed.name, []))
        for follower in self._followers:
            follower(self.view)
        self.time = Timekeeper(clock, self._times, exchange, self.protocols, self._release_the_day)
        self.listings = listings
        self.listing_version += 1
        self._newly_listed = None
        self._day = exchange.ledger.day
        self._priority_at_midnight = 0
        self._is_new_era = saved is None
        self._has_news = False

    def _recover(self, folder: DataFolder, stored: dict[str, str]) -> None:
        shapes: dict[str, Any] = {ORDERS: SavedTraders}
        shapes |= {protocol.name: protocol.shape for protocol in self.protocols}
        shapes |= {feed.name: feed.shape for feed in self.feeds}
        replay, listings = Replay(folder.batches(shapes, resume=False)), Listings(self._settings)
        listings.restore(replay.listed, folder.path)
        self._fingerprint = fingerprint_of(self._settings, listings.instruments)
        stored |= replay.listed.fingerprint
        check_fit(stored, self._fingerprint, folder.path)
        folder.claim([page for each in self.protocols for page in each.pages_in(replay.parts[each.name])])
        folder.resume()  # Only now, so that a refused start leaves the folder as it was.
        self._begin(listings, replay.now, replay.exchange, replay.parts)
        self._is_new_era = self._fingerprint != stored
        log.info("state restored", folder=str(folder.path), orders=len(replay.exchange.orders))

    # Storing

    def _seal(self) -> dict[str, object]:
        parts: dict[str, object] = {}
        if (traders := self.orders.seal()) is not None:
            parts[ORDERS] = traders
        for protocol in self.protocols:
            if (sessions := protocol.seal()) is not None:
                parts[protocol.name] = sessions
        for feed in self.feeds:
            if (packets := feed.seal(self._times.wall)) is not None:
                parts[feed.name] = packets
        return parts

    def _snapshot(self, folder: DataFolder) -> None:
        now = self._times.market
        saved = {protocol.name: protocol.save() for protocol in self.protocols}
        saved |= {feed.name: feed.save() for feed in self.feeds}
        live: dict[str, object] = {name: parts[0] for name, parts in saved.items()}
        history = [Batch(now, None, {name: each}) for name, parts in saved.items() for each in parts[1:]]
        gradual = map(partial(_batch_of, now), self.exchange.save_in_pieces())
        folder.begin_snapshot(self._fingerprint, self._live_batches(live), gradual, history)
        self._is_snapshot_due = False

    def _live_batches(self, parts: dict[str, object]) -> Iterator[Batch[object]]:
        yield Batch(self._times.market, None, parts, self.listings.save())
        for traders in self.orders.save():
            yield Batch(self._times.market, None, {ORDERS: traders})

    def _release_the_day(self) -> None:
        self.context.monitor.before_today = self.context.monitor.last_number
        priority = self.exchange.ledger.numbers.priority
        if priority - self._priority_at_midnight >= _BUSY_DAY:
            self._priority_at_midnight = priority
            for protocol in self.protocols:
                protocol.forget()
            for ticks in {instrument.ticks for instrument in self.listings.instruments}:
                ticks.forget()
            release_memory()


def _batch_of(now: Time, piece: SavedExchange) -> Batch[object]:
    return Batch(now, piece, {})


def _log_failure(error: Exception) -> None:
    log.error("a report or a feed message could not be written, and is left out", exc_info=error)
