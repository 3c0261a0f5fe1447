"""What the member is being told or asked just now."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Final, Literal, NamedTuple, TypeAlias

Json: TypeAlias = Mapping[str, Any]

_CHOICES: Final = {
    "state": ("open", "filled", "cancelled", "expired", "rejected"),
    "period": ("two_sided", "bid_only", "offer_only"),
}
_PRICES: Final = frozenset({"price", "mean_price", "bid", "ask"})


class Blank(NamedTuple):
    """A field of an answer, as a form would show it."""

    name: str
    kind: Literal["choice", "price", "whole"]
    choices: tuple[str, ...] = ()

    @classmethod
    def named(cls, name: str) -> "Blank":
        if name in _CHOICES:
            return cls(name, "choice", _CHOICES[name])
        return cls(name, "price" if name in _PRICES else "whole")


@dataclass
class Prompt:
    number: int
    case: str | None  # None while the venue waits for the member.
    text: str
    action: Json | None  # None if the member need only keep up.
    answer: Json | None = None
    is_over: bool = False  # Its case has ended.

    @property
    def form(self) -> list[Blank]:
        """What is to be answered. Empty unless it is a question that still awaits its answer."""
        if self.action is None or self.action["do"] != "answer" or self.answer is not None or self.is_over:
            return []
        return [Blank.named(name) for name in self.action["fields"]]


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
