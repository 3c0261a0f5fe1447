"""Injected faults on a multicast feed. Its means of recovery still have everything."""

from collections.abc import Callable

from venuewire.faults import FaultKind, Faults


class PacketFaults:
    def __init__(self, faults: Faults, feed: str, is_heartbeat: Callable[[bytes], bool]) -> None:
        """`feed` is what a fault that is meant for it has as its session."""
        self._faults = faults
        self._feed = feed
        self._is_heartbeat = is_heartbeat
        self._held: bytes | None = None

    def instead_of(self, packet: bytes) -> list[bytes]:
        """The datagrams to send. Heartbeats are never struck, so that they can expose a gap."""
        if not self._faults.armed and self._held is None:
            return [packet]
        late, self._held = [] if self._held is None else [self._held], None
        if self._is_heartbeat(packet):
            return [*late, packet]
        if self._faults.strike(FaultKind.LOSE_PACKET, self._feed):
            return late
        if not late and self._faults.strike(FaultKind.REORDER_PACKET, self._feed):
            self._held = packet
            return []
        return [packet] * (2 if self._faults.strike(FaultKind.DUPLICATE_PACKET, self._feed) else 1) + late
