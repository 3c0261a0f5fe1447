"""A list's columns for a warrant's terms. They never stop a list from loading."""

import pytest

from venuesim.settings.sheet import read_sheet

BASE = {"symbol": "W", "group": "W1", "tick": "0.01", "reference_price": "0.5"}


def terms(titles, *rows):
    lines = [f"ISIN;Group;Tick;Reference price;{titles}", *(f"W;W1;0,01;0,5;{row}" for row in rows)]
    entries = list(read_sheet("\n".join(lines).encode(), "list.csv").values())
    assert all(entry.items() >= BASE.items() for entry in entries)
    return [{key: value for key, value in entry.items() if key not in BASE} for entry in entries]


@pytest.mark.parametrize(
    ("titles", "row", "expected"),
    [
        (
            "Underlying;Strike;Kind",
            "ACME;1 204,5;CALL",
            {"underlying": "ACME", "strike": "1204.5", "kind": "call"},
        ),
        ("Underlying;Underlying ISIN", "Acme;FR0000000001", {"underlying": "FR0000000001"}),
        ("Call/Put;Type", "P;Warrant", {"kind": "put"}),
        ("Type", "Turbo Short", {"kind": "short"}),
        ("Strike (USD)", "50", {"strike": "50", "strike_currency": "USD"}),
        ("Strike price", "£50", {"strike": "50", "strike_currency": "GBP"}),
        ("Strike;Strike currency", "$50;CAD", {"strike": "50", "strike_currency": "CAD"}),
        ("Underlying;Strike;Kind", "-;0,00;n/a", {}),
    ],
)
def test_they_are_read_as_issuers_write_them(titles, row, expected):
    assert terms(titles, row) == [expected]


@pytest.mark.parametrize(
    ("title", "key", "good", "bad"),
    [
        ("Underlying", "underlying", "ACME", "Société Générale SA"),
        ("Underlying", "underlying", "ACME", "#N/A"),
        ("Strike", "strike", "50", "variable"),
        ("Strike", "strike", "50", "99999999999"),
        ("Type", "kind", "call", "bonus"),
    ],
)
def test_a_cell_that_the_feed_cannot_carry_is_left_out_by_name(caplog, title, key, good, bad):
    assert terms(title, good, bad, bad) == [{key: good}, {}, {}]
    (warning,) = caplog.messages
    assert f"row 3, {key}" in warning
    assert warning.endswith("leaving it out, and 1 more in this column")


@pytest.mark.parametrize("titles", ["Strike;Strike", "Strikes;Underlyings", "Strike (pts);Kinds"])
def test_a_doubled_or_unknown_title_is_left_out_by_name(caplog, titles):
    assert terms(titles, "1;2") == [{}]
    assert "not using" in caplog.text


def test_a_strike_does_not_settle_how_prices_are_read():
    (entry,) = read_sheet(b'ISIN,Group,Tick,Reference price,Strike\nW,W1,1,1.500,"2,5"', "list.csv").values()

    assert (float(entry["reference_price"]), entry["strike"]) == (1.5, "2.5")
