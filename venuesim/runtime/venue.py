"""A running venue: the engine, wired to its sockets and tasks."""

import asyncio
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Final, TypeVar

import structlog

from exchange.commands import Command
from exchange.core import Exchange
from exchange.market import Market
from exchange.schedule import Time
from gateway.context import Context
from gateway.fix.gateway import FixGateway
from gateway.jobs import Job, job_of
from gateway.log_file import LogFile
from gateway.monitor import Monitor
from gateway.optiq.gateway import OptiqGateway
from gateway.orders.manager import OrderManager
from gateway.protocol import SessionStatus
from gateway.transport.wire import Fence
from marketdata.view import PublicView
from venuesim.diagnostics.errors import VenueError
from venuesim.runtime.clock import wall_time
from venuesim.runtime.engine import Engine
from venuesim.runtime.mdg import MdgService
from venuesim.runtime.pipeline import Pipeline
from venuesim.runtime.services import FEEDS, PROTOCOLS, FixService, OptiqService, Service, UtpService
from venuesim.settings import Settings
from venuesim.settings.instruments import InstrumentEntry
from venuesim.store.folder import DataFolder
from venuesim.store.pages import PageFile
from venuewire.faults import AT_ONCE, FaultKind, Faults, InjectedFault

S = TypeVar("S")

HEALTH_SECONDS: Final = 5
_LISTED_AT_ONCE: Final = 200

log = structlog.get_logger()


class Venue:
    def __init__(self, settings: Settings, data: Path | None = None) -> None:
        self.settings = settings
        self.addresses: dict[str, str] = {}
        self.failure: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._data = data
        self._resources = ExitStack()
        self._is_stopped = False
        # An addition takes many jobs, and neither a reset nor another addition may come between them.
        self._listing = asyncio.Lock()

    async def start(self) -> None:
        with ExitStack() as resources:
            await self._start(resources)
            self._resources = resources.pop_all()

    async def _start(self, resources: ExitStack) -> None:
        settings = self.settings
        for firm in settings.absent_firms():
            log.warning("no session belongs to a firm of [[firms]]", firm=firm)
        folder = None
        if self._data is not None:
            folder = DataFolder(self._data, settings.data.fsync == "always", settings.data.snapshot_bytes)
            resources.callback(folder.close)
        log_file = LogFile(settings.log.messages_bytes)
        resources.callback(log_file.close)
        pages = _temporary_pages(resources) if folder is None else folder.pages
        context = Context(pages, self._backlog, log_file)
        protocols = [
            service(settings, context) for key, service in PROTOCOLS.items() if getattr(settings, key)
        ]
        feeds = [service(settings, context) for key, service in FEEDS.items() if getattr(settings, key)]
        self._services: list[Service] = [*protocols, *feeds]
        self._engine = Engine(
            settings,
            context,
            [each.protocol for each in protocols],
            [each.feed for each in feeds],
            folder,
            [each.follow for each in protocols],
        )
        self._pipeline = Pipeline(self._engine, self.failure)
        resources.callback(self._pipeline.close)
        await self._pipeline.run(self._engine.open())
        for service in self._services:
            service.serve(self._pipeline, resources)
            self.addresses |= service.addresses
        await self._sent()

    async def stop(self) -> None:
        """Long work ends where it has next paused."""
        was_stopped, self._is_stopped = self._is_stopped, True
        with self._resources:
            if not (was_stopped or self.failure.done()):
                await self._pipeline.run(
                    self._engine.log_out_all("the venue is shutting down"), overtakes=True
                )
                await self._sent()

    async def check_health(self) -> None:
        """Raises VenueError unless a job gets its turn and its commit, as a member's message would."""
        try:
            async with asyncio.timeout(HEALTH_SECONDS):
                await self._pipeline.run(job_of(), overtakes=True)
                await self._sent()
        except TimeoutError:
            raise VenueError(f"no work has had its turn for {HEALTH_SECONDS} seconds") from None

    # What there is to see. A reset replaces the first three, so they must not be kept across an await.

    @property
    def exchange(self) -> Exchange:
        return self._engine.exchange

    @property
    def orders(self) -> OrderManager:
        return self._engine.orders

    @property
    def view(self) -> PublicView:
        return self._engine.view

    @property
    def monitor(self) -> Monitor:
        return self._engine.context.monitor

    @property
    def faults(self) -> Faults:
        return self._engine.context.faults

    @property
    def fix(self) -> FixGateway:
        return self._service(FixService).protocol

    @property
    def optiq(self) -> OptiqGateway:
        """Only of a venue whose file has [optiq]."""
        return self._service(OptiqService).protocol

    @property
    def utp(self) -> UtpService:
        return self._service(UtpService)

    @property
    def mdg(self) -> MdgService:
        """Only of a venue whose file has [optiq]."""
        return self._service(MdgService)

    @property
    def listing_version(self) -> int:
        """Changes whenever the set of instruments may have."""
        return self._engine.listing_version

    def now(self) -> Time:
        return max(self._engine.time.clock.at(wall_time()), self._engine.context.times.market)

    def sessions(self) -> list[SessionStatus]:
        return [status for protocol in self._engine.protocols for status in protocol.statuses()]

    # What there is to do. Each returns once all that it caused has been stored and sent.

    async def run(self, job: Job) -> None:
        try:
            await self._pipeline.run(job)
        finally:  # A refusal is a barrier too.
            await self._sent()

    async def execute(self, command: Command) -> None:
        await self.run(job_of(command))

    async def inject(self, fault: InjectedFault) -> None:
        await self._sent()  # A feed fault must not strike a packet that was caused before it.
        await self.run(self._inject(fault))

    async def clear_faults(self) -> None:
        await self._sent()
        self.faults.armed.clear()

    async def advance(self, microseconds: int) -> None:
        await self.run(self._engine.advance(microseconds))

    async def add_instruments(self, entries: Sequence[InstrumentEntry]) -> list[Market]:
        """List them all, or raise an InvalidSetting whose key begins with an entry's place."""
        engine = self._engine
        async with self._listing:
            addition = await asyncio.to_thread(engine.listings.prepare, entries)
            await self.run(engine.admit(addition))
            instruments = addition.instruments
            for start in range(0, len(instruments), _LISTED_AT_ONCE):
                await self.run(engine.open_markets(instruments[start : start + _LISTED_AT_ONCE]))
            return [self.exchange.markets[instrument.symbol] for instrument in instruments]

    async def reset(self) -> None:
        async with self._listing:
            await self._sent()
            await self.run(self._engine.reset())

    def _inject(self, fault: InjectedFault) -> Job:
        if fault.kind is FaultKind.ADD_LATENCY:  # A session has one latency, and this is the new one.
            armed, same = self.faults.armed, (fault.kind, fault.session)
            armed[:] = [each for each in armed if (each.kind, each.session) != same]
            self.monitor.note(fault.session, "fault", fault.kind)
        if fault.kind not in AT_ONCE:
            self.faults.armed.append(fault)
            return
        self.monitor.note(fault.session, "fault", fault.kind)
        name = self.orders.traders[fault.session].member.protocol
        yield from next(each for each in self._engine.protocols if each.name == name).inject(fault)

    def _service(self, kind: type[S]) -> S:
        return next(service for service in self._services if isinstance(service, kind))

    def _backlog(self) -> list[Fence]:
        return [feed.after_backlog for feed in self._engine.feeds if feed.has_backlog]

    async def _sent(self) -> None:
        """Wait for the packets so far, and so for whatever a barrier holds behind them."""
        for fence in self._backlog():
            sent: asyncio.Future[None] = asyncio.get_running_loop().create_future()
            fence(partial(sent.set_result, None))
            await asyncio.wait((sent, self.failure), return_when=asyncio.FIRST_COMPLETED)


def _temporary_pages(resources: ExitStack) -> PageFile:
    pages = PageFile(None)
    with suppress(OSError):  # It tries again, and says what is lost, when there is a page to write.
        pages.open()
    resources.callback(pages.close)
    return pages
