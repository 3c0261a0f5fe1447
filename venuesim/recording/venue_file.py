"""As much of the venue file as a scenario needs, with no secret and no address."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any, Final

from pydantic import BaseModel

from venuesim.recording.words import quoted
from venuesim.settings import Settings
from venuesim.settings.instruments import InstrumentEntry
from venuesim.settings.sessions import SessionEntry

# Those that the player must do without: the throttle runs on the wall clock, and a daily reset is played as a
# disconnection.
_NOT_PLAYED: Final = {
    "password",
    "throttle",
    "daily_reset",
    "reset_on_logon",
    "protocol",
    "logical_access_id",
}
_BARE_KEY: Final = re.compile(r"[A-Za-z0-9_-]+")


def keys_of(section: BaseModel, without: Collection[str] = ()) -> dict[str, Any]:
    """Those that were given."""
    return section.model_dump(
        mode="json", by_alias=True, exclude_unset=True, exclude_none=True, exclude=set(without)
    )


def venue_lines(
    settings: Settings,
    start: datetime,
    instruments: Sequence[InstrumentEntry],
    sessions: Sequence[SessionEntry],
) -> Iterator[str]:
    shared = {"tick_tables", "calendars", "groups", "firms"}
    document = settings.model_dump(
        mode="json", by_alias=True, exclude_unset=True, exclude_none=True, include=shared
    )
    tables = {
        "venue": keys_of(settings.venue, ("instruments_file", "date_order")),
        "clock": {"mode": "manual", "start": start.isoformat()},
        "fix": keys_of(
            settings.fix, settings.fix.model_fields_set - {"max_message_bytes", "max_owed_messages"}
        ),
    }
    for key, value in (tables | document).items():
        if isinstance(value, list) and value:
            yield from _array(key, value)
        elif value:
            yield f"{key} = {_toml(value)}"
    yield from _array("instruments", map(keys_of, instruments))
    yield from _array("sessions", map(_login, sessions))


def cancels_itself(session: SessionEntry) -> bool:
    """Whether steps take the place of its cancel on disconnect, which in Optiq spares some orders."""
    return session.protocol == "optiq" and session.role == "broker" and session.cancel_on_disconnect


def _login(session: SessionEntry) -> dict[str, Any]:
    implied = {"firm": session.firm == session.comp_id, "cancel_on_disconnect": cancels_itself(session)}
    return keys_of(session, {*_NOT_PLAYED, *(key for key, is_left_out in implied.items() if is_left_out)})


def _array(key: str, entries: Iterable[object]) -> Iterator[str]:
    yield f"{key} = ["
    yield from (f"  {_toml(entry)}," for entry in entries)
    yield "]"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        keys = (key if _BARE_KEY.fullmatch(key) else quoted(key) for key in value)
        pairs = ", ".join(f"{key} = {_toml(each)}" for key, each in zip(keys, value.values(), strict=True))
        return f"{{ {pairs} }}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else quoted(value)
