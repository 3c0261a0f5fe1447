"""Requests for execution: the LP has its say before a broker's order trades."""

import pytest

from exchange.errors import ErrorCode
from exchange.orders import BUY, SELL
from exchange.schedule import SECOND
from tests.support.core import (
    accepted,
    ask_for_quote,
    auction,
    auctions_began,
    cancelled,
    expired,
    halted,
    new_warrant,
    opened,
    phase,
    quoted,
    quoted_warrant,
    quotes_removed,
    refusal,
    replaced,
    request_for_execution,
    reserved,
    state,
    trade,
    triggered,
    valuation,
)

RESUMING = state("call", "resuming")


def resumption(quantity, price):
    return [trade(quantity, price, aggressor=None), auction(quantity, price, "auction"), opened()]


@pytest.fixture
def resuming():
    """A buy of 10 at the offer came during a halt, whose auction now waits for the LP."""
    warrant = quoted_warrant(rfe=True)
    warrant.halt()
    warrant.buy(10, "0.15")
    warrant.advance(3600)
    assert warrant.resume() == [RESUMING, request_for_execution()]
    return warrant


@pytest.fixture
def warrant():
    """A buy of 10 at 0.16 waits."""
    warrant = quoted_warrant(rfe=True)
    assert warrant.buy(10, "0.16") == [accepted(10), request_for_execution()]
    return warrant


def test_an_ignored_request_trades_at_the_end_of_the_refresh_period(warrant):
    assert warrant.advance(0.599999) == []
    assert warrant.advance(0.000001) == [trade(10, "0.15", "1", "LP", BUY)]


def test_a_confirmation_trades_at_once(warrant):
    assert warrant.quote(bid=(100, "0.10"), ask=(100, "0.15")) == [quoted(), trade(10, "0.15", aggressor=BUY)]
    assert warrant.advance(1) == []


def test_a_changed_quote_sets_the_price(warrant):
    assert warrant.quote(ask=(100, "0.14")) == [quoted(), trade(10, "0.14", aggressor=BUY)]


def test_a_quote_that_moves_away_leaves_the_order_displayed(warrant):
    assert warrant.quote(ask=(100, "0.17")) + warrant.advance(1) == [quoted()]
    assert warrant.book()[0] == [(10, "0.16"), (100, "0.10", "LP")]


def test_a_refused_entry_is_no_answer(warrant):
    assert warrant.quote(ask=(100, "0.155")) == [quoted(("W", None, ErrorCode.OFF_TICK))]
    assert warrant.advance(0.6) == [trade(10, "0.15")]


def test_withdrawing_ends_the_wait_with_no_trade(warrant):
    assert warrant.quote(bid=0) + warrant.advance(1) == [quoted(), reserved(), ask_for_quote("A")]
    assert warrant.book() == ([(10, "0.16")], [(100, "0.15", "LP")])


def test_later_orders_join_the_wait_unseen(warrant):
    warrant.advance(0.5)
    assert warrant.buy(5) + warrant.buy(7, "0.11") == [accepted(5), accepted(7)]
    assert warrant.replace("1", 20, "0.15") == [replaced(20)]
    assert warrant.book() == ([(100, "0.10", "LP")], [(100, "0.15", "LP")])
    assert warrant.advance(0.1) == [trade(5, "0.15", "2"), trade(20, "0.15", "1")]
    assert warrant.book()[0] == [(7, "0.11"), (100, "0.10", "LP")]


def test_a_waiting_order_can_be_cancelled(warrant):
    assert warrant.cancel("1") + warrant.advance(1) == [cancelled("1")]


def test_an_old_deadline_does_not_end_a_new_wait(warrant):
    warrant.advance(0.3)
    warrant.quote(ask=(100, "0.15"))
    assert warrant.buy(5) == [accepted(5), request_for_execution()]
    assert warrant.advance(0.5) == []
    assert warrant.advance(0.1) == [trade(5, "0.15")]


def test_a_halt_ends_the_wait_and_the_resumption_is_an_auction(warrant):
    assert warrant.halt() + warrant.advance(1) == [halted()]
    assert warrant.resume() == [RESUMING, request_for_execution()]
    assert warrant.advance(0.599999) == []
    assert warrant.advance(0.000001) == resumption(10, "0.15")


def test_the_close_ends_the_wait_with_no_trade(warrant):
    assert warrant.change_phase("closed") + warrant.advance(1) == [
        valuation("0.125"),
        *quotes_removed(),
        expired("1"),
        phase("closed"),
    ]


def test_two_brokers_and_a_replace_need_the_lp_too():
    warrant = quoted_warrant(rfe=True, refresh_period=2 * SECOND)
    assert warrant.buy(5, "0.12") + warrant.sell(5, "0.13") == [accepted(5), accepted(5)]
    assert warrant.replace("2", 5, "0.12") == [replaced(5), request_for_execution()]
    assert warrant.advance(1.9) == []
    assert warrant.advance(0.1) == [trade(5, "0.12", "1", "2", SELL)]


def test_the_lps_own_quote_raises_no_request_but_the_stop_that_it_triggers_does():
    warrant = quoted_warrant(rfe=True)
    warrant.sell(5, "0.16")
    warrant.buy(7, stop="0.20")
    assert warrant.quote(bid=(50, "0.18"), ask=(50, "0.20")) == [
        quoted(),
        trade(5, "0.18"),
        triggered("2"),
        request_for_execution(),
    ]
    assert warrant.advance(0.6) == [trade(7, "0.20", "2")]


def test_an_order_that_crosses_only_outside_the_bounds_raises_no_request():
    warrant = new_warrant(rfe=True)
    warrant.one_side(BUY)
    warrant.quote(bid=(5, "0.10"))
    assert warrant.sell(5, "0.20") + warrant.buy(5, "0.20") == [accepted(5), accepted(5)]


def test_a_group_with_rfe_takes_no_cross():
    assert refusal(quoted_warrant(rfe=True).cross, 5, "0.12") == ErrorCode.CROSS_NOT_ALLOWED


@pytest.mark.parametrize("count", [3, 20])
@pytest.mark.parametrize("answers", [True, False])
def test_every_stop_that_a_quote_reaches_triggers_and_they_share_one_request(count, answers):
    warrant = new_warrant(rfe=True)
    warrant.quote(bid=(1000, "2.49"), ask=(1000, "2.51"))
    names = [str(number) for number in range(1, count + 1)]
    for _ in names:
        warrant.sell(10, stop="2.45")

    first, *others = map(triggered, names)
    assert warrant.quote(bid=(1000, "2.40")) == [quoted(), first, request_for_execution(), *others]

    happened = warrant.quote(bid=(1000, "2.49"))[1:] if answers else warrant.advance(0.6)
    assert happened == [trade(10, "2.49" if answers else "2.40", "LP", name, SELL) for name in names]
    assert warrant.advance(60) == []


def test_a_stop_that_the_answer_reaches_arrives_after_the_orders_that_waited(warrant):
    warrant.buy(7, stop="0.16")
    assert warrant.quote(ask=(100, "0.16")) == [
        quoted(),
        trade(10, "0.16", "1"),
        triggered("2"),
        request_for_execution(),
    ]


def test_a_sell_stop_follows_the_best_bid_during_a_wait_while_offer_only():
    warrant = new_warrant(rfe=True)
    warrant.sell(5, stop="0.02")
    warrant.buy(5, "0.03")
    warrant.one_side(SELL)
    warrant.quote(ask=(100, "0.05"))
    assert warrant.replace("2", 5, "0.05") == [replaced(5), request_for_execution()]
    warrant.sell(1, "0.09")
    assert warrant.cancel("2") == [cancelled("2"), triggered("1")]


def test_the_wait_ends_when_the_last_waiting_order_leaves(warrant):
    warrant.cancel("1")
    warrant.advance(0.599)
    assert warrant.buy(5) == [accepted(5), request_for_execution()]
    assert warrant.advance(0.599) == []
    assert warrant.advance(0.001) == [trade(5, "0.15")]


def test_the_order_that_waited_is_the_aggressor_however_the_answer_ranks(warrant):
    confirmed = {"bid": (100, "0.10"), "ask": (100, "0.15")}
    assert warrant.quote(**confirmed)[1:] == [trade(10, "0.15", aggressor=BUY)]
    warrant.buy(10, "0.16")
    assert warrant.quote(**confirmed)[1:] == [trade(10, "0.15", aggressor=BUY)]


def test_the_answer_is_the_aggressor_against_an_order_that_did_not_wait():
    warrant = quoted_warrant(rfe=True)
    warrant.buy(5, "0.14")
    warrant.buy(10, "0.15")
    assert warrant.quote(ask=(100, "0.14"))[1:] == [
        trade(10, "0.14", "2", aggressor=BUY),
        trade(5, "0.14", "1", aggressor=SELL),
    ]


def test_the_answer_runs_the_resumptions_auction_with_the_orders_that_joined(resuming):
    assert resuming.buy(5, "0.14") == [accepted(5)]
    assert resuming.book()[0] == [(10, "0.15"), (100, "0.10", "LP")]
    assert resuming.quote(ask=(100, "0.14"))[1:] == [
        trade(10, "0.14", aggressor=None),
        trade(5, "0.14", aggressor=None),
        auction(15, "0.14", "auction"),
        opened(),
    ]
    assert resuming.advance(1) == []


def test_a_resumption_that_no_longer_trades_opens_at_once(resuming):
    assert resuming.cancel("1") + resuming.advance(1) == [cancelled("1"), opened()]


def test_a_withdrawal_during_a_resumption_reserves(resuming):
    assert resuming.withdraw() + resuming.advance(1) == [*quotes_removed(), reserved(), ask_for_quote("A")]


def test_a_new_halt_calls_the_resumption_off(resuming):
    assert resuming.halt() + resuming.advance(1) == [halted()]


def test_the_close_runs_no_auction_that_the_lp_has_not_confirmed(resuming):
    assert resuming.change_phase("closed") + resuming.advance(1) == [
        valuation("0.15"),
        *quotes_removed(),
        expired("1"),
        state("closed"),
        phase("closed"),
    ]


def test_a_resumption_with_nothing_to_trade_raises_no_request():
    warrant = quoted_warrant(rfe=True)
    warrant.halt()
    assert warrant.resume() == [opened()]


def test_the_end_of_a_groups_halt_raises_a_request_and_its_opening_does_not():
    warrant = quoted_warrant(rfe=True, phase="pre_open")
    warrant.buy(10, "0.15")
    assert trade(10, "0.15") in warrant.change_phase("continuous")
    warrant.change_phase("halted")
    warrant.buy(10, "0.15")
    assert warrant.change_phase("continuous") == [
        auctions_began(),
        RESUMING,
        request_for_execution(),
        phase("continuous"),
    ]
    assert warrant.advance(0.6) == resumption(10, "0.15")


def test_an_iceberg_that_takes_a_whole_slice_in_a_reopening_goes_to_the_back():
    warrant = new_warrant()
    warrant.sell(30, "0.12")
    warrant.buy(100, "0.14", peak=10)
    warrant.buy(10, "0.14")

    warrant.quote(bid=(100, "0.10"), ask=(100, "0.15"))

    assert [order.client_id for order in warrant.market.book.bids.orders()] == ["3", "2", "LP"]


# Quotes that are no answer


def test_a_quote_that_is_no_answer_trades_at_the_deadline_as_it_then_stands():
    warrant = quoted_warrant(rfe=True)
    warrant.buy(10, "0.15")
    assert warrant.quote(ask=(100, "0.14"), answers_rfe=False) + warrant.advance(0.599999) == [quoted()]
    assert warrant.book()[1] == [(100, "0.14", "LP")]
    assert warrant.advance(0.000001) == [trade(10, "0.14", "1", "LP", "buy")]
    assert warrant.market.lp.tally.answers == 0


def test_nor_does_it_trade_with_a_resting_order_until_the_answer():
    warrant = quoted_warrant(rfe=True)
    warrant.buy(5, "0.13")
    warrant.buy(10, "0.15")
    assert warrant.quote(ask=(100, "0.13"), answers_rfe=False) == [quoted()]
    assert warrant.quote(ask=(100, "0.13")) == [quoted(), trade(10, "0.13", "2"), trade(5, "0.13", "1")]


def test_it_trades_once_the_last_waiting_order_has_left():
    warrant = quoted_warrant(rfe=True)
    warrant.buy(5, "0.13")
    warrant.buy(10, "0.15")
    warrant.quote(ask=(100, "0.13"), answers_rfe=False)
    assert warrant.cancel("2") == [cancelled("2"), trade(5, "0.13", "1", "LP")]


def test_the_stops_that_it_reaches_join_the_wait():
    warrant = quoted_warrant(rfe=True)
    warrant.buy(5, stop="0.16")
    warrant.buy(10)
    assert warrant.quote(ask=(100, "0.16"), answers_rfe=False) == [quoted(), triggered("1")]
    assert warrant.advance(0.6) == [trade(10, "0.16", "2"), trade(5, "0.16", "1")]


def test_it_still_reserves_by_cancelling_a_side():
    warrant = quoted_warrant(rfe=True)
    warrant.buy(10, "0.15")
    happened = warrant.quote(bid=0, answers_rfe=False) + warrant.advance(1)
    assert happened == [quoted(), reserved(), ask_for_quote("A")]


def test_it_does_not_hurry_a_resumption(resuming):
    assert resuming.quote(ask=(100, "0.14"), answers_rfe=False) == [quoted()]
    assert resuming.advance(0.6) == resumption(10, "0.14")


def test_with_no_request_pending_it_is_any_quote():
    warrant = quoted_warrant(rfe=True)
    warrant.buy(5, "0.13")
    assert warrant.quote(ask=(100, "0.13"), answers_rfe=False) == [quoted(), trade(5, "0.13")]
