"""Reject and BusinessMessageReject."""

from typing import Final

from exchange.errors import ErrorCode, Refusal
from gateway.message import Fault, Message
from gateway.session import Session

# A message sent on behalf of a third party is answered to that party, and the other way round.
_REVERSE_ROUTE: Final = {115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}
_BUSINESS_REASONS: Final = {
    ErrorCode.UNKNOWN_GROUP: 1,
    ErrorCode.UNKNOWN_ORDER: 1,
    ErrorCode.UNKNOWN_SYMBOL: 2,
    ErrorCode.UNSUPPORTED: 3,
    ErrorCode.THROTTLED: 4,
    ErrorCode.MISSING_FIELD: 5,
}


def optional(tag: int, value: object) -> str:
    return "" if value is None or value == "" else f"{tag}={value}\x01"


def why(session: Session, refusal: Refusal) -> str:
    code = "" if session.member.is_plain else f"9955={refusal.code:d}\x01"
    return f"{code}58={refusal.text}\x01"


def reject(session: Session, message: Message, fault: Fault) -> None:
    details = optional(371, fault.tag) + optional(372, message.type) + optional(373, fault.reason)
    session.send("3", f"{_answer_to(message)}{details}58={fault.text}\x01")


def business_reject(session: Session, message: Message, refusal: Refusal) -> None:
    fields = message.fields
    subject = next((fields[tag] for tag in (11, 117, 335, 584) if tag in fields), None)
    session.send(
        "j",
        f"{_answer_to(message)}372={message.type}\x01{optional(379, subject)}"
        f"380={_BUSINESS_REASONS.get(refusal.code, 0)}\x01{why(session, refusal)}",
    )


def _answer_to(message: Message) -> str:
    route = "".join(optional(reverse, message.fields.get(tag)) for tag, reverse in _REVERSE_ROUTE.items())
    return f"{route}45={message.fields[34]}\x01"
