"""A connection's send buffer. The venue never waits for a reader: it cuts a slow one off."""

import asyncio
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from time import monotonic
from typing import Final

from gateway.transport.wire import Fence

if sys.platform == "linux":
    from fcntl import ioctl
    from termios import TIOCOUTQ

_ITEM_BYTES: Final = 2_048  # What a waiting resend or pause counts for.
_FENCE_BYTES: Final = 64  # Or a delay.
_TIMER_SECONDS: Final = 0.001
_BEHIND_A_FENCE: Final = 1_048_576  # Allowed above the limit, since the delay is not the reader's.


class _Gate:
    """Holds back what is behind it: for a pause from when its turn comes, until it is due, or as a fence."""

    def __init__(self, pause: float | None = None, due: float | None = None) -> None:
        self.pause = pause
        self.due = due
        self.is_fence = pause is None and due is None
        self.weight = _FENCE_BYTES if pause is None else _ITEM_BYTES
        self.is_open = False


class SendBuffer:
    def __init__(self, transport: asyncio.Transport, limit: int, on_empty: Callable[[], None]) -> None:
        self.is_cut_off = False
        self._transport = transport
        self._limit = limit
        self._on_empty = on_empty
        self._loop = asyncio.get_running_loop()
        self._waiting: deque[bytes | Iterator[bytes] | _Gate] = deque()
        self._waiting_bytes = 0
        self._written = 0
        self._largest = 0  # The largest write still unread, which no reader could have kept up with.
        self._is_full = False

    @property
    def is_empty(self) -> bool:
        """Whether the transport has been given everything."""
        return not self._waiting

    @property
    def progress(self) -> int:
        """Changes whenever the peer reads."""
        return self._written - self._transport.get_write_buffer_size() - _in_the_kernel(self._transport)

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
        self._queue(_Gate(seconds))

    def delay(self, seconds: float) -> None:
        self._queue(_Gate(due=monotonic() + seconds))

    def wait_for(self, fence: Fence) -> None:
        gate = _Gate()
        self._queue(gate)
        fence(lambda: self._open(gate))

    def set_full(self, is_full: bool) -> None:
        self._is_full = is_full
        if not is_full:
            self._loop.call_soon(self._pump)

    def discard(self) -> None:
        self._waiting.clear()

    def _queue(self, item: Iterator[bytes] | _Gate) -> None:
        if self._has_room():
            self._waiting.append(item)
            self._waiting_bytes += _weight(item)
            if len(self._waiting) == 1:
                self._pump()

    def _has_room(self) -> bool:
        """A resend makes up for what a reader that is cut off has lost."""
        if self._transport.is_closing():
            return False
        unread = self._transport.get_write_buffer_size() + self._waiting_bytes
        self._largest = min(self._largest, unread)
        excess = unread - self._largest - self._limit
        if excess <= 0 or (excess <= _BEHIND_A_FENCE and self._waiting and _is_fence(self._waiting[0])):
            return True
        self.is_cut_off = True
        self._transport.abort()
        return False

    def _open(self, gate: _Gate) -> None:
        gate.is_open = True
        self._pump()

    def _has_opened(self, gate: _Gate) -> bool:
        """It is the gate's turn, so this sets its timer, which may ring up to a millisecond early."""
        wait = gate.pause if gate.due is None else gate.due - monotonic()
        gate.pause = gate.due = None
        if wait is not None and wait <= 0:
            gate.is_open = True
        elif wait is not None:
            self._loop.call_later(wait + _TIMER_SECONDS, self._open, gate)
        return gate.is_open

    def _pump(self) -> None:
        """Write what is ready. After one piece of a stream, let the loop serve everyone else."""
        waiting = self._waiting
        while waiting and not self._transport.is_closing():
            item = waiting[0]
            if isinstance(item, bytes):
                self._hand_over(item)
                self._waiting_bytes -= len(item)
            elif isinstance(item, _Gate):
                if not self._has_opened(item):
                    return
                self._waiting_bytes -= _weight(item)
            elif self._is_full:
                return
            elif (piece := next(item, None)) is not None:
                self._hand_over(piece)
                self._loop.call_soon(self._pump)
                return
            else:
                self._waiting_bytes -= _ITEM_BYTES
            waiting.popleft()
        if not waiting:
            self._on_empty()

    def _hand_over(self, data: bytes) -> None:
        if data:
            self._written += len(data)
            self._transport.write(data)


def _is_fence(item: object) -> bool:
    return isinstance(item, _Gate) and item.is_fence


def _weight(item: Iterator[bytes] | _Gate) -> int:
    return item.weight if isinstance(item, _Gate) else _ITEM_BYTES


def _in_the_kernel(transport: asyncio.Transport) -> int:
    """That can be megabytes, and it asks for more only once a third has gone."""
    if sys.platform == "linux" and (socket := transport.get_extra_info("socket")) is not None:
        with suppress(OSError, ValueError):  # It has just been closed.
            return int.from_bytes(ioctl(socket.fileno(), TIOCOUTQ, bytes(4)), sys.byteorder)
    return 0
