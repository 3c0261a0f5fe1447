"""Injected faults on the way to a member. The store keeps the true messages, so a replay mends them."""

from collections.abc import Iterator
from typing import Final

from gateway.context import Context
from gateway.optiq.templates import OEG
from gateway.transport.wire import Wire
from venuewire.faults import FaultKind
from venuewire.optiq.framing import frames_in, template_id

_SCHEMA_ID_AT: Final = 6


def write_with_faults(comp_id: str, wire: Wire, data: bytes, context: Context) -> Iterator[bytes]:
    """Write the messages as the armed faults would have it, and yield the sound ones that were written."""
    for frame in frames_in(data):
        name = OEG.name_of(template_id(frame))
        context.add_latency(comp_id, wire)
        if fault := context.strike(FaultKind.DELAY_MESSAGE, comp_id, name):
            wire.pause(fault.seconds)
        if context.strike(FaultKind.LOSE_MESSAGE, comp_id, name):
            continue
        if fault := context.strike(FaultKind.GARBLE_MESSAGE, comp_id, name):
            # SBE has no checksum, so only a wrong schemaId is sure to give it away.
            wire.write(
                frame[:_SCHEMA_ID_AT] + bytes([fault.random.randrange(1, 256)]) + frame[_SCHEMA_ID_AT + 1 :]
            )
            continue
        written = frame * 2 if context.strike(FaultKind.DUPLICATE_MESSAGE, comp_id, name) else frame
        wire.write(written)
        yield written
