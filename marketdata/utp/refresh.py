"""A refresh: the whole public state at one packet, written a little at a time while trading goes on."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Final

from exchange.errors import OnFailure
from exchange.schedule import Time
from exchange.state import CALL
from marketdata.books import EMPTY
from marketdata.utp import codes
from marketdata.utp.listing import Listing, Moment
from marketdata.utp.packets import Counters, refresh_packets
from marketdata.utp.writer import RefreshWriter
from marketdata.view import PublicView
from venuewire.feed.layouts import REFRESH_END, REFRESH_START

_MESSAGES_AT_ONCE: Final = 300


class Refresh:
    """Making one only takes note of the state. Its packets are written as they are read, and only once."""

    def __init__(self, view: PublicView, listings: Iterable[Listing], counters: Counters, now: Time) -> None:
        self._last = counters.packet
        self._phases = view.phases()
        self._moments = [Moment(listing) for listing in listings]
        self._messages = [REFRESH_START.build(LastSeqNum=self._last)]
        frozen = Counters(counters.packet, counters.message)
        self._writer = RefreshWriter(self._messages, frozen, view.zone, view.day)
        self._writer.set_time(now)

    def packets(self, wall: Time, service_id: int, on_failure: OnFailure) -> Iterator[bytes]:
        writer, messages = self._writer, self._messages
        writer.reference_start()
        for write in (self._describe, self._state, self._book):
            for moment in self._moments:
                try:
                    write(moment)
                except Exception as error:
                    on_failure(error)
                if len(messages) >= _MESSAGES_AT_ONCE:
                    yield from refresh_packets(messages, self._last, wall, service_id)
                    messages.clear()
            if write == self._describe:
                writer.reference_end()
                for group, phase in self._phases.items():
                    writer.class_state(group, codes.CLASS_STATES[phase])
        messages.append(REFRESH_END.build(LastSeqNum=self._last))
        yield from refresh_packets(messages, self._last, wall, service_id)

    def _describe(self, moment: Moment) -> None:
        self._writer.reference_data(moment.listing)

    def _state(self, moment: Moment) -> None:
        self._writer.stock_state(moment.listing, moment.status, codes.BLANK)
        self._writer.dark_eligibility(moment.listing, moment.is_volume_capped)

    def _book(self, moment: Moment) -> None:
        if moment.last_trade:
            self._messages.append(moment.last_trade)
        for level, (bid, ask) in enumerate(zip_longest(moment.bids, moment.asks, fillvalue=EMPTY), 1):
            self._writer.quote(moment.listing, level, bid, ask)
        if moment.status.state is CALL:
            self._writer.indicative(moment.listing, moment.indicative, is_in_call=True)
        self._writer.collars(moment.listing, moment.collars)
