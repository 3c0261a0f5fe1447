"""Whom an incoming dark order would trade with. Nothing here changes an order."""

from typing import Final, TypeAlias, final

from exchange.midpoint.terms import adds_up, minimum_of, reach_of
from exchange.midpoint.tree import Node, Query, Tree
from exchange.order_driven.self_trades import is_self_trade
from exchange.orders import NO_INSTRUCTIONS, Order, Validity

Match: TypeAlias = tuple[Order, int]

_FOK: Final = Validity.FOK


@final
class Counterparties:
    """The orders of one side that accept the midpoint, and that the volume cap lets trade."""

    __slots__ = ("large_only", "reach", "tree")

    def __init__(self, tree: Tree, reach: int, large_only: bool) -> None:
        self.tree = tree
        self.reach = reach  # The midpoint's.
        self.large_only = large_only

    def plan(self, order: Order) -> list[Match]:
        """Counterparties, each with its quantity. Empty if they cannot meet the order's minimum.

        Taken in rank, small fills may leave too little for the minimum of one that would have sufficed alone.
        That one then goes first.
        """
        needed = _needed(order)
        if needed and not self.might_fill(needed, order.leaves, adds_up(order) or order.validity is _FOK):
            return []
        matches = self._in_rank(order, [])
        if not matches or is_enough(order, matches):
            return matches
        for resting in self.tree.search(_Fills(self, needed, order.leaves), by_size=True):
            return self._in_rank(order, [(resting, min(order.leaves, resting.leaves))])
        return []

    def might_fill(self, needed: int, most: int, in_parts: bool) -> bool:
        """False only if an order with no more than `most` left cannot get the quantity that it needs."""
        root = self.tree.root
        if root is None:
            return False
        bounds = root.bounds
        if bounds.least_minimum and most // bounds.least_minimum * bounds.most_leaves < needed:
            return False  # Their minimums allow too few fills.
        return self.tree.holds(_Fills(self, 0 if in_parts else needed, most), max(needed, 1))

    def _in_rank(self, order: Order, first: list[Match]) -> list[Match]:
        """Each for as much as possible. A resting minimum must be met by its one fill."""
        matches = {match[0].id: match for match in first}
        left = order.leaves - (first[0][1] if first else 0)
        while left:
            least = 0 if adds_up(order) else min(order.minimum, left)
            fills = _Fills(self, least, left)
            for resting in self.tree.search(fills, by_size=True):
                if minimum_of(resting) <= left and resting.id not in matches:
                    quantity = min(left, resting.leaves)
                    matches[resting.id] = resting, quantity
                    left = fills.most = left - quantity
                    if left < least or not left:
                        break
            if left >= least:  # Otherwise its minimum has fallen, and those that it skipped get another look.
                break
        return list(matches.values())


@final
class _Fills(Query):
    """The counterparties that would take one fill of between `least` and `most`."""

    def __init__(self, among: Counterparties, least: int, most: int) -> None:
        self._reach, self._large_only = among.reach, among.large_only
        self.least, self.most = least, most

    def wants(self, order: Order) -> bool:
        return (
            order.leaves >= self.least
            and minimum_of(order) <= self.most
            and reach_of(order) >= self._reach
            and (order.is_large or not self._large_only)
        )

    def may_want(self, node: Node) -> bool:
        bounds = node.bounds
        return (
            bounds.most_leaves >= self.least
            and bounds.least_minimum <= self.most
            and bounds.most_reach >= self._reach
            and (bounds.has_large or not self._large_only)
        )

    def wants_all(self, node: Node) -> bool:
        return node.bounds.terms is not None and node.bounds.least_reach >= self._reach


def is_enough(order: Order, matches: list[Match]) -> bool:
    """Only an incoming order may add up several counterparties to reach its minimum."""
    return sum(quantity for _, quantity in matches) >= _needed(order)


def _needed(order: Order) -> int:
    return order.leaves if order.validity is _FOK else minimum_of(order)


def is_prevented(one: Order, other: Order) -> bool:
    """In the dark it is enough that one of the two asks for self-trade prevention."""
    is_asked = (one.instructions or NO_INSTRUCTIONS).dark_stp or (
        other.instructions or NO_INSTRUCTIONS
    ).dark_stp
    return is_asked and is_self_trade(one, other)
