"""All that is wrong with the rows of an instrument list, so that one round mends them."""

from collections.abc import Collection, Iterator
from itertools import islice
from typing import Annotated, Final

from pydantic import Field, ValidationError

from venuesim.settings.errors import InvalidSetting, first_invalid, quoted
from venuesim.settings.instruments import InstrumentEntry, isin_is_taken
from venuesim.settings.model import Settings
from venuesim.settings.sheet import Entries, Faults

MAX_BAD_ROWS: Final = 20


class Unlisted(Settings):
    """A venue file without its instruments, against which rows can be judged."""

    instruments: Annotated[list[InstrumentEntry], Field(default_factory=list)]


def bad_rows(entries: Entries, faults: Faults, settings: Settings, listed: Collection[str]) -> list[str]:
    """A line for each. `faults` were found in reading the cells, and `listed` symbols are taken."""
    lines = list(islice(_lines(entries, faults, settings, listed), MAX_BAD_ROWS + 1))
    return (
        lines
        if len(lines) <= MAX_BAD_ROWS
        else [*lines[:-1], f"there are more bad rows than these {MAX_BAD_ROWS}"]
    )


def _lines(entries: Entries, faults: Faults, settings: Settings, listed: Collection[str]) -> Iterator[str]:
    check = settings.instrument_check()
    earlier: dict[tuple[str, object], InstrumentEntry] = {}
    for place, document in entries.items():
        try:
            if place in faults:
                key, cause = faults[place]
                raise InvalidSetting((key,) if key else (), cause)
            entry = _validated(document)
            if entry.symbol in listed:
                raise InvalidSetting(("symbol",), f"duplicate: {quoted(entry.symbol)} is already listed")
            for key, value in (("symbol", entry.symbol), ("index", entry.index), ("isin", entry.known_isin)):
                if value and (first := earlier.setdefault((key, value), entry)) is not entry:
                    twice = f"duplicate: an earlier entry also has {quoted(value)}"
                    raise InvalidSetting(
                        (key,), isin_is_taken(entry.known_isin, first.symbol) if key == "isin" else twice
                    )
            check(entry)
        except InvalidSetting as invalid:
            yield f"{', '.join(map(str, (place, *invalid.key)))}: {invalid.cause}"


def _validated(document: dict[str, str]) -> InstrumentEntry:
    try:
        return InstrumentEntry.model_validate(document)
    except ValidationError as error:
        raise first_invalid(error) from None
