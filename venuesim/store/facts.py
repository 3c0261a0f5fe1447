"""What a venue file must go on saying for stored state to keep its meaning. It may add, but not change."""

from collections.abc import Sequence
from pathlib import Path

from exchange.listing import Instrument
from exchange.prices import TickTable
from venuesim.diagnostics.errors import VenueError
from venuesim.settings import Settings


def facts_of(settings: Settings, instruments: Sequence[Instrument]) -> dict[str, str]:
    """Stored folders hold these words, so they never change."""
    facts = {
        "venue.comp_id": settings.venue.comp_id,
        "venue.timezone": settings.venue.timezone,
        "clock.mode": settings.clock.mode,
    }
    for group in settings.groups:
        facts[f"group {group.id}: model"] = group.model
    for session in settings.sessions:
        facts[f"session {session.comp_id}: firm"] = session.firm
        facts[f"session {session.comp_id}: role"] = session.role
    facts |= instrument_facts(instruments)
    facts |= {f"firm {firm.id} with rlp = true": "true" for firm in settings.firms if firm.rlp}
    return facts


def instrument_facts(instruments: Sequence[Instrument]) -> dict[str, str]:
    facts = {}
    grids = {ticks: _grid(ticks) for ticks in {instrument.ticks for instrument in instruments}}
    for instrument in instruments:
        name = f"instrument {instrument.symbol}"
        facts[f"{name}: group"] = instrument.group
        facts[f"{name}: tick"] = grids[instrument.ticks]
        facts[f"{name}: decimals of tick and reference_price"] = str(instrument.ticks.scale)
        facts[f"{name}: lot"] = str(instrument.lot)
        facts[f"{name}: lp"] = instrument.lp or "none"
        facts[f"{name}: index"] = str(instrument.index)
        facts[f"{name}: expiry"] = str(instrument.expiry or "none")
        # What is switched on here may be added, but stored orders may need it to stay.
        facts |= {f"{name}: {key}": "true" for key in ("dark", "rlp") if getattr(instrument, key)}
    return facts


def check_fit(stored: dict[str, str], given: dict[str, str], folder: Path) -> None:
    subjects = {key.partition(": ")[0] for key in given}
    missing = [name for key in stored if (name := key.partition(": ")[0]) not in subjects]
    differences = [f"{name} is stored, but is no longer in the file" for name in dict.fromkeys(missing)]
    differences += [
        f"{key} was {value}, and is now {given.get(key, 'false')}"
        for key, value in stored.items()
        if given.get(key) != value and key.partition(": ")[0] in subjects
    ]
    if differences:
        more = f" (and {len(differences) - 1} more)" if len(differences) > 1 else ""
        raise misfit(folder, f"{differences[0]}{more}")


def misfit(folder: Path, difference: str) -> VenueError:
    return VenueError(f"the venue file does not fit the data in {folder}: {difference}")


def _grid(ticks: TickTable) -> str:
    bands = zip(ticks.starts, ticks.ticks, strict=True)
    return ", ".join(
        ticks.text(tick) + (f" from {ticks.text(start)}" if start else "") for start, tick in bands
    )
