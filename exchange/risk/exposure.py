"""What firms and accounts have open, and have traded today. It can always be rebuilt from the ledger."""

from collections import Counter
from typing import TypeAlias

from exchange.orders import BUY, Order, Side

Scope: TypeAlias = tuple[str, ...]  # A firm, or a firm and an account.


def scopes_of(order: Order) -> tuple[Scope, Scope]:
    return (order.firm,), (order.firm, order.account)


class Exposure:
    def __init__(self) -> None:
        self._open: Counter[tuple[Scope, str, Side]] = Counter()
        self._bought: Counter[tuple[Scope, str]] = Counter()
        self._counted: dict[int, Order] = {}

    def open_quantity(self, scope: Scope, symbol: str, side: Side) -> int:
        return self._open[scope, symbol, side]

    def position(self, scope: Scope, symbol: str, side: Side) -> int:
        """Net, and positive in the direction of that side."""
        return self._bought[scope, symbol] * (1 if side is BUY else -1)

    def count_order(self, order: Order) -> None:
        """Take note of a copy of the order as it now stands. A quote replaces itself, so is left out."""
        if order.is_quote:
            return
        before = self._counted.pop(order.id, None)
        if before is not None:
            self._add_open(before, -before.leaves)
        if order.leaves:
            self._counted[order.id] = order
            self._add_open(order, order.leaves)

    def count_fill(self, order: Order, quantity: int) -> None:
        for scope in scopes_of(order):
            self._bought[scope, order.symbol] += quantity if order.side is BUY else -quantity

    def _add_open(self, order: Order, quantity: int) -> None:
        for scope in scopes_of(order):
            self._open[scope, order.symbol, order.side] += quantity
