"""The instruments file: a CSV whose columns are the keys of [[instruments]]."""

import csv
import io
import re
from pathlib import Path
from typing import Final

from venuesim.settings.errors import SettingsError, quoted, unknown
from venuesim.settings.files import read_text
from venuesim.settings.instruments import InstrumentEntry

_SEPARATORS: Final = ",;\t|"
_PRICES: Final = ("tick", "reference_price")
_QUANTITIES: Final = ("lot", "lp_min_quantity", "index")
_DECIMAL_COMMA: Final = re.compile(r"[0-9]*,[0-9]+")
_THOUSANDS: Final = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def read_instruments(path: Path) -> dict[int, dict[str, str]]:
    """Each instrument's keys, by row number as a spreadsheet counts it. An empty cell is left out."""
    rows = _filled_rows(path)
    if not rows:
        raise SettingsError(path, "is empty")
    header = min(rows)
    columns = _columns(path, header, rows.pop(header))
    return {number: _entry(path, number, columns, cells) for number, cells in rows.items()}


def _filled_rows(path: Path) -> dict[int, list[str]]:
    text = read_text(path)
    separator = max(_SEPARATORS, key=text.lstrip().partition("\n")[0].count)
    rows, number = {}, 0
    try:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
        for number, row in enumerate(reader, 1):
            if any(cells := [cell.strip() for cell in row]):
                rows[number] = cells
    except csv.Error as error:
        raise SettingsError(path, f"row {number + 1}", f"is not valid CSV: {error}") from None
    return rows


def _columns(path: Path, number: int, titles: list[str]) -> dict[int, str]:
    """The key of each column that has a title, by its place."""
    columns: dict[int, str] = {}
    for place, title in enumerate(titles):
        key = "_".join(title.lower().split())
        if key in columns.values():
            raise SettingsError(path, f"row {number}", f"duplicate column {quoted(title)}")
        if key in InstrumentEntry.known_keys():
            columns[place] = key
        elif key:
            raise SettingsError(path, f"row {number}", unknown("column", title, InstrumentEntry.known_keys()))
    return columns


def _entry(path: Path, number: int, columns: dict[int, str], cells: list[str]) -> dict[str, str]:
    entry = {}
    for place, cell in enumerate(cells):
        if not cell:
            continue
        key = columns.get(place)
        if key is None:
            raise SettingsError(path, f"row {number}", f"{quoted(cell)} is in a column with no title")
        has_comma = key in _PRICES and _DECIMAL_COMMA.fullmatch(cell)
        if (has_comma or key in _QUANTITIES) and _THOUSANDS.fullmatch(cell):
            cause = f"{quoted(cell)} is ambiguous: its separator may mark decimals or thousands"
            raise SettingsError(path, f"row {number}, {key}", cause)
        entry[key] = cell.replace(",", ".") if has_comma else cell
    return entry
