"""The packets that can be sent again."""

from collections import deque
from itertools import islice

from marketdata.utp.packets import number_of


class History:
    """The day's last `limit` packets, which have consecutive numbers."""

    def __init__(self, limit: int) -> None:
        self.last = 0  # The number of the day's latest packet.
        self._packets: deque[bytes] = deque(maxlen=limit)

    @property
    def first(self) -> int:
        return self.last - len(self._packets) + 1

    def add(self, packets: list[bytes]) -> None:
        for packet in packets:
            number = number_of(packet)
            if number != self.last + 1:  # As at a sequence reset.
                self._packets.clear()
            self._packets.append(packet)
            self.last = number

    def packets(self) -> list[bytes]:
        return list(self._packets)

    def between(self, begin: int, end: int) -> list[bytes]:
        """Those that are held, from `begin` to `end` inclusive."""
        # From the newest, since that is where listeners' gaps are.
        newest = islice(reversed(self._packets), max(self.last - end, 0), max(self.last - begin + 1, 0))
        return list(newest)[::-1]
