"""What the member is being told or asked just now."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

Json: TypeAlias = Mapping[str, Any]


@dataclass
class Prompt:
    number: int
    case: str | None  # None while the venue waits for the member.
    text: str
    action: Json | None  # None if the member need only keep up.
    answer: Json | None = None

    @property
    def is_open_question(self) -> bool:
        return self.action is not None and self.action["do"] == "answer" and self.answer is None


class Signal:
    """Wakes everyone who waits, each time that it is raised."""

    def __init__(self) -> None:
        self.count = 0
        self._event = asyncio.Event()

    def notify(self) -> None:
        self.count += 1
        self._event.set()
        self._event = asyncio.Event()

    async def wait(self, deadline: float | None) -> bool:
        """False if the loop's clock reached the deadline first."""
        with suppress(TimeoutError):
            async with asyncio.timeout_at(deadline):
                return await self._event.wait()
        return False
