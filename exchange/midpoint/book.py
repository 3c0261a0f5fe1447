"""One side of the dark book."""

from collections.abc import Iterator
from typing import Final, final

from sortedcontainers import SortedKeyList

from exchange.midpoint.terms import reach_of, size_of
from exchange.midpoint.tree import Tree
from exchange.orders import Order

_IDS: Final = 1 << 64


def _size_time(order: Order) -> tuple[int, int]:
    return -size_of(order), order.priority


def _limit_key(order: Order) -> int:
    """By reach and then by id. One number takes less than half the memory of a pair."""
    return reach_of(order) * _IDS + order.id


@final
class DarkSide:
    """An order must be removed before its size, price, time or fills change, and added again afterwards."""

    __slots__ = ("_by_limit", "tree")

    def __init__(self) -> None:
        self.tree = Tree()
        self._by_limit: SortedKeyList[Order, int] = SortedKeyList(key=_limit_key)

    def in_rank(self) -> list[Order]:
        return sorted(self._by_limit, key=_size_time)

    def glance(self) -> tuple[Iterator[Order], int]:
        """The orders from the most generous limit down, and how many they are."""
        return reversed(self._by_limit), len(self._by_limit)

    def may_reach(self, reach: int) -> bool:
        """False only if no order reaches so far."""
        root = self.tree.root
        return root is not None and root.bounds.most_reach >= reach

    def between(self, low: int, high: int) -> Iterator[Order]:
        """The orders that reach `low` but not `high`."""
        return self._by_limit.irange_key(low * _IDS, high * _IDS, inclusive=(True, False))

    def count_between(self, low: int, high: int) -> int:
        return self._by_limit.bisect_key_left(high * _IDS) - self._by_limit.bisect_key_left(low * _IDS)

    def add(self, order: Order) -> None:
        self.tree.add(order)
        self._by_limit.add(order)

    def remove(self, order: Order) -> None:
        self._by_limit.remove(order)
        self.tree.remove(order)
