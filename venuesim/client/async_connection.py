"""An asyncio connection for any protocol. A task reads for it all the time, and keeps it alive."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from ssl import SSLContext
from typing import Generic, Self, TypeVar

from venuesim.client.engine import SessionError
from venuesim.client.mailbox import M, Mailbox
from venuewire.address import host_and_port

T = TypeVar("T")


class AsyncConnection(Generic[M]):
    def __init__(
        self,
        address: tuple[str, int] | str,
        mailbox: Mailbox[M],
        timeout: float,
        heartbeat: float,
        tls: SSLContext | None = None,
    ) -> None:
        self._address = host_and_port(address)
        self._mailbox = mailbox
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

    def close(self) -> None:
        if self._reading is not None:
            self._reading.cancel()
        self._reading = None
        self._hang_up()

    async def sync(self) -> None:
        barrier = self._mailbox.raise_barrier()
        try:
            await self._wait(partial(self._mailbox.has_passed, barrier), "the answer to a TestRequest")
        except SessionError:
            self._mailbox.abandon(barrier)
            raise

    async def receive(self) -> list[M]:
        if self.is_connected:
            await self.sync()
        return self._mailbox.take_all()

    async def next_message(self, within: float | None = None) -> M | None:
        """Wait for one message, with no barrier. Raises SessionError once the connection has ended."""
        if await self._until(lambda: bool(self._mailbox.unread), within):
            return self._mailbox.unread.popleft()
        if not self.is_connected:
            raise self._error or SessionError(self._mailbox.why_closed())
        return None

    async def expect_nothing(self) -> None:
        __tracebackhide__ = True
        await self.sync()
        if self._mailbox.unread:
            raise self._mailbox.failure("expected no message")

    async def _connect(self) -> None:
        """The reading starts at the caller's next await."""
        self.close()
        reader, self._writer = await asyncio.open_connection(*self._address, ssl=self._tls)
        self._error = None
        self._reading = asyncio.create_task(self._read(reader))
        self._reading.add_done_callback(self._on_reading_done)

    async def _claim(self, is_wanted: Callable[[M], bool], within: float) -> M | None:
        if self.is_connected:
            await self.sync()
        await self._until(lambda: any(map(is_wanted, self._mailbox.unread)), within)
        return self._mailbox.take(is_wanted)

    async def _then_sync(self, identifier: T) -> T:
        await self.sync()
        return identifier

    async def _wait(self, is_done: Callable[[], bool], what: str) -> None:
        if not await self._until(is_done, self._timeout):
            late = f"{self._mailbox.name}: {what} did not come within {self._timeout:g} s"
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
        output = self._mailbox.take_output()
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
                    self._mailbox.keep_alive()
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
