"""SecurityStatusRequest, and its SecurityStatus."""

from collections.abc import Iterator
from typing import Final

from exchange.errors import Refusal
from exchange.orders import BUY, SELL, Side
from exchange.state import TradingState
from gateway.fix.codes import SUBSCRIPTIONS
from gateway.fix.instructions import check_length
from gateway.fix.message import Message
from gateway.fix.naming import named_in
from gateway.fix.requests import from_message
from gateway.fix.session import Session
from gateway.fix.values import fields_of, flag
from gateway.orders.reports import Declined
from gateway.orders.requests import Request, Subscription
from marketdata.books import PublicBook
from marketdata.watches import Watch
from venuesim.inquiries.naming import listed, short_name
from venuesim.inquiries.subscriber import Subscriber
from venuewire.fix.tags import MsgType, Tag

_TYPE: Final = MsgType.SECURITY_STATUS_REQUEST
# SecurityTradingStatus.
_CODES: Final = {
    TradingState.OPEN: 17,
    TradingState.HALTED: 2,
    TradingState.RESERVED: 4,
    TradingState.CLOSED: 18,
    TradingState.CALL: 21,
}
_PRICE_INDICATION: Final = 5  # A call, in a version that has no pre-open.
_UNKNOWN: Final = 20
_ONE_SIDE: Final[dict[Side | None, str]] = {None: "", BUY: " bid_only", SELL: " offer_only"}


def answer_status(subscriber: Subscriber, message: Message) -> Iterator[None]:
    """It yields once it has answered."""
    session, view, id = subscriber.session, subscriber.board.view, message.get(Tag.SECURITY_STATUS_REQ_ID)
    kind = SUBSCRIPTIONS[message.get(Tag.SUBSCRIPTION_REQUEST_TYPE)]
    symbol, misnamed = named_in(message, session.sender.exchange)
    if kind is Subscription.UNSUBSCRIBE:
        _unsubscribe(subscriber, id, symbol)
        return
    try:
        listed(view, symbol, misnamed)
    except Refusal as unknown:
        name = fields_of((Tag.SYMBOL, symbol))
        _send(session, id, name, _UNKNOWN, _text(session, unknown.text), is_unsolicited=False)
        return
    watch = _StatusWatch(symbol, session, id)
    if kind is Subscription.SUBSCRIBE:
        try:
            check_length(Tag.SECURITY_STATUS_REQ_ID, id)
            subscriber.check_room([symbol])
        except Refusal as refusal:
            session.trader.tell(Declined(from_message(Request(id), message), refusal))
            return
        subscriber.subscribe(_TYPE, id, watch)
    watch.look(view.books[symbol])
    yield


def _unsubscribe(subscriber: Subscriber, id: str, symbol: str) -> None:
    """FIX asks for the subscription's own id. With any other, the symbol tells what is meant."""
    if watches := subscriber.watches(_TYPE, id):
        subscriber.unsubscribe(_TYPE, id, symbol if symbol in watches else None)
    else:
        for other in subscriber.ids_on(_TYPE, symbol):
            subscriber.unsubscribe(_TYPE, other, symbol)


class _StatusWatch(Watch):
    def __init__(self, symbol: str, session: Session, id: str) -> None:
        super().__init__(symbol)
        self._session = session
        self._id = id
        self._seen: object = None
        self._told: tuple[int, str] | None = None

    def look(self, book: PublicBook) -> None:
        self.look_at_status(book)

    def look_at_status(self, book: PublicBook) -> None:
        status, session = book.status, self._session
        if status is self._seen:
            return
        self._seen, code = status, _CODES[status.state]
        if not session.version.takes(Tag.SECURITY_TRADING_STATUS, code):
            code = _PRICE_INDICATION
        text = _text(session, status.state + _ONE_SIDE[status.one_side])
        if (code, text) != self._told:
            _send(session, self._id, short_name(book.instrument), code, text, self._told is not None)
            self._told = code, text


def _text(session: Session, text: str) -> str:
    return text if session.version.has(MsgType.SECURITY_STATUS, Tag.TEXT) else ""


def _send(session: Session, id: str, name: str, code: int, text: str, is_unsolicited: bool) -> None:
    status = fields_of(
        (Tag.UNSOLICITED_INDICATOR, flag(is_unsolicited)),
        (Tag.SECURITY_TRADING_STATUS, code),
        (Tag.TEXT, text),
    )
    session.send(MsgType.SECURITY_STATUS, fields_of((Tag.SECURITY_STATUS_REQ_ID, id)) + name + status)
