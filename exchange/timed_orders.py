"""A market's orders that expire at a time of their own."""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from typing import final

from exchange.ledger import Ledger
from exchange.orders import Order, expiry_time_of
from exchange.schedule import Time


@final
class TimedOrders:
    """An entry is never taken back: when its time comes, the order is looked at again."""

    def __init__(self, orders: Iterable[Order]) -> None:
        self._heap = [(at, order.id) for order in orders if (at := expiry_time_of(order)) is not None]
        heapify(self._heap)

    @property
    def earliest(self) -> Time | None:
        return self._heap[0][0] if self._heap else None

    def add(self, order: Order, at: Time) -> None:
        heappush(self._heap, (at, order.id))

    def take_due(self, now: Time, ledger: Ledger) -> list[Order]:
        due: dict[int, Order] = {}
        while self._heap and self._heap[0][0] <= now:
            at, id = heappop(self._heap)
            order = ledger.orders.get(id)
            if order is not None and order.leaves and expiry_time_of(order) == at:
                due[id] = order
        return list(due.values())
