"""The asyncio side of the gateway: sockets, flow control and wall-clock timers."""

import asyncio
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Final, cast

from exchange.schedule import SECOND, Time
from gateway.hub import Gateway
from gateway.jobs import Job
from gateway.link import Link

if sys.platform == "linux":
    from fcntl import ioctl
    from termios import TIOCOUTQ

MAX_UNREAD_BYTES: Final = 256 * 1024  # Past this, and one message, TCP holds the member back.
LINGER_SECONDS: Final = 5
_STREAM_BYTES: Final = 2_048  # What a waiting resend counts for in the send buffer.


class Acceptor:
    """Call it to make the protocol for a new connection.

    `submit` takes a job, and whether it may overtake long work that has paused.
    """

    def __init__(
        self, gateway: Gateway, submit: Callable[[Job, bool], None], wall: Callable[[], Time]
    ) -> None:
        self.gateway = gateway
        self.submit = submit
        self.wall = wall
        self.connections: set[Connection] = set()

    def __call__(self) -> "Connection":
        return Connection(self)


class Connection(asyncio.Protocol):
    def __init__(self, acceptor: Acceptor) -> None:
        self.peer = ""
        self._acceptor = acceptor
        self._gateway = acceptor.gateway
        self._loop = asyncio.get_running_loop()
        self._link = Link(acceptor.gateway, self, acceptor.wall())
        self._is_queued = False
        self._is_reading = True
        self._timer: asyncio.TimerHandle | None = None
        self._timer_due: Time | None = None
        self._lingering: asyncio.TimerHandle | None = None
        self._waiting: deque[bytes | Iterator[bytes] | float] = deque()  # Held up by a resend or a pause.
        self._waiting_bytes = 0
        self._written = 0
        self._largest = 0  # The largest write still unread, which no reader could have kept up with.
        self._is_full = False
        self._is_paused = False
        self._is_closing = False
        self._is_peer_done = False
        self._why_lost = "the connection was lost"

    # Input

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        host, port, *_ = transport.get_extra_info("peername") or ("?", 0)
        self.peer = f"{host}:{port}"
        limit = self._gateway.rules.max_connections
        if len(self._acceptor.connections) >= limit:
            self._gateway.monitor.warn(self.peer, "connection refused", f"the limit is {limit} connections")
            self._transport.abort()
        else:
            self._acceptor.connections.add(self)
            self._set_timer()

    def data_received(self, data: bytes) -> None:
        self._link.feed(data)
        if not self._link.has_work:
            self._queue_work()
        is_behind = self._is_queued or self._link.is_behind
        if is_behind and self._is_reading and self._link.unread > MAX_UNREAD_BYTES:
            self._is_reading = False
            self._transport.pause_reading()

    def eof_received(self) -> bool:
        self._is_peer_done = True
        if self._is_closing:
            self._shut_if_done()
        else:
            self._finish("the member closed the connection")
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        self._acceptor.connections.discard(self)
        self._waiting.clear()
        if self._lingering is not None:
            self._lingering.cancel()
        self._finish(self._why_lost)

    def _finish(self, reason: str) -> None:
        link = self._link
        if link.is_open and (link.unread or link.is_behind):
            self._acceptor.submit(self._guarded(link.finish(reason)), False)
        else:  # So that a member can come back, even during long work.
            self._acceptor.submit(self._guarded(link.end(reason, log_out=False)), True)

    def _queue_work(self) -> None:
        if not self._is_queued:
            self._is_queued = True
            self._acceptor.submit(self._guarded(self._link.work(), is_work=True), not self._link.is_held)

    def _guarded(self, job: Job, is_work: bool = False) -> Job:
        try:
            yield from job
        except Exception:  # Our fault, but it costs only this connection.
            self._why_lost = "an error in the venue"
            self._transport.abort()
            yield from self._link.end(self._why_lost, log_out=False)
            raise
        finally:
            self._is_queued = self._is_queued and not is_work
        if self._link.is_held:
            self._queue_work()
        elif self._link.has_work:
            # Two hops, so that the loop looks at the other sockets before the next slice is queued.
            self._loop.call_soon(self._loop.call_soon, self._queue_work)
        elif not (self._is_reading or self._link.is_behind or self._transport.is_closing()):
            self._is_reading = True
            self._transport.resume_reading()
        self._set_timer()

    def _set_timer(self) -> None:
        """Traffic only ever postpones a deadline, so a timer is set anew when it fires, not per message."""
        due = self._link.deadline()
        if due is not None and self._timer_due is not None and self._timer_due <= due:
            return
        if self._timer is not None:
            self._timer.cancel()
        self._timer, self._timer_due = None, due
        if due is not None:
            self._timer = self._loop.call_later(max(due - self._acceptor.wall(), 1000) / SECOND, self._ring)

    def _ring(self) -> None:
        """Two hops, so that what the member sent while the venue stood still is read before it is judged."""
        self._loop.call_soon(self._loop.call_soon, self._tick)

    def _tick(self) -> None:
        self._timer = self._timer_due = None
        self._acceptor.submit(self._guarded(self._link.tick()), True)

    # Output

    @property
    def is_alive(self) -> bool:
        return not self._transport.is_closing()

    def write(self, data: bytes) -> None:
        if self._has_room():
            self._largest = max(self._largest, len(data))
            if self._waiting:
                self._waiting.append(data)
                self._waiting_bytes += len(data)
            else:
                self._transport.write(data)

    def stream(self, pieces: Iterator[bytes]) -> None:
        self._queue(pieces)

    def pause(self, seconds: float) -> None:
        self._queue(float(seconds))

    def _queue(self, item: Iterator[bytes] | float) -> None:
        if self._has_room():
            self._waiting.append(item)
            self._waiting_bytes += _STREAM_BYTES
            if len(self._waiting) == 1:
                self._pump()

    def close(self) -> None:
        self._is_closing = True
        self._shut_if_done()
        self._linger(None)

    def pause_writing(self) -> None:
        self._is_full = True

    def resume_writing(self) -> None:
        self._is_full = False
        self._loop.call_soon(self._pump)

    def _has_room(self) -> bool:
        """The venue never waits for a slow reader: it cuts it off, and a resend makes up the loss."""
        if self._transport.is_closing():
            return False
        limit = self._gateway.rules.max_send_buffer_bytes
        unread = self._transport.get_write_buffer_size() + self._waiting_bytes
        self._largest = min(self._largest, unread)
        if unread - self._largest <= limit:
            return True
        self._why_lost = f"cut off with more than {limit} bytes unread"
        self._transport.abort()
        return False

    def _pump(self) -> None:
        """Write one piece, then let the loop serve everyone else."""
        if self._is_full or self._is_paused or not self._waiting or self._transport.is_closing():
            return
        item = self._waiting[0]
        if isinstance(item, float):
            self._is_paused, self._waiting[0] = True, iter(())
            self._loop.call_later(item, self._resume)
            return
        data = item if isinstance(item, bytes) else next(item, None)
        if data is None or data is item:
            self._waiting.popleft()
            self._waiting_bytes -= _STREAM_BYTES if data is None else len(data)
        if data:
            self._written += len(data)
            self._transport.write(data)
        if self._waiting:
            self._loop.call_soon(self._pump)
        else:
            self._shut_if_done()

    def _resume(self) -> None:
        self._is_paused = False
        self._pump()

    def _shut_if_done(self) -> None:
        """Half-close first: a close with input unread resets the connection, and may lose the Logout."""
        if not self._is_closing or self._waiting or self._transport.is_closing():
            return
        if self._is_peer_done:
            self._transport.close()
            return
        try:
            self._transport.write_eof()
        except OSError:  # The peer has gone already.
            self._transport.abort()

    def _linger(self, progress_before: int | None) -> None:
        """Give the peer time to read the last of its messages, for as long as it keeps reading."""
        if self not in self._acceptor.connections:
            return
        progress = self._written - self._transport.get_write_buffer_size() - _unsent(self._transport)
        if progress == progress_before:
            self._transport.abort()
        else:
            self._lingering = self._loop.call_later(LINGER_SECONDS, self._linger, progress)


def _unsent(transport: asyncio.Transport) -> int:
    """What the kernel holds. That can be megabytes, and it asks for more only once a third has gone."""
    if sys.platform == "linux" and (socket := transport.get_extra_info("socket")) is not None:
        with suppress(OSError, ValueError):  # It has just been closed.
            return int.from_bytes(ioctl(socket.fileno(), TIOCOUTQ, bytes(4)), sys.byteorder)
    return 0
