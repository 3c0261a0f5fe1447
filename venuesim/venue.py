"""A running venue: the engine, wired to its sockets and tasks."""

import asyncio

from exchange.commands import Command
from exchange.core import Exchange
from exchange.schedule import Time
from gateway.acceptor import Acceptor
from marketdata.publisher import Publisher
from venuesim.clock import wall_time
from venuesim.engine import Engine
from venuesim.errors import VenueError
from venuesim.pipeline import Pipeline, job_of
from venuesim.settings import Settings
from venuesim.sockets import address_of, listening_socket


class Venue:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.addresses: dict[str, str] = {}
        self.failure: asyncio.Future[None] = asyncio.get_running_loop().create_future()

    async def start(self) -> None:
        settings = self.settings
        listener = listening_socket(settings.fix.host, settings.fix.port, "fix")
        self._publisher = self._open_feed()
        self._engine = Engine(settings, self._publisher)
        self._pipeline = Pipeline(self._engine, self.failure)
        self._publishing = asyncio.create_task(self._publisher.run(), name="publisher")
        await self._pipeline.run(job_of())
        acceptor = Acceptor(self._engine.gateway, self._pipeline.submit, wall_time)
        self._server = await asyncio.get_running_loop().create_server(acceptor, sock=listener, backlog=1024)
        group, port = self._publisher.address
        self.addresses.update(fix=address_of(listener), feed=f"{group}:{port}")

    async def stop(self) -> None:
        self._server.close()
        if not self.failure.done():
            await self._pipeline.run(self._engine.gateway.log_out_all("the venue is shutting down"))
        self._pipeline.close()
        self._publishing.cancel()
        self._publisher.close()

    @property
    def exchange(self) -> Exchange:
        return self._engine.exchange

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

    async def execute(self, command: Command) -> None:
        await self._pipeline.run(job_of(command))

    async def advance(self, microseconds: int) -> None:
        await self._pipeline.run(self._engine.advance(microseconds))

    async def reset(self) -> None:
        await self._pipeline.run(self._engine.reset())

    def _open_feed(self) -> Publisher:
        feed = self.settings.feed
        try:
            return Publisher(feed.group, feed.port, feed.interface, feed.ttl, feed.service_id)
        except OSError as error:
            raise VenueError(
                f"feed.interface: cannot multicast from {feed.interface}: {error.strerror}"
            ) from None
