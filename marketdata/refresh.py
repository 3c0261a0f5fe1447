"""A refresh: the whole public state at one packet, written a little at a time while trading goes on."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Final

from exchange.core import Exchange
from exchange.errors import OnFailure
from exchange.schedule import Time
from exchange.state import CALL
from marketdata import codes
from marketdata.listing import EMPTY, Listing, as_it_was, moment_of
from marketdata.packets import refresh_packets
from marketdata.state import Counters
from marketdata.writer import RefreshWriter
from venuewire.feed.layouts import REFRESH_END, REFRESH_START

_MESSAGES_AT_ONCE: Final = 300


class Refresh:
    """Making one only takes note of the state. Its packets are written as they are read, and only once."""

    def __init__(
        self, exchange: Exchange, listings: Iterable[Listing], counters: Counters, now: Time
    ) -> None:
        self._last = counters.packet
        self._phases = [(group.id, group.phase) for group in exchange.groups.values()]
        self._moments = [moment_of(listing) for listing in listings]
        self._messages = [REFRESH_START.build(LastSeqNum=self._last)]
        frozen = Counters(counters.packet, counters.message)
        self._writer = RefreshWriter(self._messages, frozen, exchange.zone, exchange.ledger.day)
        self._writer.set_time(now)

    def packets(self, wall: Time, service_id: int, on_failure: OnFailure) -> Iterator[bytes]:
        writer, messages = self._writer, self._messages
        writer.reference_start()
        for write in (self._describe, self._state, self._book):
            for moment in self._moments:
                try:
                    write(as_it_was(moment))
                except Exception as error:
                    on_failure(error)
                if len(messages) >= _MESSAGES_AT_ONCE:
                    yield from refresh_packets(messages, self._last, wall, service_id)
                    messages.clear()
            if write == self._describe:
                writer.reference_end()
                for group, phase in self._phases:
                    writer.class_state(group, codes.CLASS_STATES[phase])
        messages.append(REFRESH_END.build(LastSeqNum=self._last))
        yield from refresh_packets(messages, self._last, wall, service_id)

    def _describe(self, listing: Listing) -> None:
        self._writer.reference_data(listing)

    def _state(self, listing: Listing) -> None:
        self._writer.stock_state(listing, listing.status, codes.BLANK)
        self._writer.dark_eligibility(listing)

    def _book(self, listing: Listing) -> None:
        if listing.statistics.last_trade:
            self._messages.append(listing.statistics.last_trade)
        for level, (bid, ask) in enumerate(zip_longest(listing.bids, listing.asks, fillvalue=EMPTY), 1):
            self._writer.quote(listing, level, bid, ask)
        if listing.status.state is CALL:
            self._writer.indicative(listing, True)
        self._writer.collars(listing)
