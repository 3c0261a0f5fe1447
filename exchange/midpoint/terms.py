"""What decides whether a dark order may trade, and when its turn comes."""

from typing import Final, TypeAlias

from exchange.orders import BUY, Order, Side
from exchange.prices import MAX_PRICE, Price

# Resting orders with equal terms would get the same fills, if the midpoint were inside their limits.
Terms: TypeAlias = tuple[bool, bool, int, int]

NO_LIMIT: Final = MAX_PRICE + 1


def size_of(order: Order) -> int:
    """The quantity that its member last set ranks an order, whatever has been filled or busted since."""
    return order.quantity + order.busted


def minimum_of(order: Order) -> int:
    return order.minimum if order.minimum < order.leaves else order.leaves


def adds_up(order: Order) -> bool:
    """Whether several fills together may meet its minimum, when it is the incoming order."""
    return order.instructions is None or not order.instructions.minimum_per_fill


def terms_of(order: Order) -> Terms:
    return order.is_large, adds_up(order), minimum_of(order), order.leaves


def reach_at(side: Side, price: Price) -> int:
    """A price, signed so that more is more generous. An order accepts the prices that it reaches."""
    return price if side is BUY else -price


def reach_of(order: Order) -> int:
    price = order.price
    return NO_LIMIT if price is None else reach_at(order.side, price)
