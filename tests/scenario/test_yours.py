"""Scenarios against the user's own system, which here acts when the scenario tells it to."""

from threading import Event, Timer

import pytest

from tests.support.manual import blocks
from venuesim.client import OptiqSession, Session, Venue
from venuesim.scenario.loader import Reader
from venuesim.scenario.player import Conditions, play
from venuesim.scenario.roster import Roster

SHARE = "FR0000000001"
LIFE = """
  - tell: log on
  - expect connection $member: up
  - tell: buy
  - expect from $member: [buy 100 @ 48 gtc as b1, replace b1 to 80 as b2]
  - BROKER2: sell 30 @ $b2.$price as s1
  - expect $member: [ack b1, replaced b2, fill b2 30 @ 48]
  - expect BROKER2: [ack s1, fill s1 30 @ 48]
  - expect feed: trade 30 @ 48
  - expect book: {bids: 50 @ 48}
  - expect orders: b2 buy 50
  - expect hidden $member: nothing
  - bust: 1
  - expect $member: busted _ 30
  - tell: cancel
  - expect from $member: cancel b1
  - expect $member: cancelled
  - expect from $member within 0 s: nothing
  - tell: log out
  - expect from $member: Logout
  - expect connection $member: down
"""


class System:
    def __init__(self, venue, comp_id):
        self.venue, self.comp_id, self.session = venue, comp_id, None

    def act(self, text):
        if text == "log on" and self.comp_id == "OPTIQ1":
            share = self.venue.instrument(SHARE)
            listings = {SHARE: (share["index"], share["price_decimals"])}
            self.session = OptiqSession(self.venue.optiq_address, 1, "OPTIQ1", listings).log_on(reset=True)
        elif text == "log on":
            self.session = Session(self.venue.fix_address, self.comp_id).log_on(reset=True)
        elif text == "buy":
            validity = {"timeInForce" if self.comp_id == "OPTIQ1" else "TimeInForce": 1}
            self.first = self.session.buy(SHARE, 100, "48.00", **validity)
            self.second = self.session.replace(self.first, 80)
        elif text == "buy off the tick":
            self.session.buy(SHARE, 100, "48.001")
        elif text == "cancel":
            self.session.cancel(self.second)
        else:
            self.session.log_out()


@pytest.fixture
def played(tmp_path, default_venue):
    systems = []

    def result(steps, member="BROKER1", venue=default_venue, **conditions):
        path = tmp_path / "case.yaml"
        path.write_text(
            f"symbol: {SHARE}\nyours: {member}\nsteps:{steps}".replace(
                "$price", "Price" if member == "BROKER1" else "orderPx"
            )
        )
        (scenario,) = Reader(Roster.of_venue(venue), values={"member": member}).read(path)
        systems.append(System(venue, member))
        return play(scenario, venue, Conditions(**{"tell": systems[-1].act, "patience": 10, **conditions}))

    yield result
    for system in systems:
        if system.session:
            system.session.close()


def life_of(member):
    """FIX names an order by its latest ClOrdID, and Optiq by its first."""
    return (
        LIFE.replace("cancel b1", "cancel b2")
        if member == "BROKER1"
        else LIFE.replace("fill b2", "fill b1").replace("b2 buy", "b1 buy")
    )


@pytest.mark.parametrize("member", ["BROKER1", "OPTIQ1"])
def test_the_life_of_their_order(played, member):
    result = played(life_of(member), member)

    assert result.outcome == "passed", f"{result.message}\n{result.detail}"


def test_a_case_can_be_played_again_on_a_running_venue_with_no_reset(played, default_venue):
    default_venue.reset()
    with Venue.attach(default_venue.http_url) as venue:
        results = [played(life_of("BROKER1"), venue=venue, reset=False) for _ in range(2)]

        assert [(each.outcome, each.message, each.detail) for each in results] == [("passed", "", "")] * 2
        assert venue.get("/api/messages?since=reset&type=D&session=BROKER2")["entries"][1]


@pytest.mark.parametrize("member", ["BROKER1", "OPTIQ1"])
def test_a_wrong_order_fails_with_the_difference_and_their_conversation(played, member, tmp_path):
    result = played(life_of(member).replace("100 @ 48", "100 @ 47"), member, logs=tmp_path / "logs")

    rows = result.detail.splitlines()
    assert f"line 7: from {member}: expected (-), came (+)" in result.message
    assert rows[0] == "- buy 100 @ 47 gtc as b1"
    assert any(row.startswith("+ buy 100 @ 48.00") for row in rows)
    assert rows[rows.index(f"The conversation of {member}") + 1].startswith("  sent     Logon")
    assert f"{member} in " in (tmp_path / "logs" / "case-1.log").read_text()


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        (["expect connection BROKER1 within 50 ms: up"], "BROKER1 did not log on within 0.05 s"),
        (["tell: log on", "expect from BROKER1 within 50 ms: buy"], "from BROKER1, after 0.05 s"),
        (["tell: log on", "tell: buy", "expect from BROKER1: nothing"], "from BROKER1: expected"),
        (["tell: log on", "tell: buy", "expect from BROKER1: [sell, sell, sell]"], "from BROKER1: expected"),
        (["tell: log on", "tell: buy", "expect orders: nothing"], "orders: expected"),
        (["tell: log on", "tell: buy", "expect others: nothing"], "BROKER1: expected"),
        (["tell: log on", "tell: buy", "expect from BROKER1: buy", "expect from BROKER1: buy"], "line 7"),
        (["tell: log on", "tell: buy off the tick", "expect from BROKER1: buy"], "BROKER1 had a refusal"),
        (
            ["tell: log on", "tell: buy", "expect from BROKER1: buy as b", "tell: $b.StopPx"],
            "b has no StopPx",
        ),
    ],
)
def test_each_expectation_of_their_system_can_fail(played, steps, cause):
    result = played("".join(f"\n  - {step}" for step in steps))

    assert result.outcome == "failed" and cause in result.message


def test_includes_passes_over_other_messages_and_latency_can_be_added(played):
    result = played("""
  - tell: log on
  - fault: add_latency BROKER1 seconds=0.002 jitter=0.001 distribution=normal seed=3
  - expect /api/faults: [{kind: add_latency, session: BROKER1, seconds: 0.002, distribution: normal}]
  - tell: buy
  - expect from BROKER1 includes: replace _ to 80 as b2
  - expect /api/sessions/BROKER1/orders: [{client_id: $b2.ClOrdID}]
  - BROKER2: sell $b2.OrderQty
  - expect BROKER1 includes: fill b2 $b2.OrderQty
""")

    assert result.outcome == "passed", f"{result.message}\n{result.detail}"


def test_the_manuals_example_passes(default_venue, tmp_path):
    (tmp_path / "case.yaml").write_text(*blocks("scenarios.md", "yml"))
    (scenario,) = Reader().read(tmp_path / "case.yaml")
    default_venue.reset()

    with Session(default_venue.fix_address, "BROKER1").log_on() as system:
        conditions = Conditions(reset=False, tell=lambda _: system.buy(SHARE, 100, "48"))
        assert play(scenario, default_venue, conditions).outcome == "passed"


def test_a_wait_can_be_stopped(played):
    stop = Event()
    Timer(0.05, stop.set).start()

    assert played("\n  - expect from BROKER1: buy", stop=stop).outcome == "skipped"


def test_another_sessions_refusal_is_shown_beside_the_missing_fill(played):
    result = played("""
  - BROKER2: buy 10 @ 48 as b1
  - BROKER3: sell 10 @ 47.999 as s1
  - expect BROKER2: [ack b1, fill b1 LastQty=10]
""")

    rows = result.detail.splitlines()
    assert rows[1] == "- fill b1 LastQty=10"
    assert rows[2].startswith("BROKER3 had a refusal: rejected s1") and "tick" in rows[2]
