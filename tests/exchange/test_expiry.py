from datetime import date, time

import pytest

from exchange.errors import ErrorCode, Refusal
from exchange.order_driven.rules import OrderDrivenRules
from exchange.orders import BUY, Validity
from exchange.schedule import Phase, Schedule
from tests.support.core import Desk, Venue, expired, listed, new_warrant, quoted

TUESDAY = date(2026, 3, 3)
HOURS = Schedule(((time(8), Phase.PRE_OPEN), (time(9), Phase.CONTINUOUS), (time(17, 30), Phase.CLOSED)))


def warrant(schedule=None):
    return new_warrant(instrument={"expiry": TUESDAY}, schedule=schedule)


def future(schedule=None):
    return Desk(Venue([OrderDrivenRules(id="G", schedule=schedule)], [listed(expiry=TUESDAY)]), "W")


@pytest.mark.parametrize(("model", "validity"), [(warrant, Validity.GTD), (future, Validity.GTC)])
@pytest.mark.parametrize(("schedule", "end"), [(HOURS, "2026-03-03 17:30"), (None, "2026-03-04 00:00")])
def test_every_order_expires_as_the_last_trading_day_ends(model, validity, schedule, end):
    desk = model(schedule)
    desk.buy(10, "0.10", validity=validity, expires=date(2026, 12, 1))
    desk.advance_to("2026-03-03 17:29")
    desk.buy(10, "0.10", validity=Validity.GTD, expires=date(2026, 3, 20))
    assert desk.book() == ([(20, "0.10")], [])

    happened = desk.advance_to(end)

    assert [event for event in happened if event[0] == "expired"] == [expired("1"), expired("2")]
    assert (desk.state, desk.book()) == ("closed", ([], []))


@pytest.mark.parametrize("model", [warrant, future])
@pytest.mark.parametrize("schedule", [HOURS, None])
def test_nothing_reopens_it(model, schedule):
    desk = model(schedule)
    desk.advance_to("2026-03-04 00:00")

    assert {event[0] for event in desk.advance_to("2026-03-04 10:00")} <= {"phase", "auctions began"}
    desk.halt()
    desk.resume()
    for phase in ("halted", "pre_open", "continuous"):
        desk.change_phase(phase)
        assert desk.state == "closed"
    with pytest.raises(Refusal, match="W has expired: its last trading day was 2026-03-03"):
        desk.buy(10, "0.10")


def test_a_warrant_listed_after_its_expiry_takes_no_quote():
    desk = new_warrant(start="2026-03-04 10:00", instrument={"expiry": TUESDAY})

    assert desk.quote(bid=(100, "0.10")) == [quoted(("W", ErrorCode.WRONG_PHASE, None))]
    with pytest.raises(Refusal, match="has expired"):
        desk.one_side(BUY)
