"""What the lit market asks of a hidden book beside it."""

from collections.abc import Iterator

from mypy_extensions import mypyc_attr

from exchange.commands import NewOrder
from exchange.events import TradeBusted
from exchange.order_driven.bands import Band
from exchange.orders import Order
from exchange.prices import Price


@mypyc_attr(allow_interpreted_subclasses=True)
class Annex:
    """Holds the orders of one OrderType. The lit market numbers them and reports their ends."""

    def check(self, order: Order) -> None:
        """Refuse a new order that breaks this book's rules, or else set its place."""
        raise NotImplementedError

    def enter(self, order: Order) -> None:
        raise NotImplementedError

    def replace(self, order: Order, terms: NewOrder) -> None:
        raise NotImplementedError

    def remove(self, order: Order) -> None:
        raise NotImplementedError

    def put_back(self, order: Order) -> None:
        """Rest a stored order, with no matching."""
        raise NotImplementedError

    def orders(self) -> Iterator[Order]:
        raise NotImplementedError

    def glance(self) -> list[tuple[Iterator[Order], int]]:
        """The book in parts, each with its length. A book that may be large must do this without a copy."""
        orders = list(self.orders())
        return [(iter(orders), len(orders))]

    def follow_lit(self, is_restoring: bool = False) -> None:
        """The lit market has settled, and its best prices or its phase may have changed."""

    def offers(self, order: Order, band: Band) -> list[tuple[Order, Price]]:
        """The orders here that an arriving lit order would meet, each with its price."""
        return []

    def intercept(self, order: Order, band: Band) -> None:
        """A lit order is about to meet the lit book."""

    def count_trade(self, buy: Order, sell: Order, quantity: int) -> None:
        """The instrument has traded, in any of its books."""

    def count_bust(self, bust: TradeBusted) -> None:
        """One of those trades has been busted or corrected."""

    def end_day(self) -> None:
        """It is midnight."""
