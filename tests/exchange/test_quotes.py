"""The LP's presence, its bulk quotes, and its bid-only and offer-only periods."""

from decimal import Decimal

import pytest

from exchange.errors import ErrorCode
from exchange.orders import BUY, SELL
from exchange.warrants.indicators import Indicators, summarise
from exchange.warrants.rules import WarrantRules
from tests.support.core import (
    Venue,
    Warrant,
    accepted,
    ask_for_quote,
    listed,
    new_warrant,
    one_side_accepted,
    one_side_begins,
    one_side_ends,
    opened,
    phase,
    quote_removed,
    quoted,
    quoted_warrant,
    quotes_removed,
    refusal,
    reserved,
    trade,
)


def test_nothing_trades_until_both_sides_are_quoted():
    warrant = new_warrant()
    assert warrant.state == "reserved"
    assert warrant.buy(5, "0.12") + warrant.sell(5, "0.12") == [accepted(5), accepted(5)]
    assert warrant.quote(bid=(10, "0.10")) == [quoted()]
    assert warrant.quote(ask=(10, "0.15")) == [quoted(), opened(), trade(5, "0.12", "1", "2")]


def test_exhausting_the_bid_reserves_the_instrument_and_stops_matching():
    warrant = quoted_warrant()
    warrant.buy(10, "0.10")
    assert warrant.sell(150, "0.08") == [
        accepted(150),
        trade(100, "0.10", "LP"),
        reserved(),
        ask_for_quote("X"),
    ]
    assert warrant.book() == ([(10, "0.10")], [(50, "0.08"), (100, "0.15", "LP")])


@pytest.mark.parametrize(
    ("remove", "expected"),
    [
        (lambda warrant: warrant.quote(bid=0), [quoted(), reserved(), ask_for_quote("A")]),
        (lambda warrant: warrant.quote(bid=0, ask=0), [quoted(), reserved(), ask_for_quote("A")]),
        (Warrant.withdraw, [*quotes_removed(), reserved(), ask_for_quote("A")]),
        (Warrant.cancel_quotes, [*quotes_removed(), reserved(), ask_for_quote("C")]),
    ],
)
def test_losing_a_quote_reserves_once(remove, expected):
    warrant = quoted_warrant()
    assert remove(warrant) == expected
    assert remove(warrant) == [event for event in expected if event == quoted()]


def test_a_session_withdraws_only_the_sides_that_it_set_last():
    warrant = quoted_warrant()
    warrant.quote(ask=(100, "0.15"), session="OTHER")
    assert warrant.withdraw("NOBODY") == []
    assert warrant.withdraw("LP") == [quote_removed(BUY), reserved(), ask_for_quote("A")]
    assert warrant.book() == ([], [(100, "0.15", "LP")])


def test_both_sides_move_before_anything_matches():
    warrant = quoted_warrant()
    warrant.sell(5, "0.17")
    assert warrant.quote(bid=(10, "0.20"), ask=(10, "0.25")) == [quoted(), trade(5, "0.20", "LP", "1", BUY)]


@pytest.mark.parametrize(("size", "first"), [(90, "LP"), (50, "LP"), (91, "2")])
def test_a_side_keeps_its_time_unless_it_grows_past_what_was_open(size, first):
    warrant = quoted_warrant()
    warrant.sell(10, "0.10")
    warrant.buy(5, "0.10")
    warrant.quote(bid=(size, "0.10"))
    assert warrant.book()[0] == [(size + 5, "0.10", "LP")]
    assert warrant.sell(5, "0.10") == [accepted(5), trade(5, "0.10", first)]


@pytest.mark.parametrize(
    ("bid", "ask", "errors"),
    [
        ((50, "0.115"), (50, "0.14"), (ErrorCode.OFF_TICK, None)),
        ((50, "0.11"), (55, "0.14"), (None, ErrorCode.OFF_LOT)),
        ((10, "0.11"), (50, "0"), (ErrorCode.QUOTE_TOO_SMALL, ErrorCode.BAD_PRICE)),
        ((-50, "0.11"), None, (ErrorCode.BAD_QUANTITY, None)),
        ((50, None), (None, "0.14"), (ErrorCode.MISSING_FIELD, ErrorCode.MISSING_FIELD)),
        ((50, "0.12"), (50, "0.12"), (ErrorCode.CROSSED_QUOTE, ErrorCode.CROSSED_QUOTE)),
        ((50, "0.15"), None, (ErrorCode.CROSSED_QUOTE, None)),
    ],
)
def test_an_error_on_one_side_refuses_both(bid, ask, errors):
    warrant = quoted_warrant(instrument={"lot": 10, "lp_min_quantity": 20})
    assert warrant.quote(bid, ask) == [quoted(("W", *errors))]
    assert warrant.book() == ([(100, "0.10", "LP")], [(100, "0.15", "LP")])


def test_fills_may_take_a_quote_below_the_minimum():
    warrant = quoted_warrant(instrument={"lp_min_quantity": 50})
    assert warrant.buy(99) == [accepted(99), trade(99, "0.15")]


def test_a_refused_entry_leaves_the_others_standing():
    instruments = [listed("W", lp="ISSUER"), listed("V", lp="ISSUER"), listed("RIVAL", lp="OTHER")]
    warrant = Warrant(Venue([WarrantRules(id="G")], instruments), "W")
    entries = [warrant.entry((5, "0.10"), (5, "0.15"), symbol) for symbol in ("NONE", "RIVAL", "W")]

    assert warrant.bulk([warrant.entry((5, "0.101"), symbol="V"), *entries]) == [
        quoted(
            ("V", ErrorCode.OFF_TICK, None),
            ("NONE", *[ErrorCode.UNKNOWN_SYMBOL] * 2),
            ("RIVAL", *[ErrorCode.NOT_THE_LP] * 2),
        ),
        opened(),
    ]
    assert warrant.state == "open"


def test_the_last_entry_for_an_instrument_is_the_only_one_applied():
    warrant = quoted_warrant()
    assert warrant.bulk([warrant.entry(0, 0), warrant.entry(bid=(7, "0.11"))]) == [quoted()]
    assert warrant.book() == ([(7, "0.11", "LP")], [(100, "0.15", "LP")])


def test_a_bulk_quote_has_1_to_150_entries_and_needs_a_group_that_is_not_closed():
    warrant = new_warrant()
    entry = warrant.entry(bid=(5, "0.10"))
    assert refusal(warrant.bulk, []) == refusal(warrant.bulk, [entry] * 151) == ErrorCode.BULK_SIZE
    assert warrant.bulk([entry] * 150) == [quoted()]
    warrant.change_phase("closed")
    assert refusal(warrant.bulk, [entry]) == ErrorCode.WRONG_PHASE


def test_a_one_side_period_needs_the_lp_and_an_empty_quote():
    warrant = quoted_warrant()
    warrant.quote(ask=0)
    assert refusal(warrant.one_side, BUY) == ErrorCode.QUOTES_STANDING
    warrant.quote(bid=0)
    assert refusal(warrant.one_side, BUY, firm="OTHER") == ErrorCode.NOT_THE_LP
    assert warrant.one_side(BUY) == [one_side_accepted(BUY), one_side_begins(BUY)]
    assert warrant.one_side(BUY) == [one_side_accepted(BUY)]
    assert warrant.one_side(SELL) == [one_side_accepted(SELL), one_side_ends(BUY), one_side_begins(SELL)]


def test_the_other_side_alone_does_not_open_and_both_sides_end_the_period():
    warrant = new_warrant()
    warrant.one_side(BUY)
    assert warrant.quote(ask=(5, "0.15")) == [quoted()]
    assert warrant.quote(bid=(5, "0.10")) == [quoted(), one_side_ends(BUY), opened()]


def test_the_period_outlives_its_quote_but_not_the_close():
    warrant = new_warrant()
    warrant.one_side(SELL)
    warrant.quote(ask=(5, "0.05"))
    assert warrant.buy(5) == [accepted(5), trade(5, "0.05"), reserved(), ask_for_quote("X")]
    assert warrant.quote(ask=(5, "0.05")) == [quoted(), opened()]
    assert warrant.change_phase("closed") == [quote_removed(SELL), one_side_ends(SELL), phase("closed")]
    assert refusal(warrant.one_side, SELL) == ErrorCode.WRONG_PHASE


def test_a_configured_virtual_offer_is_rounded_down_to_a_tick():
    warrant = new_warrant(virtual_offers=((Decimal(0), Decimal("0.12")),), instrument={"tick": "0.05"})
    warrant.one_side(BUY)
    warrant.quote(bid=(5, "1"))
    warrant.buy(5, "2")
    assert warrant.sell(5) == [accepted(5), trade(5, "1.10")]


def test_indicators_weigh_the_quote_by_time():
    warrant = new_warrant(rfe=True)
    warrant.advance(10)
    warrant.quote(bid=(100, "0.10"), ask=(100, "0.12"))
    warrant.advance(30)
    warrant.quote(bid=(200, "0.10"), ask=(400, "0.16"))
    warrant.advance(9.8)
    warrant.buy(1)
    warrant.advance(0.2)
    warrant.quote(0, 0)
    warrant.cancel("1")
    warrant.one_side(BUY)
    warrant.quote(bid=(50, "0.10"))
    warrant.advance(50)
    warrant.halt()
    warrant.advance(1000)

    assert summarise([(warrant.market.tally(warrant.venue.now), 3)]) == Indicators(
        open_seconds=100,
        presence=0.9,
        mean_spread=Decimal("0.03"),
        mean_size=pytest.approx((30 * 100 + 10 * 300 + 50 * 50) / 90),
        one_sided_seconds=50,
        rfes=1,
        rfes_answered=1,
        mean_response_ms=200,
        max_response_ms=200,
    )
    warrant.advance_to("2026-03-03 01:00")
    assert summarise([(warrant.market.tally(warrant.venue.now), 3)]) == Indicators(
        0, None, None, None, 0, 0, 0, None, None
    )
