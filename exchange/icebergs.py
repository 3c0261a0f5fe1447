"""A bound on the slices of all of an instrument's icebergs, since one order may trade with every one."""

from collections.abc import Callable, Iterable
from typing import Final

from exchange.errors import ErrorCode, Refusal
from exchange.orders import Order

FREE_SLICES: Final = 100  # Of each order. They are not counted, so ordinary icebergs are never refused.
MAX_COUNTED_SLICES: Final = 100_000


class SliceBudget:
    """Counting as orders come is enough until the sum passes the bound. Only then is the book read."""

    def __init__(self) -> None:
        self._at_most = MAX_COUNTED_SLICES  # A restored book has yet to be counted.

    def check(self, order: Order, replaces: Order | None, resting: Callable[[], Iterable[Order]]) -> None:
        added = _counted(order)
        if added and self._at_most + added > MAX_COUNTED_SLICES:
            self._at_most = sum(map(_counted, resting()))
            if self._at_most + added - (_counted(replaces) if replaces else 0) > MAX_COUNTED_SLICES:
                text = (
                    f"the icebergs in {order.symbol} would hide more than {MAX_COUNTED_SLICES} slices beyond "
                    f"the first {FREE_SLICES} of each: display at least 1/{FREE_SLICES} of the quantity"
                )
                raise Refusal(ErrorCode.BAD_QUANTITY, text)
        self._at_most += added


def _counted(order: Order) -> int:
    return max(-(-order.leaves // order.peak) - FREE_SLICES, 0) if order.peak else 0
