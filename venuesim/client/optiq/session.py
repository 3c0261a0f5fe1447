"""A blocking OEG session. Optiq's heartbeats cannot be declined, so a thread keeps them up."""

import socket
from contextlib import suppress
from threading import Event, RLock, Thread
from typing import Any, Self

from venuesim.client.connection import Connection
from venuesim.client.engine import SessionError
from venuesim.client.optiq.message import OptiqMessage, check_names
from venuesim.client.optiq.requests import Instruments, OptiqRequests


class OptiqSession(OptiqRequests[int], Connection[OptiqMessage]):
    """A request returns once all that it caused has been sent, to every session and on the feeds.

    `heartbeat` is the venue's interval. With 0 the session is silent between calls, and lasts for two.
    """

    def __init__(
        self,
        address: tuple[str, int] | str,
        logical_access_id: int,
        firm: str,
        instruments: Instruments,
        *,
        name: str | None = None,
        timeout: float = 10,
        heartbeat: float = 30,
    ) -> None:
        OptiqRequests.__init__(self, logical_access_id, firm, instruments, name)
        Connection.__init__(self, address, self.engine, timeout)
        self._heartbeat = heartbeat
        self._sending = RLock()
        self._closed = Event()

    def log_on(self, *, reset: bool = False, **fields: Any) -> Self:
        """Connect, or connect again, and fetch whatever was missed. `reset` asks for the whole day."""
        self._connect()
        self.engine.log_on(reset, fields)
        self._wait(lambda: self.engine.is_logged_on, "the LogonAck")
        if self._heartbeat:
            self._closed = Event()
            Thread(target=self._keep_alive, args=(self._socket, self._closed), daemon=True).start()
        self.sync()
        self.engine.replayed()
        return self

    def log_out(self) -> None:
        self.engine.send("Logout", {"logOutReasonCode": 0})
        self._read_until(lambda: not self.is_connected, self._timeout)
        self.close()

    def close(self) -> None:
        """Drop the connection, with no Logout."""
        with self._sending:
            self._closed.set()
            super().close()

    def expect(self, name: str | None = None, *, within: float = 0, **fields: Any) -> OptiqMessage:
        """Claim the first unread message that matches. `within` waits that long for another system to act."""
        __tracebackhide__ = True
        check_names(name, fields)
        message = self._claim(lambda message: message.matches(name, **fields), within)
        if message is None:
            raise self.engine.not_found(name, fields)
        return message

    def _request(self, identifier: int) -> int:
        self.sync()
        return identifier

    def _raise_barrier(self) -> int:
        with self._sending:
            self._catch_up()  # Or a Heartbeat that has already come would pass for the answer.
            return self.engine.raise_barrier()

    def _catch_up(self) -> None:
        with self._sending, suppress(BlockingIOError, ConnectionError):
            if self._socket is not None:
                self._socket.setblocking(False)
                while data := self._socket.recv(65_536):
                    self._feed(data)

    def _feed(self, data: bytes) -> None:
        try:
            super()._feed(data)
        except SessionError:
            self.close()  # Nothing after a malformed frame can be read, and only a Logon mends it.
            raise

    def _flush(self, connection: socket.socket) -> None:
        with self._sending:
            super()._flush(connection)

    def _keep_alive(self, connection: socket.socket, closed: Event) -> None:
        with suppress(OSError):  # The next call finds out.
            while not closed.wait(self._heartbeat / 2):
                with self._sending:
                    if not closed.is_set():
                        self.engine.keep_alive()
                        connection.sendall(self.engine.take_output())
