"""A bad sheet is mended in one round, and a choice reads in any letter case."""

import re

import httpx
import pytest

from venuesim.client import Venue
from venuesim.settings import SettingsError, load

VENUE = """
groups = [{ id = "E1", model = "order_driven" }]
instruments = [{ symbol = "OWN", group = "E1", tick = "0.01", reference_price = "10" }]
sessions = [{ comp_id = "A" }, { comp_id = "O", protocol = "optiq", logical_access_id = 1 }]
optiq = {}
"""
HEADER = "symbol,group,tick,reference_price,dark\n"
CHOICES = """
venue = { timezone = "europe/paris", date_order = "day_first" }
clock = { mode = "manual" }
log = { level = "debug", format = "json" }
data = { fsync = "always" }
optiq = {}
groups = [
  { id = "1", model = "warrants", phase = "pre_open", top_outside_quote = "reserve", rlp_cap = "report" },
  { id = "2", model = "order_driven", cross_rule = "bmf", rlp_cap = "block" },
]
instruments = [{ symbol = "3", group = "2", tick = 1, reference_price = 9, category = "other", kind = "put" }]
firms = [{ id = "4", rlp = true, rlp_accounts = "opt_in" }]
sessions = [
  { comp_id = "4", role = "lp", protocol = "optiq", logical_access_id = 1 },
  { comp_id = "7", throttle = { rate = 1, mode = "reject" } },
  { comp_id = "5", fix_version = "5.0sp2", dialect = "full", unknown_tags = "ignore" },
  { comp_id = "6", order_states = "standard", reset_on_logon = "when_numbered_1" },
]
"""


@pytest.fixture(scope="module")
def running():
    with Venue.start(text=VENUE) as venue:
        yield venue


@pytest.fixture(params=["instruments_file", "upload"])
def complaints(request, tmp_path):
    def of_a_file(sheet):
        (tmp_path / "list.csv").write_text(sheet)
        (tmp_path / "venue.toml").write_text(f'venue.instruments_file = "list.csv"{VENUE}')
        with pytest.raises(SettingsError) as refusal:
            load(tmp_path / "venue.toml")
        return refusal.value.cause.split(" | ")

    def of_an_upload(sheet):
        url = request.getfixturevalue("running").http_url
        response = httpx.post(f"{url}/api/instruments/sheet", content=sheet, trust_env=False)
        assert response.status_code == 422
        return response.json()["detail"].removeprefix("the sheet: ").splitlines()

    return of_an_upload if request.param == "upload" else of_a_file


def test_the_missing_columns_are_named(complaints):
    assert complaints("ISIN,Name,Tick,Close\nFR0000120271,Total,0.01,55.2\n") == [
        "row 1: the header has no column for group or reference_price; add them"
    ]


def test_every_bad_row_is_listed_whatever_is_wrong_with_it(complaints):
    rows = (
        "A,E9,1,9,",
        "B,E1,1,9,maybe",
        "C,E1,1,9,",
        "D,E1,0,9,",
        "C,E1,1,9,",
        "OWN,E1,1,9,",
        "E,E1,1,9,,x",
    )

    lines = complaints(HEADER + "\n".join(rows))

    assert [line.partition(":")[0] for line in lines] == [
        *("row 2, group", "row 3, dark", "row 5, tick", "row 6, symbol", "row 7, symbol", "row 8")
    ]


def test_the_list_of_bad_rows_is_bounded(complaints):
    lines = complaints(HEADER + "".join(f"S{number},E1,1,-1,\n" for number in range(500)))

    assert lines[19].startswith("row 21, reference_price: ")
    assert lines[20:] == ["there are more bad rows than these 20"]


def test_a_choice_reads_alike_in_any_letter_case(tmp_path):
    (tmp_path / "lower.toml").write_text(CHOICES)
    (tmp_path / "upper.toml").write_text(re.sub('".*?"', lambda found: found[0].upper(), CHOICES))

    settings = load(tmp_path / "upper.toml")

    assert settings == load(tmp_path / "lower.toml")
    assert (settings.venue.timezone, settings.sessions[0].protocol) == ("Europe/Paris", "optiq")
