"""Format 1, which knew one protocol and one feed, and kept each ClOrdID with its FIX session."""

from typing import Annotated

from msgspec import Meta, Struct

from exchange.saved import SavedExchange
from exchange.schedule import Time
from gateway.fix.saved import SavedSession
from gateway.orders.saved import SavedTrader, SavedTraders
from marketdata.utp.saved import SavedFeed, SavedStatistics
from venuesim.store.model import Batch, Listed


class Session1(Struct, array_like=True, gc=False):
    comp_id: str
    next_in: int
    next_out: int
    unsent: list[tuple[int, int]]
    was_reset: bool
    client_ids: dict[str, int]
    count: int = 0
    messages: bytes = b""


class Feed1(Struct, array_like=True):
    counters: tuple[int, int]
    statistics: dict[str, SavedStatistics]


class Batch1(Struct, array_like=True, gc=False):
    now: Time
    last_exec_id: int
    exchange: SavedExchange | None
    feed: Feed1 | None
    sessions: list[Session1]
    packets: list[Annotated[bytes, Meta(min_length=16)]]
    listed: Listed | None = None


class Migration:
    """Takes one folder's batches in order: those that hold only packets leave out the feed's numbers."""

    def __init__(self) -> None:
        self._counters = (0, 0)

    def convert(self, old: Batch1) -> Batch[object]:
        if old.feed is not None:
            self._counters = old.feed.counters
        traders = [SavedTrader(each.comp_id, each.client_ids, [], is_new_day=False) for each in old.sessions]
        parts: dict[str, object] = {
            "orders": SavedTraders(old.last_exec_id, traders),
            "fix": [_session(each) for each in old.sessions],
            "utp": SavedFeed(*self._counters, old.feed.statistics if old.feed else {}, old.packets),
        }
        return Batch(old.now, old.exchange, parts, old.listed)


def _session(old: Session1) -> SavedSession:
    return SavedSession(
        old.comp_id, old.next_in, old.next_out, old.unsent, old.was_reset, old.count, old.messages
    )
