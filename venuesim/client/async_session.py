"""An asyncio FIX session. A task reads for it all the time, so it can keep up heartbeats."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from ssl import SSLContext
from typing import Self

from venuesim.client.engine import MAX_KEPT, FixEngine, SessionError
from venuesim.client.mailbox import Mailbox
from venuesim.client.message import Fields, Message, Value, pairs_of
from venuesim.client.requests import Dialect, Requests
from venuewire.address import host_and_port
from venuewire.fix.dialects import DEFAULT_VERSION


class AsyncSession(Requests[Awaitable[str]]):
    """The methods of Session, to be awaited. A request goes out at once, and its result is the barrier."""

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
        super().__init__(fix_version, dialect)
        self.comp_id = comp_id
        self.engine = FixEngine(comp_id, target, max_kept, fix_version)
        self._mailbox = Mailbox(self.engine)
        self._address = host_and_port(address)
        self._password = password
        self._timeout = timeout
        self._heartbeat = heartbeat
        self._tls = tls
        self._writer: asyncio.StreamWriter | None = None
        self._reading: asyncio.Task[None] | None = None
        self._changed = asyncio.Event()
        self._last_sent = 0.0
        self._error: SessionError | None = None

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        self.close()

    @property
    def is_connected(self) -> bool:
        return self._writer is not None

    async def log_on(self, *, reset: bool = False) -> Self:
        self.close()
        reader, self._writer = await asyncio.open_connection(*self._address, ssl=self._tls)
        self._error = None
        self.engine.connected()
        self.engine.log_on(self._heartbeat, reset, self._password)
        self._reading = asyncio.create_task(self._read(reader))
        self._reading.add_done_callback(self._on_reading_done)
        await self._wait(lambda: self._mailbox.is_logged_on, "the Logon")
        await self.sync()
        return self

    async def log_out(self) -> None:
        self._mailbox.is_logged_on = False
        self.engine.send("5")
        await self._until(lambda: self._mailbox.logout is not None, self._timeout)
        self.close()

    def close(self) -> None:
        if self._reading is not None:
            self._reading.cancel()
        self._reading = None
        self._hang_up()

    async def sync(self) -> None:
        token = self._mailbox.raise_barrier()
        await self._wait(lambda: self._mailbox.has_passed(token), "the answer to a TestRequest")

    async def receive(self) -> list[Message]:
        if self.is_connected:
            await self.sync()
        return self._mailbox.take_all()

    async def next_message(self, within: float | None = None) -> Message | None:
        """Wait for one message, with no barrier. Raises SessionError once the connection has ended."""
        if await self._until(lambda: bool(self._mailbox.unread), within):
            return self._mailbox.unread.popleft()
        if not self.is_connected:
            raise self._error or SessionError(self._mailbox.why_closed())
        return None

    async def expect(
        self, type: str | None = None, fields: Fields = (), *, within: float = 0, **named: Value
    ) -> Message:
        __tracebackhide__ = True
        wanted, mailbox = pairs_of(fields) + pairs_of(named), self._mailbox
        if self.is_connected:
            await self.sync()
        await self._until(lambda: any(message.matches(type, wanted) for message in mailbox.unread), within)
        message = mailbox.take(type, wanted)
        if message is None:
            raise mailbox.not_found(type, wanted)
        return message

    async def expect_nothing(self) -> None:
        __tracebackhide__ = True
        await self.sync()
        if self._mailbox.unread:
            raise self._mailbox.failure("expected no message")

    def _request(self, type: str, fields: Fields, identifier: str) -> Awaitable[str]:
        self.engine.send(type, fields)
        self._flush()
        return self._then_sync(identifier)

    async def _then_sync(self, identifier: str) -> str:
        await self.sync()
        return identifier

    async def _wait(self, is_done: Callable[[], bool], what: str) -> None:
        if not await self._until(is_done, self._timeout):
            late = f"{self.comp_id}: {what} did not come within {self._timeout:g} s"
            raise self._error or SessionError(late if self.is_connected else self._mailbox.why_closed())

    async def _until(self, is_done: Callable[[], bool], seconds: float | None) -> bool:
        self._flush()
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while self.is_connected and not is_done():
                    self._changed.clear()
                    await self._changed.wait()
        return is_done()

    def _flush(self) -> None:
        output = self.engine.take_output()
        if output and self._writer is not None:
            self._writer.write(output)
            self._last_sent = asyncio.get_running_loop().time()

    async def _read(self, reader: asyncio.StreamReader) -> None:
        while True:
            self._flush()
            try:
                async with asyncio.timeout_at(self._last_sent + self._heartbeat if self._heartbeat else None):
                    data = await reader.read(65_536)
                if not data:
                    break
                self._mailbox.feed(data)
                self._changed.set()
            except TimeoutError:
                if asyncio.get_running_loop().time() >= self._last_sent + self._heartbeat:
                    self.engine.send("0")
            except OSError:
                break
            except SessionError as error:
                self._error = error
                break

    def _on_reading_done(self, task: asyncio.Task[None]) -> None:
        """A loop that ends cancels the task, and this is the last chance to close the socket."""
        if task is self._reading:
            self._hang_up()

    def _hang_up(self) -> None:
        if self._writer is not None:
            self._writer.close()
        self._writer, self._mailbox.is_logged_on = None, False
        self._changed.set()
