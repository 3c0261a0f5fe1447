"""From a path to checked settings."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Final

from pydantic import ValidationError

from venuesim.bundle import bundled
from venuesim.settings.bad_rows import Unlisted, bad_rows
from venuesim.settings.cells import is_workbook
from venuesim.settings.environment import attributed, override
from venuesim.settings.errors import Key, SettingsError, first_invalid, quoted
from venuesim.settings.files import read_bytes
from venuesim.settings.model import Settings
from venuesim.settings.notation import DAY_FIRST, MONTH_FIRST
from venuesim.settings.sections import LOOPBACK
from venuesim.settings.sheet import REQUIRED, BadCells, Entries, Faults, Names, read_sheet
from venuesim.settings.toml import read_toml

_NAMING_KEYS: Final = {"groups": "id", "instruments": "symbol", "sessions": "comp_id", "firms": "id"}

_TEST_START: Final = "2026-03-02T09:30:00"
_FOR_TESTS: Final[dict[str, dict[str, object]]] = {
    "clock": {"mode": "manual", "speed": 1},
    "fix": {"host": LOOPBACK, "port": 0, "tls_certificate": None, "tls_key": None, "tls_key_password": None},
    "http": {"host": LOOPBACK, "port": 0, "token": None},
    "feed": {"interface": LOOPBACK, "ttl": 0, "port": 0, "tcp_host": LOOPBACK, "tcp_port": 0},
    "optiq": {"port": 0, "feed_port": 0, "snapshot_port": 0},
}


def sandbox_path() -> Path:
    return bundled("sandbox.toml")


def load(
    path: Path,
    *,
    for_tests: bool = False,
    fixed_ports: bool = False,
    environment: Mapping[str, str] | None = None,
) -> Settings:
    """Read a venue file and the instruments file that it names, or raise SettingsError."""
    document = read_toml(path)
    if for_tests:
        _fit_for_tests(document, fixed_ports)
    environment = environment or {}
    origins = override(document, environment)
    rows = _add_instruments_file(path, document)
    try:
        return Settings.model_validate(document, context=path.parent)
    except ValidationError as error:
        invalid = first_invalid(error)
    for key, variable in origins.items():
        if invalid.key[: len(key)] == key:
            cause = invalid.cause.removesuffix(", in quotes")
            raise SettingsError(Path(variable), attributed(cause, environment))
    match invalid.key:
        case ("instruments", int(place), *column) if place in rows:
            sheet, row = rows[place]
            entries = {name: document["instruments"][at] for at, (_, name) in rows.items()}
            _refuse_several(sheet, entries, {}, document, document["instruments"][: min(rows)])
            raise SettingsError(sheet, ", ".join(map(str, (row, *column))), invalid.cause)
    raise SettingsError(path, _spell(invalid.key, document), attributed(invalid.cause, environment))


def _fit_for_tests(document: dict[str, Any], fixed_ports: bool) -> None:
    """Whatever the file says, nothing leaves this machine, or unasked happens or takes a fixed port."""
    document.pop("counterparties", None)
    for name, overrides in _FOR_TESTS.items():
        section = document.get(name) if name == "optiq" else document.setdefault(name, {})
        if isinstance(section, dict):  # Validation will refuse anything else.
            section.update(
                {key: to for key, to in overrides.items() if not (fixed_ports and key.endswith("port"))}
            )
            if name == "clock":
                section.setdefault("start", _TEST_START)


def _add_instruments_file(path: Path, document: dict[str, Any]) -> dict[int, tuple[Path, str]]:
    """Append the file's instruments to the document's. Returns the file and row of each, by its place."""
    match document:
        case {"venue": {"instruments_file": str(name)}} if name and "\0" not in name:
            sheet = path.parent / name
        case _:
            return {}  # No file, or a value that validation will refuse.
    listed = document.setdefault("instruments", [])
    if not isinstance(listed, list):
        return {}
    order = document["venue"].get("date_order")
    order = order.lower() if isinstance(order, str) else order
    if order not in (None, DAY_FIRST, MONTH_FIRST):
        return {}
    try:
        entries = _read_list(sheet, order, _names(document))
    except BadCells as bad:
        _refuse_several(sheet, bad.entries, bad.faults, document, listed)
        raise
    rows = {place: (sheet, row) for place, row in enumerate(entries, len(listed))}
    listed += entries.values()
    return rows


def _refuse_several(
    sheet: Path, entries: Entries, faults: Faults, document: dict[str, Any], own: list[Any]
) -> None:
    """Raises SettingsError if more than one row is bad. `own` are the venue file's instruments."""
    rest = {key: value for key, value in document.items() if key not in ("instruments", "counterparties")}
    try:
        settings = Unlisted.model_validate(rest, context=sheet.parent)
    except ValidationError:
        return  # Rows cannot be judged against a venue file that is bad itself.
    symbols = {str(entry.get("symbol")) for entry in own if isinstance(entry, dict)}
    if len(lines := bad_rows(entries, faults, settings, symbols)) > 1:
        raise SettingsError(sheet, " | ".join(lines))


def _read_list(sheet: Path, date_order: str | None, names: Names) -> Entries:
    data = read_bytes(sheet)
    if not is_workbook(data):
        return read_sheet(data, str(sheet), date_order, names, REQUIRED)
    from venuesim.settings.isolation import SheetReader  # It runs as a program, which imports this module.

    try:
        with SheetReader() as reader:
            return reader.read(data, str(sheet), date_order, names)
    except OSError as error:
        raise SettingsError(sheet, f"no process can be started to read it: {error.strerror}") from None


def _names(document: dict[str, Any]) -> Names:
    """What an instrument may refer to. The document has not been validated yet."""

    def tables(section: str) -> list[dict[str, Any]]:
        entries = document.get(section)
        return [entry for entry in entries if isinstance(entry, dict)] if isinstance(entries, list) else []

    ticks = document.get("tick_tables")
    names = {
        "group": [group.get("id") for group in tables("groups")],
        "lp": [session.get("firm") or session.get("comp_id") for session in tables("sessions")],
        "tick": list(ticks) if isinstance(ticks, dict) else [],
    }
    return {key: {name for name in found if isinstance(name, str)} for key, found in names.items()}


def _spell(key: Key, document: dict[str, Any]) -> str:
    """A key such as `instruments[2].tick ("FR0010000002")`. Entries count from 1."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key if part != "[key]")
    text = "".join(parts).removeprefix(".")
    match key:
        case (str(section), int(place), *rest) if rest != [_NAMING_KEYS[section]]:
            entry = document[section][place]
            if isinstance(entry, dict) and (name := entry.get(_NAMING_KEYS[section])):
                return f"{text} ({quoted(name)})"
    return text
