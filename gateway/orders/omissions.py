"""What a lenient session's replace leaves out stays as it is."""

from dataclasses import replace
from decimal import Decimal

from exchange.commands import NewOrder
from exchange.orders import LIMIT, MARKET, NO_EXTRAS, Order, OrderType, Validity, expiry_time_of
from exchange.prices import Price, TickTable


def keep_omitted(terms: NewOrder, omitted: frozenset[str], order: Order, ticks: TickTable) -> None:
    """A term stays only if the order, as it will then be, still has a use for it."""

    def decimal(price: Price | None) -> Decimal | None:
        return None if price is None else Decimal(ticks.text(price))

    if "type" in omitted:
        terms.type = order.type
    if "validity" in omitted:
        terms.validity = order.validity
    if "quantity" in omitted:
        terms.quantity = order.quantity
    has_limit = terms.type in (LIMIT, OrderType.STOP_LIMIT)
    if terms.type is MARKET:
        terms.price = None
    elif "price" in omitted and (has_limit or terms.type is OrderType.MIDPOINT):
        terms.price = decimal(order.price)
    if "stop_price" in omitted and terms.type in (OrderType.STOP, OrderType.STOP_LIMIT):
        terms.stop_price = decimal(order.stop_price)
    if "peak" in omitted and has_limit:
        terms.peak = order.peak or None
    if "improvement" in omitted and order.improvement:
        terms.improvement = Decimal(order.improvement)
    if "instructions" in omitted and terms.type is OrderType.MIDPOINT:
        terms.instructions = order.instructions
    if "post_only" in omitted and order.extras is not None and order.extras.is_post_only:
        terms.extras = replace(terms.extras or NO_EXTRAS, is_post_only=True)
    if "expiry" in omitted and terms.validity is Validity.GTD:
        terms.expires = order.expires
        if (expires_at := expiry_time_of(order)) is not None:
            terms.extras = replace(terms.extras or NO_EXTRAS, expires_at=expires_at)
