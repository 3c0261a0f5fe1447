"""The pre-trade limits on one order."""

from decimal import Decimal

from exchange.errors import ErrorCode, Refusal
from exchange.firms import Limits
from exchange.listing import Instrument
from exchange.orders import SELL, Order, OrderType
from exchange.prices import Price, format_scaled
from exchange.risk.exposure import Exposure, Scope


def name_of(scope: Scope) -> str:
    if len(scope) == 1:
        return f"firm {scope[0]}"
    return f"account {scope[1]} of firm {scope[0]}" if scope[1] else f"the unnamed account of firm {scope[0]}"


def price_at_risk(order: Order, reference: Price) -> Price:
    """A seller's limit is only a floor, and a dark order's says little of the midpoint."""
    price = order.price or order.stop_price or reference
    return max(price, reference) if order.side is SELL or order.type is OrderType.MIDPOINT else price


def check_size(order: Order, price: Price, instrument: Instrument, scope: Scope, limits: Limits) -> None:
    if limits.order_quantity is not None and order.quantity > limits.order_quantity:
        raise _above(ErrorCode.ORDER_SIZE_LIMIT, f"order size {order.quantity}", limits.order_quantity, scope)
    if limits.order_value is not None:
        value = Decimal(format_scaled(order.quantity * price, instrument.ticks.scale)) * instrument.multiplier
        if value > limits.order_value:
            figure = f"order value {value.normalize():f}"
            raise _above(ErrorCode.ORDER_VALUE_LIMIT, figure, f"{limits.order_value:f}", scope)


def check_exposure(order: Order, added: int, exposure: Exposure, scope: Scope, limits: Limits) -> None:
    """The position is judged as if every open order on this side were filled."""
    open_quantity = exposure.open_quantity(scope, order.symbol, order.side) + added
    if limits.open_quantity is not None and open_quantity > limits.open_quantity:
        figure = f"open quantity {open_quantity} to {order.side} in {order.symbol}"
        raise _above(ErrorCode.OPEN_QUANTITY_LIMIT, figure, limits.open_quantity, scope)
    position = exposure.position(scope, order.symbol, order.side) + open_quantity
    if limits.net_position is not None and position > limits.net_position:
        figure = f"net position {position} in {order.symbol}, if its open {order.side} orders fill,"
        raise _above(ErrorCode.POSITION_LIMIT, figure, limits.net_position, scope)


def _above(code: ErrorCode, figure: str, limit: object, scope: Scope) -> Refusal:
    return Refusal(code, f"{figure} is above the limit of {limit} for {name_of(scope)}")
