"""What the records hold, as MessagePack arrays. Stored by position: add fields at the end, with defaults."""

from typing import Annotated, TypeAlias

from msgspec import Meta, Struct

from exchange.saved import SavedExchange
from exchange.schedule import Time
from gateway.state import SavedSession
from marketdata.state import FeedState

StoredEntry: TypeAlias = dict[str, str | int | bool]  # An instrument, in the venue file's keys.


class Preface(Struct, array_like=True):
    """The first record of a snapshot."""

    facts: dict[str, str]  # What the venue file must go on saying.
    records: int  # How many follow.


class Listed(Struct, array_like=True):
    """How the listing differs from the venue file's."""

    entries: list[StoredEntry]  # Added while the venue ran.
    indexes: dict[str, int]  # Of the file's instruments whose index does not come from their place.
    facts: dict[str, str]  # Of the entries, unless the preface has them.


class Batch(Struct, array_like=True, gc=False):
    """Outcomes, never inputs: each part replaces or extends what earlier batches stored."""

    now: Time
    last_exec_id: int
    exchange: SavedExchange | None
    feed: FeedState | None
    sessions: list[SavedSession]
    packets: list[Annotated[bytes, Meta(min_length=16)]]  # No packet is shorter than its header.
    listed: Listed | None = None
    is_new_day: bool = False  # It holds the whole exchange, and what was stored of that before is void.
