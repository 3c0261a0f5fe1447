"""Injected faults on the multicast feed. The history and TCP subscribers still get every packet."""

from venuewire.faults import FaultKind, Faults
from venuewire.feed.layouts import HEADER, HEARTBEAT


class PacketFaults:
    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._held: bytes | None = None

    def instead_of(self, packet: bytes) -> list[bytes]:
        """The datagrams to send. Heartbeats are never struck, so that they can expose a gap."""
        if not self._faults.armed and self._held is None:
            return [packet]
        late, self._held = [] if self._held is None else [self._held], None
        if HEADER.struct.unpack_from(packet)[1] == HEARTBEAT.type:
            return [*late, packet]
        if self._faults.strike(FaultKind.LOSE_PACKET):
            return late
        if not late and self._faults.strike(FaultKind.REORDER_PACKET):
            self._held = packet
            return []
        return [packet] * (2 if self._faults.strike(FaultKind.DUPLICATE_PACKET) else 1) + late
