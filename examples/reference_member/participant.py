"""What every member does, in any protocol: keep a session, and carry out the certification's steps."""

import asyncio
from contextlib import suppress
from typing import Any

import httpx

from venuesim.client import AsyncOptiqSession, AsyncSession, SessionError


class Participant:
    """The action `{"do": "x", ...}` calls `do_x(...)`, and a question about `y` calls `about_y(...)`."""

    session: AsyncSession | AsyncOptiqSession

    def __init__(self, api: httpx.AsyncClient, certification: dict[str, Any]) -> None:
        self.api = api
        self.addresses: dict[str, str] = certification["addresses"]
        self._listening: asyncio.Task[None] | None = None

    def address(self, name: str) -> tuple[str, int]:
        host, _, port = self.addresses[name].rpartition(":")
        return self.api.base_url.host if host in ("0.0.0.0", "[::]") else host.strip("[]"), int(port)

    async def run(self) -> None:
        """Follow the steps until the certification ends."""
        number = 0
        try:
            with suppress(httpx.TransportError):  # The venue stops as soon as the last case has ended.
                while True:
                    state = (await self.api.get("/api/certification", params={"after": number})).json()
                    if state["finished"]:
                        return
                    if (step := state["step"]) and step["number"] > number:
                        number = step["number"]
                        if step["action"]:
                            with suppress(SessionError):  # A later step will say to log on again.
                                await self.perform(number, **step["action"])
        finally:
            self.close()

    async def perform(self, step: int, do: str, **details: Any) -> None:
        if do == "answer":
            del details["fields"]
            answer = await getattr(self, f"about_{details.pop('about')}")(**details)
            await self.api.post("/api/certification/answer", json={"step": step, "answer": answer})
        else:
            await getattr(self, f"do_{do}")(**details)

    async def do_log_on(self, reset: bool = False) -> None:
        self._stop_listening()
        await self.log_on(reset)
        self._listening = asyncio.create_task(self._listen())

    async def do_as_told(self, words: str) -> None:
        """A step of a case of your own. It is in words, so only your own member can know what to do."""

    async def do_finish(self) -> None:
        await self.api.post("/api/certification/finish")

    async def log_on(self, reset: bool) -> None:
        await self.session.log_on(reset=reset)

    async def on_message(self, message: Any) -> None:
        """Each application message from the venue, once and in order."""

    def close(self) -> None:
        self._stop_listening()
        self.session.close()

    def _stop_listening(self) -> None:
        if self._listening is not None:
            self._listening.cancel()

    async def _listen(self) -> None:
        with suppress(SessionError):
            while (message := await self.session.next_message()) is not None:
                await self.on_message(message)
