"""What a venue file must go on saying for stored state to keep its meaning. It may add, but not change."""

from collections.abc import Sequence
from pathlib import Path

from exchange.listing import Instrument
from exchange.prices import TickTable
from venuesim.diagnostics.errors import VenueError
from venuesim.settings import Settings


def fingerprint_of(settings: Settings, instruments: Sequence[Instrument]) -> dict[str, str]:
    """Stored folders hold these words, so they never change."""
    fingerprint = {
        "venue.comp_id": settings.venue.comp_id,
        "venue.timezone": settings.venue.timezone,
        "clock.mode": settings.clock.mode,
    }
    for group in settings.groups:
        fingerprint[f"group {group.id}: model"] = group.model
    for session in settings.sessions:
        fingerprint[f"session {session.comp_id}: firm"] = session.firm
        fingerprint[f"session {session.comp_id}: role"] = session.role
        fingerprint[f"session {session.comp_id}: protocol"] = session.protocol
        fingerprint[f"session {session.comp_id}: fix_version"] = session.fix_version
    fingerprint |= instrument_fingerprint(instruments)
    fingerprint |= {f"firm {firm.id} with rlp = true": "true" for firm in settings.firms if firm.rlp}
    return fingerprint


def instrument_fingerprint(instruments: Sequence[Instrument]) -> dict[str, str]:
    fingerprint = {}
    grids = {ticks: _grid(ticks) for ticks in {instrument.ticks for instrument in instruments}}
    for instrument in instruments:
        name = f"instrument {instrument.symbol}"
        fingerprint[f"{name}: group"] = instrument.group
        fingerprint[f"{name}: tick"] = grids[instrument.ticks]
        fingerprint[f"{name}: decimals of tick and reference_price"] = str(instrument.ticks.scale)
        fingerprint[f"{name}: lot"] = str(instrument.lot)
        fingerprint[f"{name}: lp"] = instrument.lp or "none"
        fingerprint[f"{name}: index"] = str(instrument.index)
        fingerprint[f"{name}: expiry"] = str(instrument.expiry or "none")
        # What is switched on here may be added, but stored orders may need it to stay.
        fingerprint |= {f"{name}: {key}": "true" for key in ("dark", "rlp") if getattr(instrument, key)}
    return fingerprint


def check_fit(stored: dict[str, str], given: dict[str, str], folder: Path) -> None:
    # Its stored messages are in a session's protocol and version: FIX 4.2, before those were recorded.
    stored = {
        key.replace(": role", f": {term}"): value
        for key in stored
        if key.endswith(": role")
        for term, value in (("protocol", "fix"), ("fix_version", "4.2"))
    } | stored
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
