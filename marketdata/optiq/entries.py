"""The entries of MDG's groups. Each function packs one, or several, onto a list."""

from typing import Final

from exchange.prices import Price
from marketdata.full_books import Picture, PublicPrice, ShownLevel, ShownOrder, Status
from marketdata.optiq import codes
from marketdata.optiq.writer import MARKET_UPDATE, ORDER_UPDATE, PRICE_UPDATE, STATUS_CHANGE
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

_update: Final = MARKET_UPDATE.entry.pack
_order: Final = ORDER_UPDATE.entry.pack
_price: Final = PRICE_UPDATE.entry.pack
_status: Final = STATUS_CHANGE.entry.pack

# As objects, so that compiled code does not make them anew for each entry.
_NO_PRICE: Final[object] = NULL_I64
_NO_NUMBER: Final[object] = NULL_U64
_NO_COUNT: Final[object] = NULL_U16
_NO_PEG: Final[object] = NULL_I8
_MOST_ORDERS: Final = NULL_U16 - 1
_CHANGE_OF_STATUS: Final = 0
_REST_OF_STATUS: Final = (NULL_U8, NULL_U8, NULL_U8, codes.SESSION, NULL_U8, NULL_U64, NULL_U8)


# MarketUpdate


def add_update(packed: list[bytes], type: int, index: object, price: Price, quantity: int | None) -> None:
    packed.append(
        _update(type, index, _NO_COUNT, _boxed(price), _NO_NUMBER if quantity is None else quantity)
    )


def add_totals(packed: list[bytes], type: int, index: object, level: ShownLevel) -> None:
    packed.append(_update(type, index, min(level.orders, _MOST_ORDERS), _boxed(level.price), level.quantity))


def add_level(packed: list[bytes], index: object, level: ShownLevel, is_new: bool) -> None:
    add_totals(packed, _type_of(level, is_new), index, level)


def add_changed_levels(packed: list[bytes], index: object, levels: list[ShownLevel]) -> None:
    """In the order of their types. A pass sends one type and finds the next."""
    turn = 0
    while turn != NULL_U8:
        later = NULL_U8
        for level in levels:
            type = _type_of(level, level.is_new)
            if type == turn:
                add_totals(packed, type, index, level)
            elif turn < type < later:
                later = type
        turn = later


def _type_of(level: ShownLevel, is_new: bool) -> int:
    if level.has_quote:
        type = NEW_LP_BID if is_new else UPDATED_LP_BID
    else:
        type = NEW_BID if is_new else UPDATED_BID
    return type if level.is_bid else type + 1


def add_collars(packed: list[bytes], index: object, collars: tuple[Price, Price]) -> None:
    add_update(packed, HIGH_COLLAR, index, collars[1], None)
    add_update(packed, LOW_COLLAR, index, collars[0], None)


def add_bounds(packed: list[bytes], book: Picture) -> None:
    """Its collars and virtual prices, if it has any."""
    if book.collars is not None:
        add_collars(packed, book.index, book.collars)
    if book.virtual_high:
        add_update(packed, VIRTUAL_HIGH, book.index, book.virtual_high, None)
    if book.virtual_low:
        add_update(packed, VIRTUAL_LOW, book.index, book.virtual_low, None)


def add_best_limits(packed: list[bytes], book: Picture) -> None:
    add_totals(packed, BEST_BID, book.index, book.best_bid)
    add_totals(packed, BEST_OFFER, book.index, book.best_ask)


def _boxed(price: Price) -> object:
    return price if price else _NO_PRICE


# OrderUpdate


def add_order(packed: list[bytes], action: int, index: object, order: ShownOrder, previous: int = 0) -> None:
    type = (
        codes.LIMIT_ORDER
        if order.price
        else codes.MARKET_TO_LIMIT
        if order.is_to_limit
        else codes.MARKET_ORDER
    )
    side = BUY_SIDE if order.is_bid else SELL_SIDE
    if action == DELETE_ORDER:
        packed.append(_order(index, action, _NO_NUMBER, order.priority, type, _NO_PRICE, side, 0, _NO_PEG))
    else:
        before, price = previous if previous else _NO_NUMBER, _boxed(order.price)
        packed.append(
            _order(index, action, order.priority, before, type, price, side, order.quantity, _NO_PEG)
        )


def add_no_orders(packed: list[bytes], index: int) -> None:
    """With no side, it clears both."""
    packed.append(_order(index, DELETE_ALL, NULL_U64, NULL_U64, NULL_U8, NULL_I64, NULL_U8, 0, NULL_I8))


# PriceUpdate


def add_price(packed: list[bytes], index: int, price: PublicPrice) -> None:
    quantity, imbalance, side = NULL_U64 if price.quantity is None else price.quantity, NULL_U64, NULL_U8
    if price.imbalance is not None:
        imbalance = abs(price.imbalance)
        side = BUY_SIDE if price.imbalance > 0 else SELL_SIDE if imbalance else 0
    type = codes.PRICE_TYPES[price.kind]
    packed.append(_price(type, index, _boxed(price.price), quantity, imbalance, side, NULL_U8))


# MarketStatusChange


def add_status(packed: list[bytes], index: int, time: int, status: Status, reason: int | None = None) -> None:
    state, usual_reason, qualifier, period, side = codes.status_codes(status)
    told = (state, usual_reason if reason is None else reason, qualifier, period, side)
    packed.append(_status(_CHANGE_OF_STATUS, index, time, *told, *_REST_OF_STATUS))


def add_inaccessible(packed: list[bytes], index: int, time: int) -> None:
    told = (
        codes.INACCESSIBLE,
        codes.SCHEDULED,
        codes.NO_QUALIFIER,
        codes.OPENING_PERIOD,
        codes.TRADING_SIDES[None],
    )
    packed.append(_status(_CHANGE_OF_STATUS, index, time, *told, *_REST_OF_STATUS))
