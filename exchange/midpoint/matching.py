"""Whom an incoming dark order would trade with. Nothing here changes an order."""

from typing import TypeAlias

from exchange.midpoint.book import DarkSide, minimum_of, size_of
from exchange.order_driven.self_trades import is_self_trade
from exchange.orders import NO_INSTRUCTIONS, Order, Validity

Match: TypeAlias = tuple[Order, int]


def plan(order: Order, opposite: DarkSide, large_only: bool) -> list[Match]:
    """Counterparties, each with its quantity. Empty if they cannot meet the order's minimum.

    Taken in rank, small fills may leave too little for the minimum of one that would have sufficed alone.
    That one then goes first.
    """
    matches = _in_rank(order, opposite, large_only, [])
    if is_enough(order, matches):
        return matches
    for resting in opposite.inside() if matches else ():
        if size_of(resting) < _needed(order):
            break
        quantity = min(order.leaves, resting.leaves)
        if quantity >= max(_needed(order), minimum_of(resting)) and (resting.is_large or not large_only):
            return _in_rank(order, opposite, large_only, [(resting, quantity)])
    return []


def _in_rank(order: Order, opposite: DarkSide, large_only: bool, first: list[Match]) -> list[Match]:
    """Each for as much as possible. A resting minimum must be met by its one fill."""
    is_mes = (order.instructions or NO_INSTRUCTIONS).minimum_per_fill
    matches = {match[0].id: match for match in first}
    left = order.leaves - sum(quantity for _, quantity in first)
    while left and opposite.could_take(left):
        least = min(order.minimum, left) if is_mes else 0
        for resting in opposite.inside():
            if size_of(resting) < least:
                break
            quantity = min(left, resting.leaves)
            if quantity < max(least, minimum_of(resting)) or resting.id in matches:
                continue
            if resting.is_large or not large_only:
                matches[resting.id] = resting, quantity
                left -= quantity
                if left < least or not left or not opposite.could_take(left):
                    break
        if left >= least:  # Otherwise its minimum has fallen, and those that it skipped get another look.
            break
    return list(matches.values())


def is_enough(order: Order, matches: list[Match]) -> bool:
    """Only an incoming order may add up several counterparties to reach its minimum."""
    return sum(quantity for _, quantity in matches) >= _needed(order)


def _needed(order: Order) -> int:
    return order.leaves if order.validity is Validity.FOK else minimum_of(order)


def is_prevented(one: Order, other: Order) -> bool:
    """In the dark it is enough that one of the two asks for self-trade prevention."""
    is_asked = any((order.instructions or NO_INSTRUCTIONS).dark_stp for order in (one, other))
    return is_asked and is_self_trade(one, other)
