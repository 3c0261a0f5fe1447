"""What the records hold, as MessagePack arrays. Stored by position: add fields at the end, with defaults."""

from typing import Annotated

from msgspec import Meta, Struct

from exchange.schedule import Time
from exchange.state import SavedExchange
from gateway.state import SavedSession
from marketdata.state import FeedState


class Preface(Struct, array_like=True):
    """The first record of a snapshot."""

    facts: dict[str, str]  # What the venue file must go on saying.
    records: int  # How many follow.


class Batch(Struct, array_like=True, gc=False):
    """Outcomes, never inputs: each part replaces or extends what earlier batches stored."""

    now: Time
    last_exec_id: int
    exchange: SavedExchange | None
    feed: FeedState | None
    sessions: list[SavedSession]
    packets: list[Annotated[bytes, Meta(min_length=16)]]  # No packet is shorter than its header.
