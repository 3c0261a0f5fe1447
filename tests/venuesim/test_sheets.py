import io
import zipfile
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest

from venuesim.bundle import bundled
from venuesim.settings import SettingsError, load
from venuesim.settings.cells import MAX_SHEET_BYTES, MAX_UNPACKED_BYTES
from venuesim.settings.sheet import read_sheet

CLEAN = "symbol,name,tick,lot\nA,Société,0.01,1000\nB,Hermès,0.5,1\n"
ENTRIES = [
    {"symbol": "A", "name": "Société", "tick": "0.01", "lot": "1000"},
    {"symbol": "B", "name": "Hermès", "tick": "0.5", "lot": "1"},
]
TITLES = ["symbol", "group", "tick"]


def read(sheet, **options):
    return list(read_sheet(sheet.encode() if isinstance(sheet, str) else sheet, "list", **options).values())


def refusal(sheet, **options):
    with pytest.raises(SettingsError) as caught:
        read(sheet, **options)
    return str(caught.value).removeprefix("list: ")


def column(key, cells):
    return f"symbol\t{key}\n" + "".join(f"S\t{cell}\n" for cell in cells)


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "sheet",
    [
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("é", "e\u0301"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1000", "1.000"),
        CLEAN.replace("1000", '"1,000" '),
        CLEAN.replace("1000", "1\u202f000"),
        CLEAN.replace(",", "\xa0| "),
        "sep=:\n" + CLEAN.replace(",", ":"),
        '"New" listings; March; 2026\n\nName,ACME\n' + CLEAN,
        "".join(f",{line},,\n,,,\n" for line in CLEAN.splitlines()),
        CLEAN + "Total,,,1001\n",
        CLEAN + "symbol,name,tick,lot\n",
        CLEAN.replace("symbol,name,tick,lot", "ISIN,NAME,Tick size (EUR),Lot-Size"),
    ],
)
def test_a_list_reads_like_the_clean_one(sheet):
    assert read(sheet) == ENTRIES


@pytest.mark.parametrize(
    ("key", "cells", "expected"),
    [
        ("reference_price", ["1,500", "0,25"], ["1.500", "0.25"]),
        ("reference_price", ["1,500", "0.25"], ["1500", "0.25"]),
        ("reference_price", ["1.500", "1.204,55"], ["1500", "1204.55"]),
        (
            "reference_price",
            ["1'204.5", "€ 0.13", "0.125 EUR", "1E-03"],
            ["1204.5", "0.13", "0.125", "1E-03"],
        ),
        ("lot", ["1.000", "2.000.000"], ["1000", "2000000"]),
        ("dark", ["VRAI", "Yes", "1", "FAUX", "não", "FALSE"], ["true"] * 3 + ["false"] * 3),
        ("expiry", ["03/04/2027", "18/12/2026"], ["2027-04-03", "2026-12-18"]),
        ("expiry", ["3/4/27", "12/18/26", "open end"], ["2027-03-04", "2026-12-18", None]),
        ("expiry", ["4-Mar-27", "March 4th, 2027", "4 mars 2027", "20270304"], ["2027-03-04"] * 4),
        ("expiry", ["2027/03/04 17:30", "2027-03-04T00:00:00Z", "4. März 2027"], ["2027-03-04"] * 3),
    ],
)
def test_a_column_settles_its_own_notation(key, cells, expected):
    assert [entry.get(key) for entry in read(column(key, cells))] == expected


@pytest.mark.parametrize(("order", "day"), [("day_first", "2027-04-03"), ("month_first", "2027-03-04")])
def test_date_order_settles_what_the_column_cannot(order, day):
    assert read(column("Maturity", ["03/04/2027"]), date_order=order)[0]["expiry"] == day


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        (column("expiry", ["05/05/2027", "03/04/2027"]), 'row 3, expiry: "03/04/2027" is ambiguous'),
        (column("expiry", ["18/12/2026", "12/18/2026", "3/4/27"]), 'row 4, expiry: "3/4/27" is ambiguous'),
        (column("expiry", ["31/02/2027"]), 'row 2, expiry: "31/02/2027" is not a date'),
        (column("expiry", ["26-12-18"]), 'row 2, expiry: "26-12-18" is not a date'),
        (column("expiry", ["46374"]), 'row 2, expiry: "46374" is not a date'),
        (column("expiry", ["2027-03-04T23:00:00Z"]), 'row 2, expiry: "2027-03-04T23:00:00Z" is not a date'),
        (column("tick", ["0,5", "0.5", "1.500"]), 'row 4, tick: "1.500" is ambiguous'),
        ("tick;reference price\n0.01;1,500", 'row 2, reference_price: "1,500" is ambiguous'),
        ("tick,lot\n0.01,1.000", 'row 2, lot: "1.000" is ambiguous'),
        (column("dark", ["maybe"]), 'row 2, dark: "maybe" should be yes or no'),
        ("Title\n\nsymbol\n1.23457E+11", 'row 4, symbol: "1.23457E+11" was rounded'),
        (column("Maturty", ["2027-03-04"]), 'row 1: unknown column "Maturty"; did you mean "expiry"?'),
        (column("Tick (cents)", ["1"]), 'row 1: unknown column "Tick (cents)"'),
        ("A,W1,0.01", "has no header"),
        ("symbol,group\n", "has no instrument"),
        (b"PK\x03\x04cut short", "is not a readable xlsx workbook"),
        (b"\xd0\xcf\x11\xe0", "is an xls workbook"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_row(sheet, expected):
    assert refusal(sheet).startswith(expected)


def test_a_date_against_the_stated_order_is_refused():
    assert "does not fit date_order" in refusal(column("expiry", ["12/18/2026"]), date_order="day_first")


def test_other_columns_are_named_and_left_out(caplog):
    assert read("Ticker,Parity,Symbol\nFR1,50,A") == [{"symbol": "A"}]
    assert caplog.messages == ['list: row 1: not using "Ticker", "Parity"']


def test_a_workbook_s_cells_keep_their_meaning():
    midnight = datetime.fromisoformat("2027-03-04")
    rows = [
        ["New listings"],
        [],
        [None, *TITLES, "expiry", "dark"],
        [None, 123, "A", 0.1 + 0.2, midnight, True],
    ]
    rows += [[None, "B", "A", 1.125, date(2027, 4, 3), False]]

    assert read_sheet(workbook(List=rows), "list") == {
        "row 4": {"symbol": "123", "group": "A", "tick": "0.3", "expiry": "2027-03-04", "dark": "true"},
        "row 5": {"symbol": "B", "group": "A", "tick": "1.125", "expiry": "2027-04-03", "dark": "false"},
    }


def test_every_visible_sheet_with_a_list_is_read():
    sheets = {name: [TITLES, [name, "W1", 1]] for name in ("Calls", "Hidden", "Puts")}

    entries = read_sheet(workbook(Notes=[["Name", "ACME"], ["See the next sheet"]], **sheets), "list")

    assert list(entries) == ['sheet "Calls", row 2', 'sheet "Puts", row 2']


@pytest.mark.parametrize("cell", ["#N/A", "=5*2"])
def test_a_cell_with_no_result_does_not_take_the_default(cell):
    line = refusal(workbook(List=[[*TITLES, "lot"], ["A", "W1", 1, cell]]))

    assert line.startswith("row 2, lot: ") and "a spreadsheet's error" in line


def test_sizes_are_bounded():
    packed, far, book = io.BytesIO(), io.BytesIO(), openpyxl.Workbook()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", bytes(MAX_UNPACKED_BYTES + 1))
    book.active["A1"] = book.active["ZZ9000"] = "symbol"
    book.save(far)

    assert refusal(bytes(MAX_SHEET_BYTES + 1)) == "is larger than 16 MiB"
    assert refusal(packed.getvalue()) == "unpacks to more than 128 MiB"
    assert refusal(far.getvalue()).startswith("spans more than 5,000,000 cells")


def test_the_venue_file_gives_its_names_and_date_order(tmp_path):
    text = bundled("listed.toml").read_text().replace("# date_order", "date_order")
    (tmp_path / "venue.toml").write_text(text)
    sheet = "Symbol;Group;Tick;Reference price;LP;Expiry\nabc;w1;WARRANTS;0,13;Issuer;03/04/2036"
    (tmp_path / "instruments.csv").write_text(sheet)

    (entry,) = load(tmp_path / "venue.toml").instruments

    assert (entry.symbol, entry.group, entry.tick, entry.lp) == ("abc", "W1", "warrants", "ISSUER")
    assert (entry.reference_price, entry.expiry) == (Decimal("0.13"), date(2036, 4, 3))


def test_the_bundled_list_gives_its_instruments_an_expiry():
    listing = load(bundled("listed.toml")).listing()

    assert [each.expiry for each in listing[2:4]] == [date(2036, 6, 20), None]
