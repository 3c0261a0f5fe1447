"""The asyncio side of any protocol: a socket's life, flow control, and wall-clock timers."""

import asyncio
from collections.abc import Callable, Iterator
from enum import StrEnum
from typing import Final, cast

from exchange.schedule import SECOND, Time
from gateway.jobs import Job
from gateway.members import GatewayRules
from gateway.monitor import Monitor
from gateway.states import StateMachine
from gateway.transport.output import SendBuffer
from gateway.transport.reader import HELD, SLICED, Reader
from gateway.transport.wire import Fence, Wire

MAX_UNREAD_BYTES: Final = 256 * 1024  # Past this, and one message, TCP holds the member back.
LINGER_SECONDS: Final = 5


class State(StrEnum):
    OPEN = "open"
    PEER_DONE = "the peer will send no more"
    CLOSING = "the venue will write no more"
    BOTH_DONE = "neither will send more"
    GONE = "gone"


class Event(StrEnum):
    EOF = "the peer's input ends"
    CLOSE = "the protocol closes it"
    LOST = "the socket is closed"


TRANSITIONS: Final = {
    State.OPEN: {Event.EOF: State.PEER_DONE, Event.CLOSE: State.CLOSING, Event.LOST: State.GONE},
    State.PEER_DONE: {Event.CLOSE: State.BOTH_DONE, Event.LOST: State.GONE},
    State.CLOSING: {Event.EOF: State.BOTH_DONE, Event.LOST: State.GONE},
    State.BOTH_DONE: {Event.LOST: State.GONE},
    State.GONE: {Event.CLOSE: State.GONE},
}


class Acceptor:
    """Call it to make the asyncio protocol for a new connection.

    `submit` takes a job, and whether it may overtake long work that has paused.
    """

    def __init__(
        self,
        new_reader: Callable[[Wire, Time], Reader],
        rules: GatewayRules,
        monitor: Monitor,
        submit: Callable[[Job, bool], None],
        wall: Callable[[], Time],
    ) -> None:
        self.new_reader = new_reader
        self.rules = rules
        self.monitor = monitor
        self.submit = submit
        self.wall = wall
        self.connections: set[Connection] = set()

    def __call__(self) -> "Connection":
        return Connection(self)


class Connection(asyncio.Protocol):
    """The Wire of its own Reader."""

    def __init__(self, acceptor: Acceptor) -> None:
        self.peer = ""
        self._acceptor = acceptor
        self._loop = asyncio.get_running_loop()
        self._life = StateMachine(TRANSITIONS, State.OPEN)
        self._reader = acceptor.new_reader(self, acceptor.wall())
        self._is_queued = False
        self._is_reading = True
        self._timer: asyncio.TimerHandle | None = None
        self._timer_due: Time | None = None
        self._lingering: asyncio.TimerHandle | None = None

    # What the loop calls

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        rules = self._acceptor.rules
        self._transport = cast(asyncio.Transport, transport)
        self._output = SendBuffer(self._transport, rules.max_send_buffer_bytes, self._shut_if_done)
        host, port, *_ = transport.get_extra_info("peername") or ("?", 0)
        self.peer = f"{host}:{port}"
        if len(self._acceptor.connections) >= rules.max_connections:
            reason = f"the limit is {rules.max_connections} connections"
            self._acceptor.monitor.warn(self.peer, "connection refused", reason)
            self._transport.abort()
        else:
            self._acceptor.connections.add(self)
            self._set_timer()

    def data_received(self, data: bytes) -> None:
        reader = self._reader
        reader.feed(data)
        if not reader.has_work:
            self._queue_work()
        if self._is_reading and (self._is_queued or reader.is_behind) and reader.unread > MAX_UNREAD_BYTES:
            self._is_reading = False
            self._transport.pause_reading()

    def eof_received(self) -> bool:
        if self._life.state in (State.OPEN, State.CLOSING):  # Reading that resumes meets the end again.
            if self._life.on(Event.EOF) is State.PEER_DONE:
                self._finish("the member closed the connection")
            self._shut_if_done()
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        self._life.on(Event.LOST)
        self._acceptor.connections.discard(self)
        self._output.discard()
        if self._lingering is not None:
            self._lingering.cancel()
        if self._output.is_cut_off:
            self._finish(f"cut off with more than {self._acceptor.rules.max_send_buffer_bytes} bytes unread")
        else:
            self._finish("the connection was lost")

    def pause_writing(self) -> None:
        self._output.set_full(True)

    def resume_writing(self) -> None:
        self._output.set_full(False)

    # What the protocol calls

    @property
    def is_alive(self) -> bool:
        return not self._transport.is_closing()

    def write(self, data: bytes) -> None:
        self._output.write(data)

    def stream(self, pieces: Iterator[bytes]) -> None:
        self._output.stream(pieces)

    def pause(self, seconds: float) -> None:
        self._output.pause(seconds)

    def delay(self, seconds: float) -> None:
        self._output.delay(seconds)

    def wait_for(self, fence: Fence) -> None:
        self._output.wait_for(fence)

    def close(self) -> None:
        if self._life.on(Event.CLOSE) is not State.GONE:
            self._shut_if_done()
            self._linger(None)

    # Jobs

    def _queue_work(self) -> None:
        if not self._is_queued:
            self._is_queued = True
            self._acceptor.submit(
                self._guarded(self._reader.work(), is_work=True), self._reader.pace is not HELD
            )

    def _finish(self, reason: str) -> None:
        reader = self._reader
        if reader.is_open and (reader.unread or reader.is_behind):
            self._acceptor.submit(self._guarded(reader.finish(reason)), False)
        else:  # So that a member can come back, even during long work.
            self._acceptor.submit(self._guarded(reader.end(reason)), True)

    def _guarded(self, job: Job, is_work: bool = False) -> Job:
        reader = self._reader
        try:
            yield from job
        except Exception:  # Our fault, but it costs only this connection.
            self._transport.abort()
            yield from reader.end("an error in the venue")
            raise
        finally:
            self._is_queued = self._is_queued and not is_work
        if reader.pace is HELD:
            self._queue_work()
        elif reader.pace is SLICED:
            self._after_polling(self._queue_work)
        elif not (self._is_reading or reader.is_behind or self._transport.is_closing()):
            self._is_reading = True
            self._transport.resume_reading()
        self._set_timer()

    def _after_polling(self, callback: Callable[[], None]) -> None:
        """Two hops, so that the loop looks at the sockets first."""
        self._loop.call_soon(self._loop.call_soon, callback)

    # Timers

    def _set_timer(self) -> None:
        """Traffic only ever postpones a deadline, so a timer is set anew when it fires, not per message."""
        due = self._reader.deadline()
        if due is not None and self._timer_due is not None and self._timer_due <= due:
            return
        if self._timer is not None:
            self._timer.cancel()
        self._timer, self._timer_due = None, due
        if due is not None:
            # What the member sent while the venue stood still must be read before its silence is judged.
            delay = max(due - self._acceptor.wall(), 1000) / SECOND
            self._timer = self._loop.call_later(delay, self._after_polling, self._tick)

    def _tick(self) -> None:
        self._timer = self._timer_due = None
        self._acceptor.submit(self._guarded(self._reader.tick()), True)

    # The end

    def _shut_if_done(self) -> None:
        """Half-close first: a close with input unread resets the connection, and may lose the Logout."""
        if not self._output.is_empty or self._transport.is_closing():
            return
        if self._life.state is State.BOTH_DONE:
            self._transport.close()
        elif self._life.state is State.CLOSING:
            try:
                self._transport.write_eof()
            except OSError:  # The peer has gone already.
                self._transport.abort()

    def _linger(self, progress_before: int | None) -> None:
        """Give the peer time to read the last of its messages, for as long as it keeps reading."""
        if self._life.state is State.GONE:
            return
        progress = self._output.progress
        if progress == progress_before:
            self._transport.abort()
        else:
            self._lingering = self._loop.call_later(LINGER_SECONDS, self._linger, progress)
