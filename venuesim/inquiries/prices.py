"""MarketDataRequest: what it asks for, and whether it can be had."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import Final

from exchange.errors import ErrorCode, Refusal
from gateway.fix.codes import SUBSCRIPTIONS
from gateway.fix.instructions import check_length, unsupported
from gateway.fix.message import Message
from gateway.fix.naming import NAMING_TAGS, named
from gateway.fix.session import Session
from gateway.fix.values import fields_of
from gateway.orders.requests import Subscription
from gateway.times import Times
from marketdata.books import ALL_LEVELS
from marketdata.watches import BookWatch, Interest
from venuesim.inquiries.naming import listed
from venuesim.inquiries.refreshes import ENTRY_TYPES, TRADE, Refreshes
from venuesim.inquiries.subscriber import Subscriber
from venuewire.fix.fields import describe
from venuewire.fix.tags import MsgType, Tag

BOOKS_A_SLICE: Final = 50
NAMES_A_SLICE: Final = 250  # Looked up, subscribed to or given up.

_TYPE: Final = MsgType.MARKET_DATA_REQUEST
_INCREMENTAL: Final = 1  # MDUpdateType.
_MD_IMPLICIT_DELETE: Final = 547


class _Reason(StrEnum):
    """MDReqRejReason."""

    UNKNOWN_SYMBOL = "0"
    DUPLICATE_ID = "1"
    BANDWIDTH = "2"
    DEPTH = "5"
    UPDATE_TYPE = "6"
    AGGREGATED_BOOK = "7"
    ENTRY_TYPE = "8"
    IMPLICIT_DELETE = "C"


class _Rejected(Exception):
    def __init__(self, reason: _Reason | None, refusal: Refusal) -> None:
        self.reason = reason
        self.refusal = refusal


def answer_prices(subscriber: Subscriber, message: Message, times: Times) -> Iterator[None]:
    """It yields after each slice."""
    id, kind = message.get(Tag.MD_REQ_ID), SUBSCRIPTIONS[message.get(Tag.SUBSCRIPTION_REQUEST_TYPE)]
    session, board = subscriber.session, subscriber.board
    if kind is Subscription.UNSUBSCRIBE:
        for part in subscriber.slices(list(subscriber.watches(_TYPE, id)), NAMES_A_SLICE):
            for symbol in part:
                subscriber.unsubscribe(_TYPE, id, symbol)
            yield
        return
    if message.get(Tag.POSS_RESEND) and subscriber.watches(_TYPE, id):
        return  # It did come before, and a refusal would contradict the answer.
    try:
        _check_id(subscriber, id)
        interest = _read_interest(message, kind)
        symbols = yield from _read_symbols(subscriber, message)
        if kind is Subscription.SUBSCRIBE:
            with _rejecting(_Reason.BANDWIDTH):
                subscriber.check_room(symbols)
    except _Rejected as rejected:
        _reject(session, id, rejected)
        return
    tell = Refreshes(session, id, message.get(Tag.MD_UPDATE_TYPE) == _INCREMENTAL, times).tell
    is_watched = kind is Subscription.SUBSCRIBE and subscriber.is_connected
    if is_watched:  # All before the first snapshot, so that no trade is missed while the others are written.
        for part in subscriber.slices(symbols, NAMES_A_SLICE):
            for symbol in part:
                subscriber.subscribe(_TYPE, id, BookWatch(symbol, interest, tell))
            if len(part) == NAMES_A_SLICE:
                yield
    for part in subscriber.slices(symbols, BOOKS_A_SLICE):
        for symbol in part:
            if not is_watched:
                board.show(BookWatch(symbol, interest, tell))
            elif watch := subscriber.watches(_TYPE, id).get(symbol):  # A ticket may have ended it.
                watch.look(board.view.books[symbol])
        yield


def _reject(session: Session, id: str, rejected: _Rejected) -> None:
    body = fields_of(
        (Tag.MD_REQ_ID, id),
        (Tag.MD_REQ_REJ_REASON, rejected.reason),
        (Tag.ERROR_CODE, None if session.member.is_plain else int(rejected.refusal.code)),
        (Tag.TEXT, rejected.refusal.text),
    )
    session.send(MsgType.MARKET_DATA_REQUEST_REJECT, body)


@contextmanager
def _rejecting(reason: _Reason | None) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise _Rejected(reason, refusal) from None


def _check_id(subscriber: Subscriber, id: str) -> None:
    with _rejecting(None):
        check_length(Tag.MD_REQ_ID, id)
    if subscriber.watches(_TYPE, id):
        text = f"{describe(Tag.MD_REQ_ID)} {id} has a subscription: use another, or end it with 263=2"
        raise _Rejected(_Reason.DUPLICATE_ID, Refusal(ErrorCode.DUPLICATE_ID, text))


def _read_interest(message: Message, kind: Subscription) -> Interest:
    depth, types = message.get(Tag.MARKET_DEPTH), message.column(Tag.NO_MD_ENTRY_TYPES, Tag.MD_ENTRY_TYPE)
    if depth < 0:
        raise _Rejected(_Reason.DEPTH, unsupported(Tag.MARKET_DEPTH, depth, ": send 0 for all levels"))
    if kind is Subscription.SUBSCRIBE and message.get(Tag.MD_UPDATE_TYPE) is None:
        cure = "0 for full refreshes, or 1 for incremental ones"
        raise _Rejected(_Reason.UPDATE_TYPE, _missing(Tag.MD_UPDATE_TYPE, cure))
    if message.get(Tag.AGGREGATED_BOOK) is False:
        cure = ": the book is shown by price level, so send Y"
        raise _Rejected(_Reason.AGGREGATED_BOOK, unsupported(Tag.AGGREGATED_BOOK, "N", cure))
    if message.get(_MD_IMPLICIT_DELETE):
        cure = ": the venue deletes each level that leaves the depth, so send N"
        raise _Rejected(_Reason.IMPLICIT_DELETE, unsupported(_MD_IMPLICIT_DELETE, "Y", cure))
    choice = "0 for bids, 1 for offers or 2 for trades"
    if not types:
        raise _Rejected(_Reason.ENTRY_TYPE, _missing(Tag.MD_ENTRY_TYPE, choice))
    for type in types:
        if type != TRADE and type not in ENTRY_TYPES.values():
            raise _Rejected(_Reason.ENTRY_TYPE, unsupported(Tag.MD_ENTRY_TYPE, type, f": send {choice}"))
    sides = tuple(side for side, type in ENTRY_TYPES.items() if type in types)
    return Interest(sides, min(depth or ALL_LEVELS, ALL_LEVELS), TRADE in types)


def _read_symbols(subscriber: Subscriber, message: Message) -> Generator[None, None, list[str]]:
    """Each once."""
    names = list(zip(*[message.column(Tag.NO_RELATED_SYM, tag) for tag in NAMING_TAGS], strict=True))
    if not names:
        raise _Rejected(None, _missing(Tag.NO_RELATED_SYM, "an entry for each instrument"))
    view, exchange, symbols = subscriber.board.view, subscriber.session.sender.exchange, []
    for part in subscriber.slices(names, NAMES_A_SLICE):
        with _rejecting(_Reason.UNKNOWN_SYMBOL):
            symbols += [listed(view, *named(exchange, *name)).symbol for name in part]
        if len(part) == NAMES_A_SLICE:
            yield
    return list(dict.fromkeys(symbols))


def _missing(tag: int, cure: str) -> Refusal:
    return Refusal(ErrorCode.MISSING_FIELD, f"this request needs {describe(tag)}: send {cure}")
