"""What is listed: the venue file's instruments, and those added while the venue runs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import count
from pathlib import Path
from typing import Final, NamedTuple

import structlog
from pydantic import ValidationError

from exchange.listing import Instrument
from venuesim.settings import Settings
from venuesim.settings.errors import InvalidSetting, first_invalid, quoted
from venuesim.settings.instruments import InstrumentEntry, isin_is_taken
from venuesim.store.fingerprint import instrument_fingerprint, misfit
from venuesim.store.model import Listed, StoredEntry

MAX_ADDED: Final = 100_000

_CONTEXT: Final = ("venue", "tick_tables", "calendars", "groups", "sessions")
_NO_PORTS: Final = {
    "optiq": {"port": 0, "feed_port": 0, "snapshot_port": 0}
}  # Its sessions need the section.
_DEFAULTS: Final = {key: field.default for key, field in InstrumentEntry.model_fields.items()}

log = structlog.get_logger()


class Conflict(InvalidSetting):
    """An entry is sound in itself, but there is no room for it."""


class Addition(NamedTuple):
    instruments: list[Instrument]
    listed: Listed


class Listings:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._added: list[StoredEntry] = []
        self._indexes: dict[str, int] = {}
        self.instruments = settings.listing()

    def prepare(self, entries: Sequence[InstrumentEntry]) -> Addition:
        """Gives each entry its index, and changes nothing else, so a thread may do it.

        Raises an InvalidSetting whose key begins with an entry's place.
        """
        check_room(len(self._added) + len(entries))
        symbols, indexes = {each.symbol for each in self.instruments}, self._taken()
        for place, entry in enumerate(entries):
            if entry.symbol in symbols:
                raise Conflict((place, "symbol"), f"duplicate: {quoted(entry.symbol)} is already listed")
            if entry.index and entry.index in indexes:
                raise Conflict((place, "index"), f"duplicate: another instrument has {entry.index}")
            symbols.add(entry.symbol)
            indexes.add(entry.index)
        self._refuse_taken_isins((entry.symbol, entry.known_isin) for entry in entries)
        free = _free(indexes, len(self.instruments) + 1)
        for entry in entries:
            entry.index = entry.index or next(free)
        instruments, stored = self._checked(entries), [_stored(entry) for entry in entries]
        return Addition(instruments, Listed(stored, {}, instrument_fingerprint(instruments)))

    def add(self, addition: Addition) -> None:
        self.instruments += addition.instruments
        self._added += addition.listed.entries

    def save(self) -> Listed:
        return Listed(self._added, self._indexes, {})

    def restore(self, saved: Listed, folder: Path) -> None:
        """Listeners know an instrument by its index, so each keeps the one that it was announced with.

        The venue file may have gained an added instrument, and then its entry holds. It may have gained
        others too, in places whose numbers are taken: those get the next free index.
        """
        in_file = {each.symbol for each in self.instruments}
        known = saved.indexes | {str(entry["symbol"]): int(entry["index"]) for entry in saved.entries}
        owners = {index: symbol for symbol, index in known.items()}
        free = _free(self._taken() | owners.keys(), len(self.instruments) + 1)
        for place, instrument in enumerate(self.instruments, 1):
            symbol, index = instrument.symbol, instrument.index
            owner = owners.get(index, symbol)
            if index == place and (symbol in known or owner != symbol):
                self._indexes[symbol] = kept = known.get(symbol) or next(free)
                self.instruments[place - 1] = replace(instrument, index=kept)
                if symbol not in known:
                    log.warning("index is taken", symbol=symbol, index=index, by=owner, given=kept)
            elif owner != symbol:
                raise misfit(folder, f"instrument {symbol} has index {index}, which is stored for {owner}")
        self._added = [entry for entry in saved.entries if entry["symbol"] not in in_file]
        try:
            added = self._checked(self._added)
            self._refuse_taken_isins((each.symbol, each.isin) for each in added)
            self.instruments += added
        except InvalidSetting as invalid:
            entry = self._added[int(invalid.key[0])]
            name = f"instrument {entry['symbol']}, which was added through the API"
            raise misfit(folder, ": ".join(map(str, (name, *invalid.key[1:], invalid.cause)))) from None

    def _taken(self) -> set[int]:
        return {each.index for each in self.instruments}

    def _refuse_taken_isins(self, newcomers: Iterable[tuple[str, str]]) -> None:
        """Each is a symbol, with its ISIN if it has one."""
        owners = {each.isin: each.symbol for each in self.instruments}
        for place, (symbol, isin) in enumerate(newcomers):
            if isin and owners.setdefault(isin, symbol) != symbol:
                key = "symbol" if isin == symbol else "isin"
                raise Conflict((place, key), isin_is_taken(isin, owners[isin]))

    def _checked(self, entries: Sequence[InstrumentEntry | StoredEntry]) -> list[Instrument]:
        """Judge the entries as those of a venue file that has this one's groups, tables and members."""
        if not entries:
            return []
        context = {key: getattr(self._settings, key) for key in _CONTEXT} | _NO_PORTS
        try:
            return Settings.model_validate(context | {"instruments": entries}).listing()
        except ValidationError as error:
            invalid = first_invalid(error)
            raise InvalidSetting(invalid.key[1:], invalid.cause) from None


def check_room(added: int) -> None:
    if added > MAX_ADDED:
        raise Conflict((), f"at most {MAX_ADDED} instruments can be added to those of the venue file")


def _free(taken: Iterable[int], first: int) -> Iterator[int]:
    held = set(taken)
    return (index for index in count(first) if index not in held)


def _stored(entry: InstrumentEntry) -> StoredEntry:
    return {key: _plain(value) for key, value in vars(entry).items() if value != _DEFAULTS[key]}


def _plain(value: object) -> str | int:
    if isinstance(value, Decimal):
        return f"{value:f}"
    return value if isinstance(value, int) else str(value)
