"""One side of the dark book."""

from collections.abc import Iterator
from itertools import islice
from typing import Final, final

from sortedcontainers import SortedList

from exchange.midpoint.terms import reach_of, size_of
from exchange.midpoint.tree import Tree
from exchange.orders import Order

_COUNTED_LIMITS: Final = 64


def _size_time(order: Order) -> tuple[int, int]:
    return -size_of(order), order.priority


@final
class DarkSide:
    """An order must be removed before its size, price, time or fills change, and added again afterwards."""

    __slots__ = ("_by_reach", "_count", "_reaches", "tree")

    def __init__(self) -> None:
        self.tree = Tree()
        self._by_reach: dict[int, dict[int, Order]] = {}  # And then by id.
        self._reaches: SortedList[int] = SortedList()
        self._count = 0

    def in_rank(self) -> list[Order]:
        return sorted(
            [order for orders in self._by_reach.values() for order in orders.values()], key=_size_time
        )

    def glance(self) -> tuple[Iterator[Order], int]:
        """The orders from the most generous limit down, and how many they are."""
        return self._most_generous_first(), self._count

    def may_reach(self, reach: int) -> bool:
        """False only if no order reaches so far."""
        root = self.tree.root
        return root is not None and root.bounds.most_reach >= reach

    def between(self, low: int, high: int) -> Iterator[Order]:
        """The orders that reach `low` but not `high`."""
        for reach in self._reaches.irange(low, high - 1):
            yield from self._by_reach[reach].values()

    def count_between(self, low: int, high: int) -> int:
        """No fewer than there are. Across many limits it gives the whole side's count."""
        reaches = list(islice(self._reaches.irange(low, high - 1), _COUNTED_LIMITS))
        return (
            self._count
            if len(reaches) == _COUNTED_LIMITS
            else sum([len(self._by_reach[each]) for each in reaches])
        )

    def add(self, order: Order) -> None:
        self.tree.add(order)
        reach = reach_of(order)
        if reach not in self._by_reach:
            self._by_reach[reach] = {}
            self._reaches.add(reach)
        self._by_reach[reach][order.id] = order
        self._count += 1

    def remove(self, order: Order) -> None:
        self.tree.remove(order)
        reach = reach_of(order)
        del self._by_reach[reach][order.id]
        if not self._by_reach[reach]:
            del self._by_reach[reach]
            self._reaches.remove(reach)
        self._count -= 1

    def _most_generous_first(self) -> Iterator[Order]:
        for reach in reversed(self._reaches):
            yield from reversed(self._by_reach[reach].values())
