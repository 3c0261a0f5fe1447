"""A blocking FIX session. It reads only inside its own calls, so it asks for no heartbeats."""

import socket
import time
from collections.abc import Callable
from typing import Self

from venuesim.client.engine import MAX_KEPT, FixEngine, SessionError
from venuesim.client.mailbox import Mailbox
from venuesim.client.message import Fields, Message, Value, pairs_of
from venuesim.client.requests import Dialect, Requests
from venuewire.address import host_and_port
from venuewire.fix.dialects import DEFAULT_VERSION


class Session(Requests[str]):
    """A request returns once all that it caused has been sent, to every session and on the feed."""

    def __init__(
        self,
        address: tuple[str, int] | str,
        comp_id: str,
        *,
        target: str = "VENUE",
        password: str | None = None,
        timeout: float = 10,
        max_kept: int = MAX_KEPT,
        fix_version: str = DEFAULT_VERSION,
        dialect: Dialect | None = None,
    ) -> None:
        super().__init__(fix_version, dialect)
        self.comp_id = comp_id
        self.engine = FixEngine(comp_id, target, max_kept, fix_version)
        self._mailbox = Mailbox(self.engine)
        self._address = host_and_port(address)
        self._password = password
        self._timeout = timeout
        self._socket: socket.socket | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def is_connected(self) -> bool:
        return self._socket is not None

    def log_on(self, *, reset: bool = False) -> Self:
        """Connect, or connect again, and fetch whatever was missed."""
        self.close()
        self._socket = socket.create_connection(self._address, self._timeout)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.engine.connected()
        self.engine.log_on(0, reset, self._password)
        self._wait(lambda: self._mailbox.is_logged_on, "the Logon")
        self.sync()
        return self

    def log_out(self) -> None:
        self._mailbox.is_logged_on = False
        self.engine.send("5")
        self._read_until(lambda: self._mailbox.logout is not None, self._timeout)
        self.close()

    def close(self) -> None:
        """Drop the connection, with no Logout."""
        if self._socket is not None:
            self._socket.close()
        self._socket, self._mailbox.is_logged_on = None, False

    def sync(self) -> None:
        """The TestRequest barrier."""
        token = self._mailbox.raise_barrier()
        self._wait(lambda: self._mailbox.has_passed(token), "the answer to a TestRequest")

    def receive(self) -> list[Message]:
        """Every message that has been sent to this session and not yet claimed."""
        if self.is_connected:
            self.sync()
        return self._mailbox.take_all()

    def expect(
        self, type: str | None = None, fields: Fields = (), *, within: float = 0, **named: Value
    ) -> Message:
        """Claim the first unread message that matches. `within` waits that long for another system to act."""
        __tracebackhide__ = True
        wanted, mailbox = pairs_of(fields) + pairs_of(named), self._mailbox
        if self.is_connected:
            self.sync()
        self._read_until(lambda: any(message.matches(type, wanted) for message in mailbox.unread), within)
        message = mailbox.take(type, wanted)
        if message is None:
            raise mailbox.not_found(type, wanted)
        return message

    def expect_nothing(self) -> None:
        __tracebackhide__ = True
        self.sync()
        if self._mailbox.unread:
            raise self._mailbox.failure("expected no message")

    def _request(self, type: str, fields: Fields, identifier: str) -> str:
        self.engine.send(type, fields)
        self.sync()
        return identifier

    def _wait(self, is_done: Callable[[], bool], what: str) -> None:
        if not self._read_until(is_done, self._timeout):
            late = f"{self.comp_id}: {what} did not come within {self._timeout:g} s"
            raise SessionError(late if self.is_connected else self._mailbox.why_closed())

    def _read_until(self, is_done: Callable[[], bool], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while self._socket is not None:
            try:
                self._socket.settimeout(self._timeout)
                self._socket.sendall(self.engine.take_output())
                if is_done() or (left := deadline - time.monotonic()) <= 0:
                    break
                self._socket.settimeout(left)
                data = self._socket.recv(65_536)
            except TimeoutError:
                break
            except ConnectionError:
                data = b""
            if data:
                self._mailbox.feed(data)
            else:
                self.close()
        return is_done()
