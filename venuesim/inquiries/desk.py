"""Takes each inquiry to whatever answers its type, and keeps each connection's subscriptions."""

from gateway.fix.gateway import FixGateway
from gateway.fix.message import Message
from gateway.fix.session import Session
from gateway.jobs import COMMIT, PAUSE, Job
from marketdata.view import PublicView
from marketdata.watches import Board
from venuesim.inquiries.definitions import answer_definitions
from venuesim.inquiries.prices import answer_prices
from venuesim.inquiries.status import answer_status
from venuesim.inquiries.subscriber import Subscriber
from venuewire.fix.tags import MsgType


class InquiryDesk:
    """The gateway's Desk. It has nothing to tell until `begin`."""

    def __init__(self, gateway: FixGateway) -> None:
        self._gateway = gateway
        self._subscribers: dict[Session, Subscriber] = {}
        gateway.desk = self

    def begin(self, view: PublicView) -> None:
        self._board, self._subscribers = Board(view), {}

    def answer(self, session: Session, message: Message) -> Job:
        yield COMMIT  # The view now has all that came before the request.
        subscriber = self._subscribers.get(session) or Subscriber(session, self._board)
        if subscriber.is_connected:
            self._subscribers[session] = subscriber
        if message.type == MsgType.MARKET_DATA_REQUEST:
            slices = answer_prices(subscriber, message, self._gateway.context.times)
        elif message.type == MsgType.SECURITY_STATUS_REQUEST:
            slices = answer_status(subscriber, message)
        else:
            slices = answer_definitions(subscriber, message, self._gateway)
        for _ in slices:
            yield PAUSE
            yield COMMIT

    def part(self, session: Session) -> None:
        if (subscriber := self._subscribers.pop(session, None)) is not None:
            subscriber.leave()
