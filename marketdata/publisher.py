"""The task that puts packets on the multicast group."""

import asyncio
import errno
import socket
import time
from collections import deque
from collections.abc import Callable
from typing import Final

import structlog

from marketdata.packets import heartbeat, number_of
from marketdata.sabotage import PacketSaboteur
from venuewire.faults import Faults

MAX_QUEUED: Final = 50_000  # Packets. Beyond it the oldest are lost, and listeners see a gap.
HEARTBEAT_SECONDS: Final = 1.0
_RETRY_SECONDS: Final = 0.001
_DRAIN_SECONDS: Final = 1.0  # The longest that drain() holds up the venue for a full socket buffer.
_BUFFER_FULL: Final = (errno.EAGAIN, errno.EWOULDBLOCK, errno.ENOBUFS)

log = structlog.get_logger()


class Publisher:
    def __init__(self, group: str, port: int, interface: str, ttl: int, service_id: int) -> None:
        """Port 0 picks a free port. Raises OSError if the interface cannot send to the group."""
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(interface))
            self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, ttl)
            self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_LOOP, 1)
            self._socket.bind((interface, 0))  # First, so that it cannot take the listeners' port.
            self.address: tuple[str, int] = (group, port or _free_port())
            self._socket.connect(self.address)
            self._socket.setblocking(False)
        except OSError:
            self._socket.close()
            raise
        self.lost = 0  # Packets that never reached the socket.
        self.on_packets: Callable[[list[bytes]], None] | None = None  # Is given those that are lost too.
        self.saboteur = PacketSaboteur(Faults())
        self._service_id = service_id
        self._queue: deque[bytes] = deque()
        self._wake = asyncio.Event()
        self._last_number = 0
        self._last_sent = time.monotonic()
        self._failing = False
        self._timer: asyncio.TimerHandle | None = None

    def resume_from(self, last_number: int) -> None:
        """After a restart, heartbeats repeat the last number that was stored."""
        self._last_number = last_number

    def publish(self, packets: list[bytes]) -> None:
        if not packets:
            return
        self._queue.extend(packets)
        if len(self._queue) > MAX_QUEUED:
            self._send()
            dropped = [self._queue.popleft() for _ in range(len(self._queue) - MAX_QUEUED)]
            for packet in dropped:
                self._lose(packet, "the queue is full")
            self._pass_on(dropped)
        # A lone packet is sent in less time than it takes to wake the task.
        if len(self._queue) > 1 or not self._send():
            self._wake.set()

    def drain(self) -> None:
        """Send everything that is queued before returning, unless the socket stays full for a second."""
        if self._send():
            return
        deadline = time.monotonic() + _DRAIN_SECONDS
        while not self._send() and time.monotonic() < deadline:
            time.sleep(_RETRY_SECONDS)

    async def run(self) -> None:
        """Send packets and heartbeats until cancelled."""
        self._keep_alive()
        try:
            while True:
                await self._wake.wait()
                self._wake.clear()
                while not self._send():
                    await asyncio.sleep(_RETRY_SECONDS)
        finally:
            self._stop_heartbeats()

    def close(self) -> None:
        self._stop_heartbeats()
        self.drain()
        self._socket.close()

    def _send(self) -> bool:
        """Send as much as the socket takes. Returns whether that was everything."""
        queue = self._queue
        sent: list[bytes] = []
        while queue:
            packet = queue[0]
            try:
                for datagram in self.saboteur.instead_of(packet) if self.saboteur.is_active else (packet,):
                    self._socket.send(datagram)
                self._failing = False
            except OSError as error:
                if error.errno in _BUFFER_FULL:
                    break
                self._lose(packet, str(error))
            sent.append(queue.popleft())
        self._pass_on(sent)
        return not queue

    def _pass_on(self, packets: list[bytes]) -> None:
        if packets:
            self._last_number, self._last_sent = number_of(packets[-1]), time.monotonic()
            if self.on_packets is not None:
                self.on_packets(packets)

    def _lose(self, packet: bytes, cause: str) -> None:
        self.lost += 1
        if not self._failing:
            self._failing = True
            log.warning("feed packets are being lost", first=number_of(packet), cause=cause)

    def _keep_alive(self) -> None:
        """One timer looks back at the last send, so that a busy feed never has to move it."""
        wait = self._last_sent + HEARTBEAT_SECONDS - time.monotonic()
        if wait <= 0:
            wait = HEARTBEAT_SECONDS
            if not self._queue:
                self.publish([heartbeat(self._last_number, time.time_ns() // 1_000, self._service_id)])
        self._timer = asyncio.get_running_loop().call_later(max(wait, _RETRY_SECONDS), self._keep_alive)

    def _stop_heartbeats(self) -> None:
        if self._timer is not None:
            self._timer.cancel()


def _free_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("", 0))
        port: int = probe.getsockname()[1]
        return port
