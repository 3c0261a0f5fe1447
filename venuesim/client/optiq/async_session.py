"""An asyncio OEG session."""

from collections.abc import Awaitable
from typing import Any, Self

from venuesim.client.async_connection import AsyncConnection
from venuesim.client.optiq.message import OptiqMessage, check_names
from venuesim.client.optiq.requests import Instruments, OptiqRequests


class AsyncOptiqSession(OptiqRequests[Awaitable[int]], AsyncConnection[OptiqMessage]):
    """OptiqSession's methods, awaited. A request goes out at once, and its result is the barrier."""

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
        AsyncConnection.__init__(self, address, self.engine, timeout, heartbeat / 2)

    async def log_on(self, *, reset: bool = False, **fields: Any) -> Self:
        await self._connect()
        self.engine.log_on(reset, fields)
        await self._wait(lambda: self.engine.is_logged_on, "the LogonAck")
        await self.sync()
        self.engine.replayed()
        return self

    async def log_out(self) -> None:
        self.engine.send("Logout", {"logOutReasonCode": 0})
        await self._until(lambda: not self.is_connected, self._timeout)
        self.close()

    async def expect(self, name: str | None = None, *, within: float = 0, **fields: Any) -> OptiqMessage:
        __tracebackhide__ = True
        check_names(name, fields)
        message = await self._claim(lambda message: message.matches(name, **fields), within)
        if message is None:
            raise self.engine.not_found(name, fields)
        return message

    def _request(self, identifier: int) -> Awaitable[int]:
        self._flush()
        return self._then_sync(identifier)
