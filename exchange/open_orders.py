"""One session's open orders."""

from collections.abc import Iterator
from typing import Final, final

from exchange.orders import Order

_SLACK: Final = 64


@final
class OpenOrders:
    """A list, in order of arrival. Those that have ended or left stay in it until they are half of it."""

    def __init__(self, session: str) -> None:
        self.count = 0
        self._session = session
        self._orders: list[Order] = []
        self._has_leavers = False

    def newest_first(self) -> Iterator[Order]:
        for order in reversed(self._orders):
            if self._holds(order):
                yield order

    def add(self, order: Order) -> None:
        self._orders.append(order)
        self.count += 1

    def count_end(self) -> None:
        self.count -= 1
        if len(self._orders) > 2 * self.count + _SLACK:
            self.weed()

    def hand_over(self, order: Order, heir: "OpenOrders") -> None:
        if heir is self:
            return
        if heir._has_leavers:  # Or one that comes back would be there twice.
            heir.weed()
        order.session, self._has_leavers = heir._session, True
        heir.add(order)
        self.count_end()

    def weed(self) -> None:
        self._orders, self._has_leavers = [order for order in self._orders if self._holds(order)], False

    def _holds(self, order: Order) -> bool:
        return order.leaves > 0 and order.session == self._session
