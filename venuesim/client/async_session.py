"""An asyncio FIX session. A task reads for it all the time, so it can keep up heartbeats."""

from collections.abc import Awaitable
from ssl import SSLContext
from typing import Self

from venuesim.client.async_connection import AsyncConnection
from venuesim.client.engine import MAX_KEPT, FixEngine
from venuesim.client.fix_mailbox import FixMailbox
from venuesim.client.message import Fields, Message, Value, pairs_of
from venuesim.client.requests import Dialect, Requests
from venuewire.fix.dialects import DEFAULT_VERSION


class AsyncSession(Requests[Awaitable[str]], AsyncConnection[Message]):
    """The methods of Session, to be awaited. A request goes out at once, and its result is the barrier."""

    _mailbox: FixMailbox

    def __init__(
        self,
        address: tuple[str, int] | str,
        comp_id: str,
        *,
        target: str = "VENUE",
        password: str | None = None,
        timeout: float = 10,
        heartbeat: int = 30,
        tls: SSLContext | None = None,
        max_kept: int = MAX_KEPT,
        fix_version: str = DEFAULT_VERSION,
        dialect: Dialect | None = None,
    ) -> None:
        Requests.__init__(self, fix_version, dialect)
        self.comp_id = comp_id
        self.engine = FixEngine(comp_id, target, max_kept, fix_version)
        AsyncConnection.__init__(self, address, FixMailbox(self.engine), timeout, heartbeat, tls)
        self._interval = heartbeat
        self._password = password

    async def log_on(self, *, reset: bool = False) -> Self:
        await self._connect()
        self.engine.connected()
        self.engine.log_on(self._interval, reset, self._password)
        await self._wait(lambda: self._mailbox.is_logged_on, "the Logon")
        await self.sync()
        return self

    async def log_out(self) -> None:
        self._mailbox.is_logged_on = False
        self.engine.send("5")
        await self._until(lambda: self._mailbox.logout is not None, self._timeout)
        self.close()

    async def expect(
        self, type: str | None = None, fields: Fields = (), *, within: float = 0, **named: Value
    ) -> Message:
        __tracebackhide__ = True
        wanted = pairs_of(fields) + pairs_of(named)
        message = await self._claim(lambda message: message.matches(type, wanted), within)
        if message is None:
            raise self._mailbox.not_found(type, wanted)
        return message

    def _request(self, type: str, fields: Fields, identifier: str) -> Awaitable[str]:
        self.engine.send(type, fields)
        self._flush()
        return self._then_sync(identifier)
