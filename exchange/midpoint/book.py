"""One side of the dark book, in size-time priority."""

from collections.abc import Iterator

from sortedcontainers import SortedKeyList, SortedList

from exchange.orders import BUY, Order, Side
from exchange.prices import MAX_PRICE, Price


def size_of(order: Order) -> int:
    """The quantity that its member last set ranks an order, whatever has been filled or busted since."""
    return order.quantity + order.busted


def size_time(order: Order) -> tuple[int, int]:
    return -size_of(order), order.priority


def minimum_of(order: Order) -> int:
    return min(order.minimum, order.leaves)


class DarkSide:
    """Keeps apart the orders that may trade at the midpoint, so that the others cost nothing.

    An order must be removed before its size, price or fills change, and added again afterwards.
    """

    def __init__(self, side: Side) -> None:
        self._sign = 1 if side is BUY else -1
        self._all: SortedKeyList[Order, tuple[int, ...]] = SortedKeyList(key=self._reach)
        self._inside: SortedKeyList[Order, tuple[int, int]] = SortedKeyList(key=size_time)
        self._minimums: SortedList[int] = SortedList()  # Of the orders inside.
        self._midpoint: Price = 0

    def __iter__(self) -> Iterator[Order]:
        return iter(sorted(self._all, key=size_time))

    def glance(self) -> tuple[Iterator[Order], int]:
        """The orders from the most generous limit down, and how many they are."""
        return reversed(self._all), len(self._all)

    def __bool__(self) -> bool:
        return bool(self._all)

    def inside(self) -> Iterator[Order]:
        """The orders whose limits the midpoint is inside, best first."""
        return iter(self._inside)

    def could_take(self, quantity: int) -> bool:
        return bool(self._minimums) and self._minimums[0] <= quantity

    def add(self, order: Order) -> None:
        self._all.add(order)
        if order.accepts(self._midpoint):
            self._admit(order)

    def remove(self, order: Order) -> None:
        self._all.remove(order)
        if order.accepts(self._midpoint):
            self._dismiss(order)

    def move(self, midpoint: Price) -> list[Order]:
        """Follow the midpoint. Returns the orders whose limits it has just come inside."""
        if midpoint == self._midpoint:
            return []
        before, after = self._midpoint * self._sign, midpoint * self._sign
        self._midpoint = midpoint
        passed = list(self._all.irange_key((min(before, after),), (max(before, after),)))
        for order in passed:
            (self._admit if after < before else self._dismiss)(order)
        return passed if after < before else []

    def _reach(self, order: Order) -> tuple[int, ...]:
        """An order accepts the midpoint if this is at least the midpoint times the side's sign."""
        return MAX_PRICE + 1 if order.price is None else order.price * self._sign, order.id

    def _admit(self, order: Order) -> None:
        self._inside.add(order)
        self._minimums.add(minimum_of(order))

    def _dismiss(self, order: Order) -> None:
        self._inside.remove(order)
        self._minimums.remove(minimum_of(order))
