"""What the runtime gives to every protocol."""

from collections.abc import Callable
from typing import TypeAlias

from gateway.log_file import LogFile
from gateway.monitor import Monitor
from gateway.times import Times
from gateway.transport.message_store import Pages
from gateway.transport.wire import Fence, Wire
from venuewire.faults import FaultKind, Faults, InjectedFault

# Gives a fence for each feed that has packets yet to send.
Backlog: TypeAlias = Callable[[], list[Fence]]


class Context:
    def __init__(self, pages: Pages, backlog: Backlog = list, log_file: LogFile | None = None) -> None:
        self.times = Times()
        self.monitor = Monitor(self.times, log_file)
        self.faults = Faults()
        self.pages = pages
        self.is_holding = False  # Long work has paused. Sessions are served, but requests wait for its end.
        self._backlog = backlog

    def barrier(self, wire: Wire) -> None:
        """What is written next leaves after every feed packet so far. No other connection waits for them."""
        for fence in self._backlog():
            wire.wait_for(fence)

    def hang_up(self, protocol: str, comp_id: str, wire: Wire, farewell: bytes, reason: str) -> None:
        self.barrier(wire)
        if farewell:
            wire.write(farewell)
            self.monitor.sent(protocol, comp_id, farewell)
        wire.close()
        self.monitor.note(comp_id, "disconnected", reason)

    def add_latency(self, comp_id: str, wire: Wire) -> None:
        """Here is a message that latency may hold back. That is not noted, as it strikes them all."""
        fault = self.faults.strike(FaultKind.ADD_LATENCY, comp_id)
        if fault is not None:
            wire.delay(fault.next_latency())

    def strike(self, kind: FaultKind, comp_id: str, msg_type: str | None = None) -> InjectedFault | None:
        """Here is a chance for an injected fault. Returns the one that takes it."""
        fault = self.faults.strike(kind, comp_id, msg_type)
        if fault is not None:
            self.monitor.note(comp_id, "fault", f"{kind} {msg_type or ''}".rstrip())
        return fault
