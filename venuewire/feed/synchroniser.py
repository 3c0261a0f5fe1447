"""Live and recovered packets in, the feed in order out. No I/O and no clock.

Numbers restart at each sequence reset, which can be lost like any packet. SendTime tells the days apart:
a number that has been seen, sent later than anything seen, belongs to a new day.
"""

from collections import deque
from typing import Final, NamedTuple

from venuewire.feed import layouts
from venuewire.feed.decoder import Packet
from venuewire.feed.layouts import RejectReason

_WEEK: Final = 7 * 86_400_000  # SendTime counts milliseconds, and wraps.
_LONGEST_DELAY: Final = 60_000  # What seems older than this comes from a clock that was set back.
_LATE_HEARTBEAT: Final = 1_020  # After a longer silence, something was sent that did not arrive.
_LARGEST_REQUEST: Final = 1_000


class Retransmit(NamedTuple):
    begin: int
    end: int  # Inclusive.


class Refresh(NamedTuple):
    """A request for the whole public state."""


class Gap(NamedTuple):
    """Packets that could not be recovered."""

    begin: int
    end: int


class Synchroniser:
    """Give packets to `live`. When `request` returns something, send it, and give the answer's packets to
    `recovered`, or call `give_up`. Each returns the packets that are now due, in order and once only.

    At most `limit` packets wait behind a gap, and as many behind a request. The rest are asked for again.
    """

    def __init__(self, limit: int = 2_000) -> None:
        self.is_whole = False  # Whether what has been returned amounts to the whole public state.
        self._limit = limit
        self._last: int | None = None  # The number of the last packet returned.
        self._highest = 0  # The highest that is known to have been sent.
        self._last_time: int | None = None
        self._start_time: int | None = None  # Of the latest reset or refresh.
        self._heard_time: int | None = None  # Of the latest live packet.
        self._held: dict[int, Packet] = {}
        self._deferred: deque[Packet] = deque(maxlen=limit)
        self._asked: Retransmit | Refresh | None = None
        self._request_size = _LARGEST_REQUEST
        self._wants_refresh = True
        self._doubts_day = False

    def live(self, packet: Packet) -> list[Packet]:
        if self._asked is not None or self._wants_refresh:
            self._deferred.append(packet)
            return []
        if _just_before(packet.send_time, self._start_time):
            return []
        heard, self._heard_time = self._heard_time, packet.send_time
        if packet.type == layouts.SEQUENCE_RESET.type:
            return self._reset(packet)
        is_heartbeat = packet.type == layouts.HEARTBEAT.type
        previous = packet.number if is_heartbeat else packet.number - 1
        if self._last is None:
            self._last = previous
        elif previous < self._last:
            if not self._is_new(packet):
                return []
            self._last = self._highest = 0
            self._start_time = self._last_time
            self._held.clear()
        self._highest = max(self._highest, packet.number)
        if not is_heartbeat:
            return self._accept(packet)
        self._doubts_day |= heard is not None and _elapsed(heard, packet.send_time) > _LATE_HEARTBEAT
        return [packet] if packet.number == self._last else []

    def request(self) -> Retransmit | Refresh | None:
        """What to ask for now. There is one request at a time."""
        if self._asked is not None:
            return None
        last = self._last or 0
        if self._wants_refresh:
            self._asked = Refresh()
        elif self._highest > last or (self._doubts_day and last):
            # Asking for the last packet again shows whether the numbers are still the same day's.
            begin = max(last, 1)
            end = min(self._held, default=self._highest + 1) - 1
            self._asked = Retransmit(begin, min(max(end, begin), begin + self._request_size - 1))
        self._doubts_day = False
        return self._asked

    @property
    def is_waiting(self) -> bool:
        """Whether more of the answer to a request is to come."""
        return self._asked is not None

    def recovered(self, packet: Packet) -> list[Packet]:
        if self._asked is None:
            return []
        if "Status" in packet.body:
            return [] if packet.body["Status"] == "A" else self._rejected(packet.body["RejectReason"])
        if isinstance(self._asked, Refresh):
            return self._refreshed(packet)
        due = []
        if packet.number <= (self._last or 0):
            self._wants_refresh |= self._is_new(packet)
        elif not self._wants_refresh:
            due = self._reset(packet) if packet.type == layouts.SEQUENCE_RESET.type else self._accept(packet)
        return due + self._resume() if packet.number >= self._asked.end else due

    def give_up(self) -> list[Packet | Gap]:
        """The request cannot be served: go on without what is missing."""
        self.is_whole = self._wants_refresh = False
        due: list[Packet | Gap] = []
        while self._last is not None and self._last < self._highest:
            end = min(self._held, default=self._highest + 1) - 1
            due.append(Gap(self._last + 1, end))
            self._last = end
            due += self._release()
        return [*due, *self._resume()]

    def start_over(self) -> None:
        """Make the next request a refresh."""
        self._wants_refresh = True

    def _is_new(self, packet: Packet) -> bool:
        return self._last_time is not None and _elapsed(self._last_time, packet.send_time) > 0

    def _reset(self, packet: Packet) -> list[Packet]:
        if self._last:
            if packet.send_time == self._start_time or _just_before(packet.send_time, self._last_time):
                return []
            self._held.clear()
            self._highest = 1
        self._last, self._start_time, self.is_whole = 0, packet.send_time, True
        return self._accept(packet)

    def _accept(self, packet: Packet) -> list[Packet]:
        if len(self._held) < self._limit or packet.number - 1 == self._last:
            self._held[packet.number] = packet
        return self._release()

    def _release(self) -> list[Packet]:
        due = []
        while self._last is not None and (packet := self._held.pop(self._last + 1, None)):
            self._last, self._last_time = packet.number, packet.send_time
            due.append(packet)
        return due

    def _refreshed(self, packet: Packet) -> list[Packet]:
        if not packet.messages or packet.messages[-1]["MsgType"] != layouts.REFRESH_END.type:
            return [packet]
        self._last = self._highest = packet.messages[-1]["LastSeqNum"]
        self._last_time = self._start_time = packet.send_time
        self._held.clear()
        self.is_whole, self._wants_refresh = True, False
        return [packet, *self._resume()]

    def _rejected(self, reason: int) -> list[Packet]:
        if reason == RejectReason.RANGE_TOO_LARGE and self._request_size > 2:
            self._request_size = max(self._request_size // 2, 2)
        else:
            self._wants_refresh = True
        return self._resume()

    def _resume(self) -> list[Packet]:
        self._asked = None
        deferred, self._deferred = self._deferred, deque(maxlen=self._limit)
        return [due for packet in deferred for due in self.live(packet)]


def _elapsed(start: int, end: int) -> int:
    return (end - start + _WEEK // 2) % _WEEK - _WEEK // 2


def _just_before(time: int, other: int | None) -> bool:
    return other is not None and 0 < _elapsed(time, other) < _LONGEST_DELAY
