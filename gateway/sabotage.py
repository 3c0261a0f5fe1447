"""Faults on the way to a member. The archive keeps the true messages, so a resend mends them."""

from collections.abc import Callable, Iterator

from gateway.archive import split
from gateway.session import Session, Wire
from venuewire.faults import Fault, FaultKind
from venuewire.fix.framing import SOH


def write_with_faults(
    session: Session, wire: Wire, data: bytes, strike: Callable[[FaultKind, Session, str], Fault | None]
) -> Iterator[bytes]:
    """Write the messages as the armed faults would have it, and yield what was written."""
    for sent in split(data):
        message = session.framed(sent)
        if fault := strike(FaultKind.DELAY_MESSAGE, session, sent.type):
            wire.pause(fault.seconds)
        if strike(FaultKind.LOSE_MESSAGE, session, sent.type):
            continue
        if fault := strike(FaultKind.GARBLE_MESSAGE, session, sent.type):
            wire.write(_garbled(message, fault))
            continue
        if strike(FaultKind.DUPLICATE_MESSAGE, session, sent.type):
            message += session.duplicate(sent)
        wire.write(message)
        yield message


def _garbled(message: bytes, fault: Fault) -> bytes:
    """Change one digit after the BodyLength, so that only the CheckSum gives it away."""
    start, end = message.index(f"{SOH}35=".encode()) + 4, len(message) - 7
    at = fault.random.choice([at for at in range(start, end) if message[at : at + 1].isdigit()])
    return message[:at] + bytes([message[at] ^ 1]) + message[at + 1 :]
