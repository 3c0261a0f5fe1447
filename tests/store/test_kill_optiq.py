"""Optiq sessions through kill -9: nothing that was sent is lost or changed."""

import shutil
from datetime import date
from pathlib import Path
from random import Random

from tests.store.durable import SMALL_SNAPSHOTS
from tests.support.optiq import (
    BUY,
    CLOSED,
    FREE_OPTIQ_PORTS,
    GTC,
    SELL,
    SPARED,
    OptiqSocket,
    optiq_session,
)
from tests.support.venues import group, share, venue_file, warrant

MARKETS = (group("E1", model="order_driven"), group("W1"), share("PLAIN", "E1"), warrant("W", "W1"))
VENUE_FILE = venue_file(
    FREE_OPTIQ_PORTS,
    *MARKETS,
    optiq_session("ONE", 1),
    optiq_session("LP", 2, 'firm = "ISSUER"', 'role = "lp"'),
)


def numbered(member):
    return [frame for frame in member.frames if frame[4] < 100]


def test_a_kill_in_mid_flow_loses_and_changes_nothing(venue):
    random, seen = Random(1), []
    venue.start(VENUE_FILE + SMALL_SNAPSHOTS)
    for _ in range(2):
        member = OptiqSocket(venue.process, "ONE")
        member.log_on(1, last=len(seen))
        terms = [
            (random.choice((BUY, SELL)), random.randint(1, 9), f"10.0{random.randrange(5)}")
            for _ in range(1_500)
        ]
        member.socket.sendall(
            b"".join(member.framed("NewOrder", **member.terms(*each), **SPARED) for each in terms)
        )
        for _ in range(random.randint(400, 800)):
            member.receive()
        venue.kill()
        while member.receive() != CLOSED:
            pass
        member.socket.close()
        seen += numbered(member)
        venue.start()

    member = OptiqSocket(venue.process, "ONE")
    with member.socket:
        member.log_on(1)
    assert numbered(member)[: len(seen)] == seen
    assert [each["msgSeqNum"] for each in member.heard[1:]] == list(range(1, len(member.heard)))
    left = {}
    for each in member.heard[1:]:
        left[each["orderID"]] = each["orderQty"] if each.name == "Ack" else each["leavesQty"]
    assert sum(left.values()) == sum(size for side in venue.book() for size, _ in side) > 0


def test_a_restart_is_a_disconnection_and_names_outlive_it_and_midnight(venue):
    venue.start(VENUE_FILE)
    member, lp = OptiqSocket(venue.process, "ONE"), OptiqSocket(venue.process, "ISSUER", 2)
    with member.socket, lp.socket:
        member.log_on(1)
        lp.log_on(2)
        member.buy(10, "9", timeInForce=GTC)
        order_id = member.last("Ack")["orderID"]
        venue.advance(86_400)

    member, lp = OptiqSocket(venue.process, "ONE"), OptiqSocket(venue.process, "ISSUER", 2)
    with member.socket, lp.socket:
        member.log_on(1)
        lp.log_on(2)
        member.buy(10, "9", clientOrderID=2, clMsgSeqNum=70)
        lp.quote((10, "0.12"), (10, "0.14"))
        venue.restart()

    member, lp = OptiqSocket(venue.process, "ONE"), OptiqSocket(venue.process, "ISSUER", 2)
    with member.socket, lp.socket:
        assert member.log_on(1, last=None) == ["LogonAck 70", "Kill 11 None"]
        assert lp.log_on(2, last=1) == ["LogonAck 1", "Kill 11 None", "Kill 11 None"]
        assert member.cancel(1, clientOrderID=3) == ["Kill 1 3"]
        assert (member.last("Kill")["orderID"], member.last("Kill")["msgSeqNum"]) == (order_id, 3)


def test_a_venue_with_no_optiq_session_may_give_the_section_up(venue):
    venue.start(venue_file(FREE_OPTIQ_PORTS, *MARKETS))
    broker = venue.logon("BROKER1")
    broker.order("1", 10, "9")
    broker.sync()
    venue.restart(venue_file(*MARKETS))

    assert ("optiq" in venue.process.ready, venue.book()) == (False, ([(10, 9)], []))


def test_a_folder_of_format_3_with_optiq_sessions_opens_whole(venue):
    """It was killed on its second day: with yesterday's order partly filled, and a warrant in PAKO."""
    fixture = Path(__file__).with_name("format-3-optiq")
    shutil.copytree(fixture / "data", venue.data)
    venue.start((fixture / "venue.toml").read_text())
    member = OptiqSocket(venue.process, "ONE")

    with member.socket:
        replayed = ["Ack 0 2", "Ack 0 3", "Fill 1 4 9", "Fill 3 4 9", "Ack 0 4"]
        assert member.log_on(1) == ["LogonAck 3", *replayed, "Kill 11 None"]
        assert venue.book() == ([(6, 9), (20, 8)], [])
        assert member.cancel(1) == ["Kill 1 1"]
    assert member.last("Kill")["orderID"] == (1 << 16) + (date(2026, 3, 2) - date(1970, 1, 1)).days
    assert venue.instrument("W")["life"] == "payment_after_knock_out"
