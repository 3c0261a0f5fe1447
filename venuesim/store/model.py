"""What the records hold, as MessagePack arrays. Stored by position: add fields at the end, with defaults."""

from typing import Generic, TypeAlias, TypeVar

from msgspec import Struct

from exchange.saved import SavedExchange
from exchange.schedule import Time

P = TypeVar("P")

StoredEntry: TypeAlias = dict[str, str | int | bool]  # An instrument, in the venue file's keys.


class Preface(Struct, array_like=True):
    """The first record of a snapshot."""

    fingerprint: dict[str, str]  # What the venue file must go on saying.
    records: int  # How many follow.


class Listed(Struct, array_like=True):
    """How the listing differs from the venue file's."""

    entries: list[StoredEntry]  # Added while the venue ran.
    indexes: dict[str, int]  # Of the file's instruments whose index does not come from their place.
    fingerprint: dict[str, str]  # Of the entries, unless the preface has them.


class Batch(Struct, Generic[P], array_like=True, gc=False):
    """Outcomes, never inputs: each part replaces or extends what earlier batches stored."""

    now: Time
    exchange: SavedExchange | None
    parts: dict[str, P]  # Of the order manager, the protocols and the feeds, each under its name.
    listed: Listed | None = None
    is_new_day: bool = False  # It holds the whole exchange, and what was stored of that before is void.
