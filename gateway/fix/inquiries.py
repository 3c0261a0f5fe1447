"""Questions about what is public. The gateway cannot see that, so a desk answers them for it."""

from functools import partial
from typing import Final, Protocol

from gateway.fix.message import Message
from gateway.fix.requests import from_message, read_request
from gateway.fix.session import Session
from gateway.jobs import Job
from gateway.orders.requests import Inquiry, Request
from venuewire.fix.tags import MsgType, Tag

_ID_TAGS: Final = {
    MsgType.MARKET_DATA_REQUEST: Tag.MD_REQ_ID,
    MsgType.SECURITY_LIST_REQUEST: Tag.SECURITY_REQ_ID,
    MsgType.SECURITY_DEFINITION_REQUEST: Tag.SECURITY_REQ_ID,
    MsgType.SECURITY_STATUS_REQUEST: Tag.SECURITY_STATUS_REQ_ID,
}


class Desk(Protocol):
    def answer(self, session: Session, message: Message) -> Job:
        """It yields no command, and pauses after each slice."""

    def part(self, session: Session) -> None:
        """The session's connection has ended."""


def request_in(message: Message, session: Session, desk: Desk | None) -> Request:
    if message.type not in _ID_TAGS or message.type not in session.sender.types or desk is None:
        return read_request(message, session.sender)
    inquiry = Inquiry(message.get(_ID_TAGS[message.type]), partial(desk.answer, session, message))
    return from_message(inquiry, message)
