"""The task that puts a feed's packets on a multicast group. Nobody waits for it but those who ask to."""

import asyncio
import errno
import socket
import time
from collections import deque
from collections.abc import Callable, Container
from typing import Final

import structlog

from exchange.schedule import Time

MAX_QUEUED = 50_000  # Packets. Beyond it the oldest are lost, and listeners see a gap.
HEARTBEAT_SECONDS: Final = 1.0
PATIENCE_SECONDS = 1.0  # A socket that stays full for this long loses what is queued.

_RETRY_SECONDS: Final = 0.001
_LEAST_A_TURN: Final = 64  # Packets. With a long queue it sends a quarter, so that it keeps up with any load.
_MOST_A_TURN: Final = 4_096
_PACED_A_TURN: Final = 32  # Packets, each millisecond. A listener with the usual buffer has room for 90.
_BUFFER_FULL: Final = (errno.EAGAIN, errno.EWOULDBLOCK, errno.ENOBUFS)

log = structlog.get_logger()


class Publisher:
    def __init__(self, group: str, port: int, interface: str, ttl: int, taken: Container[int] = ()) -> None:
        """Port 0 picks a free port, not one that is taken. Raises OSError if the interface cannot send."""
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(interface))
            self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, ttl)
            self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_LOOP, 1)
            self._socket.bind((interface, 0))  # First, so that it cannot take the listeners' port.
            self.address: tuple[str, int] = (group, port or _free_port(taken))
            self._socket.connect(self.address)
            self._socket.setblocking(False)
        except OSError:
            self._socket.close()
            raise
        self.lost = 0  # Packets that never reached the socket.
        self.on_packets: Callable[[list[bytes]], None] = _nothing  # Is given those that are lost too.
        self.instead_of: Callable[[bytes], list[bytes]] = _itself  # The datagrams to send for a packet.
        self.number_of: Callable[[bytes], int | None] = _unnumbered  # For the log.
        self._queue: deque[bytes] = deque()
        self._passed = 0  # How many packets have left the queue.
        self._paced_until = 0  # Of that count.
        self._fences: deque[tuple[int, Callable[[], None]]] = deque()  # Each with the count that opens it.
        self._wake: asyncio.Future[None] | None = None
        self._last_sent = time.monotonic()
        self._is_failing = False
        self._timer: asyncio.TimerHandle | None = None

    @property
    def has_backlog(self) -> bool:
        return bool(self._queue)

    def publish(self, packets: list[bytes]) -> None:
        self._queue.extend(packets)
        if len(self._queue) > MAX_QUEUED:
            self._send(len(self._queue) - MAX_QUEUED)
            self._drop(len(self._queue) - MAX_QUEUED, "the queue is full")
        wake, self._wake = self._wake, None
        if wake is not None and not wake.done():
            wake.set_result(None)

    def pace(self) -> None:
        """What is queued now is a burst, and leaves slowly enough for listeners to keep up."""
        self._paced_until = self._passed + len(self._queue)

    def after_backlog(self, then: Callable[[], None]) -> None:
        """Call `then` when the last packet now queued has left, and before the next one does."""
        if self._queue:
            self._fences.append((self._passed + len(self._queue), then))
        else:
            then()

    async def run(self, heartbeat: Callable[[Time], bytes] | None = None) -> None:
        """Send packets, and any heartbeat after each idle second, until cancelled."""
        loop = asyncio.get_running_loop()
        if heartbeat is not None:
            self._keep_alive(heartbeat)
        try:
            while True:
                if self._queue:
                    await self._take_turn()
                else:
                    self._wake = loop.create_future()
                    await self._wake
        finally:
            if self._timer is not None:
                self._timer.cancel()

    def close(self) -> None:
        self._send(len(self._queue))
        self._drop(len(self._queue), "the venue is stopping")
        self._socket.close()

    async def _take_turn(self) -> None:
        full_since, is_paced = time.monotonic(), self._passed < self._paced_until
        most = _PACED_A_TURN if is_paced else min(max(len(self._queue) // 4, _LEAST_A_TURN), _MOST_A_TURN)
        while not self._send(most):
            if time.monotonic() - max(full_since, self._last_sent) > PATIENCE_SECONDS:
                self._drop(len(self._queue), "the socket's buffer stays full")
            else:
                await asyncio.sleep(_RETRY_SECONDS)
        if self._queue:
            await asyncio.sleep(_RETRY_SECONDS if is_paced else 0)

    def _send(self, most: int) -> bool:
        """Returns False if the socket's buffer is full."""
        queue = self._queue
        while queue and most > 0:
            sent: list[bytes] = []
            for _ in range(min(most, self._before_fence())):
                try:
                    for datagram in self.instead_of(queue[0]):
                        self._socket.send(datagram)
                    self._is_failing = False
                except OSError as error:
                    if error.errno in _BUFFER_FULL:
                        self._pass_on(sent)
                        return False
                    self._count_loss([queue[0]], str(error))
                sent.append(queue.popleft())
            most -= len(sent)
            self._pass_on(sent)
        return True

    def _drop(self, count: int, cause: str) -> None:
        while count > 0 and self._queue:
            dropped = [self._queue.popleft() for _ in range(min(count, self._before_fence()))]
            count -= len(dropped)
            self._count_loss(dropped, cause)
            self._pass_on(dropped)

    def _before_fence(self) -> int:
        return self._fences[0][0] - self._passed if self._fences else len(self._queue)

    def _pass_on(self, packets: list[bytes]) -> None:
        if not packets:
            return
        self._passed += len(packets)
        self._last_sent = time.monotonic()
        self.on_packets(packets)
        while self._fences and self._fences[0][0] <= self._passed:
            try:
                self._fences.popleft()[1]()
            except Exception:  # One waiter's fault must not end the feed.
                log.exception("a barrier failed")

    def _count_loss(self, packets: list[bytes], cause: str) -> None:
        self.lost += len(packets)
        if not self._is_failing:
            self._is_failing = True
            log.warning("feed packets are being lost", first=self.number_of(packets[0]), cause=cause)

    def _keep_alive(self, heartbeat: Callable[[Time], bytes]) -> None:
        """One timer looks back at the last send, so that a busy feed never has to move it."""
        wait = self._last_sent + HEARTBEAT_SECONDS - time.monotonic()
        if wait <= 0:
            wait = HEARTBEAT_SECONDS
            if not self._queue:
                self.publish([heartbeat(time.time_ns() // 1_000)])
        self._timer = asyncio.get_running_loop().call_later(
            max(wait, _RETRY_SECONDS), self._keep_alive, heartbeat
        )


def _nothing(packets: list[bytes]) -> None:
    pass


def _unnumbered(packet: bytes) -> None:
    return None


def _itself(packet: bytes) -> list[bytes]:
    return [packet]


def _free_port(taken: Container[int]) -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("", 0))
        port: int = probe.getsockname()[1]
        return _free_port(taken) if port in taken else port
