"""What the runtime asks of an order entry protocol."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from exchange.schedule import Time
from gateway.jobs import COMMIT, Job
from gateway.members import Member
from gateway.orders.manager import OrderManager
from gateway.orders.trader import Trader
from venuewire.faults import InjectedFault


class SessionStatus(NamedTuple):
    member: Member
    is_connected: bool
    next_in: int
    next_out: int


class Parting(NamedTuple):
    """A session that has let go of its connection. `finish` says the last word on it, and closes it."""

    trader: Trader
    finish: Callable[[], None]


class OrderEntry(Protocol):
    """Its state is stored under `name`, as parts of the type `shape`."""

    @property
    def name(self) -> str: ...

    @property
    def shape(self) -> Any: ...

    def begin(self, orders: OrderManager, now: Time) -> None:
        """Attach its members to this order manager, with sessions that have no history."""

    def statuses(self) -> list[SessionStatus]: ...

    def log_out_all(self, reason: str) -> list[Parting]:
        """The first half of `part`, for every connected session."""

    def inject(self, fault: InjectedFault) -> Job:
        """A fault that happens at once, on one of its sessions."""

    def deadline(self) -> Time | None:
        """When it next has work of its own, by the market clock."""

    def run_due(self, at: Time) -> Job: ...

    def forget(self) -> None:
        """A busy day has ended, so empty any cache."""

    def seal(self) -> object | None:
        """End the batch. Returns the part to store, if anything has changed."""

    def release(self) -> None:
        """The batch has been stored, so send it."""

    def save(self) -> Sequence[object]:
        """All of its state, for a snapshot. Only the first part may be shared with the live sessions."""

    def pages_in(self, parts: list[Any]) -> list[int]:
        """The pages of old messages that stored parts count on."""

    def restore(self, parts: list[Any]) -> None: ...


def part(orders: OrderManager, let_go: Callable[[], list[Parting]]) -> Job:
    """End sessions in one step. A last word leaves after all else, even what the disconnection cancels."""
    yield COMMIT
    if partings := let_go():
        yield from orders.disconnect([parting.trader for parting in partings])
        yield COMMIT
        for parting in partings:
            parting.finish()
