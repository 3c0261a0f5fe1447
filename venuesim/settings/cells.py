"""From the bytes of a CSV file or an xlsx workbook to rows of cells."""

import csv
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Final, NamedTuple, TypeAlias

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from venuesim.settings.columns import MAX_TITLE_ROWS, count_keys
from venuesim.settings.errors import SettingsError
from venuesim.settings.files import decode

Cell: TypeAlias = str | Decimal  # A workbook's numbers have no notation to work out.

MAX_SHEET_BYTES: Final = 16 * 2**20
MAX_UNPACKED_BYTES: Final = 128 * 2**20
MAX_CELLS: Final = 5_000_000
MAX_COLUMNS: Final = 1_000

_SEPARATORS: Final = ",;\t|"
_DECLARED_SEPARATOR: Final = re.compile(r'"?sep=(.)"?[ ,;\t]*\n', re.IGNORECASE)
_INVISIBLE: Final = re.compile("[\u200b\u200e\u200f\u2060\ufeff\xad]")
_OLD_WORKBOOK: Final = b"\xd0\xcf\x11\xe0"
_FILLED_CELL: Final = re.compile(rb"""[<:]c [^<>]*?\br=["']([A-Z]{1,3})([0-9]{1,9})["'][^<>/]*>""")
_NO_RESULT: Final = re.compile(rb'(<c r="\w+")(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


class Page(NamedTuple):
    """A CSV file, or one sheet of a workbook."""

    name: str
    separator: str
    rows: dict[int, list[Cell]]  # Those that are not empty, numbered as a spreadsheet shows them.


def is_workbook(data: bytes) -> bool:
    """One may crash the process that reads it: see isolation.py."""
    return data.startswith(b"PK\x03\x04")


def read_pages(data: bytes, path: Path) -> list[Page]:
    """The bytes tell the format, since exports often have the wrong extension."""
    if len(data) > MAX_SHEET_BYTES:
        raise SettingsError(path, f"is larger than {MAX_SHEET_BYTES // 2**20} MiB")
    if data.startswith(_OLD_WORKBOOK):
        raise SettingsError(path, "is an xls workbook or has a password; save it as plain xlsx or as CSV")
    if not is_workbook(data):
        return [_csv_page(decode(data, path), path)]
    try:
        return _workbook_pages(_prepared(data, path))
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise SettingsError(path, f"is not a readable xlsx workbook ({error}); save it again") from None


def _csv_page(text: str, path: Path) -> Page:
    separators = _SEPARATORS
    if declared := _DECLARED_SEPARATOR.match(text):
        separators, text = declared[1], text[declared.end() :]
    top = text.split("\n", MAX_TITLE_ROWS)[:MAX_TITLE_ROWS]
    header, separator = max(
        ((place, separator) for place in range(len(top)) for separator in separators),
        key=lambda guess: count_keys(top[guess[0]].split(guess[1], MAX_COLUMNS)),
    )
    if text.count(separator) + text.count("\n") > MAX_CELLS:
        raise SettingsError(path, f"has more than {MAX_CELLS:,} cells")
    # A title need not be valid CSV, and spaces may follow a closing quote.
    text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text.split("\n", header)[-1], flags=re.MULTILINE)
    rows, number = {}, header
    try:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
        for number, row in enumerate(reader, header + 1):
            if any(cells := [_tidy(cell) for cell in row]):
                rows[number] = list[Cell](cells)
    except csv.Error as error:
        cause = f"is not valid CSV: {error}; check its quotation marks"
        raise SettingsError(path, f"row {number + 1}", cause) from None
    return Page("", separator, rows)


def _tidy(text: str) -> str:
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text))
    return " ".join(text.split())


def _prepared(data: bytes, path: Path) -> io.BytesIO:
    """The workbook, checked for size. Calamine reads #N/A and the like as empty, so they become text."""
    copy, area = io.BytesIO(), 0
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
        if "xl/workbook.xml" not in source.namelist():
            raise SettingsError(path, "is not an xlsx workbook; save it as xlsx or as CSV")
        if sum(part.file_size for part in source.infolist()) > MAX_UNPACKED_BYTES:
            raise SettingsError(path, f"unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB")
        for part in source.infolist():
            with source.open(part) as packed:
                content = packed.read(part.file_size)  # Whatever more it may unpack to.
            if part.filename.startswith("xl/worksheets/"):
                area += _area(content)
                content = content.replace(b' t="e"', b' t="str"')
                content = _NO_RESULT.sub(rb'\1 t="str"><v>#UNCALCULATED!</v></c>', content)
            target.writestr(part.filename, content)
    if area > MAX_CELLS:
        raise SettingsError(
            path, f"spans more than {MAX_CELLS:,} cells; delete whatever lies far from the list"
        )
    copy.seek(0)
    return copy


def _area(sheet: bytes) -> int:
    """Calamine takes memory for every cell up to the last row and column, filled or not."""
    cells = _FILLED_CELL.findall(sheet)
    width = max(map(_column_number, {column for column, _ in cells}), default=0)
    return width * max((int(row) for _, row in cells), default=0)


def _column_number(letters: Iterable[int]) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number


def _workbook_pages(file: io.BytesIO) -> list[Page]:
    pages = []
    with CalamineWorkbook.from_filelike(file) as workbook:
        for sheet in workbook.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
                values = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                rows = enumerate(([_cell(value) for value in row] for row in values), 1)
                pages.append(Page(sheet.name, "", {n: row for n, row in rows if row.count("") < len(row)}))
    return pages


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return Decimal(f"{value:.15g}")  # A spreadsheet keeps 15 digits. The rest is binary noise.
    return value.isoformat() if isinstance(value, date) else _tidy(str(value))
