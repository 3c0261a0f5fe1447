"""An account's recent trades, as market protection counts them."""

from collections import deque

from exchange.firms import Protection
from exchange.prices import format_scaled
from exchange.schedule import Time


class Window:
    def __init__(self) -> None:
        self._fills: deque[tuple[Time, int]] = deque()
        self._quantity = 0

    def add(self, at: Time, quantity: int, protection: Protection) -> str | None:
        """Count a fill. Returns the figures if a limit is now passed."""
        fills = self._fills
        fills.append((at, quantity))
        self._quantity += quantity
        while fills and fills[0][0] <= at - protection.window:
            self._quantity -= fills.popleft()[1]
        if protection.trades is not None and len(fills) > protection.trades:
            figure, limit = f"{len(fills)} trades", protection.trades
        elif protection.quantity is not None and self._quantity > protection.quantity:
            figure, limit = f"a quantity of {self._quantity}", protection.quantity
        else:
            return None
        return f"{figure} within {format_scaled(protection.window, 6)} s passed the limit of {limit}"
