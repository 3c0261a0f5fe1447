"""The feed's TCP port: retransmissions, refreshes and subscriptions.

Trading shares the event loop, so a connection does one small thing a turn: it takes one request, or
writes one slice of a reply, and only while its listener keeps reading.
"""

import asyncio
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice, tee
from typing import Final, cast

import structlog

from marketdata.utp.history import History
from marketdata.utp.packets import retransmitted
from marketdata.utp.requests import Request, reason_to_reject, response, take_request
from marketdata.utp.rules import RecoveryRules
from venuewire.feed.layouts import SUBSCRIBE, RejectReason

_SLICE_PACKETS: Final = 50
_INBOX_BYTES: Final = 64 * 1024  # With more requests than this unserved, the socket is not read.
_LINGER_SECONDS: Final = 2.0  # Closing on unread input would reset the connection, and lose the rejection.
_REST_FACTOR: Final = 4  # After making a refresh, trading has the venue for this many times as long.
_LONGEST_REST_SECONDS: Final = 1.0

log = structlog.get_logger()


class RecoveryService:
    """A protocol factory. `refresh(deliver)` must call `deliver` with every earlier packet forwarded."""

    def __init__(
        self,
        history: History,
        refresh: Callable[[Callable[[Iterable[bytes]], None]], None],
        rules: RecoveryRules,
    ) -> None:
        self.history = history
        self.rules = rules
        self.subscribers: set[_Connection] = set()
        self.watchers: list[Callable[[Request, RejectReason | None], None]] = []  # Told of each request.
        self._refresh = refresh
        self._connections: set[_Connection] = set()
        self._waiting: dict[_Connection, Request] = {}  # One refresh serves them all.
        self._asked_at = self._rested_at = 0.0
        self._timer: asyncio.TimerHandle | None = None  # Set until the refresh has been delivered.

    def __call__(self) -> asyncio.Protocol:
        return _Connection(self)

    def forward(self, packets: list[bytes]) -> None:
        if self.subscribers:
            data = b"".join(packets)
            for subscriber in list(self.subscribers):
                subscriber.send_live(data)

    def close(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        for connection in list(self._connections):
            connection.close()

    def admit(self, connection: "_Connection") -> bool:
        if len(self._connections) >= self.rules.max_connections:
            return False
        self._connections.add(connection)
        return True

    def forget(self, connection: "_Connection") -> None:
        self._connections.discard(connection)
        self.subscribers.discard(connection)
        self._waiting.pop(connection, None)

    def want_refresh(self, connection: "_Connection", request: Request) -> None:
        self._waiting[connection] = request
        if self._timer is None:
            delay = max(self._rested_at - time.monotonic(), 0)
            self._timer = asyncio.get_running_loop().call_later(delay, self._ask)

    def _ask(self) -> None:
        self._asked_at = time.monotonic()
        self._refresh(self._deliver)

    def _deliver(self, packets: Iterable[bytes]) -> None:
        waiting, self._waiting, self._timer = self._waiting, {}, None
        for (connection, request), own in zip(waiting.items(), tee(packets, len(waiting)), strict=True):
            connection.send_refresh(request, own)
        now = time.monotonic()
        self._rested_at = now + min((now - self._asked_at) * _REST_FACTOR, _LONGEST_REST_SECONDS)


class _Connection(asyncio.Protocol):
    _transport: asyncio.Transport

    def __init__(self, service: RecoveryService) -> None:
        self._service = service
        self._loop = asyncio.get_running_loop()
        self._inbox = bytearray()
        self._reply: Iterator[bytes] | None = None  # The slices that are still to be written.
        self._backlog = bytearray()  # Live packets, behind a reply or a full socket.
        self._turn: asyncio.Handle | None = None
        self._awaits_refresh = self._is_paused = self._has_eof = self._is_done = False

    # What the event loop calls

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        if not self._service.admit(self):
            self._cut_off(f"the limit of {self._service.rules.max_connections} connections is reached")

    def data_received(self, data: bytes) -> None:
        if not self._is_done:
            self._inbox += data
            if len(self._inbox) > _INBOX_BYTES:
                self._transport.pause_reading()
            self._schedule()

    def eof_received(self) -> bool:
        self._has_eof = True
        self._schedule()
        return not self._is_done  # What was asked for is still owed.

    def pause_writing(self) -> None:
        self._is_paused = True

    def resume_writing(self) -> None:
        self._is_paused = False
        self._schedule()

    def connection_lost(self, exc: Exception | None) -> None:
        self._is_done = True
        self._service.forget(self)

    # What the service calls

    def send_live(self, data: bytes) -> None:
        if self._transport.is_closing():
            return
        if self._reply is None and not self._is_paused and not self._backlog:
            self._transport.write(data)
            return
        self._backlog += data
        limit = self._service.rules.max_send_buffer_bytes
        if len(self._backlog) + self._transport.get_write_buffer_size() > limit:
            self._cut_off(f"it has left more than {limit} bytes unread")

    def send_refresh(self, request: Request, packets: Iterable[bytes]) -> None:
        self._awaits_refresh = False
        self._write_backlog()  # It is older than the refresh.
        if request.type == SUBSCRIBE.type:
            self._service.subscribers.add(self)
        else:
            self._respond(request, None)
        self._reply = _slices(packets)
        self._schedule()

    def close(self) -> None:
        self.connection_lost(None)
        self._transport.abort()

    def _schedule(self) -> None:
        if self._turn is None:
            self._turn = self._loop.call_soon(self._take_turn)

    def _take_turn(self) -> None:
        self._turn = None
        if self._is_done or self._is_paused or self._transport.is_closing():
            return
        if self._reply is not None:
            if data := next(self._reply, b""):
                self._transport.write(data)
            else:
                self._reply = None
        elif self._backlog:
            self._write_backlog()
        elif self._awaits_refresh:
            return
        elif (request := take_request(self._inbox)) is not None:
            self._serve(request)
        else:
            self._await_input()
            return
        self._schedule()

    def _await_input(self) -> None:
        if not self._has_eof:
            self._transport.resume_reading()
        elif self._inbox:
            self._serve(Request(is_framed=False))
        elif self not in self._service.subscribers:
            self._transport.close()

    def _serve(self, request: Request) -> None:
        service = self._service
        reason = reason_to_reject(request, service.history, service.rules)
        for watcher in service.watchers:
            watcher(request, reason)
        if reason is not None:
            self._respond(request, reason)
            if not request.is_framed:
                self._hang_up()
        elif request.span:
            self._respond(request, None)
            self._reply = _slices(map(retransmitted, service.history.between(*request.span)))
        else:
            self._awaits_refresh = True
            service.want_refresh(self, request)

    def _respond(self, request: Request, reason: RejectReason | None) -> None:
        wall = time.time_ns() // 1_000
        self._transport.write(response(request, reason, wall, self._service.rules.service_id))

    def _write_backlog(self) -> None:
        if self._backlog:
            self._transport.write(bytes(self._backlog))
            self._backlog.clear()

    def _hang_up(self) -> None:
        self._is_done = True
        self._service.subscribers.discard(self)
        if self._has_eof:
            self._transport.close()
        else:
            self._transport.resume_reading()
            with suppress(OSError):  # The listener may have gone already.
                self._transport.write_eof()
        self._loop.call_later(_LINGER_SECONDS, self.close)

    def _cut_off(self, cause: str) -> None:
        log.warning("feed listener cut off", peer=self._transport.get_extra_info("peername"), cause=cause)
        self.close()


def _slices(packets: Iterable[bytes]) -> Iterator[bytes]:
    rest = iter(packets)
    while data := b"".join(islice(rest, _SLICE_PACKETS)):
        yield data
