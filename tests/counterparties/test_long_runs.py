"""Counterparties that are left alone for a long time."""

import gc
import tracemalloc

from tests.support.launched import eventually
from tests.support.process import VenueProcess
from tests.support.venues import group, session, share, venue_file, warrant
from venuesim.client import Message
from venuesim.counterparties.plan import players
from venuesim.settings import load, sandbox_path

LAST_DAY = "expiry = 2026-03-02"
EXPIRING = venue_file(
    group("W1"),
    group("E1", model="order_driven"),
    warrant("OLD", "W1") + LAST_DAY,
    warrant("NEW", "W1"),
    share("ENDED", "E1", LAST_DAY),
    session("SIM"),
    '[counterparties]\nautostart = true\n[[counterparties.lps]]\nsession = "ISSUER1"\npace = 100\n',
    '[[counterparties.brokers]]\nsession = "SIM"\npace = 200\n',
)


def test_nothing_more_is_sent_to_an_instrument_once_it_is_known_to_have_expired(tmp_path):
    with VenueProcess(tmp_path, EXPIRING) as venue:

        def found(session, search, after=0):
            return venue.get(f"/api/messages?session={session}&search={search}&after={after}")["entries"]

        eventually(lambda: found("SIM", "55=ENDED") and found("ISSUER1", "55=OLD"))
        venue.post("/api/clock/advance", seconds=86_400)
        venue.post("/api/groups/W1/phase", phase="closed")
        venue.post("/api/groups/W1/phase", phase="continuous")
        for who, symbol in [("ISSUER1", "OLD"), ("SIM", "OLD"), ("SIM", "ENDED")]:
            eventually(lambda who=who, symbol=symbol: found(who, f"{symbol} has expired"))

        def reopen():
            """It prompts everyone to send again. Returns the number of the last message before it."""
            last = venue.get("/api/messages")["last"]
            for each in ("W1", "E1"):
                venue.post(f"/api/groups/{each}/phase", phase="closed")
                venue.post(f"/api/groups/{each}/phase", phase="continuous")
            eventually(lambda: found("ISSUER1", "55=NEW|132=", last) and len(found("SIM", "35=D", last)) > 9)
            return last

        reopen()
        last = reopen()
        assert found("ISSUER1", "55=OLD", last) + found("SIM", "55=OLD", last) == []
        assert found("SIM", "55=ENDED", last) == []


def test_memory_levels_off_even_if_a_throttle_refuses_much():
    broker = players(load(sandbox_path()))[2].strategy
    list(broker.start("T"))

    def answer(type, fields):
        if int(fields[11].partition("-")[2]) % 2:
            return Message([(35, "j"), (379, fields[11])])
        state = "4" if type == "F" or 59 in fields else "0"
        return Message([(35, "8"), (11, fields[11]), (55, fields[55]), (14, "0"), (39, state), (150, state)])

    def play(requests, now):
        for type, fields in list(requests):
            play(broker.receive(answer(type, dict(fields)), now), now)

    def memory_after(minutes):
        for minute in minutes:
            play(broker.step(60 * minute), 60 * minute)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    for each in ("E1", "F1"):
        play(broker.receive(Message([(35, "h"), (336, each), (58, "continuous")]), 0), 0)
    tracemalloc.start()
    try:
        early, late = memory_after(range(300)), memory_after(range(300, 1_500))
    finally:
        tracemalloc.stop()
    assert late - early < 50_000
