"""A folder that cannot be trusted is refused, with the cause, and left as it was."""

import asyncio
import shutil
import struct
import subprocess
import sys
from typing import Any
from zlib import crc32

import pytest

from tests.store.durable import FORMAT_1
from tests.store.scene import VENUE_FILE
from tests.support.venues import warrant
from venuesim.diagnostics.errors import VenueError
from venuesim.runtime.venue import Venue
from venuesim.settings import load
from venuesim.store.folder import DataFolder

JOURNAL, SNAPSHOT = "journal-00000002", "snapshot-00000002"
HEADER = 18


@pytest.fixture
def data(tmp_path):
    return shutil.copytree(FORMAT_1 / "data", tmp_path / "data")


def contents(data):
    return {file.name: file.read_bytes() for file in data.iterdir() if file.name != "lock"}


def offsets(file):
    """Where each record begins."""
    stored, starts = file.read_bytes(), [0]
    while starts[-1] < len(stored):
        starts.append(starts[-1] + HEADER + struct.unpack_from(">I", stored, starts[-1] + 6)[0])
    return starts[:-1]


def flip(file, offset):
    stored = bytearray(file.read_bytes())
    stored[offset] ^= 0x10
    file.write_bytes(stored)


def refusal(data, text=VENUE_FILE):
    async def start():
        venue = Venue(load(file), data)
        await venue.start()
        await venue.stop()

    file, before = data.parent / "venue.toml", contents(data)
    file.write_text(text)
    with pytest.raises(VenueError) as caught:
        asyncio.run(start())
    assert contents(data) == before
    return str(caught.value)


def batches(data):
    folder = DataFolder(data, fsync=False, snapshot_bytes=1024)
    try:
        return list(folder.batches(dict.fromkeys(("orders", "fix", "utp"), Any)))
    finally:
        folder.close()


def test_a_second_process_is_refused(venue):
    venue.start(VENUE_FILE)
    command = [sys.executable, "-m", "venuesim", "run", venue.folder / "venue.toml", "--data", venue.data]

    second = subprocess.run(command, capture_output=True, text=True, timeout=60)

    assert second.returncode == 1
    assert second.stderr == f"the data folder {venue.data} is in use by another venuesim process\n"
    assert venue.state() == "reserved"


MISFITS = [
    ("[fix]", '[venue]\ncomp_id = "OTHER"\n[fix]', "venue.comp_id was VENUE, and is now OTHER"),
    ("[fix]", '[venue]\ntimezone = "UTC"\n[fix]', "venue.timezone was Europe/Paris, and is now UTC"),
    ('"manual"', '"scaled"', "clock.mode was manual, and is now scaled"),
    ('"AWAY"', '"GONE"', "session AWAY is stored, but is no longer in the file"),
    ('"AWAY"', '"AWAY"\nfirm = "BANK"', "session AWAY: firm was AWAY, and is now BANK"),
    ('"AWAY"', '"AWAY"\nrole = "lp"', "session AWAY: role was broker, and is now lp"),
    ('"PLAIN"', '"OTHER"', "instrument PLAIN is stored, but is no longer in the file"),
    ('group = "W1"', 'group = "W2"', "instrument PLAIN: group was W1, and is now W2"),
    ('tick = "0.01"', 'tick = "0.005"', "instrument PLAIN: tick was 0.01, and is now 0.005"),
    ("lot = 1", "lot = 10", "instrument PLAIN: lot was 1, and is now 10"),
    ('"ISSUER"', '"RIVAL"', "session ISSUER1: firm was ISSUER, and is now RIVAL (and 6 more)"),
    ('lp = "ISSUER"', 'lp = "RIVAL"', "instrument PLAIN: lp was ISSUER, and is now RIVAL"),
    ('"W4"', '"W9"', "group W4 is stored, but is no longer in the file"),
    ('"PLAIN"', '"PLAIN"\nindex = 70', "instrument PLAIN: index was 1, and is now 70"),
]


@pytest.mark.parametrize(("old", "new", "difference"), MISFITS, ids=[misfit[2] for misfit in MISFITS])
def test_a_file_that_no_longer_fits_is_refused_with_the_difference(data, old, new, difference):
    text = VENUE_FILE.replace(old, new) + '[[sessions]]\ncomp_id = "RIVAL"\nrole = "lp"\n'
    with (data / JOURNAL).open("ab") as journal:
        journal.write(b"\xf5VS")  # Not even a torn record is touched.

    assert refusal(data, text).startswith(f"the venue file does not fit the data in {data}: {difference}")


def test_an_instrument_added_in_front_would_renumber_the_others(data):
    text = VENUE_FILE.replace("[[instruments]]", warrant("FRONT", "W1") + "[[instruments]]", 1)

    assert refusal(data, text).endswith("instrument PLAIN: index was 1, and is now 2 (and 5 more)")


@pytest.mark.parametrize(("name", "record"), [(JOURNAL, 0), (JOURNAL, -2), (SNAPSHOT, 0), (SNAPSHOT, -1)])
@pytest.mark.parametrize("byte", [0, 5, 6, 9, 12, 16, HEADER, HEADER + 9])
def test_damage_is_refused_with_the_file_and_offset(data, name, record, byte):
    offset = offsets(data / name)[record]
    flip(data / name, offset + byte)

    assert refusal(data).startswith(f"{data / name}: damaged at offset {offset}: ")


@pytest.mark.parametrize("record", [0, 1, -1])
@pytest.mark.parametrize("kept", [0, HEADER + 1])
def test_a_snapshot_cut_short_is_refused(data, record, kept):
    file = data / SNAPSHOT
    offset = offsets(file)[record]
    file.write_bytes(file.read_bytes()[: offset + kept])

    assert refusal(data).startswith(f"{file}: damaged at offset {offset}: ")


def test_only_the_last_journal_may_be_torn(data):
    file = data / JOURNAL
    offset = offsets(file)[-1]
    file.write_bytes(file.read_bytes()[:-1])
    (data / "journal-00000003").touch()

    assert refusal(data).startswith(f"{file}: damaged at offset {offset}: ")


def test_a_missing_journal_is_refused(data):
    (data / JOURNAL).unlink()

    assert refusal(data) == f"{data / JOURNAL}: the file is missing"


def test_a_missing_snapshot_is_refused(data):
    (data / SNAPSHOT).unlink()

    assert refusal(data) == f"{data}: there is a journal, but its snapshot is missing"


@pytest.mark.parametrize("name", [JOURNAL, SNAPSHOT])
def test_a_later_format_is_refused(data, name):
    stored = (data / name).read_bytes()
    head = stored[:4] + struct.pack(">H", 999) + stored[6:14]
    (data / name).write_bytes(head + struct.pack(">I", crc32(head)) + stored[HEADER:])

    assert refusal(data).startswith(f"{data / name}: format 999 is from a later release")


def test_a_torn_last_record_is_dropped_at_every_length(data):
    file = data / JOURNAL
    stored, starts, whole = file.read_bytes(), offsets(file), batches(data)

    for lost, (start, end) in enumerate([(starts[-1], len(stored)), (starts[-2], starts[-1])], 1):
        for length in range(start, end):
            file.write_bytes(stored[:length])
            assert batches(data) == whole[:-lost]
            assert file.read_bytes() == stored[:start]


def test_the_venue_goes_on_after_a_torn_record_and_an_unfinished_snapshot(venue, data):
    (data / "journal-00000003").write_bytes((data / JOURNAL).read_bytes()[:30])
    (data / "snapshot-00000003.part").write_bytes((data / SNAPSHOT).read_bytes()[:500])

    venue.start(VENUE_FILE)
    assert "dropped a torn record" in venue.process.log
    venue.advance(1)
    venue.restart()

    assert venue.get("/api/clock")["now"] == "2026-03-02T08:00:11.200000+01:00"
