"""After kill -9 the venue goes on as if it had only dropped its connections."""

import shutil
import time

from exchange.errors import ErrorCode
from tests.store.durable import FORMAT_1, SMALL_SNAPSHOTS, as_published, lasting, resent
from tests.store.scene import ASK, BID, VENUE_FILE, check_scene, set_scene
from tests.support import feed
from tests.support.fix import BUY
from tests.support.outcomes import ack, book, cancelled, expired, of_type, rejected, summary, told
from tests.support.venues import group, warrant

DAY = 86_400
ADDITIONS = group("W5") + warrant("ADDED", "W3") + warrant("APART", "W5") + '[[sessions]]\ncomp_id = "NEW"\n'


def reports(messages):
    return [summary(message) for message in messages if message.type == "8"]


def test_every_kind_of_state_and_every_message_survives(venue):
    seen = set_scene(venue)

    venue.restart()

    published = as_published(venue.heard)
    assert as_published(venue.retransmitted(max(published))).items() >= published.items()
    broker = venue.connect("BROKER1")
    assert int(broker.logon()[34]) == int(seen[-1][34]) + 2  # After the barrier's Heartbeat.
    assert lasting(resent(broker)) == lasting(seen) != {}
    broker.logout()
    venue.next_seq["BROKER1"] = broker.next_seq
    check_scene(venue)


def test_the_file_may_add_groups_instruments_and_sessions(venue):
    set_scene(venue)

    venue.restart(VENUE_FILE + ADDITIONS + '[data]\nfsync = "always"\n')
    venue.restart()  # From a snapshot alone.

    assert (venue.state("ADDED"), venue.state("APART")) == ("call", "reserved")
    check_scene(venue)
    newcomer = venue.logon("NEW")
    order = newcomer.buy(3, "0.12", symbol="APART")
    assert told(newcomer) == [ack(order)]
    packets = venue.retransmitted(venue.listen()[-1].seq)
    listed = of_type([message for packet in packets for message in packet.messages], feed.REFERENCE)
    assert {(7, "ADDED"), (8, "APART")} <= {(message.index, message.symbol) for message in listed}


def test_a_folder_of_format_1_opens(venue):
    shutil.copytree(FORMAT_1 / "data", venue.data)
    venue.next_seq = {"ISSUER1": 11, "BROKER1": 12, "BROKER2": 9, "AWAY": 4, "FLIGHTY": 4}

    venue.start(VENUE_FILE)

    sessions = {session["comp_id"]: session for session in venue.get("/api/sessions")}
    assert {name: session["next_in"] for name, session in sessions.items()} == venue.next_seq
    assert sessions["AWAY"]["next_out"] == 5  # After a Logon, an acknowledgement, a Logout and a fill.
    check_scene(venue)
    packets = venue.retransmitted(venue.listen()[-1].seq)
    trades = of_type([message for packet in packets for message in packet.messages], feed.TRADE)
    assert [(trade.id, trade.volume) for trade in trades[:5]] == [(1, 5), (2, 10), (3, 5), (4, 1), (5, 9)]


def test_what_midnight_ended_stays_ended(venue):
    venue.start(VENUE_FILE)
    broker = venue.logon("BROKER1")
    broker.buy(10, "0.11", tags={11: "DAY"})
    broker.buy(20, "0.12", tags={11: "DATED", 59: 6, 432: "20260304"})
    broker.sync()
    venue.advance(DAY)
    assert told(broker) == [expired("DAY")]
    today = venue.listen()
    today = today[[packet.type for packet in today].index(feed.SEQUENCE_RESET) :]

    venue.restart()

    assert venue.get("/api/clock")["now"] == "2026-03-03T08:00:00+01:00"
    assert venue.book() == book([(20, "0.12")])
    assert as_published(venue.retransmitted(len(today))) == as_published(today)
    broker = venue.logon("BROKER1")
    assert reports(resent(broker)) == [ack("DAY"), ack("DATED"), expired("DAY")]
    broker.buy(1, "0.11", tags={11: "DAY"})
    broker.buy(1, "0.11", tags={11: "DATED"})
    assert told(broker) == [ack("DAY"), rejected("DATED", ErrorCode.DUPLICATE_ID)]
    venue.advance(2 * DAY)
    assert told(broker) == [expired("DAY"), expired("DATED")]


def test_a_reset_empties_the_stored_state(venue):
    shutil.copytree(FORMAT_1 / "data", venue.data)
    venue.start(VENUE_FILE)
    venue.post("/api/reset")

    venue.restart()

    assert venue.get("/api/clock")["now"] == "2026-03-02T08:00:00+01:00"
    assert venue.book() == book()
    broker = venue.connect("BROKER1")
    assert broker.logon()[34] == "1"
    broker.buy(1, "0.11", tags={11: "TAKER"})
    assert [report.pick(150, 37, 17) for report in broker.sync()] == [("0", "1", "1")]
    packets = venue.retransmitted(venue.listen()[-1].seq)
    assert of_type([message for packet in packets for message in packet.messages], feed.TRADE) == []


def test_a_sequence_reset_is_stored(venue):
    venue.start(VENUE_FILE)
    broker = venue.logon("BROKER1")
    broker.buy(1, "0.11")
    broker.logout()
    broker = venue.logon("BROKER1", reset=True)
    order = broker.buy(2, "0.11")
    broker.sync()

    venue.restart()

    assert reports(resent(venue.logon("BROKER1"))) == [ack(order)]


def test_cancel_on_disconnect_comes_before_what_fell_due_while_the_venue_was_down(venue):
    text = VENUE_FILE.replace('mode = "manual"\nstart = 2026-03-02T08:00:00', 'mode = "wall"')
    venue.start(text.replace("refresh_period_ms = 600", "refresh_period_ms = 2000"))
    issuer, flighty = venue.logon("ISSUER1"), venue.logon("FLIGHTY")
    issuer.quote(BID, ASK, symbol="LEVERAGED")
    issuer.sync()
    order = flighty.buy(10, "0.21", symbol="LEVERAGED")
    assert told(flighty) == [ack(order)]

    venue.kill()
    time.sleep(2)  # The refresh period, on the only clock that runs with no process.
    venue.start()

    assert reports(resent(venue.logon("FLIGHTY"))) == [ack(order), cancelled(order)]


def test_snapshots_keep_the_folder_to_the_size_of_the_state(venue):
    text = VENUE_FILE.replace("[fix]", "[fix]\nmax_resend_messages = 10") + SMALL_SNAPSHOTS
    venue.start(text)
    broker = venue.logon("BROKER1")
    broker.buy(10, "0.12", tags={11: "KEPT"})
    received = 0
    for _ in range(120):
        for _ in range(100):
            broker.status("KEPT", BUY)
        received += sum(len(message.raw) for message in broker.sync())
    assert venue.process.stop() == 0

    journal, _lock, _messages, snapshot = venue.files()
    assert journal.replace("journal", "snapshot") == snapshot > "snapshot-00000004"
    assert sum(file.stat().st_size for file in venue.data.iterdir()) < 700_000 < received / 3
    venue.restart()
    assert venue.book() == book([(10, "0.12")])
