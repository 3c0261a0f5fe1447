"""Blocking readers of the whole feed: multicast that heals itself, and a TCP subscription."""

import socket
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from typing import Final, TypeAlias

from venuewire.feed import layouts
from venuewire.feed.decoder import FeedDecoder, MalformedPacket, Packet, parse
from venuewire.feed.fields import PacketLayout
from venuewire.feed.layouts import HEADER, LIVE, RejectReason
from venuewire.feed.multicast import MAX_DATAGRAM
from venuewire.feed.synchroniser import Gap, Refresh, Retransmit, Synchroniser

Address: TypeAlias = tuple[str, int]
Notify: TypeAlias = Callable[[str], None]

_CONNECT_SECONDS: Final = 2.0
_SILENCE_SECONDS: Final = 10.0
_RETRY_SECONDS: Final = 1.0
_BURST_PACKETS: Final = 100  # Read before asking, since a packet that seems lost may only be late.
_SOURCE_ID: Final = "venuewire"


class _Connection:
    """A connection to the recovery port. Whatever goes wrong is an OSError."""

    def __init__(self, address: Address) -> None:
        self._socket = socket.create_connection(address, _CONNECT_SECONDS)
        self._socket.settimeout(_SILENCE_SECONDS)
        self._stream = self._socket.makefile("rb")
        self._number = 0

    def close(self) -> None:
        self._stream.close()
        self._socket.close()

    def ask(self, layout: PacketLayout, service_id: int | None, **fields: int) -> Packet:
        """The first packet of the answer. With no ServiceID, the venue's own is taken from its rejection."""
        self._number += 1
        header = HEADER.build(
            PacketLength=HEADER.size + layout.size,
            PacketType=layout.type,
            PacketSeqNum=self._number,
            ServiceID=service_id or 0,
            DeliveryFlag=LIVE,
        )
        self._socket.sendall(header + layout.build(SourceID=_SOURCE_ID, **fields))
        answer = self.read()
        if answer.body.get("RejectReason") == RejectReason.WRONG_SERVICE:
            if service_id is not None:
                raise ConnectionError(f"it has ServiceID {answer.service_id}, and the feed has {service_id}")
            return self.ask(layout, answer.service_id, **fields)
        if answer.body.get("Status") == "R" and layout is not layouts.RETRANSMISSION_REQUEST:
            raise ConnectionError(f"it rejected the {layout.name} with reason {answer.body['RejectReason']}")
        return answer

    def read(self) -> Packet:
        data = self._stream.read(HEADER.size)
        if not data:
            raise ConnectionError("it closed the connection")
        try:
            return parse(data + self._stream.read(max(int.from_bytes(data[:2]) - HEADER.size, 0)))
        except MalformedPacket as error:
            raise ConnectionError(f"it sent a malformed packet: {error}") from None


def retransmitted(recovery: Address, begin: int, end: int) -> Iterator[Packet]:
    """Those packets, inclusive, from the recovery port. Raises OSError."""
    with closing(_Connection(recovery)) as connection:
        answer = connection.ask(layouts.RETRANSMISSION_REQUEST, None, BeginSeqNum=begin, EndSeqNum=end)
        if answer.body.get("Status") == "R":
            raise ConnectionError(
                f"it refused packets {begin} to {end}, with reason {answer.body['RejectReason']}"
            )
        for _ in range(begin, end + 1):
            yield connection.read()


def follow(
    receiver: socket.socket, recovery: Address | None, notify: Notify = lambda _: None
) -> Iterator[Packet]:
    """The feed from a socket made by `join`: a refresh, then every packet once and in order.

    While the recovery port cannot be had, gaps go to `notify` and are skipped. A refresh follows its return.
    """
    return map(FeedDecoder().name, _Follower(receiver, recovery, notify).packets())


def subscribe(address: Address, notify: Notify = lambda _: None) -> Iterator[Packet]:
    """The feed over TCP: a refresh, then every live packet. It starts again if the connection is lost.

    Raises OSError, on the first read, if the first attempt fails.
    """
    decoder, has_worked, is_down = FeedDecoder(), False, False
    while True:
        try:
            with closing(_Connection(address)) as connection:
                packet = connection.ask(layouts.SUBSCRIBE, None)
                has_worked, is_down = True, False
                notify(f"listening to {address[0]}:{address[1]} over TCP")
                while True:
                    yield decoder.name(packet)
                    packet = connection.read()
        except OSError as error:
            if not has_worked:
                raise
            if not is_down:
                notify(f"lost the subscription, and will keep trying: {error.strerror or error}")
            is_down = True
            time.sleep(_RETRY_SECONDS)


class _Follower:
    def __init__(self, receiver: socket.socket, recovery: Address | None, notify: Notify) -> None:
        self._receiver = receiver
        self._recovery = recovery
        self._notify = notify
        self._synchroniser = Synchroniser()
        self._service_id: int | None = None
        self._retry_at: float | None = None  # Set while the recovery port is down.

    def packets(self) -> Iterator[Packet]:
        synchroniser = self._synchroniser
        while True:
            if self._recovery is not None and not synchroniser.is_whole and self._may_ask():
                synchroniser.start_over()
            while (request := synchroniser.request()) is not None:
                for item in self._recover(request):
                    if isinstance(item, Gap):
                        self._notify(f"gap: missed packets {item.begin} to {item.end}")
                    else:
                        yield item
            yield from self._receive()

    def _may_ask(self) -> bool:
        return self._retry_at is None or self._retry_at <= time.monotonic()

    def _receive(self) -> Iterator[Packet]:
        for count in range(_BURST_PACKETS):
            if count < 2:  # Wait for the first packet only.
                self._receiver.setblocking(count == 0)
            try:
                packet = parse(self._receiver.recv(MAX_DATAGRAM))
            except BlockingIOError:
                return
            except MalformedPacket as error:
                self._notify(f"skipped a malformed packet: {error}")
                continue
            self._service_id = packet.service_id
            yield from self._synchroniser.live(packet)

    def _recover(self, request: Retransmit | Refresh) -> Iterable[Packet | Gap]:
        if self._recovery is not None and self._may_ask():
            try:
                yield from self._fetch(self._recovery, request)
                self._retry_at = None
                return
            except OSError as error:
                if self._retry_at is None:
                    host, port = self._recovery
                    self._notify(f"no recovery from {host}:{port} for now: {error.strerror or error}")
                self._retry_at = time.monotonic() + _RETRY_SECONDS
        yield from self._synchroniser.give_up()

    def _fetch(self, address: Address, request: Retransmit | Refresh) -> Iterator[Packet]:
        """Each request has its own connection, so that a listener in good health holds none."""
        with closing(_Connection(address)) as connection:
            if isinstance(request, Refresh):
                answer = connection.ask(layouts.REFRESH_REQUEST, self._service_id)
            else:
                layout = layouts.RETRANSMISSION_REQUEST
                answer = connection.ask(
                    layout, self._service_id, BeginSeqNum=request.begin, EndSeqNum=request.end
                )
            yield from self._synchroniser.recovered(answer)
            while self._synchroniser.is_waiting:
                yield from self._synchroniser.recovered(connection.read())
