"""Resting orders that have just become executable count as incoming, oldest first.

A move of the midpoint may wake a whole side. Those that would get no fill are passed over, by the branch.
"""

from heapq import heappop, heappush
from typing import final

from exchange.midpoint.book import DarkSide
from exchange.midpoint.matching import Counterparties
from exchange.midpoint.terms import Terms, reach_of, terms_of
from exchange.midpoint.tree import Node, Query
from exchange.orders import Order


@final
class Woken(Query):
    """The orders of one side that reach `low` but not `high`."""

    def __init__(
        self, side: DarkSide, low: int, high: int, opposite: Counterparties, small_only: bool
    ) -> None:
        self._side, self._low, self._high = side, low, high
        self._opposite, self._small_only = opposite, small_only
        self._after = -1  # Those up to this priority have had their turn.
        self._trades: dict[Terms, bool] = {}  # What one search has learnt.
        # Searches stop once they have taken as many steps as trying every order would.
        self.steps_left = side.count_between(low, high)

    def first_to_trade(self, after: int) -> Order | None:
        """The oldest that would get a fill now. The answer is void if no steps are left."""
        self._after, self._trades = after, {}
        for order in self._side.tree.search(self, by_size=False):
            if self._would_trade(order):
                return order
        return None

    def remaining(self) -> list[Order]:
        return [order for order in self._side.between(self._low, self._high) if self.wants(order)]

    def wants(self, order: Order) -> bool:
        return (
            order.priority > self._after
            and self._low <= reach_of(order) < self._high
            and (not self._small_only if order.is_large else not self._opposite.large_only)
        )

    def may_want(self, node: Node) -> bool:
        self.steps_left -= 1
        bounds, opposite = node.bounds, self._opposite
        if self.steps_left <= 0 or bounds.most_reach < self._low or bounds.least_reach >= self._high:
            return False
        if opposite.large_only and not bounds.has_large:
            return False
        if bounds.terms is not None:
            return self._would_trade(node.any_order())
        return opposite.might_fill(bounds.least_minimum, bounds.most_leaves, bounds.adds_up)

    def _would_trade(self, order: Order) -> bool:
        terms = terms_of(order)
        if terms not in self._trades:
            self._trades[terms] = bool(self._opposite.plan(order))
        return self._trades[terms]


@final
class Turns:
    """Gives woken orders their turns. Each turn may change the book, and so who else would trade."""

    def __init__(self, searched: list[Woken]) -> None:
        self._searched = searched
        self._listed: dict[int, Order] = {}  # By priority.
        self._queue: list[int] = []
        self._reached = -1  # The latest priority that has had a turn.

    def add(self, orders: list[Order]) -> None:
        for order in orders:
            if order.priority not in self._listed:
                self._listed[order.priority] = order
                heappush(self._queue, order.priority)

    def take(self) -> Order | None:
        for woken in self._searched.copy():
            first = woken.first_to_trade(self._reached)
            if woken.steps_left <= 0:
                self._searched.remove(woken)
                self.add(woken.remaining())
            elif first is not None:
                self.add([first])
        if not self._queue:
            return None
        priority = heappop(self._queue)
        self._reached = max(self._reached, priority)
        return self._listed.pop(priority)
