"""Injected faults on the way to a member. The store keeps the true messages, so a resend mends them."""

from collections.abc import Iterator

from gateway.context import Context
from gateway.fix.sent import split
from gateway.fix.session import Session
from gateway.transport.wire import Wire
from venuewire.faults import FaultKind, InjectedFault
from venuewire.fix.framing import SOH
from venuewire.fix.tags import Tag


def write_with_faults(session: Session, wire: Wire, data: bytes, context: Context) -> Iterator[bytes]:
    """Write the messages as the armed faults would have it, and yield what was written."""
    for sent in split(data):
        message = session.framed(sent)
        context.add_latency(session.comp_id, wire)
        if fault := context.strike(FaultKind.DELAY_MESSAGE, session.comp_id, sent.type):
            wire.pause(fault.seconds)
        if context.strike(FaultKind.LOSE_MESSAGE, session.comp_id, sent.type):
            continue
        if fault := context.strike(FaultKind.GARBLE_MESSAGE, session.comp_id, sent.type):
            wire.write(_garbled(message, fault))
            continue
        if context.strike(FaultKind.DUPLICATE_MESSAGE, session.comp_id, sent.type):
            message += session.duplicate(sent)
        wire.write(message)
        yield message


def _garbled(message: bytes, fault: InjectedFault) -> bytes:
    """Change one digit after the BodyLength, so that only the CheckSum gives it away."""
    start, end = message.index(f"{SOH}{Tag.MSG_TYPE}=".encode()) + 4, len(message) - 7
    at = fault.random.choice([at for at in range(start, end) if message[at : at + 1].isdigit()])
    return message[:at] + bytes([message[at] ^ 1]) + message[at + 1 :]
