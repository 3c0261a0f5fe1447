"""The feed of a venue whose multicast may not come this far."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from venuesim.client.feed import Feed
from venuewire.feed import Packet
from venuewire.feed.client import retransmitted


class TcpFeed(Feed):
    """Each look asks the recovery port for the packets since the last, so the feed's faults never show."""

    def __init__(
        self, about: Callable[[], Mapping[str, Any]], recovery: tuple[str, int], symbols: Mapping[int, str]
    ) -> None:
        """`about` gives the answer to GET /api/venue."""
        self._about = about
        self._begin(recovery, symbols)
        self.discard()

    def close(self) -> None:
        """It holds no socket."""

    def _pass_over(self) -> None:
        about = self._about()
        self._day, self._last = about["day"], about["last_packet"]

    def _arrivals(self) -> Iterator[Packet]:
        about = self._about()
        last, most = about["last_packet"], about["max_retransmit_packets"]
        if about["day"] != self._day or last < self._last:
            self._day, self._last = about["day"], 0
        while self._last < last:
            try:
                for packet in retransmitted(self._recovery, self._last + 1, min(last, self._last + most)):
                    self._last += 1
                    yield self._decoder.name(packet)
            except OSError as error:
                host, port = self._recovery
                raise ConnectionError(f"the feed over TCP, at {host}:{port}: {error}") from None
