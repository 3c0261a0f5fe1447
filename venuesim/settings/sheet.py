"""An instrument list from a spreadsheet, as the entries that [[instruments]] would hold."""

import logging
import re
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Final, TypeAlias

from venuesim.settings.cells import MAX_COLUMNS, Cell, Page, read_pages
from venuesim.settings.columns import MAX_TITLE_ROWS, count_keys, find_columns, folded
from venuesim.settings.errors import SettingsError, quoted
from venuesim.settings.notation import (
    COMMA,
    POINT,
    Readings,
    read_currency,
    read_date,
    read_number,
    read_truth,
)
from venuesim.settings.warrant_terms import DESCRIPTIVE_TERMS, read_kind, term_problem

Entries: TypeAlias = dict[str, dict[str, str]]
Faults: TypeAlias = dict[str, tuple[str, str]]  # By place: the key, if one is at fault, and the cause.
Names: TypeAlias = Mapping[str, Collection[str]]

MAX_ROWS: Final = 200_000
REQUIRED: Final = ("symbol", "group", "tick", "reference_price")

_QUANTITIES: Final = ("lot", "lp_min_quantity", "cross_min_quantity", "index")
_NUMBERS: Final = ("tick", "reference_price", "lis_threshold", "multiplier", *_QUANTITIES)
_TRUTHS: Final = ("dark", "volume_cap", "rlp")
_KEYS_OF_A_LIST: Final = 3  # A sheet of notes may well have a "Name" or a "Group".
_NO_EXPIRY: Final = re.compile(r"-|n/a|none|open[ -]?end(ed)?|perpetual", re.IGNORECASE)
_NO_TERM: Final = re.compile(r"-|n/a|none|0([.,]0*)?", re.IGNORECASE)
_TOTAL: Final = re.compile(r"(grand |sub)?totals?:?", re.IGNORECASE)
_ERROR: Final = re.compile(r"#(N/A|[A-Z/0]+[!?]|#+)")
_ROUNDED_CODE: Final = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+")

_log = logging.getLogger(__name__)


class BadCells(SettingsError):
    """Its text is about the first. It has what is needed to tell of all the bad rows."""

    def __init__(self, path: Path, entries: Entries, faults: Faults) -> None:
        place, (key, cause) = next(iter(faults.items()))
        super().__init__(path, ", ".join(filter(None, (place, key))), cause)
        self.entries = entries
        self.faults = faults


def read_sheet(
    data: bytes,
    name: str,
    date_order: str | None = None,
    names: Names | None = None,
    required: Collection[str] = (),
) -> Entries:
    """Each instrument's keys in plain spelling, by its place, such as "row 4". Empty cells are left out.

    `names` has the venue's own spellings for "group", "lp" and "tick", which a list may give in any case.
    The `required` keys must have columns. Raises SettingsError, with `name`, the place and the cause.
    """
    path = Path(name)
    pages = [page for page in read_pages(data, path) if page.rows]
    if not pages:
        raise SettingsError(path, "is empty")
    lists = [page for page in pages if count_keys(page.rows[_header(page)]) >= _KEYS_OF_A_LIST] or pages[:1]
    entries: Entries = {}
    faults: Faults = {}
    for page in lists:
        table = _Table(path, page, f"sheet {quoted(page.name)}, " if len(pages) > 1 else "", required)
        entries |= table.read(date_order, names or {})
        faults |= table.faults()
    if faults:
        raise BadCells(path, entries, faults)
    if not entries:
        raise SettingsError(path, "has no instrument below its header")
    return entries


def _header(page: Page) -> int:
    return max(islice(page.rows, MAX_TITLE_ROWS), key=lambda row: count_keys(page.rows[row][:MAX_COLUMNS]))


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:f}"


def _conventions(cells: Iterable[Readings]) -> set[str]:
    """Those shown by cells that can be read in one way only."""
    return {convention for readings in cells if len(readings) == 1 for convention in readings}


def _ambiguity(ways: set[str]) -> str:
    small, large = sorted(ways, key=Decimal)
    fix = f"write {large} or {(small + '0').removesuffix('.0000')}"
    return f"is ambiguous: its separator may mark thousands or decimals; {fix}"


class _Table:
    """One page, read by column. Each different cell of a column is read once."""

    def __init__(self, path: Path, page: Page, prefix: str, required: Collection[str]) -> None:
        self._path, self._prefix, self._separator = path, prefix, page.separator
        if len(page.rows) > MAX_ROWS:
            raise SettingsError(path, f"has more than {MAX_ROWS:,} rows")
        header = _header(page)
        titles = [_text(cell) for cell in page.rows[header][:MAX_COLUMNS]]
        columns = self._find_columns(header, titles)
        if missing := [key for key in required if key not in columns]:
            raise self._error(
                header,
                f"the header has no column for {' or '.join(missing)}; add {'them' if missing[1:] else 'it'}",
            )
        self._bad_rows: dict[int, tuple[str, str]] = {}
        self._bad_cells: dict[tuple[str, Cell], str] = {}
        self._strike_currency = read_currency(titles[columns["strike"]]) if "strike" in columns else ""
        untitled = [place for place, title in enumerate(titles) if not title]
        self._rows: dict[int, dict[str, Cell]] = {}
        for number, cells in page.rows.items():
            if number <= header or cells == page.rows[header]:
                continue
            cells += [""] * (len(titles) - len(cells))
            row = {key: cells[place] for key, place in columns.items() if cells[place] != ""}
            if "group" not in row and any(_TOTAL.fullmatch(_text(cell)) for cell in cells):
                continue
            for cell in (*(cells[place] for place in untitled), *cells[len(titles) :]):
                if cell != "":
                    cause = "is in a column with no title; add one, or quote a cell that holds the separator"
                    self._bad_rows.setdefault(number, ("", f"{quoted(cell)} {cause}"))
            self._rows[number] = row
        self._cells = {
            key: dict.fromkeys(row[key] for row in self._rows.values() if key in row) for key in columns
        }

    def read(self, date_order: str | None, names: Names) -> Entries:
        numbers = {
            key: {cell: read_number(cell) for cell in cells if isinstance(cell, str)}
            for key, cells in self._cells.items()
            if key in _NUMBERS
        }
        marks = _conventions(readings for column in numbers.values() for readings in column.values())
        plain = {
            key: self._words(key, names.get(key, ())) for key in self._cells if key not in DESCRIPTIVE_TERMS
        }
        for key, column in numbers.items():
            plain[key].update(self._numbers(key, column, marks).items())
        if "expiry" in plain:
            plain["expiry"] = self._dates(date_order)
        plain |= {key: self._terms(key, marks) for key in self._cells if key in DESCRIPTIVE_TERMS}
        return {f"{self._prefix}row {number}": self._entry(row, plain) for number, row in self._rows.items()}

    def faults(self) -> Faults:
        """The first of each bad row, once the page has been read."""
        found = dict(self._bad_rows)
        for number, row in self._rows.items() if self._bad_cells else ():
            for key, cell in row.items():
                if cause := self._bad_cells.get((key, cell)):
                    found.setdefault(number, (key, cause))
        return {f"{self._prefix}row {number}": found[number] for number in sorted(found)}

    def _entry(self, row: dict[str, Cell], plain: dict[str, dict[Cell, str]]) -> dict[str, str]:
        entry = {key: text for key, cell in row.items() if (text := plain[key][cell])}
        if "strike" in entry and (currency := read_currency(_text(row["strike"])) or self._strike_currency):
            entry.setdefault("strike_currency", currency)
        return entry

    def _find_columns(self, header: int, titles: list[str]) -> dict[str, int]:
        try:
            columns = find_columns(titles)
        except ValueError as error:
            raise self._error(header, str(error)) from None
        if not columns:
            cause = "has no header; add a row with the titles symbol, group, tick and reference_price"
            raise SettingsError(self._path, cause)
        if unused := [title for place, title in enumerate(titles) if title and place not in columns.values()]:
            _log.warning("%s", self._error(header, f"not using {', '.join(map(quoted, unused))}"))
        return columns

    def _words(self, key: str, names: Collection[str]) -> dict[Cell, str]:
        words = {}
        for cell in self._cells[key]:
            text = _text(cell)
            if _ERROR.fullmatch(text):
                self._refuse(key, cell, "is a spreadsheet's error; put a value in its place")
            if key == "symbol" and _ROUNDED_CODE.fullmatch(text):
                self._refuse(key, cell, "was rounded by a spreadsheet; format the column as text")
            if key in _TRUTHS:
                if (truth := read_truth(text)) is None:
                    self._refuse(key, cell, "should be yes or no")
                text = truth or text
            elif key == "category":
                text = text.lower()
            elif names and text not in names:
                alike = [name for name in names if folded(name) == folded(text)]
                text = alike[0] if len(alike) == 1 else text
            words[cell] = text
        return words

    def _numbers(self, key: str, column: dict[str, Readings], marks_of_file: set[str]) -> dict[str, str]:
        """What is no number is left for validation: it may be a tick table's name."""
        numbers = {}
        for cell, ways in self._ways(key, column, marks_of_file).items():
            if len(ways) > 1:
                self._refuse(key, cell, _ambiguity(ways))
            if ways:
                numbers[cell] = ways.pop()
        return numbers

    def _ways(self, key: str, column: dict[str, Readings], marks_of_file: set[str]) -> dict[str, set[str]]:
        """The numbers that each cell may mean."""
        marks, ways = _conventions(column.values()), {}
        for cell, readings in column.items():
            likely = marks or self._likely_marks(key, cell, marks_of_file)
            ways[cell] = {readings[mark] for mark in likely if mark in readings} or set(readings.values())
        return ways

    def _terms(self, key: str, marks_of_file: set[str]) -> dict[Cell, str]:
        """Lists hold all sorts under these titles. What the feed cannot carry costs only its cell."""
        cells = self._cells[key]
        numbers = {cell: read_number(cell) for cell in cells if key == "strike" and isinstance(cell, str)}
        ways = self._ways(key, numbers, marks_of_file)
        terms: dict[Cell, str] = dict.fromkeys(cells, "")
        problems: dict[Cell, str] = {}
        for cell in cells:
            text = _text(cell)
            if _NO_TERM.fullmatch(text):
                continue
            meant = ways.get(text) or {read_kind(text) if key == "kind" else text}
            if len(meant) > 1:
                problems[cell] = f"{quoted(cell)} {_ambiguity(meant)}"
            elif _ERROR.fullmatch(text) or (key == "underlying" and _ROUNDED_CODE.fullmatch(text)):
                problems[cell] = f"{quoted(cell)} was spoilt by a spreadsheet"
            elif cause := term_problem(key, min(meant)):
                problems[cell] = cause
            else:
                terms[cell] = min(meant)
        if rows := [number for number, row in self._rows.items() if row.get(key) in problems]:
            others = f", and {len(rows) - 1} more in this column" if len(rows) > 1 else ""
            cause = f"{problems[self._rows[rows[0]][key]]}; leaving it out{others}"
            _log.warning("%s", SettingsError(self._path, f"{self._prefix}row {rows[0]}, {key}", cause))
        return terms

    def _likely_marks(self, key: str, cell: str, marks_of_file: set[str]) -> set[str]:
        """The decimal marks that the rest of the file suggests, where a cell's own column shows none."""
        if key in _QUANTITIES:  # Few would give a quantity three decimals, whatever the prices have.
            return set() if any(mark in cell for mark in marks_of_file) else marks_of_file
        if self._separator == ";" and COMMA in cell and marks_of_file:  # Semicolons go with decimal commas.
            return marks_of_file | {COMMA}
        return marks_of_file or ({POINT} if self._separator == COMMA and POINT in cell else set())

    def _dates(self, date_order: str | None) -> dict[Cell, str]:
        dates = dict.fromkeys(self._cells["expiry"], "")
        column = {cell: read_date(_text(cell)) for cell in dates if not _NO_EXPIRY.fullmatch(_text(cell))}
        orders = {date_order} if date_order else _conventions(column.values())
        for cell, readings in column.items():
            if not readings:
                self._refuse("expiry", cell, "is not a date; write it as 2026-12-18, or format it as a date")
            if date_order and date_order not in readings:
                self._refuse("expiry", cell, f'does not fit date_order = "{date_order}"; correct either')
            ways = {readings[order] for order in orders if order in readings} or set(readings.values())
            if len(ways) > 1:
                fix = 'write it so, or set date_order = "day_first" or "month_first" in [venue]'
                self._refuse("expiry", cell, f"is ambiguous: it may be {' or '.join(sorted(ways))}; {fix}")
            dates[cell] = min(ways, default="")
        return dates

    def _refuse(self, key: str, cell: Cell, cause: str) -> None:
        self._bad_cells.setdefault((key, cell), f"{quoted(cell)} {cause}")

    def _error(self, number: int, cause: str) -> SettingsError:
        return SettingsError(self._path, f"{self._prefix}row {number}", cause)
