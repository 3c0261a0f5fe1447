"""An instrument's ISIN, from a venue file, a sheet or a later listing."""

from pathlib import Path

import pytest
from pydantic import ValidationError

from tests.support.watched_venue import ISIN, settings_of, share
from venuesim.diagnostics.errors import VenueError
from venuesim.settings.instruments import InstrumentEntry
from venuesim.settings.sheet import read_sheet
from venuesim.store.listings import Conflict, Listings

OTHER = "XS00000000A9"


@pytest.mark.parametrize(
    ("entry", "isin"),
    [
        (share(OTHER), OTHER),
        (share("XS000000000A"), ""),
        (share("1S0000000009"), ""),
        (share("XS000000009"), ""),
        (share("NEW", isin=OTHER.lower()), OTHER),
        (share("DE0000000009", isin=OTHER), OTHER),
    ],
)
def test_it_is_the_key_or_else_a_symbol_of_that_shape(entry, isin):
    assert settings_of(entry).listing()[-1].isin == isin


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (share("NEW", isin="FR1"), "should be an ISIN"),
        (share("NEW", isin=ISIN), "already the ISIN of SHARE"),
        (share(ISIN), "already the ISIN of SHARE"),
    ],
)
def test_a_malformed_or_shared_one_is_a_fault(entry, cause):
    with pytest.raises(ValidationError, match=cause):
        settings_of(entry)


@pytest.mark.parametrize(
    ("sheet", "entry"),
    [
        (f"ISIN,Lot\n{ISIN},1", {"symbol": ISIN, "lot": "1"}),
        (f"Ticker,ISIN\nA,{ISIN}", {"symbol": ISIN}),
        (f"ISIN,Symbol\n{ISIN},A", {"symbol": "A", "isin": ISIN}),
        (f"Symbol,Code ISIN\nA,{ISIN}", {"symbol": "A", "isin": ISIN}),
        ("Symbol,ISIN\nA,n/a", {"symbol": "A"}),
        ("Symbol,ISIN\nA,pending", {"symbol": "A"}),
    ],
)
def test_a_sheets_column_gives_it_only_beside_the_symbol(sheet, entry):
    assert list(read_sheet(sheet.encode(), "list").values()) == [entry]


def test_a_later_listing_keeps_its_own_and_may_not_take_anothers():
    listings = Listings(settings_of())
    with pytest.raises(Conflict, match="already the ISIN of SHARE"):
        listings.prepare([InstrumentEntry.model_validate(share("NEW", isin=ISIN))])
    listings.add(listings.prepare([InstrumentEntry.model_validate(share("NEW", isin=OTHER))]))

    restored = Listings(settings_of())
    restored.restore(listings.save(), Path("data"))
    assert restored.instruments[-1].isin == OTHER
    with pytest.raises(VenueError, match=r"NEW, which was added through the API: isin: .* ISIN of GAINED"):
        Listings(settings_of(share("GAINED", isin=OTHER))).restore(listings.save(), Path("data"))
