"""A blocking connection for any protocol. It reads only inside its own calls."""

import socket
import time
from collections.abc import Callable
from functools import partial
from ssl import SSLContext, SSLEOFError
from typing import Generic, Self

from venuesim.client.engine import SessionError
from venuesim.client.mailbox import M, Mailbox
from venuewire.address import host_and_port


class Connection(Generic[M]):
    def __init__(
        self,
        address: tuple[str, int] | str,
        mailbox: Mailbox[M],
        timeout: float,
        tls: SSLContext | None = None,
    ) -> None:
        self._address = host_and_port(address)
        self._mailbox = mailbox
        self._timeout = timeout
        self._tls = tls
        self._socket: socket.socket | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def is_connected(self) -> bool:
        return self._socket is not None

    def close(self) -> None:
        """Drop the connection, with no Logout."""
        if self._socket is not None:
            self._socket.close()
        self._socket, self._mailbox.is_logged_on = None, False

    def sync(self) -> None:
        """The TestRequest barrier."""
        barrier = self._raise_barrier()
        try:
            self._wait(partial(self._mailbox.has_passed, barrier), "the answer to a TestRequest")
        except SessionError:
            self._mailbox.abandon(barrier)
            raise

    def receive(self) -> list[M]:
        """Every message that has been sent to this session and not yet claimed."""
        if self.is_connected:
            self.sync()
        return self._mailbox.take_all()

    def expect_nothing(self) -> None:
        __tracebackhide__ = True
        self.sync()
        if self._mailbox.unread:
            raise self._mailbox.failure("expected no message")

    def _connect(self) -> None:
        self.close()
        plain = socket.create_connection(self._address, self._timeout)
        plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket = self._tls.wrap_socket(plain, server_hostname=self._address[0]) if self._tls else plain

    def _raise_barrier(self) -> int:
        return self._mailbox.raise_barrier()

    def _claim(self, is_wanted: Callable[[M], bool], within: float) -> M | None:
        if self.is_connected:
            self.sync()
        self._read_until(lambda: any(map(is_wanted, self._mailbox.unread)), within)
        return self._mailbox.take(is_wanted)

    def _feed(self, data: bytes) -> None:
        self._mailbox.feed(data)

    def _flush(self, connection: socket.socket) -> None:
        connection.settimeout(self._timeout)
        connection.sendall(self._mailbox.take_output())

    def _wait(self, is_done: Callable[[], bool], what: str) -> None:
        if not self._read_until(is_done, self._timeout):
            late = f"{self._mailbox.name}: {what} did not come within {self._timeout:g} s"
            raise SessionError(late if self.is_connected else self._mailbox.why_closed())

    def _read_until(self, is_done: Callable[[], bool], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while self._socket is not None:
            try:
                self._flush(self._socket)
                if is_done() or (left := deadline - time.monotonic()) <= 0:
                    break
                self._socket.settimeout(left)
                data = self._socket.recv(65_536)
            except TimeoutError:
                break
            except (ConnectionError, SSLEOFError):
                data = b""
            if data:
                self._feed(data)
            else:
                self.close()
        return is_done()
