"""The twelve examples of Euronext's Mid-Point Match overview, 1.2, with its order numbers.

It leaves out the lit orders that make the midpoint. Here they are orders 1 to 3, and a sweep meets them.
"""

import pytest

from exchange.errors import ErrorCode
from tests.support.core import accepted, trade
from tests.support.share import dark_trade, quoted_share, swept

BIDS, ASKS = [(1000, "9.90"), (1000, "7.00")], [(1000, "10.10")]
EMPTY = ([], [])


@pytest.fixture
def share():
    return quoted_share()


@pytest.fixture(params=["pre_open", "closing_call", "trade_at_last", "halted"])
def paused(share, request):
    share.change_phase(request.param)
    return share


def test_1_dark_orders_meet(share):
    share.dark_buy(110)
    assert share.dark_sell(5, sweep=True) == [accepted(5), dark_trade(5, "4", "5")]
    for name, quantity in (("6", 45), ("7", 30), ("8", 20)):
        assert share.dark_sell(quantity) == [accepted(quantity), dark_trade(quantity, "4", name)]
    assert (share.dark_book(), share.book()) == (([("4", 10)], []), (BIDS, ASKS))


def test_2_a_resting_minimum_needs_one_fill(share):
    share.dark_buy(110, minimum=50)
    assert share.dark_sell(5, sweep=True) == [accepted(5), swept("5"), trade(5, "9.90", "1", "5")]
    assert share.dark_sell(45) == [accepted(45)]
    assert share.dark_sell(55) == [accepted(55), dark_trade(55, "4", "7")]
    assert share.dark_sell(20) == [accepted(20)]
    assert share.dark_book() == ([("4", 55)], [("6", 45), ("8", 20)])
    assert share.book() == ([(995, "9.90"), BIDS[1]], ASKS)


def test_3_the_rest_of_a_sweep_goes_to_the_lit_book(share):
    share.dark_buy(10, mes=True)
    assert share.dark_sell(15, "10", sweep=True) == [accepted(15), dark_trade(10, "4", "5"), swept("5")]
    assert share.dark_sell(15, sweep=True) == [accepted(15), swept("6"), trade(15, "9.90", "1", "6")]
    assert (share.dark_book(), share.book()) == (EMPTY, ([(985, "9.90"), BIDS[1]], [(5, "10.00"), *ASKS]))


def test_4_outside_continuous_trading_the_sweep_is_refused_and_the_other_stays(paused):
    assert paused.dark_sell(5, mes=True) == [accepted(5)]
    paused.refuses(ErrorCode.WRONG_PHASE, "sweep order", paused.dark_buy, 110, sweep=True)
    assert (paused.dark_book(), paused.book()) == (([], [("4", 5)]), (BIDS, ASKS))


def test_5_two_sweeps_meet_in_the_lit_book(share):
    assert share.dark_sell(100, "10", sweep=True) == [accepted(100), swept("4")]
    assert share.dark_buy(110, "10", sweep=True) == [
        accepted(110),
        swept("5"),
        trade(100, "10", "5", "4", kind="continuous"),
    ]
    assert (share.dark_book(), share.book()) == (EMPTY, ([(10, "10.00"), *BIDS], ASKS))


def test_6_pure_dark_orders_meet(share):
    share.dark_sell(5)
    assert share.dark_buy(110) == [accepted(110), dark_trade(5, "5", "4")]
    assert (share.dark_book(), share.book()) == (([("5", 105)], []), (BIDS, ASKS))


def test_7_with_the_printed_quantities_follows_section_2_2(share):
    share.dark_sell(100, minimum=20)
    assert share.dark_buy(20, minimum=10) == [accepted(20), dark_trade(20, "5", "4")]
    assert share.dark_buy(10, minimum=5) == [accepted(10)]
    assert share.dark_sell(100, minimum=5) == [accepted(100), dark_trade(10, "6", "7")]
    assert (share.dark_book(), share.book()) == (([], [("4", 80), ("7", 90)]), (BIDS, ASKS))


def test_7_with_smaller_quantities_has_the_printed_outcome(share):
    share.dark_sell(100, minimum=20)
    assert share.dark_buy(10, minimum=10) == [accepted(10)]
    assert share.dark_buy(5, minimum=5) == [accepted(5)]
    assert share.dark_sell(5, minimum=5) == [accepted(5), dark_trade(5, "6", "7")]
    assert (share.dark_book(), share.book()) == (([("5", 10)], [("4", 100)]), (BIDS, ASKS))


def test_8_a_sweep_loses_its_minimum(share):
    assert share.dark_sell(20, "10", sweep=True, minimum=10) == [accepted(20), swept("4")]
    assert share.order("4").minimum == 0
    assert share.dark_buy(110, sweep=True, minimum=10) == [
        accepted(110),
        swept("5"),
        trade(20, "10", "5", "4"),
        trade(90, "10.10", "5", "2"),
    ]
    assert (share.dark_book(), share.book()) == (EMPTY, (BIDS, [(910, "10.10")]))


def test_9_pure_dark_orders_wait_for_continuous_trading(paused):
    assert paused.dark_sell(5) + paused.dark_buy(110) == [accepted(5), accepted(110)]
    assert (paused.dark_book(), paused.book()) == (([("5", 110)], [("4", 5)]), (BIDS, ASKS))
    assert dark_trade(5, "5", "4") in paused.change_phase("continuous")


def test_10_sweeps_are_refused_outside_continuous_trading(paused):
    paused.refuses(ErrorCode.WRONG_PHASE, "continuous trading only", paused.dark_sell, 5, "10", sweep=True)
    assert (paused.dark_book(), paused.book()) == (EMPTY, (BIDS, ASKS))


def test_11_a_midpoint_below_the_floor_does_not_trade():
    share = quoted_share("7.90", "8.10")
    assert share.dark_sell(5, "10") + share.dark_buy(110) == [accepted(5), accepted(110)]
    assert share.dark_book() == ([("5", 110)], [("4", 5)])
    assert share.book() == ([(1000, "7.90"), BIDS[1]], [(1000, "8.10")])


def test_12_a_midpoint_above_the_floor_trades():
    share = quoted_share("14.90", "15.10")
    share.dark_sell(5, "10")
    assert share.dark_buy(110) == [accepted(110), dark_trade(5, "5", "4", "15")]
    assert share.dark_book() == ([("5", 105)], [])
    assert share.book() == ([(1000, "14.90"), BIDS[1]], [(1000, "15.10")])
