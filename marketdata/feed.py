"""What the runtime asks of a feed."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from exchange.schedule import Time
from marketdata.view import PublicView


class Outlet(Protocol):
    """What a feed needs of a publisher."""

    @property
    def has_backlog(self) -> bool: ...

    def publish(self, packets: list[bytes]) -> None: ...

    def after_backlog(self, then: Callable[[], None]) -> None: ...


class Feed(Protocol):
    """Its state is stored under `name`, as parts of the type `shape`."""

    @property
    def name(self) -> str: ...

    @property
    def shape(self) -> Any: ...

    @property
    def has_backlog(self) -> bool:
        """Whether packets that it has released have yet to leave."""

    def begin(self, view: PublicView, now: Time, parts: list[Any]) -> None:
        """Become a reader of the view. It goes on from the stored parts, or with none starts its day."""

    def seal(self, wall: Time) -> object | None:
        """End the batch. Returns the part to store, if anything has changed."""

    def release(self) -> None:
        """The batch has been stored, so queue its packets. It must not wait for them to leave."""

    def after_backlog(self, then: Callable[[], None]) -> None:
        """Call `then` once all that has been released so far has left."""

    def save(self) -> Sequence[object]:
        """All of its state, for a snapshot. Only the first part may be shared with the live feed."""
