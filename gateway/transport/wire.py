"""A connection's output, as a protocol sees it."""

from collections.abc import Callable, Iterator
from typing import Protocol, TypeAlias

# Takes a function, and calls it once something has happened. That may be at once.
Fence: TypeAlias = Callable[[Callable[[], None]], None]


class Wire(Protocol):
    """No call waits, and all take effect in order."""

    @property
    def peer(self) -> str: ...

    @property
    def is_alive(self) -> bool: ...

    def write(self, data: bytes) -> None: ...

    def stream(self, pieces: Iterator[bytes]) -> None:
        """Write the pieces only as fast as the peer reads them."""

    def pause(self, seconds: float) -> None:
        """Hold back whatever is written next, for so long after all before it has gone."""

    def delay(self, seconds: float) -> None:
        """Likewise, until so long from now."""

    def wait_for(self, fence: Fence) -> None:
        """Likewise, until the fence opens."""

    def close(self) -> None: ...
