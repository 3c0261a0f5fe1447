"""Knock-in, knock-out and payment after knock-out, and what they meet."""

from datetime import date, time

import pytest

from exchange import commands, reasons
from exchange.errors import ErrorCode
from exchange.orders import BUY, SELL, Validity
from exchange.schedule import MINUTE, Phase, Schedule
from exchange.state import LifeStep
from tests.support.core import (
    accepted,
    ask_for_quote,
    auction,
    auctions_began,
    cancelled,
    day_started,
    expired,
    halted,
    knocked_in,
    life_step_accepted,
    new_warrant,
    one_side_begins,
    one_side_ends,
    opened,
    phase,
    quote_removed,
    quoted,
    quoted_warrant,
    quotes_removed,
    refusal,
    request_for_execution,
    reserved,
    state,
    trade,
    triggered,
    valuation,
)
from tests.support.share import new_share

IN, OUT, PAYMENT = "knock_in", "knock_out", "payment_after_knock_out"
KNOCK_OUT = [life_step_accepted(OUT), *quotes_removed(reasons.KNOCK_OUT), halted()]
HOURS = Schedule(((time(8), Phase.PRE_OPEN), (time(9), Phase.CONTINUOUS), (time(17), Phase.CLOSED)))
TILL_FRIDAY = {"validity": Validity.GTD, "expires": date(2026, 3, 6)}
REFUSED = ErrorCode.WRONG_PHASE


def knocked_out(**settings):
    warrant = quoted_warrant(**settings)
    warrant.change_life(OUT)
    return warrant


def paying(**settings):
    warrant = knocked_out(**settings)
    warrant.change_life(PAYMENT)
    return warrant


def test_a_knock_in_is_only_news():
    warrant = quoted_warrant()
    assert warrant.change_life(IN) == [life_step_accepted(IN), knocked_in()]
    assert warrant.change_life(IN, session="") == [knocked_in()]
    assert warrant.buy(5) == [accepted(5), trade(5, "0.15")]


@pytest.mark.parametrize(
    ("make", "steps"), [(quoted_warrant, [PAYMENT]), (knocked_out, [IN, OUT]), (paying, [IN, OUT, PAYMENT])]
)
def test_the_steps_come_in_order(make, steps):
    warrant = make()
    life = warrant.market.life
    assert {refusal(warrant.change_life, step) for step in steps} == {REFUSED}
    assert warrant.market.life is life


@pytest.mark.parametrize("step", [IN, OUT, PAYMENT])
def test_only_the_lp_of_a_warrant_takes_a_step(step):
    assert refusal(quoted_warrant().change_life, step, firm="OTHER") == ErrorCode.NOT_THE_LP
    share = new_share()
    command = commands.ChangeLife(share.group, share.symbol, LifeStep(step))
    assert refusal(share.venue.execute, command) == ErrorCode.UNSUPPORTED


def test_a_knock_out_takes_the_quote_and_leaves_orders_that_can_only_be_cancelled():
    warrant = quoted_warrant(afq_repeat=MINUTE)
    warrant.buy(5, "0.12")
    assert warrant.change_life(OUT) + warrant.advance(600) == KNOCK_OUT
    assert (warrant.state, warrant.market.life, warrant.book()) == (
        "halted",
        "knocked_out",
        ([(5, "0.12")], []),
    )
    assert refusal(warrant.buy, 5, "0.12") == refusal(warrant.sell, 5, stop="0.05") == REFUSED
    assert refusal(warrant.replace, "1", 4, "0.12") == refusal(warrant.cross, 5, "0.12") == REFUSED
    assert refusal(warrant.one_side, BUY) == refusal(warrant.halt) == REFUSED
    assert warrant.quote((5, "0.10"), (5, "0.15")) == [quoted(("W", REFUSED, REFUSED))]
    assert warrant.cancel("1") == [cancelled("1")]


def test_the_operator_brings_it_back_to_life():
    warrant = knocked_out()
    assert warrant.resume() == [reserved(), ask_for_quote("S")]
    assert warrant.market.life == "active"
    assert warrant.quote((5, "0.10"), (5, "0.15")) == [quoted(), opened()]
    assert warrant.change_life(OUT) == KNOCK_OUT


def test_before_a_scheduled_resumption_it_takes_orders_and_quotes_again():
    warrant = knocked_out()
    assert refusal(warrant.resume, "09:00") == REFUSED and warrant.market.life == "knocked_out"
    assert warrant.resume("10:05") == [state("halted", "manual")]
    assert warrant.buy(5) + warrant.quote((5, "0.10"), (9, "0.15")) == [accepted(5), quoted()]
    assert refusal(warrant.change_life, PAYMENT) == REFUSED
    assert warrant.advance_to("10:05") == [trade(5, "0.15"), auction(5, "0.15", "auction"), opened()]


def test_a_knock_out_calls_a_scheduled_resumption_off():
    warrant = quoted_warrant()
    warrant.halt()
    warrant.resume("10:05")
    assert warrant.change_life(OUT) + warrant.advance(600) == KNOCK_OUT


@pytest.mark.parametrize("is_resuming", [False, True])
def test_a_knock_out_ends_a_request_for_execution_with_no_trade(is_resuming):
    warrant = quoted_warrant(rfe=True)
    if is_resuming:
        warrant.halt()
    assert (warrant.buy(5, "0.15") + (warrant.resume() if is_resuming else []))[-1] == request_for_execution()
    assert warrant.change_life(OUT) + warrant.advance(1) == KNOCK_OUT
    assert warrant.book() == ([(5, "0.15")], [])


def test_a_knock_out_in_the_call_outlasts_the_opening_the_close_and_midnight():
    warrant = quoted_warrant(start="08:30", schedule=HOURS)
    warrant.buy(5, "0.15")
    warrant.buy(5, "0.15", **TILL_FRIDAY)
    assert warrant.change_life(OUT) == KNOCK_OUT
    opening = [auctions_began(), phase("continuous")]
    assert warrant.advance_to("2026-03-03 10:00") == [
        *opening,
        expired("1"),
        phase("closed"),
        day_started("2026-03-03"),
        phase("pre_open"),
        *opening,
    ]
    assert (warrant.state, refusal(warrant.sell, 5)) == ("halted", REFUSED)


def test_both_steps_can_be_taken_while_the_market_is_closed():
    warrant = new_warrant(start="16:00", schedule=HOURS, afq_first=0, afq_last=0)
    warrant.buy(5, "0.12", **TILL_FRIDAY)
    warrant.advance_to("18:00")
    assert warrant.change_life(OUT, session="") == [state("closed", "manual", "halted")]
    assert warrant.change_life(PAYMENT, session="") == [cancelled("1"), state("closed"), one_side_begins(BUY)]
    warrant.advance_to("2026-03-03 08:30")
    assert warrant.quote(bid=(9, "0.01")) + warrant.sell(5) == [quoted(), accepted(5)]
    assert warrant.advance_to("2026-03-03 09:00") == [
        auctions_began(),
        trade(5, "0.01"),
        auction(5, "0.01"),
        opened(),
        phase("continuous"),
    ]


def test_payment_cancels_every_order_and_waits_for_the_bid():
    warrant = quoted_warrant(rfe=True)
    warrant.sell(5, stop="0.05")
    warrant.buy(5, "0.11")
    warrant.buy(5, "0.15")  # It waits for the LP.
    warrant.change_life(OUT)
    assert warrant.change_life(PAYMENT) == [
        life_step_accepted(PAYMENT),
        *map(cancelled, "123"),
        reserved(),
        one_side_begins(BUY),
    ]
    assert {event.reason for event in warrant.venue.log[-5:-2]} == {reasons.PAYMENT}
    assert warrant.sell(5) == [accepted(5)]
    assert warrant.quote(bid=(20, "0.02")) == [quoted(), opened(), trade(5, "0.02", "LP", "4")]
    assert warrant.sell(5) + warrant.advance(0.6) == [accepted(5), request_for_execution(), trade(5, "0.02")]


def test_in_payment_only_the_lp_bids_and_only_brokers_sell():
    warrant = paying()
    assert refusal(warrant.one_side, BUY) == refusal(warrant.one_side, SELL) == REFUSED
    assert warrant.quote((5, "0.02"), (5, "0.03")) == [quoted(("W", None, REFUSED))]
    assert warrant.quote((5, "0.02"), 0) == [quoted(), opened()]
    assert refusal(warrant.buy, 5, "0.02") == refusal(warrant.buy, 5, stop="0.50") == REFUSED
    assert refusal(warrant.cross, 5, "0.02") == REFUSED
    assert warrant.sell(2, stop="0.01") == [accepted(2)]
    assert warrant.quote(bid=(2, "0.01")) == [
        quoted(),
        triggered("1"),
        trade(2, "0.01"),
        reserved(),
        ask_for_quote("X"),
    ]


def test_payment_ends_an_offer_only_period():
    warrant = new_warrant()
    warrant.one_side(SELL)
    warrant.quote(ask=(5, "0.05"))
    assert warrant.change_life(OUT) == [life_step_accepted(OUT), quote_removed(SELL), halted()]
    assert warrant.change_life(PAYMENT)[1:] == [reserved(), one_side_ends(SELL), one_side_begins(BUY)]


def test_payment_outlasts_halts_the_close_and_midnight():
    warrant = paying()
    warrant.quote(bid=(5, "0.02"))
    assert warrant.halt() + warrant.resume() == [halted(), opened()]
    assert warrant.change_phase("closed") == [valuation("0.02"), quote_removed(BUY), phase("closed")]
    warrant.advance_to("2026-03-03 10:00")
    warrant.change_phase("continuous")
    assert warrant.quote(bid=(5, "0.02")) == [quoted(), opened()]
    assert refusal(warrant.buy, 5, "0.01") == REFUSED


def test_the_lp_cannot_end_the_operators_halt():
    warrant = quoted_warrant()
    warrant.halt()
    warrant.change_life(OUT)
    assert warrant.change_life(PAYMENT)[1:] == [state("halted", "manual"), one_side_begins(BUY)]
    assert warrant.quote(bid=(9, "0.02")) + warrant.sell(5) == [quoted(), accepted(5)]
    assert warrant.resume() == [trade(5, "0.02"), auction(5, "0.02", "auction"), opened()]


def test_nor_that_of_the_group():
    warrant = knocked_out()
    warrant.change_phase("halted")
    assert warrant.change_life(PAYMENT)[1:] == [state("halted"), one_side_begins(BUY)]
    assert warrant.quote(bid=(9, "0.02")) + warrant.sell(5) == [quoted(), accepted(5)]


@pytest.mark.parametrize("make", [quoted_warrant, knocked_out, paying])
def test_expiry_ends_every_life(make):
    warrant = make(instrument={"expiry": date(2026, 3, 2)})
    warrant.advance_to("2026-03-03 10:00")
    assert warrant.state == "closed"
    assert {refusal(warrant.change_life, step) for step in (IN, OUT, PAYMENT)} == {REFUSED}
    assert refusal(warrant.resume) == REFUSED


@pytest.mark.parametrize("steps", [[OUT], [OUT, PAYMENT]])
def test_a_bust_returns_nothing_to_the_book(steps):
    warrant = quoted_warrant()
    warrant.buy(5)
    made = warrant.venue.log[-1]
    for step in steps:
        warrant.change_life(step)
    (bust,) = warrant.venue.execute(commands.Bust("G", made.id))
    assert (bust.buy.filled, bust.sell.filled, warrant.book()) == (0, 0, ([], []))


def test_the_kill_switch_takes_orders_and_the_bid_but_does_not_stop_a_knock_out():
    warrant = quoted_warrant()
    warrant.buy(5, "0.12")

    def switch(firm, is_on):
        return warrant.venue.execute(commands.KillSwitch("", firm, None, is_on))

    switch("ISSUER", True)
    assert warrant.change_life(OUT) == [life_step_accepted(OUT), halted()]
    assert switch("BROKER", True) == [cancelled("1")]
    switch("ISSUER", False)
    warrant.change_life(PAYMENT)
    warrant.quote(bid=(5, "0.02"))
    assert switch("ISSUER", True) == [quote_removed(BUY), reserved(), ask_for_quote("C")]
