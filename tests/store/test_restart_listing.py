"""Instruments that were added through the API outlive kill -9, whatever the venue file has gained."""

import pytest

from tests.store.durable import SMALL_SNAPSHOTS
from tests.support.venues import STANDARD, SYMBOLS, session, warrant

NEW = {"symbol": "NEW", "group": "W1", "tick": "0.01", "reference_price": "0.13", "lp": "ISSUER"}


def indexes(venue):
    return {each["symbol"]: each["index"] for each in venue.get("/api/instruments")[len(SYMBOLS) :]}


@pytest.mark.parametrize("text", [STANDARD, STANDARD + SMALL_SNAPSHOTS], ids=["journal", "snapshot"])
def test_an_added_instrument_comes_back_with_its_book(venue, text):
    venue.symbol = "NEW"
    venue.start(text)
    venue.post("/api/instruments", **NEW, name="Call à 12", lot=10, expiry="2026-12-18")
    issuer, broker = venue.logon("ISSUER1"), venue.logon("BROKER1")
    issuer.quote((100, "0.10"), (100, "0.20"))
    issuer.sync()
    for _ in range(200):
        broker.buy(10, "0.11")
    broker.sync()
    before = venue.instrument()

    venue.restart()

    assert (venue.instrument(), venue.listen()) == (before, [])
    seller = venue.logon("BROKER2")
    seller.sell(10, "0.11")
    assert seller.sync()[-1].pick(150, 31) == ("2", "0.11")


def test_an_added_instrument_needs_its_lp_to_stay(venue):
    venue.start(STANDARD + session("GUEST", 'role = "lp"'))
    venue.post("/api/instruments", **NEW | {"lp": "GUEST"})
    with pytest.raises(
        AssertionError, match="instrument NEW, which was added through the API: lp: no session"
    ):
        venue.restart(STANDARD)


def test_indexes_hold_as_the_file_gains_instruments_until_a_reset(venue):
    venue.start(STANDARD)
    venue.post("/api/instruments", **NEW)
    venue.operate("halt", "NEW")
    other = STANDARD + warrant("OTHER", "W1")
    both = other + warrant("NEW", "W1") + warrant("LAST", "W1")

    venue.restart(other)
    assert indexes(venue) == {"NEW": 6, "OTHER": 7}
    for _ in range(2):
        venue.restart(both)
        assert (indexes(venue), venue.state("NEW")) == ({"NEW": 6, "OTHER": 7, "LAST": 8}, "halted")

    venue.post("/api/instruments", **NEW | {"symbol": "GONE"})
    venue.post("/api/reset")
    venue.restart()
    assert indexes(venue) == {"OTHER": 6, "NEW": 7, "LAST": 8}


@pytest.mark.parametrize(
    ("gained", "cause"),
    [
        (warrant("NEW", "W1", lot=5), "instrument NEW: lot was 1, and is now 5"),
        (warrant("NEW", "W1") + "index = 9\n", "instrument NEW: index was 6, and is now 9"),
        (warrant("A", "W1") + "index = 20\n" + warrant("B", "W1") + "index = 6\n", "which is stored for NEW"),
    ],
    ids=["lot", "its index", "another's index"],
)
def test_a_file_that_contradicts_an_added_instrument_is_refused(venue, gained, cause):
    venue.start(STANDARD)
    venue.post("/api/instruments", **NEW)
    with pytest.raises(AssertionError, match=cause):
        venue.restart(STANDARD + gained)
    venue.start(STANDARD)
    assert indexes(venue) == {"NEW": 6}
