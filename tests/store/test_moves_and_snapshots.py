"""What is stored in part: a quote's moves, and a snapshot that is encoded while trading goes on."""

import shutil

from exchange.saved import SavedExchange, SavedNumbers
from tests.store.durable import FORMAT_1, SMALL_SNAPSHOTS
from tests.store.scene import VENUE_FILE, check_scene
from tests.support.outcomes import book
from venuesim.store.folder import DataFolder
from venuesim.store.model import Batch

FORMAT_3 = FORMAT_1.with_name("format-3")


def test_a_folder_of_format_3_opens(venue):
    """It holds the scene, and then two quotes of 0.50 to 0.52 that moved: M0's up a cent, M1's wider too."""
    shutil.copytree(FORMAT_3 / "data", venue.data)
    venue.next_seq = {"ISSUER1": 11, "BROKER1": 12, "BROKER2": 9, "AWAY": 4, "FLIGHTY": 4}

    venue.start((FORMAT_3 / "venue.toml").read_text())

    assert venue.book("M0") == book([(100, "0.51")], [(100, "0.53")])
    assert venue.book("M1") == book([(70, "0.51")], [(80, "0.55")])
    check_scene(venue, next_order_id=26)


def test_quotes_that_move_during_snapshots_survive_a_crash(venue):
    symbols = [f"W{number}" for number in range(900)]  # A snapshot of these takes several commits.
    listing = (
        '[[instruments]]\nsymbol = "{}"\ngroup = "W1"\ntick = 0.01\nreference_price = 1\nlp = "ISSUER"\n'
    )
    venue.start(VENUE_FILE + "".join(map(listing.format, symbols)) + SMALL_SNAPSHOTS)
    issuer = venue.logon("ISSUER1")
    for cents in range(10, 40):
        for start in range(0, len(symbols), 150):
            sides = (100, f"0.{cents}"), (100, f"0.{cents + 2}")
            issuer.bulk_quote([(symbol, *sides) for symbol in symbols[start : start + 150]])
        issuer.sync()

    venue.restart()

    assert "snapshot-00000001" not in venue.files()
    assert [venue.book(symbol) for symbol in symbols[::50]] == [book([(100, "0.39")], [(100, "0.41")])] * 18


def test_a_snapshot_that_was_never_finished_loses_nothing(tmp_path):
    def batch(now):
        return Batch(now, SavedExchange(SavedNumbers(), {}, [], []), {})

    folder = DataFolder(tmp_path, fsync=False, snapshot_bytes=1_024)
    folder.begin_snapshot({}, [batch(1)], iter([]), [])
    folder.draft(1)
    folder.append(batch(2))
    folder.begin_snapshot({}, [batch(-1)], iter([batch(-2), batch(-3)]), [])
    folder.draft(1)
    folder.append(batch(3))
    assert folder.is_drafting
    folder.close()

    reopened = DataFolder(tmp_path, fsync=False, snapshot_bytes=1_024)
    assert [each.now for each in reopened.batches({})] == [1, 2, 3]
    reopened.close()
