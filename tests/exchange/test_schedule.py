"""The trading day: timetables, calendars, reminders, midnight and expiry."""

from datetime import date, time

import pytest

from exchange.errors import ErrorCode
from exchange.orders import Validity
from exchange.schedule import MINUTE, SECOND, Calendar, Phase, Schedule
from tests.support.core import (
    accepted,
    ask_for_quote,
    auctions_began,
    cancelled,
    day_started,
    expired,
    moment,
    new_warrant,
    opened,
    phase,
    quoted_warrant,
    quotes_removed,
    refusal,
    reserved,
    state,
    trade,
    valuation,
)

PHASES = ((time(7, 15), Phase.PRE_OPEN), (time(9), Phase.CONTINUOUS), (time(17, 30), Phase.CLOSED))


def scheduled(start, phases=PHASES, calendar=None, **rules):
    return new_warrant(start, schedule=Schedule(phases, calendar or Calendar()), **rules)


def until(day):
    return {"validity": Validity.GTD, "expires": date(2026, 3, day)}


def assert_happens_at(warrant, at, expected):
    assert warrant.advance((moment(at) - 1 - warrant.venue.now) / SECOND) == []
    assert warrant.advance_to(at) == expected


def test_a_day_without_the_lp():
    warrant = scheduled("06:00")
    assert_happens_at(warrant, "07:15", [phase("pre_open")])
    assert_happens_at(warrant, "08:45", [ask_for_quote("M")])
    assert_happens_at(warrant, "08:59:58", [ask_for_quote("S")])
    assert_happens_at(
        warrant, "09:00", [auctions_began(), reserved(), ask_for_quote("S"), phase("continuous")]
    )
    assert_happens_at(warrant, "17:30", [state("closed"), phase("closed")])
    assert_happens_at(warrant, "2026-03-03 00:00", [day_started("2026-03-03")])


def test_a_present_lp_gets_no_reminder():
    warrant = scheduled("08:00", afq_repeat=MINUTE)
    warrant.quote(bid=(5, "0.10"), ask=(5, "0.12"))
    assert_happens_at(warrant, "09:00", [auctions_began(), opened(), valuation("0.11"), phase("continuous")])


def test_repeats_count_from_the_last_request_until_the_lp_is_back():
    warrant = new_warrant(afq_repeat=5 * MINUTE)
    assert_happens_at(warrant, "10:05", [ask_for_quote("R")])
    warrant.advance_to("10:06")
    warrant.quote(bid=(5, "0.10"), ask=(5, "0.12"))
    warrant.advance_to("10:07")
    warrant.cancel_quotes()
    assert_happens_at(warrant, "10:12", [ask_for_quote("R")])
    assert_happens_at(warrant, "10:17", [ask_for_quote("R")])
    warrant.quote(bid=(5, "0.10"), ask=(5, "0.12"))
    assert warrant.advance_to("12:00") == []


def test_repeats_begin_in_the_pre_opening_after_the_first_reminder():
    warrant = scheduled("08:00", afq_repeat=10 * MINUTE)
    assert_happens_at(warrant, "08:45", [ask_for_quote("M")])
    assert_happens_at(warrant, "08:55", [ask_for_quote("R")])


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("07:14", "closed"),
        ("07:15", "call"),
        ("09:00", "reserved"),
        ("17:30", "closed"),
        ("2026-03-07 10:00", "closed"),
    ],
)
def test_a_venue_starts_in_the_phase_of_the_hour(start, expected):
    assert scheduled(start).state == expected


def test_gtd_orders_carry_over_with_their_priority():
    warrant = scheduled("10:00")
    warrant.buy(1, "0.12")
    warrant.buy(2, "0.12", **until(2))
    warrant.buy(3, "0.12", **until(3))
    warrant.buy(4, "0.12", **until(4))
    warrant.buy(5, "0.12", **until(4))
    warrant.sell(6, stop="0.05")
    warrant.quote(bid=(9, "0.10"), ask=(9, "0.14"))
    assert warrant.advance_to("18:00") == [
        valuation("0.13"),
        *quotes_removed(),
        expired("1"),
        expired("2"),
        expired("6"),
        phase("closed"),
    ]
    assert (
        refusal(warrant.buy, 1, "0.12")
        == refusal(warrant.replace, "3", 1, "0.12", **until(3))
        == ErrorCode.WRONG_PHASE
    )
    assert warrant.cancel("5") == [cancelled("5")]
    assert warrant.book() == ([(7, "0.12")], [])

    warrant.advance_to("2026-03-03 10:00")
    warrant.quote(bid=(9, "0.10"), ask=(9, "0.14"))
    assert warrant.sell(1) == [accepted(1), trade(1, "0.12", "3")]
    assert warrant.advance_to("2026-03-03 18:00") == [
        valuation("0.13"),
        *quotes_removed(),
        expired("3"),
        phase("closed"),
    ]


def test_weekends_and_holidays_stay_closed_but_orders_still_expire():
    warrant = scheduled("2026-03-06 10:00", calendar=Calendar(holidays=frozenset({date(2026, 3, 9)})))
    warrant.buy(1, "0.12", **until(7))
    warrant.advance_to("2026-03-06 18:00")
    assert warrant.advance_to("2026-03-10 07:15") == [
        day_started("2026-03-07"),
        expired("1"),
        day_started("2026-03-08"),
        day_started("2026-03-09"),
        day_started("2026-03-10"),
        phase("pre_open"),
    ]


def test_an_early_close():
    warrant = scheduled("10:00", calendar=Calendar(early_closes={date(2026, 3, 2): time(14, 5)}))
    assert_happens_at(warrant, "14:05", [state("closed"), phase("closed")])
    assert warrant.advance_to("23:00") == []


def test_a_close_before_the_opening_leaves_the_group_closed():
    warrant = scheduled("07:30", calendar=Calendar(early_closes={date(2026, 3, 2): time(8)}))
    assert warrant.advance_to("23:00") == [auctions_began(), phase("closed")]


@pytest.mark.parametrize(
    ("start", "pre_open"),
    [("2026-03-29 00:00", "2026-03-29 05:15Z"), ("2026-10-25 00:00", "2026-10-25 06:15Z")],
)
def test_the_timetable_follows_daylight_saving(start, pre_open):
    warrant = scheduled(start, calendar=Calendar(weekdays=frozenset(range(7))))
    assert_happens_at(warrant, pre_open, [phase("pre_open")])


def test_a_phase_in_the_skipped_hour_cannot_undo_the_opening():
    phases = ((time(2, 30), Phase.PRE_OPEN), (time(3), Phase.CONTINUOUS), (time(17), Phase.CLOSED))
    warrant = scheduled("2026-03-29 00:00", phases, Calendar(weekdays=frozenset(range(7))))
    warrant.advance_to("2026-03-29 12:00")
    assert warrant.state == "reserved"


def test_midnight_ends_the_day_of_a_group_that_never_closes():
    warrant = quoted_warrant()
    warrant.buy(1, "0.11")
    warrant.buy(2, "0.11", **until(3))
    assert_happens_at(
        warrant,
        "2026-03-03 00:00",
        [*quotes_removed(), reserved(), ask_for_quote("S"), expired("1"), day_started("2026-03-03")],
    )
    assert warrant.book() == ([(2, "0.11")], [])
