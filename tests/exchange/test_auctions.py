"""The pre-opening, the opening, valuations, and the operator's halts."""

import pytest

from exchange import reasons
from exchange.errors import ErrorCode
from exchange.orders import BUY, SELL, Validity
from tests.support.core import (
    accepted,
    ask_for_quote,
    auction,
    auctions_began,
    cancelled,
    expired,
    halted,
    limited,
    new_warrant,
    opened,
    phase,
    quoted,
    quoted_warrant,
    quotes_removed,
    refilled,
    refusal,
    reserved,
    state,
    trade,
    triggered,
    valuation,
)


def opening(*happened):
    return [auctions_began(), *happened, phase("continuous")]


def test_the_call_shows_the_crossed_book_without_the_mark_of_an_lp_that_would_trade():
    warrant = quoted_warrant(phase="pre_open")
    assert warrant.indicative() is None
    assert warrant.buy(10, "0.16") == [accepted(10)]
    assert warrant.indicative() == (10, "0.15")
    assert warrant.book() == ([(10, "0.16"), (100, "0.10", "LP")], [(100, "0.15")])


def test_the_opening_counts_whole_icebergs_and_no_stops_and_raises_no_rfe():
    warrant = quoted_warrant(phase="pre_open", rfe=True)
    warrant.buy(30, "0.13", peak=5)
    warrant.sell(22, "0.12")
    warrant.sell(50, stop="0.05")
    assert warrant.change_phase("continuous") == opening(
        trade(22, "0.12", "1", "2", None), refilled("1"), auction(22, "0.12"), opened()
    )
    assert warrant.book()[0][0] == (5, "0.13")


def test_an_absent_lp_reserves_the_opening():
    warrant = new_warrant(phase="pre_open")
    warrant.buy(5, "0.12")
    warrant.sell(5, "0.12")
    assert warrant.change_phase("continuous") == opening(reserved(), ask_for_quote("S"))


def test_an_auction_completes_after_using_up_the_lps_side():
    warrant = quoted_warrant(phase="pre_open")
    warrant.buy(20, "0.10")
    warrant.sell(120, "0.10")
    assert warrant.change_phase("continuous") == opening(
        trade(100, "0.10", "LP"),
        trade(20, "0.10", "1"),
        auction(120, "0.10"),
        opened(),
        reserved(),
        ask_for_quote("X"),
    )


def test_the_reserve_setting_waits_for_the_next_quote():
    warrant = quoted_warrant(phase="pre_open", reserve_if_top_outside_quote=True)
    warrant.sell(150, "0.08")
    warrant.quote(bid=(100, "0.11"))
    assert warrant.change_phase("continuous") == opening(reserved("outside collars"), ask_for_quote("S"))
    assert warrant.quote(bid=(200, "0.09")) == [quoted(), opened(), trade(150, "0.09")]


def test_the_reserve_setting_opens_at_a_price_on_the_quote():
    warrant = quoted_warrant(phase="pre_open", reserve_if_top_outside_quote=True)
    warrant.sell(50, "0.10")
    assert warrant.change_phase("continuous") == opening(trade(50, "0.10"), auction(50, "0.10"), opened())


def test_what_is_left_of_a_market_on_opening_order_keeps_its_time_at_the_opening_price():
    warrant = new_warrant(phase="pre_open")
    warrant.one_side(BUY)
    warrant.quote(bid=(5, "0.10"))
    warrant.buy(30, validity=Validity.AT_OPENING)
    warrant.buy(5, "0.12")
    warrant.sell(10, "0.11")
    assert warrant.change_phase("continuous") == opening(
        trade(10, "0.12", "1"), auction(10, "0.12"), opened(), limited("1")
    )
    assert warrant.book()[0] == [(25, "0.12"), (5, "0.10", "LP")]
    assert warrant.sell(1) == [accepted(1), trade(1, "0.12", "1")]


def test_market_on_opening_is_cancelled_if_nothing_trades():
    warrant = new_warrant(phase="pre_open")
    warrant.one_side(BUY)
    warrant.quote(bid=(5, "0.08"))
    warrant.buy(30, validity=Validity.AT_OPENING)
    assert warrant.change_phase("continuous") == opening(opened(), cancelled("1"), valuation("0.08"))


def test_market_on_opening_waits_through_a_reservation():
    warrant = new_warrant(phase="pre_open")
    warrant.buy(30, validity=Validity.AT_OPENING)
    warrant.change_phase("continuous")
    assert warrant.quote(bid=(5, "0.10"), ask=(10, "0.15")) == [
        quoted(),
        opened(),
        trade(10, "0.15"),
        reserved(),
        ask_for_quote("X"),
        limited("1"),
    ]
    assert warrant.book()[0][0] == (20, "0.15")


def test_valuations_are_the_books_midpoint_at_an_opening_without_trades_and_at_the_close():
    warrant = quoted_warrant(phase="pre_open")
    warrant.buy(5, "0.12")
    assert warrant.change_phase("continuous") == opening(opened(), valuation("0.135"))
    warrant.sell(5)
    assert warrant.change_phase("closed") == [valuation("0.125"), *quotes_removed(), phase("closed")]


def test_a_valuation_is_the_reference_price_and_is_rounded_down_to_trade():
    warrant = quoted_warrant(phase="pre_open")
    warrant.change_phase("continuous")
    warrant.halt()
    warrant.buy(5)
    warrant.sell(5)
    assert warrant.resume() == [trade(5, "0.12"), auction(5, "0.12", "auction"), opened()]


def test_no_valuation_while_offer_only_or_reserved():
    offer_only, absent = new_warrant(phase="pre_open"), new_warrant()
    offer_only.one_side(SELL)
    offer_only.quote(ask=(5, "0.05"))
    offer_only.buy(5, "0.01")
    assert offer_only.change_phase("continuous") == opening(opened())
    assert absent.change_phase("closed") == [state("closed"), phase("closed")]


def test_a_halted_warrant_gets_its_closing_valuation_inside_the_quote():
    quiet, crossed = quoted_warrant(), quoted_warrant()
    quiet.halt()
    crossed.change_phase("halted")
    crossed.buy(5, "0.50")
    assert quiet.change_phase("closed") == [valuation("0.125"), *quotes_removed(), phase("closed")]
    assert crossed.change_phase("closed") == [
        valuation("0.15"),
        *quotes_removed(),
        expired("1"),
        phase("closed"),
    ]


@pytest.mark.parametrize("name", ["pre_open", "halted"])
def test_the_lp_hears_of_the_operators_cancellation_in_any_phase(name):
    warrant = quoted_warrant(phase=name)
    assert warrant.cancel_quotes() == [*quotes_removed(reasons.OPERATOR), ask_for_quote("C")]
    assert warrant.cancel_quotes() == []


@pytest.mark.parametrize("overnight", [False, True])
def test_a_one_side_period_may_outlast_the_close(overnight):
    warrant = new_warrant(one_side_overnight=overnight)
    warrant.one_side(BUY)
    warrant.change_phase("closed")
    warrant.advance(86_400)
    warrant.change_phase("continuous")
    warrant.quote(bid=(5, "0.10"))
    assert warrant.state == ("open" if overnight else "reserved")


def test_a_halt_takes_orders_and_quotes_but_trades_and_triggers_nothing():
    warrant = quoted_warrant()
    warrant.buy(3, stop="0.16")
    assert refusal(warrant.resume) == ErrorCode.WRONG_PHASE
    assert warrant.halt() == [halted()]
    assert refusal(warrant.halt) == ErrorCode.WRONG_PHASE
    assert warrant.buy(5, "0.16") + warrant.quote(ask=(50, "0.16")) == [accepted(5), quoted()]
    assert warrant.resume() == [
        trade(5, "0.16", "2"),
        auction(5, "0.16", "auction"),
        opened(),
        triggered("1"),
        trade(3, "0.16", "1"),
    ]


def test_a_scheduled_resumption_asks_an_absent_lp_for_its_quote():
    warrant = new_warrant()
    warrant.halt()
    assert refusal(warrant.resume, at="09:59") == ErrorCode.WRONG_PHASE
    assert warrant.resume(at="10:05") == [state("halted", "manual")]
    assert warrant.advance_to("10:04:57.999") == []
    assert warrant.advance_to("10:04:58") == [ask_for_quote("S")]
    assert warrant.advance_to("10:05") == [reserved(), ask_for_quote("S")]


def test_a_lead_of_zero_sends_no_reminder_before_a_scheduled_resumption():
    warrant = new_warrant(afq_last=0)
    warrant.halt()
    warrant.resume(at="10:05")
    assert warrant.advance_to("10:05") == [reserved(), ask_for_quote("S")]


def test_a_new_halt_calls_off_a_scheduled_resumption():
    warrant = quoted_warrant()
    warrant.halt()
    warrant.resume(at="10:05")
    assert warrant.halt() + warrant.advance_to("11:00") == [halted()]


def test_a_halt_outlasts_the_groups_opening():
    warrant = quoted_warrant(phase="pre_open")
    warrant.halt()
    assert warrant.change_phase("continuous") == opening()
    assert warrant.resume() == [opened(), valuation("0.125")]


def test_a_groups_halt_ends_in_an_auction():
    warrant = quoted_warrant()
    assert warrant.change_phase("halted") + warrant.buy(5) == [phase("halted"), accepted(5)]
    assert warrant.change_phase("continuous") == opening(
        trade(5, "0.15"), auction(5, "0.15", "auction"), opened()
    )


@pytest.mark.parametrize("name", ["closing_call", "trade_at_last"])
def test_warrants_have_no_closing_phases(name):
    assert refusal(new_warrant().change_phase, name) == ErrorCode.WRONG_PHASE
