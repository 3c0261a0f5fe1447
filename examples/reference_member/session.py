"""A member that watches over its FIX session. FixEngine does the numbering."""

import asyncio
from contextlib import suppress
from time import monotonic
from typing import Any

from examples.reference_member.broker import Broker
from venuesim.client import SessionError


class Watchful(Broker):
    heartbeat = 1  # Some cases last a few intervals, so a short one makes for a quick run.

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._watching: asyncio.Task[None] | None = None

    async def do_log_on(self, reset: bool = False) -> None:
        self._stop_watching()
        await super().do_log_on(reset)
        self._watching = asyncio.create_task(self._watch())

    async def do_log_out(self) -> None:
        await self.session.log_out()

    async def on_silence(self, patience: float) -> None:
        """Send a TestRequest, and hang up if it goes unanswered."""
        try:
            await asyncio.wait_for(self.session.sync(), patience)
        except TimeoutError:
            self.session.close()

    def close(self) -> None:
        self._stop_watching()
        super().close()

    def _stop_watching(self) -> None:
        if self._watching is not None:
            self._watching.cancel()

    async def _watch(self) -> None:
        patience, engine = 1.5 * self.heartbeat, self.session.engine
        number, heard = engine.next_in, monotonic()
        with suppress(SessionError):
            while patience and self.session.is_connected:
                await asyncio.sleep(patience / 10)
                if engine.next_in != number:
                    number, heard = engine.next_in, monotonic()
                elif monotonic() - heard > patience:
                    await self.on_silence(patience)


MEMBER = Watchful
