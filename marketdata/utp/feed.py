"""The feed as the runtime holds it: its encoder, the packets that can be sent again, and its publisher."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Final

from exchange.schedule import Time
from marketdata.feed import Outlet
from marketdata.utp.encoder import FeedEncoder
from marketdata.utp.history import History
from marketdata.utp.packets import heartbeat, number_of
from marketdata.utp.rules import RecoveryRules
from marketdata.utp.saved import SavedFeed
from marketdata.view import PublicView

NAME: Final = "utp"

_PACKETS_A_PART: Final = 100


class UtpFeed:
    """A Feed. It has no encoder until `begin`."""

    def __init__(self, rules: RecoveryRules, outlet: Outlet) -> None:
        self.name = NAME
        self.shape: Any = SavedFeed
        self.history = History(rules.history_packets)
        self._service_id = rules.service_id
        self._outlet = outlet
        self._sealed: list[bytes] = []

    @property
    def has_backlog(self) -> bool:
        return self._outlet.has_backlog

    def begin(self, view: PublicView, now: Time, parts: list[SavedFeed]) -> None:
        self._encoder = FeedEncoder(view, self._service_id)
        if not parts:
            self._encoder.start(now)
            return
        for part in parts:
            self.history.add(part.packets)
        self._encoder.restore(parts, now)

    def seal(self, wall: Time) -> SavedFeed | None:
        """Whatever changes the statistics makes a packet too."""
        self._sealed = self._encoder.take_packets(wall)
        if not self._sealed:
            return None
        return self._encoder.save(False, self._sealed)

    def release(self) -> None:
        if self._sealed:
            self.history.add(self._sealed)
            self._outlet.publish(self._sealed)
            self._sealed = []

    def after_backlog(self, then: Callable[[], None]) -> None:
        self._outlet.after_backlog(then)

    def save(self) -> Sequence[SavedFeed]:
        state, sealed = self._encoder.save(True, []), self._sealed
        starts_afresh = bool(sealed) and number_of(sealed[0]) != self.history.last + 1
        packets = sealed if starts_afresh else self.history.packets() + sealed
        runs = (packets[start : start + _PACKETS_A_PART] for start in range(0, len(packets), _PACKETS_A_PART))
        return [state, *(SavedFeed(state.last_packet, state.last_message, {}, run) for run in runs)]

    def heartbeat(self, wall: Time) -> bytes:
        """For a publisher with no backlog."""
        return heartbeat(self.history.last, wall, self._service_id)

    def refresh(self, now: Time, wall: Time, deliver: Callable[[Iterable[bytes]], None]) -> None:
        """Call it between batches. The refresh is delivered just after the last packet that it includes."""
        packets = self._encoder.refresh(now, wall)
        self._outlet.after_backlog(lambda: deliver(packets))
