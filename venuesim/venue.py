"""A running venue: the engine, wired to its sockets and tasks."""

import asyncio
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Final

import structlog

from exchange.commands import Command
from exchange.core import Exchange
from exchange.market import Market
from exchange.schedule import Time
from gateway.acceptor import Acceptor
from gateway.hub import Gateway
from gateway.jobs import Job, job_of
from marketdata.publisher import Publisher
from marketdata.recovery import RecoveryService
from marketdata.sabotage import PacketSaboteur
from venuesim.clock import wall_time
from venuesim.engine import Engine
from venuesim.errors import VenueError
from venuesim.pipeline import Pipeline
from venuesim.ports import Port
from venuesim.settings import Settings
from venuesim.settings.instruments import InstrumentEntry
from venuesim.sockets import address_of, listening_socket
from venuesim.store.folder import DataFolder
from venuesim.store.pages import PageFile
from venuesim.tls import fix_context
from venuesim.tls_layer import TlsAcceptor
from venuewire.faults import Fault, Faults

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
        self._listing = (
            asyncio.Lock()
        )  # An addition takes many jobs, and neither a reset nor another may come between.

    async def start(self) -> None:
        with ExitStack() as resources:
            await self._start(resources)
            self._resources = resources.pop_all()

    async def _start(self, resources: ExitStack) -> None:
        settings = self.settings
        for firm in settings.absent_firms():
            log.warning("no session belongs to a firm of [[firms]]", firm=firm)
        tls = fix_context(settings.fix)
        folder = None
        if self._data is not None:
            folder = DataFolder(self._data, settings.data.fsync == "always", settings.data.snapshot_bytes)
            resources.callback(folder.close)
        pages = _temporary_pages(resources) if folder is None else folder.pages
        fix = listening_socket(settings.fix.host, settings.fix.port, "fix")
        feed_tcp = listening_socket(settings.feed.tcp_host, settings.feed.tcp_port, "feed", "tcp_")
        publisher = self._publisher = self._open_feed()
        engine = self._engine = Engine(settings, publisher, folder, pages)
        pipeline = self._pipeline = Pipeline(engine, self.failure)
        recovery = self.recovery = RecoveryService(
            engine.history,
            lambda deliver: pipeline.submit(engine.refresh(deliver)),
            settings.recovery_rules(),
        )
        publisher.saboteur = PacketSaboteur(engine.gateway.faults)
        publisher.on_packets = recovery.forward
        publishing = asyncio.create_task(publisher.run(), name="publisher")
        for close in (recovery.close, publisher.close, publishing.cancel, pipeline.close):
            resources.callback(close)
        await pipeline.run(engine.open())
        acceptor = Acceptor(engine.gateway, pipeline.submit, wall_time)
        members = acceptor if tls is None else TlsAcceptor(tls, acceptor, settings.fix)
        resources.callback(Port("fix", fix, members).close)
        resources.callback(Port("feed", feed_tcp, recovery).close)
        group, port = publisher.address
        self.addresses.update(fix=address_of(fix), feed=f"{group}:{port}", feed_tcp=address_of(feed_tcp))

    async def stop(self) -> None:
        """Long work ends where it has next paused."""
        was_stopped, self._is_stopped = self._is_stopped, True
        with self._resources:
            if not (was_stopped or self.failure.done()):
                await self._pipeline.run(
                    self.gateway.log_out_all("the venue is shutting down"), overtakes=True
                )

    async def check_health(self) -> None:
        """Raises VenueError unless a job gets its turn and its commit, as a member's message would."""
        try:
            async with asyncio.timeout(HEALTH_SECONDS):
                await self._pipeline.run(job_of(), overtakes=True)
        except TimeoutError:
            raise VenueError(f"no work has had its turn for {HEALTH_SECONDS} seconds") from None

    @property
    def exchange(self) -> Exchange:
        return self._engine.exchange

    @property
    def gateway(self) -> Gateway:
        return self._engine.gateway

    @property
    def faults(self) -> Faults:
        return self._engine.gateway.faults

    @property
    def listing_version(self) -> int:
        """Changes whenever the set of instruments may have."""
        return self._engine.listing_version

    @property
    def last_packet(self) -> int:
        return self._engine.feed.counters.packet

    @property
    def lost_packets(self) -> int:
        return self._publisher.lost

    def now(self) -> Time:
        return max(self._engine.clock.at(wall_time()), self._engine.now)

    def session_views(self) -> list[dict[str, object]]:
        return [
            {
                "comp_id": session.comp_id,
                "firm": session.member.firm,
                "role": session.member.role,
                "connected": session.wire is not None,
                "next_in": session.next_in,
                "next_out": session.next_out,
            }
            for session in self._engine.gateway.sessions.values()
        ]

    async def run(self, job: Job) -> None:
        """Return once all that the job caused has been stored and sent."""
        await self._pipeline.run(job)

    async def execute(self, command: Command) -> None:
        await self._pipeline.run(job_of(command))

    async def inject(self, fault: Fault) -> None:
        await self._pipeline.run(self.gateway.inject(fault))

    async def advance(self, microseconds: int) -> None:
        await self._pipeline.run(self._engine.advance(microseconds))

    async def add_instruments(self, entries: Sequence[InstrumentEntry]) -> list[Market]:
        """List them all, or raise a settings Fault whose key begins with an entry's place."""
        engine = self._engine
        async with self._listing:
            addition = await asyncio.to_thread(engine.listings.prepare, entries)
            await self._pipeline.run(engine.admit(addition))
            instruments = addition.instruments
            for start in range(0, len(instruments), _LISTED_AT_ONCE):
                await self._pipeline.run(engine.open_markets(instruments[start : start + _LISTED_AT_ONCE]))
            return [self.exchange.markets[instrument.symbol] for instrument in instruments]

    async def reset(self) -> None:
        async with self._listing:
            await self._pipeline.run(self._engine.reset())

    def _open_feed(self) -> Publisher:
        feed = self.settings.feed
        try:
            return Publisher(feed.group, feed.port, feed.interface, feed.ttl, feed.service_id)
        except OSError as error:
            raise VenueError(
                f"feed.interface: cannot multicast from {feed.interface}: {error.strerror}"
            ) from None


def _temporary_pages(resources: ExitStack) -> PageFile:
    pages = PageFile(None)
    with suppress(OSError):  # It tries again, and says what is lost, when there is a page to write.
        pages.open()
    resources.callback(pages.close)
    return pages
