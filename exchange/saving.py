"""Turns the live classes into their stored shapes, and back.

Saving is on every batch's path, so it passes fields by position: a Struct must search for each keyword.
"""

from sys import intern
from typing import Any, Final

from exchange.events import TradeKind
from exchange.orders import (
    DAY,
    IN_BOOK,
    LIMIT,
    AccountType,
    Extras,
    Instructions,
    Order,
    Side,
    Status,
)
from exchange.saved import (
    SavedExtras,
    SavedInstructions,
    SavedMarketState,
    SavedNumbers,
    SavedOrder,
    SavedTrade,
)
from exchange.state import MarketState, Numbers, TradeRecord, TradingState

_CLIENT: Final = AccountType.CLIENT
# An encoder takes ten times as long over an enumeration's member as over its word.
_WORDS: Final[dict[str, Any]] = {
    each: each.value for kind in (Side, Status, TradeKind, TradingState) for each in kind
}
_ORDINARY: Final = (LIMIT.value, DAY.value, _CLIENT.value, IN_BOOK.value)


def order_row(order: Order) -> Any:
    """What encodes like `save_order`. For an ordinary limit order that is a tuple, which is far quicker."""
    is_ordinary = (
        order.type is LIMIT
        and order.validity is DAY
        and order.account_type is _CLIENT
        and order.place is IN_BOOK
        and order.stop_price is None
        and order.expires is None
        and order.instructions is None
        and order.extras is None
        and not (order.is_quote or order.minimum or order.is_large or order.improvement or order.busted)
    )
    if not is_ordinary:
        return save_order(order)
    limit, day, client, in_book = _ORDINARY
    return (
        order.id,
        order.session,
        order.firm,
        order.client_id,
        order.symbol,
        _WORDS[order.side],
        limit,
        order.price,
        order.quantity,
        order.leaves,
        day,
        order.account,
        client,
        None,
        order.peak,
        None,
        in_book,
        order.priority,
        order.arrival,
        order.shown,
        order.filled,
        order.value,
        _WORDS[order.status],
    )


def save_order(order: Order) -> SavedOrder:
    return SavedOrder(
        order.id,
        order.session,
        order.firm,
        order.client_id,
        order.symbol,
        order.side,
        order.type,
        order.price,
        order.quantity,
        order.leaves,
        order.validity,
        order.account,
        order.account_type,
        order.stop_price,
        order.peak,
        order.expires,
        order.place,
        order.priority,
        order.arrival,
        order.shown,
        order.filled,
        order.value,
        order.status,
        order.is_quote,
        None if order.instructions is None else _save_instructions(order.instructions),
        order.minimum,
        order.is_large,
        order.improvement,
        order.busted,
        None if order.extras is None else _save_extras(order.extras),
    )


def restore_order(saved: SavedOrder) -> Order:
    return Order(
        saved.id,
        intern(saved.session),
        intern(saved.firm),
        saved.client_id,
        intern(saved.symbol),
        saved.side,
        saved.type,
        saved.price,
        saved.quantity,
        saved.leaves,
        saved.validity,
        saved.account,
        saved.account_type,
        saved.stop_price,
        saved.peak,
        saved.expires,
        saved.place,
        saved.priority,
        saved.arrival,
        saved.shown,
        saved.filled,
        saved.value,
        saved.status,
        saved.is_quote,
        None if saved.instructions is None else _restore_instructions(saved.instructions),
        saved.minimum,
        saved.is_large,
        saved.improvement,
        saved.busted,
        None if saved.extras is None else _restore_extras(saved.extras),
    )


def save_trade(trade: TradeRecord) -> SavedTrade:
    buy = save_order(trade.buy) if isinstance(trade.buy, Order) else trade.buy
    sell = save_order(trade.sell) if isinstance(trade.sell, Order) else trade.sell
    return SavedTrade(
        trade.id, trade.at, trade.price, trade.quantity, _WORDS[trade.kind], buy, sell, trade.corrected_by
    )


def restore_trade(saved: SavedTrade) -> TradeRecord:
    buy = saved.buy if isinstance(saved.buy, int) else restore_order(saved.buy)
    sell = saved.sell if isinstance(saved.sell, int) else restore_order(saved.sell)
    return TradeRecord(
        saved.id, saved.at, saved.price, saved.quantity, saved.kind, buy, sell, saved.corrected_by
    )


def save_state(state: MarketState) -> SavedMarketState:
    return SavedMarketState(
        state.reference,
        state.previous_close,
        _WORDS[state.trading],
        state.reason,
        state.since,
        state.opens_at,
        state.opening_due,
    )


def restore_state(saved: SavedMarketState) -> MarketState:
    return MarketState(
        saved.reference,
        saved.previous_close,
        saved.trading,
        saved.reason,
        saved.since,
        saved.opens_at,
        saved.opening_due,
    )


def save_numbers(numbers: Numbers) -> SavedNumbers:
    return SavedNumbers(numbers.order, numbers.priority, numbers.trade)


def restore_numbers(saved: SavedNumbers) -> Numbers:
    return Numbers(saved.order, saved.priority, saved.trade)


def _save_instructions(given: Instructions) -> SavedInstructions:
    return SavedInstructions(
        given.stp_rule,
        given.stp_id,
        given.dark,
        given.sweep,
        given.minimum_per_fill,
        given.dark_stp,
        given.retail,
    )


def _restore_instructions(saved: SavedInstructions) -> Instructions:
    return Instructions(
        saved.stp_rule,
        saved.stp_id,
        saved.dark,
        saved.sweep,
        saved.minimum_per_fill,
        saved.dark_stp,
        saved.retail,
    )


def _save_extras(given: Extras) -> SavedExtras:
    return SavedExtras(
        given.expires_at,
        given.is_post_only,
        given.short_sale,
        given.cross_id,
        given.parties,
        given.route,
        given.echoed,
        given.outlives_session,
    )


def _restore_extras(saved: SavedExtras) -> Extras:
    return Extras(
        saved.expires_at,
        saved.is_post_only,
        saved.short_sale,
        saved.cross_id,
        saved.parties,
        saved.route,
        saved.echoed,
        saved.outlives_session,
    )
