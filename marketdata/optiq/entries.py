"""The entries of MDG's groups. Each function adds one entry's values, or several, to a flat list."""

from typing import Final, TypeAlias

from exchange.prices import Price
from marketdata.full_books import Picture, PublicPrice, ShownLevel, ShownOrder, Status
from marketdata.optiq import codes
from venuewire.optiq.market_codes import (
    BEST_BID,
    BEST_OFFER,
    BUY_SIDE,
    DELETE_ALL,
    DELETE_ORDER,
    HIGH_COLLAR,
    LOW_COLLAR,
    NEW_BID,
    NEW_LP_BID,
    SELL_SIDE,
    UPDATED_BID,
    UPDATED_LP_BID,
    VIRTUAL_HIGH,
    VIRTUAL_LOW,
)
from venuewire.optiq.schema import NULL_I8, NULL_I64, NULL_U8, NULL_U16, NULL_U64

Values: TypeAlias = list[object]

# As objects, so that compiled code does not make them anew for each entry.
_NO_PRICE: Final[object] = NULL_I64
_NO_NUMBER: Final[object] = NULL_U64
_NO_COUNT: Final[object] = NULL_U16
_NO_PEG: Final[object] = NULL_I8
_MOST_ORDERS: Final = NULL_U16 - 1
_STATUS_CHANGE: Final = 0


# MarketUpdate


def add_update(values: Values, type: int, index: object, price: Price, quantity: int | None) -> None:
    _add_update(values, type, index, _NO_COUNT, price, _NO_NUMBER if quantity is None else quantity)


def add_totals(values: Values, type: int, index: object, level: ShownLevel) -> None:
    _add_update(values, type, index, min(level.orders, _MOST_ORDERS), level.price, level.quantity)


def add_level(values: Values, index: object, level: ShownLevel, is_new: bool) -> None:
    if level.has_quote:
        type = NEW_LP_BID if is_new else UPDATED_LP_BID
    else:
        type = NEW_BID if is_new else UPDATED_BID
    add_totals(values, type if level.is_bid else type + 1, index, level)


def add_changed_levels(values: Values, index: object, levels: list[ShownLevel]) -> None:
    """New ones before the others, and the LP's last."""
    for turn in range(4):
        for level in levels:
            if (2 if level.has_quote else 0) + (0 if level.is_new else 1) == turn:
                add_level(values, index, level, level.is_new)


def add_collars(values: Values, index: object, collars: tuple[Price, Price]) -> None:
    add_update(values, HIGH_COLLAR, index, collars[1], None)
    add_update(values, LOW_COLLAR, index, collars[0], None)


def add_bounds(values: Values, book: Picture) -> None:
    """Its collars and virtual prices, if it has any."""
    if book.collars is not None:
        add_collars(values, book.index, book.collars)
    if book.virtual_high:
        add_update(values, VIRTUAL_HIGH, book.index, book.virtual_high, None)
    if book.virtual_low:
        add_update(values, VIRTUAL_LOW, book.index, book.virtual_low, None)


def add_best_limits(values: Values, book: Picture) -> None:
    add_totals(values, BEST_BID, book.index, book.best_bid)
    add_totals(values, BEST_OFFER, book.index, book.best_ask)


def _add_update(
    values: Values, type: int, index: object, count: object, price: Price, quantity: object
) -> None:
    values.append(type)
    values.append(index)
    values.append(count)
    values.append(price if price else _NO_PRICE)
    values.append(quantity)


# OrderUpdate


def add_order(values: Values, action: int, index: object, order: ShownOrder, previous: int = 0) -> None:
    is_gone = action == DELETE_ORDER
    values.append(index)
    values.append(action)
    values.append(_NO_NUMBER if is_gone else order.priority)
    values.append(order.priority if is_gone else previous if previous else _NO_NUMBER)
    values.append(
        codes.LIMIT_ORDER
        if order.price
        else codes.MARKET_TO_LIMIT
        if order.is_to_limit
        else codes.MARKET_ORDER
    )
    values.append(order.price if order.price and not is_gone else _NO_PRICE)
    values.append(BUY_SIDE if order.is_bid else SELL_SIDE)
    values.append(0 if is_gone else order.quantity)
    values.append(_NO_PEG)


def add_no_orders(values: Values, index: int) -> None:
    """With no side, it clears both."""
    values += (index, DELETE_ALL, NULL_U64, NULL_U64, NULL_U8, NULL_I64, NULL_U8, 0, NULL_I8)


# PriceUpdate


def add_price(values: Values, index: int, price: PublicPrice) -> None:
    quantity, imbalance = price.quantity, price.imbalance
    values += (codes.PRICE_TYPES[price.kind], index, price.price or NULL_I64)
    values.append(NULL_U64 if quantity is None else quantity)
    if imbalance is None:
        values += (NULL_U64, NULL_U8)
    else:
        values += (abs(imbalance), BUY_SIDE if imbalance > 0 else SELL_SIDE if imbalance else 0)
    values.append(NULL_U8)


# MarketStatusChange


def add_status(values: Values, index: int, time: int, status: Status, reason: int | None = None) -> None:
    state, usual_reason, qualifier, period, side = codes.status_codes(status)
    values += (_STATUS_CHANGE, index, time, state, usual_reason if reason is None else reason)
    values += (qualifier, period, side)
    _end_status(values)


def add_inaccessible(values: Values, index: int, time: int) -> None:
    values += (_STATUS_CHANGE, index, time, codes.INACCESSIBLE, codes.SCHEDULED)
    values += (codes.NO_QUALIFIER, codes.OPENING_PERIOD, codes.TRADING_SIDES[None])
    _end_status(values)


def _end_status(values: Values) -> None:
    values += (NULL_U8, NULL_U8, NULL_U8, codes.SESSION, NULL_U8, NULL_U64, NULL_U8)
