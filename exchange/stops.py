"""Stop orders, out of sight until a price reaches them."""

from collections.abc import Iterator

from sortedcontainers import SortedKeyList

from exchange.orders import BUY, Order
from exchange.prices import Price


def _distance(order: Order) -> tuple[int, int, int]:
    """Sorts the buys, then the sells, each with the first to be reached first."""
    stop = order.stop_price or 0
    return (0, stop, order.priority) if order.side is BUY else (1, -stop, order.priority)


class Stops:
    __slots__ = ("_orders", "count")

    def __init__(self) -> None:
        self._orders: SortedKeyList[Order, tuple[int, ...]] | None = None  # Most instruments never have one.
        self.count = 0

    def __iter__(self) -> Iterator[Order]:
        return iter(self._orders or ())

    def add(self, order: Order) -> None:
        if self._orders is None:
            self._orders = SortedKeyList(key=_distance)
        self._orders.add(order)
        self.count += 1

    def remove(self, order: Order) -> None:
        assert self._orders is not None
        self._orders.remove(order)
        self.count -= 1

    def reached(self, high: Price, low: Price) -> list[Order]:
        """Buy stops at or below `high` and sell stops at or above `low`, in order of entry."""
        if not self._orders:
            return []
        buys = self._orders.irange_key((0,), (0, high + 1))
        sells = self._orders.irange_key((1,), (1, -low + 1))
        return sorted([*buys, *sells], key=lambda order: order.priority)
