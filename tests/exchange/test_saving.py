"""The live classes and their stored shapes are written apart, so no field may be lost or crossed."""

from dataclasses import fields, replace
from datetime import date

import pytest
from msgspec import convert, msgpack, structs, to_builtins

from exchange import saving
from exchange.events import AfqReason
from exchange.orders import (
    SELL,
    AccountType,
    Extras,
    Instructions,
    Order,
    OrderType,
    Place,
    ShortSale,
    Status,
    StpRule,
    Validity,
)
from exchange.saved import SavedOrder
from exchange.state import RESERVED, HaltReason, Life, MarketState, Numbers, TradeRecord
from exchange.warrants.saving import restore_lp, save_lp
from exchange.warrants.state import LpState, Tally

ORDER = Order(
    id=1,
    session="session",
    firm="firm",
    client_id="client id",
    symbol="symbol",
    side=SELL,
    type=OrderType.STOP_LIMIT,
    price=2,
    quantity=3,
    leaves=4,
    validity=Validity.GTD,
    account="account",
    account_type=AccountType.HOUSE,
    stop_price=5,
    peak=6,
    expires=date(2026, 3, 2),
    place=Place.STOPS,
    priority=7,
    arrival=8,
    shown=9,
    filled=10,
    value=11,
    status=Status.EXPIRED,
    is_quote=True,
    instructions=Instructions(StpRule.CANCEL_BOTH, "stp id", True, False, True, False, True),
    minimum=12,
    is_large=True,
    improvement=13,
    busted=14,
    extras=Extras(15, True, ShortSale.EXEMPT, "cross id", "parties", "route", ((16, "echo"),), True),
)
CASES = [
    (ORDER, saving.save_order, saving.restore_order),
    (TradeRecord(1, 2, 3, 4, "cross", 5, ORDER, 6), saving.save_trade, saving.restore_trade),
    (TradeRecord(1, 2, 3, 4, "cross", ORDER, 5, 6), saving.save_trade, saving.restore_trade),
    (MarketState(1, 2, RESERVED, HaltReason.NO_LP, 3, 4, False), saving.save_state, saving.restore_state),
    (Numbers(1, 2, 3), saving.save_numbers, saving.restore_numbers),
    (
        LpState(None, ORDER, SELL, 1, 2, 3, Tally(*range(4, 16)), Life.PAYING, AfqReason.EXHAUSTED, True),
        save_lp,
        restore_lp,
    ),
]


def by_name(value):
    if hasattr(value, "__struct_fields__"):
        return {name: by_name(field) for name, field in structs.asdict(value).items()}
    if hasattr(value, "__dataclass_fields__"):
        return {field.name: by_name(getattr(value, field.name)) for field in fields(value) if field.compare}
    return value


@pytest.mark.parametrize(("live", "save", "restore"), CASES)
def test_every_field_is_stored_under_its_own_name_and_comes_back(live, save, restore):
    saved = save(live)

    assert by_name(saved) == by_name(live)
    assert restore(convert(to_builtins(saved), type(saved))) == live


def test_a_copy_of_an_order_is_equal_until_either_changes():
    copy = ORDER.copy()
    assert by_name(copy) == by_name(ORDER) and copy == ORDER

    copy.busted += 1
    assert copy != ORDER


PLAIN = Order(1, "session", "firm", "id", "symbol", SELL, OrderType.LIMIT, 2, 3, 4)


@pytest.mark.parametrize("name", [field.name for field in fields(Order) if field.compare])
def test_an_orders_quick_row_loses_no_field(name):
    order = replace(PLAIN, **{name: getattr(ORDER, name)})

    assert (
        saving.restore_order(msgpack.decode(msgpack.encode(saving.order_row(order)), type=SavedOrder))
        == order
    )
