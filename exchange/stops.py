"""Stop orders, out of sight until a price reaches them."""

from collections.abc import Iterator
from typing import Final, final

from sortedcontainers import SortedList

from exchange.orders import BUY, Order
from exchange.prices import MAX_PRICE, Price

_SELLS_FROM: Final = 2 * (MAX_PRICE + 1)


def _distance(order: Order) -> int:
    """Sorts the buys, then the sells, each with the first to be reached first."""
    stop = order.stop_price or 0
    return stop if order.side is BUY else _SELLS_FROM - stop


@final
class Stops:
    """By stop price and then by id, so that finding one takes no search."""

    __slots__ = ("_by_distance", "_distances", "count")

    def __init__(self) -> None:
        self._by_distance: dict[int, dict[int, Order]] = {}
        self._distances: SortedList[int] | None = None  # Most instruments never have a stop.
        self.count = 0

    def __iter__(self) -> Iterator[Order]:
        for distance in self._distances or ():
            yield from self._by_distance[distance].values()

    def add(self, order: Order) -> None:
        distance = _distance(order)
        if self._distances is None:
            self._distances = SortedList()
        if distance not in self._by_distance:
            self._by_distance[distance] = {}
            self._distances.add(distance)
        self._by_distance[distance][order.id] = order
        self.count += 1

    def remove(self, order: Order) -> None:
        assert self._distances is not None
        distance = _distance(order)
        del self._by_distance[distance][order.id]
        if not self._by_distance[distance]:
            del self._by_distance[distance]
            self._distances.remove(distance)
        self.count -= 1

    def reached(self, high: Price, low: Price) -> list[Order]:
        """Buy stops at or below `high` and sell stops at or above `low`, in order of entry."""
        if self._distances is None:
            return []
        buys, sells = (
            self._distances.irange(0, high),
            self._distances.irange(MAX_PRICE + 1, _SELLS_FROM - low),
        )
        orders = [order for distance in [*buys, *sells] for order in self._by_distance[distance].values()]
        return sorted(orders, key=lambda order: order.priority)
