"""From the message log to a scenario, which is then played on a venue of its own."""

import re

import pytest

from tests.recording.sessions import RandomDay, played
from venuesim.client import ApiError


def steps(text):
    return [line.strip().removeprefix("- ") for line in text.partition("\nsteps:\n")[2].splitlines()]


def caveats(text):
    return " ".join(line.removeprefix("#").strip() for line in text.splitlines() if line.startswith("#"))


def assert_passes(folder, text):
    result = played(folder, text)
    assert result.outcome == "passed", f"{result.message}\n{result.detail}\n{text}"


def test_a_random_session_plays_back_and_fails_when_one_price_is_changed(live, tmp_path):
    RandomDay(live, seed=1).run(200)

    text = live.get("/api/scenario")

    assert_passes(tmp_path, text)
    name = re.search(r"ack (\w\S+) .*Price=10.02", text)[1]
    changed, count = re.subn(rf"@ 10.02(?=.* as {name}$)", "@ 10.01", text, flags=re.MULTILINE)
    assert count == 1
    assert played(tmp_path, changed).outcome == "failed"


def test_a_changed_price_fails_even_in_a_quote_that_never_traded(live, tmp_path):
    lp = live.lp("LP")
    lp.quote("TURBO", (100, "9.98"), (100, "10.02"))
    lp.quote("TURBO", (100, "9.99"), (100, "10.01"))

    text = live.get("/api/scenario")

    assert_passes(tmp_path, text)
    assert "the LP's bid in TURBO" in played(tmp_path, text.replace("@ 9.98", "@ 9.97")).message


def test_it_reads_as_a_person_would_write_it_and_holds_no_secret(live):
    live.lp("LP").quote("TURBO", (100, "9.99"), (100, "10.01"))
    live.broker("A").buy("TURBO", 10, "10.01", ClOrdID="b1", Account="X")
    live.advance(0.6)
    live.bust(live.trades()[0]["id"])

    text = live.get("/api/scenario?session=A")

    assert [re.sub(r" as \w+-1$", "", step) for step in steps(text)] == [
        "LP: quote bid 100 @ 9.99 ask 100 @ 10.01",
        "A: connect",
        "A: buy 10 @ 10.01 Account=X as b1",
        "expect A: ack b1 OrderQty=10 Price=10.01",
        "advance: 600 ms",
        "expect A: fill b1 10 @ 10.01 aggressor LeavesQty=0",
        "bust: 1",
        "expect A: busted b1 10 @ 10.01 LeavesQty=0",
        "ignore: LP",
        "expect others: nothing",
        "expect state TURBO: open",
        "expect book TURBO:",
        "bids: [100 @ 9.99]",
        "asks: [90 @ 10.01]",
    ]
    assert "hunter2" not in text
    assert "ACME" not in text


def test_tickets_listings_throttles_optiq_and_a_choice_of_symbols(live, tmp_path):
    live.broker("B").sell("FUT", 5, "10")
    live.broker("C").buy("FUT", 5, "10")  # The day's first trade is on an instrument that is left out.
    live.post("/api/instruments", symbol="NEW", group="E1", tick="0.5", reference_price="20")
    ticket = [[55, "NEW"], [54, 2], [38, 50], [40, 2], [44, "20"]]
    live.post("/api/sessions/A/messages", type="D", fields=ticket)
    for _ in range(3):
        live.broker("SLOW").buy("NEW", 1, "20")
    optiq = live.broker("OB")
    order = optiq.buy("NEW", 60, "19.5")
    optiq.buy("NEW", 1, "19.7")
    optiq.cancel(optiq.replace(order, 70, "20"))
    live.lp("OLP").quote("CALL", (10, "9.99"), (10, "10.01"))
    optiq.buy("CALL", 4, "10.01")
    live.bust(live.trades("NEW")[-1]["id"])

    text = live.get("/api/scenario?symbol=NEW&symbol=CALL")

    assert_passes(tmp_path, text)
    for wanted in (
        "expect A: ack ticket1 OrderQty=50 Price=20.0",
        "expect A: fill ticket1 48 @ 20.0 resting LeavesQty=0",
        "expect OLP includes: fill _ 4 @ 10.01",
        "bust: 1",
    ):
        assert wanted in steps(text)
    assert "A request that SLOW's throttle refused is left out" in caveats(text)
    assert "OB spoke Optiq, and is played in FIX" in caveats(text)
    assert "A request of OB's that was refused" in caveats(text)


def test_tickets_of_sessions_that_are_away_are_played_whatever_notices_they_missed(live, tmp_path):
    def ticket(session, type, *fields):
        live.post(f"/api/sessions/{session}/messages", type=type, fields=fields)

    live.broker("A").buy("CALL", 1, "9", ClOrdID="ticket1")
    for session in ("A", "C"):
        ticket(session, "D", [55, "CALL"], [54, 1], [38, 10], [40, 2], [44, "9"])
    ticket("LP", "UB", [295, 1], [55, "CALL"], [132, "9.99"], [134, 10], [133, "10.01"], [135, 10])
    live.cancel_quotes("CALL")
    live.lp("OLP").bid_only("CALL")

    text = live.get("/api/scenario")

    assert_passes(tmp_path, text)
    assert "A: buy 10 @ 9 as ticket2" in steps(text)


def test_a_faulty_member_is_recorded_too(live, tmp_path):
    member = live.broker("D")
    member.buy("ACME", 10, "10", Password="hunter2")
    member.buy("ACME", 10, "10", ClOrdID="b1", EncodedTextLen=3, EncodedText="a\tb")
    forgetful = live.broker("C")
    forgetful.buy("ACME", 10, "10.01", ClOrdID="b2")
    forgetful.log_out()
    live.broker("A").sell("ACME", 3, "10.01")
    forgetful.engine.next_in += 1  # So it asks for no resend of its fill.
    forgetful.log_on().cancel("b2")

    text = live.get("/api/scenario")

    assert_passes(tmp_path, text)
    assert any("fill b2 3 @ 10.01" in step for step in steps(text) if not step.startswith("expect A"))
    assert "D's is left out, with its Reject" in caveats(text) and "hunter2" not in text


def test_an_optiq_disconnection_spares_the_orders_that_it_spared(live, tmp_path):
    optiq = live.broker("OB")
    optiq.buy("ACME", 1, "9.91", timeInForce=1)
    live.advance(86_400)
    optiq.close()
    optiq.log_on(reset=True)
    optiq.buy("ACME", 2, "9.92", executionInstruction=8)
    optiq.replace(optiq.buy("ACME", 3, "9.93"), 4)
    optiq.replace(optiq.buy("ACME", 5, "9.94"), 6, executionInstruction=8)
    optiq.replace(optiq.buy("ACME", 7, "9.95", executionInstruction=8), 8, executionInstruction=0)
    optiq.buy("ACME", 9, "9.96", timeInForce=3)
    optiq.log_out()
    optiq.log_on()

    text = live.get("/api/scenario")

    assert_passes(tmp_path, text)
    assert steps(text)[-1] == "bids: [6 @ 9.94, 2 @ 9.92, 1 @ 9.91]"
    assert sum(step.startswith("OB: cancel") for step in steps(text)) == 2


def test_a_recording_that_lacks_its_start_says_so(live):
    live.broker("A").buy("ACME", 10, "10", TimeInForce=1)
    live.advance(86_400)
    live.broker("A").sell("ACME", 10, "10")

    assert caveats(live.get("/api/scenario")) == ""
    assert "All before 2026-03-03" in caveats(live.get("/api/scenario?since=day"))


@pytest.mark.parametrize(
    ("query", "status", "cause"),
    [
        ("", 409, "nothing to record"),
        ("?symbol=NONE", 404, "not listed"),
        ("?session=Z", 404, "unknown session"),
    ],
)
def test_what_cannot_be_recorded_is_refused_by_name(live, query, status, cause):
    live.broker("A")

    with pytest.raises(ApiError, match=cause) as refusal:
        live.get(f"/api/scenario{query}")
    assert refusal.value.status == status


def test_the_operators_actions_are_logged_before_what_they_cause_and_refused_ones_not_at_all(live):
    live.broker("A").buy("ACME", 10, "10")
    last = live.get("/api/messages")["last"]

    with pytest.raises(ApiError):
        live.resume("ACME")
    live.post("/api/firms/A/kill-switch", on=True)

    entries = live.get(f"/api/messages?after={last}&actions=true&oldest_first=true")["entries"]
    assert [entry["name"] for entry in entries] == ["POST /api/firms/A/kill-switch", "ExecutionReport"]
