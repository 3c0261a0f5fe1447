"""The dark book: the peg, priority, minimums, sweeps, the volume cap, self-trades and replaces."""

from datetime import date
from decimal import Decimal

import pytest

from exchange import commands
from exchange.errors import ErrorCode
from exchange.orders import SELL, AccountType, Instructions, OrderType, StpRule, Validity
from tests.support.core import accepted, cancelled, expired, replaced, trade
from tests.support.share import dark_trade, new_share, quoted_share, swept, trades

HOUSE = {"account_type": AccountType.HOUSE}
LARGE_FROM_1000 = {"lis_threshold": Decimal(1000)}


@pytest.fixture
def share():
    return quoted_share()


def test_a_half_tick_trades_and_moves_neither_the_reference_price_nor_a_stop():
    share = quoted_share("10.10", "10.11")
    share.buy(5, stop="10.05")
    share.dark_buy(5)
    assert share.dark_sell(5) == [accepted(5), dark_trade(5, "5", "6", "10.105")]
    assert share.market.state.reference == share.market.instrument.reference_price


def test_orders_wait_for_a_midpoint_and_the_oldest_then_comes_in_first():
    share = new_share()
    share.buy(10, "9.90")
    assert not trades(share.dark_buy(10) + share.dark_buy(20) + share.dark_sell(15))
    assert trades(share.sell(10, "10.10")) == [dark_trade(10, "2", "4"), dark_trade(5, "3", "4")]


def test_an_order_trades_when_the_midpoint_reaches_its_limit(share):
    share.dark_sell(5, "10.02")
    share.dark_buy(5)
    assert share.buy(1, "9.93") == [accepted(1)]
    assert share.buy(1, "9.94") == [accepted(1), dark_trade(5, "5", "4", "10.02")]


def test_priority_is_total_size_then_time(share):
    for quantity in (50, 100, 50):
        share.dark_buy(quantity)
    share.dark_sell(90)
    assert trades(share.dark_sell(70)) == [
        dark_trade(10, "5", "8"),
        dark_trade(50, "4", "8"),
        dark_trade(10, "6", "8"),
    ]


@pytest.mark.parametrize(
    ("terms", "fills"),
    [
        ({"minimum": 50}, [30, 20]),
        ({"minimum": 51}, []),
        ({"minimum": 30, "mes": True}, [30]),
        ({"minimum": 31, "mes": True}, []),
    ],
)
def test_only_an_acceptable_quantity_adds_up_counterparties(share, terms, fills):
    share.dark_sell(20)
    share.dark_sell(30)
    assert [fill[1] for fill in trades(share.dark_buy(100, **terms))] == fills


def test_a_minimum_falls_to_what_is_left_and_the_order_matches_again(share):
    share.dark_buy(100, minimum=50)
    share.dark_sell(30)
    assert trades(share.dark_sell(70)) == [dark_trade(70, "4", "6"), dark_trade(30, "4", "5")]


def test_immediate_orders(share):
    share.dark_sell(10)
    assert share.dark_buy(11, validity=Validity.FOK) == [accepted(11), cancelled("5")]
    assert share.dark_buy(4, validity=Validity.FOK) == [accepted(4), dark_trade(4, "6", "4")]
    assert share.dark_buy(7, validity=Validity.IOC)[1:] == [dark_trade(6, "7", "4"), cancelled("7")]
    assert share.dark_buy(7, "10", sweep=True, validity=Validity.IOC)[1:] == [swept("8"), cancelled("8")]


def test_dark_orders_end_at_the_close_and_a_swept_order_keeps_its_validity(share):
    share.dark_buy(5)
    share.dark_buy(5, "9.95", sweep=True, validity=Validity.GTC)
    share.dark_buy(5, "9.94", sweep=True, validity=Validity.GTD, expires=date(2026, 3, 3))
    assert expired("4") in share.change_phase("closed")
    assert (share.dark_book(), share.book()) == (([], []), ([(5, "9.95"), (5, "9.94")], []))


@pytest.mark.parametrize(
    ("terms", "code", "words"),
    [
        ({"validity": Validity.GTC}, ErrorCode.UNSUPPORTED, "not GTC"),
        ({"validity": Validity.GTD, "expires": date(2026, 3, 3)}, ErrorCode.UNSUPPORTED, "not GTD"),
        ({"validity": Validity.FOK, "sweep": True}, ErrorCode.UNSUPPORTED, "not FOK"),
        ({"instructions": None}, ErrorCode.DARK_INSTRUCTION, "flagged dark"),
        ({"type": OrderType.MARKET}, ErrorCode.DARK_INSTRUCTION, "cannot be dark"),
        ({"minimum": 11}, ErrorCode.BAD_QUANTITY, "minimum quantity 11"),
        ({"peak": 5}, ErrorCode.UNSUPPORTED, "iceberg"),
        ({"price": "10.005"}, ErrorCode.OFF_TICK, "tick"),
        ({"price": "13.01", "sweep": True}, ErrorCode.OUTSIDE_BAND, "rejection band"),
        ({"price": "14.01", "sweep": True}, ErrorCode.OUTSIDE_DAILY_LIMIT, "daily limit"),
        *(
            ({"account_type": kind, "sweep": sweep}, ErrorCode.UNSUPPORTED, "client or house")
            for kind in AccountType
            for sweep in (False, True)
            if kind not in (AccountType.CLIENT, AccountType.HOUSE)
        ),
    ],
)
def test_refusals(terms, code, words):
    share = quoted_share(rejection_band="30", daily_limit="40")
    share.dark_sell(10, "1.00")  # A pure dark limit is free of the bands.
    share.refuses(code, words, share.dark_buy, 10, **terms)


def test_an_instrument_with_no_dark_book():
    share = new_share(instrument={"dark": False})
    share.refuses(ErrorCode.NOT_DARK, "no dark book", share.dark_buy, 10)
    share.refuses(ErrorCode.NOT_DARK, "no dark book", share.set_volume_cap, True)


def test_under_the_cap_only_large_orders_trade_in_the_dark():
    share = quoted_share(instrument=LARGE_FROM_1000 | {"volume_cap": True})
    share.refuses(ErrorCode.VOLUME_CAP, "large-in-scale", share.dark_buy, 99)
    share.refuses(ErrorCode.VOLUME_CAP, "large-in-scale", share.dark_buy, 1, "100000")
    share.dark_sell(100, "9.50")
    share.refuses(ErrorCode.VOLUME_CAP, "large-in-scale", share.dark_replace, "4", 99)
    assert share.dark_buy(99, sweep=True)[1:] == [swept("5"), trade(99, "10.10", "5", "2")]
    assert share.dark_buy(100, sweep=True)[1:] == [dark_trade(100, "6", "4")]


def test_a_small_resting_order_waits_until_the_cap_is_lifted():
    share = quoted_share(instrument=LARGE_FROM_1000)
    share.dark_sell(10)
    share.set_volume_cap(True)
    assert share.dark_buy(100) == [accepted(100)]
    assert share.set_volume_cap(False)[1:] == [dark_trade(10, "5", "4")]


@pytest.mark.parametrize(
    ("older", "newer", "is_prevented"),
    [
        ({"stp": True}, {}, True),
        ({}, {"stp": True}, True),
        ({"stp": True, "stp_id": "A"}, {}, True),
        ({"stp": True, "stp_id": "A"}, {"stp_id": "A"}, True),
        ({"stp": True, "stp_id": "A"}, {"stp_id": "B"}, False),
        ({"stp": True}, {"firm": "OTHER"}, False),
        ({"stp": True}, {"account_type": AccountType.CLIENT}, False),
        ({}, {}, False),
    ],
)
def test_self_trade_prevention_cancels_the_older_order(share, older, newer, is_prevented):
    share.dark_buy(5, **HOUSE | older)
    outcome = cancelled("4") if is_prevented else dark_trade(5, "4", "5")
    assert share.dark_sell(5, **HOUSE | newer) == [accepted(5), outcome]


def test_a_repriced_order_is_still_the_older_one(share):
    share.dark_buy(5, "9.95", stp=True, **HOUSE)
    share.dark_sell(5, **HOUSE)
    assert share.dark_replace("4", 5, "10", stp=True) == [replaced(5), cancelled("4")]


def test_only_a_larger_quantity_loses_time(share):
    for quantity in (10, 30, 20):
        share.dark_buy(quantity)
    share.dark_replace("4", 20)
    share.dark_replace("5", 20, "10.05")
    assert share.dark_book()[0] == [("5", 20), ("6", 20), ("4", 20)]
    assert share.cancel("6") == [cancelled("6")]
    assert share.dark_book()[0] == [("5", 20), ("4", 20)]


def test_terms_left_out_of_a_replace_stay_but_for_the_limit(share):
    share.dark_buy(20, "9.95", minimum=10, mes=True, account="A", **HOUSE)
    share.dark_replace("4", 30)
    order = share.order("4")
    assert (order.minimum, order.account, order.account_type, order.price) == (10, "A", "house", None)
    assert order.instructions.minimum_per_fill


@pytest.mark.parametrize(
    "change",
    [
        {"side": SELL},
        {"type": OrderType.LIMIT},
        {"validity": Validity.IOC},
        {"minimum": 6},
        {"account": "B"},
        HOUSE,
        {"sweep": True},
        {"mes": True},
        {"stp": True},
        {"stp_id": "A"},
        {"stp_rule": StpRule.CANCEL_BOTH},
        {"instructions": None},
    ],
)
def test_a_replace_changes_only_price_and_quantity(share, change):
    share.dark_buy(10, minimum=5, account="A")
    share.refuses(ErrorCode.UNKNOWN_ORDER, "not that of the dark", share.dark_replace, "4", 10, **change)


def test_a_swept_order_is_replaced_as_a_lit_one(share):
    share.dark_buy(10, "9.95", sweep=True)
    share.refuses(ErrorCode.UNKNOWN_ORDER, "lit book", share.dark_replace, "4", 20, "9.96")
    for flags in (Instructions(dark=True), Instructions(sweep=True)):
        share.refuses(ErrorCode.UNKNOWN_ORDER, "lit book", share.replace, "4", 20, "9.96", instructions=flags)
    assert share.replace("4", 20, "9.96") == [replaced(20)]
    assert share.book()[0][0] == (20, "9.96")


def two_sells():
    """Order 4 is for 120, with 60 left. Order 6 is for 100, with a minimum of 100."""
    share = quoted_share()
    share.dark_sell(120)
    share.dark_buy(60)
    share.dark_sell(100, minimum=100)
    return share


@pytest.mark.parametrize("terms", [{"minimum": 100}, {"validity": Validity.FOK}])
def test_the_first_that_meets_a_minimum_alone_trades_if_the_ranking_cannot(terms):
    assert trades(two_sells().dark_buy(100, **terms)) == [dark_trade(100, "7", "6")]


def test_what_is_left_after_that_fill_goes_on_in_rank():
    assert trades(two_sells().dark_buy(150, minimum=100)) == [
        dark_trade(100, "7", "6"),
        dark_trade(50, "7", "4"),
    ]


@pytest.mark.parametrize("correction", [None, 1])
def test_a_bust_changes_no_rank(correction):
    share = quoted_share()
    share.dark_sell(120)
    share.dark_sell(100)
    share.dark_buy(60)
    share.venue.execute(commands.Bust("G", 1, quantity=correction))
    assert trades(share.dark_buy(10)) == [dark_trade(10, "7", "4")]
    share.dark_replace("4", 70)
    assert trades(share.dark_buy(10)) == [dark_trade(10, "8", "5")]


def test_a_replace_may_leave_the_kind_of_minimum_unset():
    share = quoted_share()
    share.dark_sell(100, minimum=50, mes=True)
    assert share.dark_replace("4", 90, minimum=50) == [replaced(90)]
    assert share.order("4").instructions.minimum_per_fill


def test_a_peg_offset_is_refused():
    share = quoted_share()
    share.refuses(ErrorCode.UNSUPPORTED, "peg offset", share.dark_sell, 100, improvement=Decimal("0.01"))
    share.dark_sell(100)
    share.refuses(ErrorCode.UNSUPPORTED, "peg offset", share.dark_replace, "4", 90, improvement=Decimal(-1))
