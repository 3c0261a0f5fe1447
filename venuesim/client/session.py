"""A blocking FIX session. It reads only inside its own calls, so it asks for no heartbeats."""

from ssl import SSLContext
from typing import Self

from venuesim.client.connection import Connection
from venuesim.client.engine import MAX_KEPT, FixEngine
from venuesim.client.fix_mailbox import FixMailbox
from venuesim.client.message import Fields, Message, Value, pairs_of
from venuesim.client.requests import Dialect, Requests
from venuewire.fix.dialects import DEFAULT_VERSION


class Session(Requests[str], Connection[Message]):
    """A request returns once all that it caused has been sent, to every session and on the feed."""

    _mailbox: FixMailbox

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
        tls: SSLContext | None = None,
    ) -> None:
        Requests.__init__(self, fix_version, dialect)
        self.comp_id = comp_id
        self.engine = FixEngine(comp_id, target, max_kept, fix_version)
        Connection.__init__(self, address, FixMailbox(self.engine), timeout, tls)
        self._password = password

    def log_on(self, *, reset: bool = False) -> Self:
        """Connect, or connect again, and fetch whatever was missed."""
        self._connect()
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

    def expect(
        self, type: str | None = None, fields: Fields = (), *, within: float = 0, **named: Value
    ) -> Message:
        """Claim the first unread message that matches. `within` waits that long for another system to act."""
        __tracebackhide__ = True
        wanted = pairs_of(fields) + pairs_of(named)
        message = self._claim(lambda message: message.matches(type, wanted), within)
        if message is None:
            raise self._mailbox.not_found(type, wanted)
        return message

    def _request(self, type: str, fields: Fields, identifier: str) -> str:
        self.engine.send(type, fields)
        self.sync()
        return identifier
