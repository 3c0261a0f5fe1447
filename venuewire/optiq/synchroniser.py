"""Turns the packets of MDG's two channels into one stream with nothing missing, as a late joiner must."""

from collections import deque
from collections.abc import Callable
from typing import Final

from venuewire.optiq.messages import SbeMessage
from venuewire.optiq.packets import MdgPacket

MAX_QUEUED: Final = 100_000  # Real-time messages. Past it the oldest go, and a later snapshot is needed.
MAX_SNAPSHOT_MESSAGES: Final = 1_000_000  # A longer snapshot is passed over.

_REPEAT_A_NUMBER: Final = ("HealthStatus", "EndOfDay")


class MdgSynchroniser:
    """Both methods return the messages to apply. All before a StartOfDay or a StartOfSnapshot is void."""

    def __init__(self, notify: Callable[[str], None] = lambda text: None) -> None:
        self.is_in_step = False  # While it is, snapshots need not be decoded.
        self._notify = notify
        self._latest: MdgPacket | None = None
        self._numbered_since = 0  # A snapshot that was sent before this may be of an earlier numbering.
        self._included = -1  # The last mDSeqNum that the snapshot in use holds.
        self._queue: deque[SbeMessage] = deque(maxlen=MAX_QUEUED)
        self._draft: list[SbeMessage] = []
        self._draft_time = self._draft_packet = 0
        self._complete: tuple[int, list[SbeMessage]] | None = None  # With its first packet's time.

    def real_time(self, packet: MdgPacket) -> list[SbeMessage]:
        latest = self._latest
        if packet.time < self._numbered_since:  # It is late, and of the day before.
            return []
        if any(message.name == "StartOfDay" for message in packet.messages):
            if latest is not None and latest[:2] == packet[:2]:
                return []
            self._numbered_since = packet.time
            self._get_in_step(-1)
        elif latest is not None and packet.number <= latest.number:
            if packet.time <= latest.time:  # It has come twice, or late.
                return []
            self._numbered_since = packet.time
            self._lose_step("the start of a day was lost")
        elif latest is not None and packet.number > latest.number + 1:
            self._lose_step(f"packets {latest.number + 1} to {packet.number - 1} were lost")
        self._latest = packet
        if self.is_in_step:
            return [message for message in packet.messages if self._is_news(message)]
        self._queue.extend(message for message in packet.messages if message.get("mDSeqNum") is not None)
        return self._join()

    def snapshot(self, packet: MdgPacket) -> list[SbeMessage]:
        if self.is_in_step or packet.number != self._draft_packet + 1:
            self._draft = []
        self._draft_packet = packet.number
        for message in () if self.is_in_step else packet.messages:
            if message.name == "StartOfSnapshot":
                self._draft, self._draft_time = [message], packet.time
            elif self._draft and message.name != "HealthStatus":
                self._draft.append(message)
                if message.name == "EndOfSnapshot":
                    self._complete, self._draft = (self._draft_time, self._draft), []
                elif len(self._draft) >= MAX_SNAPSHOT_MESSAGES:
                    self._notify(f"a snapshot of more than {MAX_SNAPSHOT_MESSAGES} messages was passed over")
                    self._draft = []
        return self._join()

    def _join(self) -> list[SbeMessage]:
        if self._complete is None or not self._queue:
            return []
        (time, snapshot), self._complete = self._complete, None
        last, queued = snapshot[-1]["lastMDSeqNum"], list(self._queue)
        if last is None or last < queued[0]["mDSeqNum"] or time < self._numbered_since:
            return []
        self._get_in_step(last)
        return snapshot + [message for message in queued if message["mDSeqNum"] > last]

    def _is_news(self, message: SbeMessage) -> bool:
        number = message.get("mDSeqNum")
        return number is None or number > self._included or message.name in _REPEAT_A_NUMBER

    def _get_in_step(self, included: int) -> None:
        self.is_in_step, self._included, self._draft, self._complete = True, included, [], None
        self._queue.clear()

    def _lose_step(self, cause: str) -> None:
        self.is_in_step = False
        self._queue.clear()
        self._notify(f"{cause}: waiting for a snapshot")
