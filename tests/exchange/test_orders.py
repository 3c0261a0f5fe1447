"""Brokers' orders: checks, priority, prices, replaces, icebergs, stops and crosses."""

from datetime import date
from decimal import Decimal

import pytest

from exchange.commands import Cancel, Transfer
from exchange.errors import ErrorCode, Refusal
from exchange.orders import BUY, SELL, AccountType, OrderType, Validity
from tests.support.core import (
    accepted,
    ask_for_quote,
    cancelled,
    new_warrant,
    opened,
    quoted,
    quoted_warrant,
    refilled,
    refusal,
    replaced,
    reserved,
    trade,
    triggered,
)


@pytest.fixture
def warrant():
    return quoted_warrant()


@pytest.mark.parametrize(
    ("quantity", "price", "more", "code"),
    [
        (None, "0.12", {}, ErrorCode.MISSING_FIELD),
        (0, "0.12", {}, ErrorCode.BAD_QUANTITY),
        (10**9 + 10, "0.12", {}, ErrorCode.BAD_QUANTITY),
        (Decimal("10.5"), "0.12", {}, ErrorCode.BAD_QUANTITY),
        (Decimal("9" * 5000), "0.12", {}, ErrorCode.BAD_QUANTITY),
        (Decimal("Infinity"), "0.12", {}, ErrorCode.BAD_QUANTITY),
        (15, "0.12", {}, ErrorCode.OFF_LOT),
        (20, "0.12", {"peak": 5}, ErrorCode.OFF_LOT),
        (20, None, {"peak": 10}, ErrorCode.UNSUPPORTED),
        (10, "0.125", {}, ErrorCode.OFF_TICK),
        (10, "0.12000000000000000000000000000000001", {}, ErrorCode.OFF_TICK),
        (10, "-0.12", {}, ErrorCode.BAD_PRICE),
        (10, "99999999", {}, ErrorCode.BAD_PRICE),
        (10, "NaN", {}, ErrorCode.BAD_PRICE),
        (10, "0.12", {"type": OrderType.MARKET}, ErrorCode.BAD_PRICE),
        (10, None, {"type": OrderType.LIMIT}, ErrorCode.MISSING_FIELD),
        (10, None, {"type": OrderType.STOP}, ErrorCode.MISSING_FIELD),
        (10, "0.12", {"validity": Validity.IOC}, ErrorCode.UNSUPPORTED),
        (10, "0.12", {"validity": Validity.FOK}, ErrorCode.UNSUPPORTED),
        (10, "0.12", {"validity": Validity.GTC}, ErrorCode.UNSUPPORTED),
        (10, "0.12", {"validity": Validity.AT_OPENING}, ErrorCode.UNSUPPORTED),
        (10, None, {"validity": Validity.AT_OPENING}, ErrorCode.WRONG_PHASE),
        (10, "0.12", {"validity": Validity.GTD}, ErrorCode.MISSING_FIELD),
        (10, "0.12", {"validity": Validity.GTD, "expires": date(2026, 3, 1)}, ErrorCode.BAD_EXPIRY),
        (10, "0.12", {"account_type": AccountType.LIQUIDITY_PROVIDER}, ErrorCode.UNSUPPORTED),
        (10, "0.12", {"symbol": "NONE"}, ErrorCode.UNKNOWN_SYMBOL),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refused_orders(quantity, price, more, code):
    assert refusal(quoted_warrant(instrument={"lot": 10}).buy, quantity, price, **more) == code


def test_a_tick_table_gives_each_band_its_tick():
    warrant = new_warrant(instrument={"tick": {"0": "0.001", "1": "0.05"}})
    assert warrant.buy(1, "0.999") + warrant.buy(2, "1") + warrant.buy(3, "1.050") == [
        accepted(1),
        accepted(2),
        accepted(3),
    ]
    assert refusal(warrant.buy, 1, "1.001") == ErrorCode.OFF_TICK


def test_priority_is_market_then_price_then_time():
    warrant = new_warrant()
    for price in ("0.11", "0.12", "0.12", None):
        warrant.buy(1, price)
    warrant.quote(bid=(9, "0.10"), ask=0)
    warrant.sell(4, "0.11")
    assert warrant.quote(ask=(9, "0.15")) == [
        quoted(),
        opened(),
        trade(1, "0.12", "4"),
        trade(1, "0.12", "2"),
        trade(1, "0.12", "3"),
        trade(1, "0.11", "1"),
    ]


@pytest.mark.parametrize(
    ("reference", "best_bid", "limit", "price"),
    [
        ("0.13", "0.11", "0.12", "0.13"),
        ("0.10", "0.12", "0.11", "0.12"),
        ("0.10", "0.11", "0.12", "0.12"),
        ("0.50", "0.11", "0.12", "0.14"),
    ],
)
def test_a_resting_market_buy_pays_the_highest_of_three_prices(reference, best_bid, limit, price):
    warrant = new_warrant(instrument={"reference": reference})
    warrant.one_side(BUY)
    warrant.quote(bid=(5, "0.10"))
    warrant.buy(5)
    warrant.buy(5, best_bid)
    assert warrant.sell(5, limit) == [accepted(5), trade(5, price, "1", "3", SELL)]


@pytest.mark.parametrize(("quantity", "first"), [(10, "1"), (6, "1"), (11, "2")])
def test_a_replace_keeps_priority_unless_the_quantity_grows(warrant, quantity, first):
    warrant.buy(10, "0.12")
    warrant.buy(10, "0.12")
    warrant.sell(4, "0.12")
    assert warrant.replace("1", quantity, "0.12") == [replaced(quantity - 4)]
    assert warrant.sell(1) == [accepted(1), trade(1, "0.12", first)]


def test_a_new_price_makes_the_order_the_aggressor(warrant):
    warrant.buy(5, "0.11")
    warrant.sell(5, "0.13")
    assert warrant.replace("1", 5, "0.14") == [replaced(5), trade(5, "0.13", "1", "2", BUY)]


def test_refused_replaces_and_cancels(warrant):
    warrant.buy(10, "0.12")
    warrant.sell(4, "0.12")
    assert refusal(warrant.replace, "1", 4, "0.12") == ErrorCode.BAD_QUANTITY
    assert refusal(warrant.replace, "1", 10, "0.12", stop="0.20") == ErrorCode.CANNOT_CHANGE
    assert refusal(warrant.replace, "1", 10, "0.12", side=SELL) == ErrorCode.CANNOT_CHANGE
    assert refusal(warrant.replace, "1", 10, "0.12", symbol="V") == ErrorCode.CANNOT_CHANGE
    assert warrant.cancel("1") == [cancelled("1")]
    assert refusal(warrant.cancel, "1") == refusal(warrant.replace, "2", 9, "0.12") == ErrorCode.TOO_LATE
    assert refusal(warrant.venue.execute, Cancel("G", 999)) == ErrorCode.UNKNOWN_ORDER


def test_a_transfer_moves_an_order_to_another_session(warrant):
    warrant.buy(10, "0.12")
    warrant.venue.execute(Transfer("G", warrant.order("1").id, "BACKUP"))
    ledger = warrant.venue.exchange.ledger
    assert (ledger.open_orders("BROKER"), ledger.open_orders("BACKUP")) == ([], [warrant.order("1")])


def test_an_icebergs_next_slice_goes_to_the_back_of_its_level(warrant):
    warrant.sell(25, "0.12", peak=10)
    warrant.sell(5, "0.12")
    assert warrant.book()[1][0] == (15, "0.12")
    assert warrant.buy(18, "0.12") == [
        accepted(18),
        trade(10, "0.12", sell="1"),
        refilled("1"),
        trade(5, "0.12", sell="2"),
        trade(3, "0.12", sell="1"),
    ]
    assert warrant.book()[1][0] == (7, "0.12")


def test_an_aggressing_iceberg_takes_with_its_whole_size(warrant):
    warrant.sell(22, "0.12")
    assert warrant.buy(50, "0.12", peak=10) == [accepted(50), trade(22, "0.12"), refilled("2")]
    assert warrant.book()[0][0] == (10, "0.12")


@pytest.mark.parametrize(
    ("peak", "shown", "first"), [(5, 5, "1"), (10, 10, "1"), (20, 20, "2"), (None, 30, "2")]
)
def test_an_iceberg_that_shows_more_loses_its_priority(warrant, peak, shown, first):
    warrant.sell(30, "0.12", peak=10)
    warrant.sell(1, "0.12")
    warrant.replace("1", 30, "0.12", peak=peak)
    assert warrant.book()[1][0] == (shown + 1, "0.12")
    assert warrant.buy(1) == [accepted(1), trade(1, "0.12", sell=first)]


def test_a_stop_must_lie_beyond_the_quote(warrant):
    assert (
        refusal(warrant.buy, 5, stop="0.15")
        == refusal(warrant.sell, 5, stop="0.10")
        == ErrorCode.EXECUTABLE_STOP
    )
    assert warrant.buy(5, stop="0.16") + warrant.sell(5, stop="0.09") == [accepted(5), accepted(5)]
    assert warrant.book() == ([(100, "0.10", "LP")], [(100, "0.15", "LP")])


def test_stops_trigger_on_the_quote_in_order_of_entry(warrant):
    warrant.buy(5, stop="0.17")
    warrant.buy(6, "0.16", stop="0.16")
    warrant.buy(7, stop="0.18")
    warrant.sell(8, stop="0.09")
    assert warrant.quote(ask=(100, "0.17")) == [quoted(), triggered("1"), trade(5, "0.17"), triggered("2")]
    assert warrant.quote(bid=(100, "0.09")) == [
        quoted(),
        triggered("4"),
        trade(6, "0.16", "2"),
        trade(2, "0.09", "LP"),
    ]


def test_any_stop_is_taken_while_reserved_and_triggers_only_while_open():
    warrant = new_warrant()
    warrant.buy(5, stop="0.01")
    warrant.buy(6, stop="0.01")
    assert warrant.quote(bid=(5, "0.10"), ask=(5, "0.15")) == [
        quoted(),
        opened(),
        triggered("1"),
        trade(5, "0.15"),
        reserved(),
        ask_for_quote("X"),
        triggered("2"),
    ]
    assert warrant.cancel("2") == [cancelled("2")]


def test_bid_only_buy_stops_follow_the_virtual_offer():
    warrant = new_warrant()
    warrant.one_side(BUY)
    warrant.quote(bid=(5, "0.74"))
    assert refusal(warrant.buy, 5, stop="0.80") == ErrorCode.EXECUTABLE_STOP
    warrant.buy(5, stop="0.83")
    assert warrant.quote(bid=(5, "0.75")) == [quoted(), triggered("1")]


def test_offer_only_sell_stops_follow_the_best_bid():
    warrant = new_warrant()
    warrant.buy(5, "0.04")
    warrant.sell(5, "0.07", stop="0.04")
    warrant.sell(5, "0.07", stop="0.03")
    warrant.one_side(SELL)
    assert warrant.quote(ask=(5, "0.08")) == [quoted(), opened(), triggered("2")]
    assert refusal(warrant.sell, 5, stop="0.01") == ErrorCode.EXECUTABLE_STOP
    assert warrant.cancel("1") == [cancelled("1"), triggered("3")]


def test_a_cross_trades_with_itself_inside_the_best_prices(warrant):
    warrant.buy(5, "0.12")
    assert warrant.cross(7, "0.12") == [trade(7, "0.12", "X", "X", None, "cross")]
    assert warrant.book()[0][0] == (5, "0.12")
    assert refusal(warrant.cross, 7, "0.11") == refusal(warrant.cross, 7, "0.16") == ErrorCode.CROSS_PRICE
    assert refusal(warrant.cross, 7, None) == ErrorCode.CROSS_NOT_ALLOWED
    warrant.cancel_quotes()
    assert refusal(warrant.cross, 7, "0.12") == ErrorCode.WRONG_PHASE


def test_a_stop_triggers_even_if_an_earlier_stop_uses_the_quote_up():
    warrant = new_warrant()
    warrant.quote(bid=(100, "0.12"), ask=(100, "0.15"))
    warrant.sell(100, stop="0.11")
    warrant.sell(100, stop="0.11")
    assert warrant.quote(bid=(100, "0.10")) == [
        quoted(),
        triggered("1"),
        trade(100, "0.10", "LP", "1"),
        reserved(),
        ask_for_quote("X"),
        triggered("2"),
    ]
    assert warrant.book()[1] == [(100, None), (100, "0.15", "LP")]


def test_a_stop_triggers_after_the_resting_order_that_uses_the_quote_up():
    warrant = quoted_warrant()
    warrant.buy(5, stop="0.18")
    warrant.sell(10, "0.16")
    assert warrant.quote(bid=(10, "0.17"), ask=(10, "0.18")) == [
        quoted(),
        trade(10, "0.17", "LP", "2"),
        reserved(),
        ask_for_quote("X"),
        triggered("1"),
    ]


def test_an_iceberg_has_at_most_ten_thousand_slices():
    warrant = quoted_warrant(instrument={"lot": 10})
    assert warrant.buy(100_000, "0.11", peak=10) == [accepted(100_000)]
    with pytest.raises(Refusal, match="more than 10000 slices: display at least 20") as caught:
        warrant.buy(100_010, "0.11", peak=10)
    assert caught.value.code is ErrorCode.BAD_QUANTITY
    assert refusal(warrant.replace, "1", 100_010, "0.11", peak=10) == ErrorCode.BAD_QUANTITY


def test_a_stored_iceberg_with_more_slices_shows_whole_peaks_at_a_time():
    warrant = quoted_warrant()
    warrant.buy(1_000_000_000, "0.11", peak=100_000)
    warrant.order("1").peak = 3
    assert warrant.order("1").next_slice() == 100_002


def test_a_cross_may_not_pass_a_resting_market_order():
    warrant = new_warrant()
    warrant.one_side(BUY)
    warrant.quote(bid=(5, "0.10"))
    warrant.buy(5)
    assert refusal(warrant.cross, 5, "0.12") == ErrorCode.CROSS_PRICE


def test_all_of_an_instruments_icebergs_have_a_bound_that_spares_ordinary_ones():
    warrant = quoted_warrant()
    for _ in range(10):
        warrant.buy(10_000, "0.11", peak=1)

    assert refusal(warrant.buy, 1_101, "0.11", peak=1) == ErrorCode.BAD_QUANTITY
    assert warrant.buy(1_100, "0.11", peak=1) + warrant.buy(100, "0.11", peak=1) == [
        accepted(1100),
        accepted(100),
    ]
    assert warrant.replace("1", 10_000, "0.12", peak=1) == [replaced(10_000)]
    warrant.cancel("2")
    assert warrant.buy(10_000, "0.11", peak=1) == [accepted(10_000)]
