"""The protocols and feeds that a venue serves, each with its sockets. A new one adds a line at the end."""

import asyncio
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from typing import Final, Protocol

from gateway.context import Context
from gateway.fix.connection import FixConnection
from gateway.fix.gateway import FixGateway
from gateway.jobs import COMMIT, Job
from gateway.optiq.connection import OptiqConnection
from gateway.optiq.gateway import OptiqGateway
from gateway.protocol import OrderEntry
from gateway.transport.connection import Acceptor
from gateway.transport.ports import Port
from gateway.transport.tls import TlsAcceptor
from marketdata.feed import Feed
from marketdata.injection import PacketFaults
from marketdata.utp.feed import UtpFeed
from marketdata.utp.packets import is_heartbeat, number_of
from marketdata.utp.recovery import RecoveryService
from marketdata.view import PublicView
from venuesim.inquiries.desk import InquiryDesk
from venuesim.runtime.clock import wall_time
from venuesim.runtime.mdg import MdgService
from venuesim.runtime.pipeline import Pipeline
from venuesim.runtime.sockets import address_of, listening_socket, publisher_on
from venuesim.runtime.tls import fix_context
from venuesim.settings import Settings


class Service(Protocol):
    """Making one takes its ports, so that a bad address is refused before any stored state is read."""

    @property
    def addresses(self) -> dict[str, str]:
        """For the ready file."""

    def serve(self, pipeline: Pipeline, resources: ExitStack) -> None: ...


class ProtocolService(Service, Protocol):
    @property
    def protocol(self) -> OrderEntry: ...

    def follow(self, view: PublicView) -> None:
        """What is public from now on, for a protocol that serves market data."""


class FeedService(Service, Protocol):
    @property
    def feed(self) -> Feed: ...


class FixService:
    def __init__(self, settings: Settings, context: Context) -> None:
        self.protocol = FixGateway(settings.gateway_rules(), context)
        self._desk = InquiryDesk(self.protocol)
        self._tls = fix_context(settings.fix)
        self._listener = listening_socket(settings.fix.host, settings.fix.port, "fix")
        self.addresses = {"fix": address_of(self._listener)}

    def follow(self, view: PublicView) -> None:
        self._desk.begin(view)

    def serve(self, pipeline: Pipeline, resources: ExitStack) -> None:
        gateway = self.protocol
        new_reader, monitor = partial(FixConnection, gateway), gateway.context.monitor
        plain = Acceptor(new_reader, gateway.rules, monitor, pipeline.submit, wall_time)
        acceptor = plain if self._tls is None else TlsAcceptor(self._tls, plain, gateway.rules)
        resources.callback(Port("fix", self._listener, acceptor).close)


class OptiqService:
    def __init__(self, settings: Settings, context: Context) -> None:
        assert settings.optiq is not None
        self.protocol = OptiqGateway(settings.gateway_rules(), context, settings.optiq.heartbeat_seconds)
        self._listener = listening_socket(settings.fix.host, settings.optiq.port, "optiq")
        self.addresses = {"optiq": address_of(self._listener)}

    def follow(self, view: PublicView) -> None:
        """Its market data is a feed of its own."""

    def serve(self, pipeline: Pipeline, resources: ExitStack) -> None:
        gateway = self.protocol
        new_reader, monitor = partial(OptiqConnection, gateway), gateway.context.monitor
        acceptor = Acceptor(new_reader, gateway.rules, monitor, pipeline.submit, wall_time)
        resources.callback(Port("optiq", self._listener, acceptor).close)


class UtpService:
    def __init__(self, settings: Settings, context: Context) -> None:
        section, self._rules, self._times = settings.feed, settings.recovery_rules(), context.times
        self._listener = listening_socket(section.tcp_host, section.tcp_port, "feed", "tcp_")
        self.publisher = publisher_on(settings, section.group, section.port)
        self.publisher.instead_of = PacketFaults(context.faults, "", is_heartbeat).instead_of
        self.publisher.number_of = number_of
        self.feed = UtpFeed(self._rules, self.publisher)
        group, port = self.publisher.address
        self.addresses = {"feed": f"{group}:{port}", "feed_tcp": address_of(self._listener)}

    def serve(self, pipeline: Pipeline, resources: ExitStack) -> None:
        self.recovery = RecoveryService(
            self.feed.history, lambda deliver: pipeline.submit(self._refresh(deliver)), self._rules
        )
        self.publisher.on_packets = self.recovery.forward
        publishing = asyncio.create_task(self.publisher.run(self.feed.heartbeat), name="publisher")
        pipeline.depend_on(publishing)
        port = Port("feed", self._listener, self.recovery)
        for close in (self.recovery.close, self.publisher.close, publishing.cancel, port.close):
            resources.callback(close)

    def _refresh(self, deliver: Callable[[Iterable[bytes]], None]) -> Job:
        yield COMMIT
        self.feed.refresh(self._times.market, wall_time(), deliver)


# Each is served if the venue file has the section that it stands under.
PROTOCOLS: Final[dict[str, Callable[[Settings, Context], ProtocolService]]] = {
    "fix": FixService,
    "optiq": OptiqService,
}
FEEDS: Final[dict[str, Callable[[Settings, Context], FeedService]]] = {
    "feed": UtpService,
    "optiq": MdgService,
}
