"""The orders at one price, earliest first."""

from collections.abc import Iterator
from typing import Final, TypeAlias, final

from mypy_extensions import mypyc_attr

from exchange.orders import Order
from exchange.prices import Price

# A displayed level: price (None for market orders), quantity, number of orders, and whether a quote is there.
Row: TypeAlias = tuple[Price | None, int, int, bool]

MARKET_RANK: Final = 1 << 40

_SLACK: Final = 8  # Holes that a queue may have beyond one for each order.


@final
@mypyc_attr(acyclic=True)
class Level:
    """A better price has a higher rank. Market orders have a level with no price, and the highest.

    Orders queue in a list, and leave holes. That takes a tenth of the memory of an ordered dictionary.
    """

    __slots__ = ("_behind", "_head", "count", "first", "has_quote", "price", "quantity", "rank", "shown")

    def __init__(self, first: Order, rank: int) -> None:
        self.rank = rank
        self.price = first.price
        self.first = first
        self.count = 1
        self.quantity = first.leaves
        self.shown = first.shown
        self.has_quote = first.is_quote
        self._behind: list[Order | None] | None = None  # Many levels never have a second order.
        self._head = 0  # There are only holes before this.

    def row(self) -> Row:
        return self.price, self.shown, self.count, self.has_quote

    def orders(self) -> Iterator[Order]:
        yield self.first
        behind = self._behind or []
        for slot in range(self._head, len(behind)):
            if (order := behind[slot]) is not None:
                yield order

    def append(self, order: Order) -> None:
        if self._behind is None:
            self._behind = []
        order.slot, order.price = len(self._behind), self.price  # One object serves them all as their price.
        self._behind.append(order)
        self.count += 1
        self.quantity += order.leaves
        self.shown += order.shown
        if order.is_quote:
            self.has_quote = True

    def remove(self, order: Order) -> None:
        """It must not be the only one."""
        behind = self._behind
        assert behind is not None
        if order is self.first:
            while (successor := behind[self._head]) is None:
                self._head += 1
            self.first = successor
            behind[self._head] = None
        else:
            assert behind[order.slot] is order
            behind[order.slot] = None
        self.count -= 1
        self.quantity -= order.leaves
        self.shown -= order.shown
        if order.is_quote:
            self.has_quote = False
        if len(behind) > 2 * self.count + _SLACK:
            self._line_up([each for each in behind if each is not None])

    def sort(self) -> None:
        """Put the orders in order of priority."""
        self.first, *others = sorted(self.orders(), key=lambda order: order.priority)
        self._line_up(others)

    def _line_up(self, orders: list[Order]) -> None:
        for slot, order in enumerate(orders):
            order.slot = slot
        self._behind, self._head = [*orders], 0
