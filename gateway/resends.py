"""PossResend (97=Y): whether a request that may have come before was answered then."""

from typing import Final

from gateway.message import Message
from gateway.session import Session
from gateway.terms import MAX_IDENTIFIER

_OWN_IDENTIFIERS: Final = {"UB": 117, "AF": 584, "g": 335}  # Of the requests that have no ClOrdID.
_SNAPSHOT: Final = "0"
_SUBSCRIBE: Final = "1"


def is_repeat(session: Session, message: Message) -> bool:
    fields = message.fields
    if not fields.get(97) or message.type == "H":  # The ClOrdID of an H is the order's, not its own.
        return False
    if message.type == "g" and fields[263] == _SUBSCRIBE:  # One that ended with its connection is due again.
        groups = [fields[336]] if 336 in fields else list(session.phase_requests)
        return any(session.phase_requests.get(group) == fields[335] for group in groups)
    key = _key(message)
    return fields.get(11) in session.client_ids if key is None else session.answered.has(key)


def remember(session: Session, message: Message) -> None:
    """The request is about to be answered. A ClOrdID is remembered by whoever claims it."""
    key = _key(message)
    if key is not None:
        session.answered.add(key)


def _key(message: Message) -> str | None:
    tag = _OWN_IDENTIFIERS.get(message.type)
    if tag is None or (message.type == "g" and message.fields[263] != _SNAPSHOT):
        return None
    identifier: str = message.fields[tag]
    return f"{tag}={identifier}" if len(identifier) <= MAX_IDENTIFIER else None
