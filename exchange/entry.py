"""The checks on an order's terms that every market model makes."""

from datetime import date
from decimal import Decimal
from typing import Final

from exchange.commands import NewOrder
from exchange.errors import ErrorCode, Refusal
from exchange.listing import Instrument
from exchange.orders import (
    DAY,
    LIMIT,
    MARKET,
    MAX_SLICES,
    NO_INSTRUCTIONS,
    AccountType,
    Order,
    OrderType,
    Place,
    Validity,
    expiry_time_of,
    is_retail,
)
from exchange.prices import Price
from exchange.schedule import Time, to_datetime

MAX_IMPROVEMENT: Final = 1_000

_WITH_LIMIT: Final = frozenset({LIMIT, OrderType.STOP_LIMIT})
_WITH_STOP: Final = frozenset({OrderType.STOP, OrderType.STOP_LIMIT})
_RESTING: Final = frozenset({DAY, Validity.GTD, Validity.GTC})
_MIDPOINT: Final = OrderType.MIDPOINT
_RLP: Final = OrderType.RLP
_CLIENT: Final = AccountType.CLIENT
_INTERCHANGEABLE: Final = (frozenset({LIMIT, MARKET}), _WITH_STOP)


def read_order(terms: NewOrder, instrument: Instrument, today: date) -> Order:
    """The order that the terms describe, not yet numbered."""
    if terms.quantity is None:
        raise Refusal(ErrorCode.MISSING_FIELD, "an order needs a quantity")
    quantity = instrument.quantity(terms.quantity)
    has_limit = terms.type in _WITH_LIMIT or (terms.type is _MIDPOINT and bool(terms.price))
    price = _price(terms.price, "price", has_limit, terms.type, instrument)
    order = Order(  # By position: in the plain build, keywords would double the cost of this call.
        0,
        terms.session,
        terms.firm,
        terms.client_id,
        instrument.symbol,
        terms.side,
        terms.type,
        price,
        quantity,
        quantity,
        terms.validity,
        terms.account,
        terms.account_type or _CLIENT,
    )
    order.extras = terms.extras
    is_stop = terms.type in _WITH_STOP
    if is_stop or terms.stop_price:
        order.stop_price = _price(terms.stop_price, "stop price", is_stop, terms.type, instrument)
        order.place = Place.STOPS
    if terms.peak is not None:
        order.peak = _peak(terms.peak, order, instrument)
    if terms.validity is not DAY:
        order.expires = _expiry(terms, today)
    if terms.instructions is not None or terms.minimum:
        _read_instructions(terms, order, instrument)
    if terms.type is _RLP:
        order.improvement = _improvement(terms.improvement)
    elif terms.improvement:
        raise Refusal(ErrorCode.UNSUPPORTED, f"a {terms.type} order takes no peg offset (211)")
    return order


def check_expiry_time(order: Order, now: Time) -> None:
    expires_at = expiry_time_of(order)
    if expires_at is not None and order.validity is not Validity.GTD:
        raise Refusal(
            ErrorCode.UNSUPPORTED, f"a {order.validity} order takes no expiry time (126): make it GTD"
        )
    if expires_at is not None and expires_at <= now:
        text = (
            f"the expiry time (126) has passed: the market's time is {to_datetime(now):%Y%m%d-%H:%M:%S} UTC"
        )
        raise Refusal(ErrorCode.BAD_EXPIRY, text)


def changed_standing(order: Order, terms: NewOrder) -> str | None:
    """The first term that says whose order it is, and that the replace names with another value."""
    had, given = order.instructions or NO_INSTRUCTIONS, terms.instructions or NO_INSTRUCTIONS
    if terms.account_type not in (None, order.account_type):
        return "account type"
    if given.retail not in (None, is_retail(order)):
        return "retail flag"
    if given.stp_rule not in (None, had.stp_rule):
        return "STP rule"
    return None if given.stp_id in ("", had.stp_id) else "STP ID"


def check_standing(order: Order, terms: NewOrder) -> None:
    if term := changed_standing(order, terms):
        raise Refusal(ErrorCode.CANNOT_CHANGE, f"a replace cannot change the {term}: enter a new order")


def check_replacement(order: Order, wanted: Order) -> None:
    if wanted.side is not order.side:
        raise Refusal(ErrorCode.CANNOT_CHANGE, f"a {order.side} order cannot become a {wanted.side} order")
    if wanted.quantity <= order.filled:
        raise Refusal(
            ErrorCode.BAD_QUANTITY,
            f"quantity {wanted.quantity} is not above the {order.filled} already filled",
        )
    if wanted.type is not order.type and {order.type, wanted.type} not in _INTERCHANGEABLE:
        raise Refusal(ErrorCode.CANNOT_CHANGE, f"a {order.type} order cannot become a {wanted.type} order")
    if wanted.validity is not order.validity and not {order.validity, wanted.validity} <= _RESTING:
        raise Refusal(ErrorCode.CANNOT_CHANGE, f"validity {order.validity} cannot become {wanted.validity}")


def keeps_priority(order: Order, wanted: Order) -> bool:
    same_stop = order.place is not Place.STOPS or wanted.stop_price == order.stop_price
    shows_no_more = not order.peak or (wanted.peak or wanted.quantity) <= order.peak
    return wanted.price == order.price and wanted.quantity <= order.quantity and same_stop and shows_no_more


def _price(
    value: Decimal | None, name: str, needed: bool, type: OrderType, instrument: Instrument
) -> Price | None:
    if needed:
        if value is None:
            raise Refusal(ErrorCode.MISSING_FIELD, f"a {type} order needs a {name}")
        return instrument.ticks.price(value, name)
    if value:  # Many engines send a zero where they mean no price.
        raise Refusal(ErrorCode.BAD_PRICE, f"a {type} order takes no {name}")
    return None


def _peak(value: int | Decimal, order: Order, instrument: Instrument) -> int:
    if order.type not in _WITH_LIMIT:
        raise Refusal(ErrorCode.UNSUPPORTED, f"a {order.type} order cannot be an iceberg")
    peak, lot = instrument.quantity(value, "displayed quantity"), instrument.lot
    if peak * MAX_SLICES < order.quantity:
        least = -(-order.quantity // (MAX_SLICES * lot)) * lot
        text = f"displayed quantity {peak} makes more than {MAX_SLICES} slices: display at least {least}"
        raise Refusal(ErrorCode.BAD_QUANTITY, text)
    return peak


def _read_instructions(terms: NewOrder, order: Order, instrument: Instrument) -> None:
    instructions = order.instructions = terms.instructions
    if is_retail(order) and (order.account_type is not _CLIENT or terms.type is _RLP):
        raise Refusal(ErrorCode.UNSUPPORTED, "only a client's order can be retail, and never an RLP order")
    if terms.type is _MIDPOINT:
        order.minimum = instrument.quantity(terms.minimum, "minimum quantity") if terms.minimum else 0
    elif terms.minimum:
        raise Refusal(ErrorCode.UNSUPPORTED, "only a mid-point order can have a minimum quantity (110)")
    elif instructions is not None and (instructions.dark or instructions.sweep):
        raise Refusal(ErrorCode.DARK_INSTRUCTION, f"a {terms.type} order cannot be dark or sweep")


def _improvement(ticks: Decimal | None) -> int:
    if ticks is None:
        return 1
    if not 1 <= ticks <= MAX_IMPROVEMENT or ticks % 1:
        text = f"improvement {ticks:f} is not a whole number of ticks from 1 to {MAX_IMPROVEMENT}"
        raise Refusal(ErrorCode.BAD_PRICE, text)
    return int(ticks)


def _expiry(terms: NewOrder, today: date) -> date | None:
    if terms.validity is not Validity.GTD:
        return None
    if terms.expires is None:
        if terms.extras is not None and terms.extras.expires_at is not None:
            return None
        raise Refusal(ErrorCode.MISSING_FIELD, "a GTD order needs an expiry date")
    if terms.expires < today:
        raise Refusal(ErrorCode.BAD_EXPIRY, f"expiry date {terms.expires} is before today, {today}")
    return terms.expires
