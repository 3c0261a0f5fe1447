"""Old messages lie in the folder's page file, or with no folder in a temporary one."""

import shutil

import pytest

from tests.store.durable import FORMAT_1, SMALL_SNAPSHOTS, lasting, resent
from tests.store.scene import VENUE_FILE, check_scene
from tests.support.fix import BUY
from tests.support.venues import PLAIN, SERVICES, STANDARD, session, with_fix_settings
from venuesim.store.pages import LOST, SLOT_BYTES, PageFile

DAY = 86_400
FORMAT_2 = FORMAT_1.with_name("format-2")


def be_told_much(broker, count=1_000):
    order = broker.buy(10, "0.10")
    for _ in range(count):
        broker.status(order, BUY)
    return broker.sync()


def test_without_a_folder_every_page_can_be_resent(open_venue):
    broker = open_venue(STANDARD, symbol=PLAIN).logon("BROKER1")
    seen = be_told_much(broker)
    assert lasting(resent(broker)) == lasting(seen)


@pytest.mark.parametrize("settings", ["", SMALL_SNAPSHOTS])
def test_pages_outlive_midnights_crashes_and_another_sessions_reset(venue, settings):
    venue.start(STANDARD + settings)
    seen = []
    for _ in range(3):
        other = venue.connect("BROKER2")
        other.next_seq = 1
        other.logon(reset=True)
        be_told_much(other)
        broker = venue.logon("BROKER1")
        seen += be_told_much(broker)
        venue.advance(DAY)
        seen += broker.sync() + be_told_much(broker, 200)
        venue.restart()

    assert lasting(resent(venue.logon("BROKER1"))) == lasting(seen)


def test_the_file_keeps_to_what_can_be_resent(venue):
    venue.start(with_fix_settings(STANDARD, max_resend_messages=500) + SMALL_SNAPSHOTS)
    broker = venue.logon("BROKER1")
    received = sum(len(message.raw) for _ in range(10) for message in be_told_much(broker))
    assert (venue.data / "messages").stat().st_size < received / 3


@pytest.mark.parametrize("harm", ["missing", "damaged"])
def test_a_folder_without_its_pages_is_refused(venue, harm):
    shutil.copytree(FORMAT_2 / "data", venue.data)
    file = venue.data / "messages"
    if harm == "missing":
        file.unlink()
    else:
        file.write_bytes(file.read_bytes()[:-1])

    with pytest.raises(AssertionError, match=f"(?s)did not start.*messages: .*{harm}"):
        venue.start((FORMAT_2 / "venue.toml").read_text())


def test_a_folder_of_format_2_opens(venue):
    """It holds the scene, and before that 400 status reports to TALKER."""
    shutil.copytree(FORMAT_2 / "data", venue.data)
    venue.next_seq = {"ISSUER1": 11, "BROKER1": 12, "BROKER2": 9, "AWAY": 4, "FLIGHTY": 4, "TALKER": 403}

    venue.start(VENUE_FILE + session("TALKER"))

    answers = [message[11] for message in resent(venue.logon("TALKER")) if message.type == "8"]
    assert answers == [f"ASKED{number}" for number in range(400)]
    check_scene(venue)


def test_what_is_owed_to_a_session_that_never_comes_has_a_bound(open_venue):
    absent = session("ABSENT", 'firm = "BANK"', 'role = "drop_copy"', "daily_reset = 22:00:00")
    market = open_venue(with_fix_settings(SERVICES + absent, max_owed_messages=5), symbol=PLAIN)
    desk, orders = market.logon("DESK1"), []
    for _ in range(4):
        orders += [desk.buy(10, "0.10", tags={59: 6, 432: "20270101"}) for _ in range(2)]
        desk.sync()
        market.advance(DAY)

    copy = market.connect("ABSENT")

    assert copy.logon()[34] == "6"
    assert [message[11] for message in copy.ask_again(1) if message.type == "8"] == orders[-5:]


def test_a_page_is_not_used_again_until_no_snapshot_counts_on_it(tmp_path):
    pages = PageFile(tmp_path / "messages")
    first, second = pages.write(b"first"), pages.write(b"second")
    pages.free(first)
    pages.begin_snapshot()
    pages.free(second)
    third = pages.write(b"third")
    assert third not in (first, second)

    pages.end_snapshot()

    assert (pages.write(b"fourth"), pages.read(second)) == (first, b"second")
    pages.free(third)
    pages.begin_snapshot()
    pages.end_snapshot()
    assert (tmp_path / "messages").stat().st_size == SLOT_BYTES
    pages.close()


def test_with_no_folder_a_page_that_cannot_be_written_is_only_lost(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    pages = PageFile(None)
    assert (pages.write(b"data"), pages.read(LOST)) == (LOST, None)
