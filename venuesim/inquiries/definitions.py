"""SecurityListRequest and SecurityDefinitionRequest, and their answers."""

from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar, Final

from exchange.errors import Refusal
from exchange.listing import Instrument
from gateway.fix.codes import SUBSCRIPTIONS
from gateway.fix.gateway import FixGateway
from gateway.fix.instructions import check_length, unsupported
from gateway.fix.message import Message
from gateway.fix.naming import named_in
from gateway.fix.session import Session
from gateway.fix.values import fields_of, flag, optional
from gateway.orders.requests import Subscription
from marketdata.books import PublicBook
from marketdata.watches import NEW_LISTINGS, Watch
from venuesim.inquiries.naming import full_name, listed
from venuesim.inquiries.subscriber import Subscriber
from venuewire.fix.tags import MsgType, Tag

INSTRUMENTS_A_SLICE: Final = 100  # And in one fragment of a list.

_TERMS: Final[dict[int, Callable[[Instrument], object]]] = {
    Tag.MATURITY_DATE: lambda each: each.expiry and each.expiry.isoformat().replace("-", ""),
    Tag.MIN_PRICE_INCREMENT: lambda each: each.ticks.text(min(each.ticks.ticks)),
    Tag.CURRENCY: lambda each: each.currency,
    Tag.ROUND_LOT: lambda each: each.lot,
}


def answer_definitions(subscriber: Subscriber, message: Message, gateway: FixGateway) -> Iterator[None]:
    """It yields after each slice."""
    id, kind = message.get(Tag.SECURITY_REQ_ID), SUBSCRIPTIONS.get(message.get(Tag.SUBSCRIPTION_REQUEST_TYPE))
    session, view = subscriber.session, subscriber.board.view
    if kind is Subscription.UNSUBSCRIBE:
        subscriber.unsubscribe(message.type, id)
        return
    style = _List if message.type == MsgType.SECURITY_LIST_REQUEST else _Definitions
    answer = style(session, message, gateway)
    scope = message.get(answer.scope_tag)
    try:
        check_length(Tag.SECURITY_REQ_ID, id)
        if scope not in answer.one + answer.all:
            cure = f": send {answer.one[0]} for the instrument named, or {answer.all[0]} for all"
            raise unsupported(answer.scope_tag, scope, cure)
        if kind is Subscription.SUBSCRIBE and scope in answer.all:  # What is listed never changes.
            subscriber.check_room([NEW_LISTINGS])
            subscriber.subscribe(message.type, id, answer)
    except Refusal as refusal:
        answer.send_none(answer.refused, refusal.text)
        return
    try:
        if scope in answer.all:
            instruments = [book.instrument for book in view.books.values()]
        else:
            instruments = [listed(view, *named_in(message, session.sender.exchange))]
    except Refusal as unknown:
        answer.send_none(answer.no_match, unknown.text)
        return
    if answer.group is not None:
        instruments = [each for each in instruments if each.group == answer.group]
        if not instruments:
            answer.send_none(answer.no_match, f"the group {answer.group[:40]} has no such instrument")
    for part in subscriber.slices(instruments, INSTRUMENTS_A_SLICE):
        answer.send(part, len(instruments), is_last=part[-1] is instruments[-1])
        yield


class _Answer(Watch):
    """Words the answers to one request. As a watch, it tells of each instrument that is listed later."""

    type: ClassVar[str]
    scope_tag: ClassVar[int]
    one: ClassVar[tuple[int, ...]]  # Its values that ask for the instrument named.
    all: ClassVar[tuple[int, ...]]
    refused: ClassVar[int]  # Results.
    no_match: ClassVar[int]

    def __init__(self, session: Session, request: Message, gateway: FixGateway) -> None:
        super().__init__(NEW_LISTINGS)
        self.group: str | None = request.get(Tag.MARKET_SEGMENT_ID)
        self._session = session
        self._request = request
        self._gateway = gateway
        self._slots = session.version.dialect.messages[self.type].slots

    def look(self, book: PublicBook) -> None:
        if self.group in (None, book.instrument.group):
            self.send([book.instrument], 1, is_last=True)

    def send(self, instruments: Sequence[Instrument], total: int, is_last: bool) -> None:
        raise NotImplementedError

    def send_none(self, result: int, text: str) -> None:
        raise NotImplementedError

    def _send(self, body: str) -> None:
        number = self._gateway.orders.reporter.next_notice()  # No restart repeats one.
        id = self._request.get(Tag.SECURITY_REQ_ID)
        self._session.send(
            self.type, fields_of((Tag.SECURITY_REQ_ID, id), (Tag.SECURITY_RESPONSE_ID, number)) + body
        )

    def _where_defined(self, *pairs: tuple[int, object]) -> str:
        """Those that the version's message has, outside its groups."""
        return fields_of(*[pair for pair in pairs if pair[0] in self._slots])


class _List(_Answer):
    type = MsgType.SECURITY_LIST
    scope_tag = Tag.SECURITY_LIST_REQUEST_TYPE
    one, all = (0,), (4,)
    refused, no_match = 1, 2

    def send(self, instruments: Sequence[Instrument], total: int, is_last: bool) -> None:
        tags = [
            tag for tag in self._slots[Tag.NO_RELATED_SYM].entry if tag in _TERMS
        ]  # Each version's order.
        entries = [full_name(each) + _terms(each, tags) for each in instruments]
        count = optional(Tag.NO_RELATED_SYM, len(entries))
        self._send(self._outcome(0, total, is_last) + count + "".join(entries))

    def send_none(self, result: int, text: str) -> None:
        self._send(self._outcome(result, 0, is_last=True) + self._where_defined((Tag.TEXT, text)))

    def _outcome(self, result: int, total: int, is_last: bool) -> str:
        return fields_of(
            (Tag.SECURITY_REQUEST_RESULT, result),
            (Tag.TOT_NO_RELATED_SYM, total),
            (Tag.LAST_FRAGMENT, flag(is_last)),
        )


class _Definitions(_Answer):
    type = MsgType.SECURITY_DEFINITION
    scope_tag = Tag.SECURITY_REQUEST_TYPE
    one, all = (0, 4), (3, 8)  # FIX 5.0 has a second value for each.
    refused, no_match = 5, 6

    def send(self, instruments: Sequence[Instrument], total: int, is_last: bool) -> None:
        outcome, tags = self._outcome(1, total), [tag for tag in _TERMS if tag in self._slots]
        for each in instruments:
            body = outcome + full_name(each)
            if each.expiry is not None and Tag.MATURITY_DATE not in self._slots:
                month, day = f"{each.expiry:%Y%m}", each.expiry.day
                body += fields_of((Tag.MATURITY_MONTH_YEAR, month), (Tag.MATURITY_DAY, day))
            body += _terms(each, tags)
            if Tag.NO_MARKET_SEGMENTS in self._slots:
                market = (Tag.MARKET_ID, self._gateway.rules.comp_id)
                body += fields_of((Tag.NO_MARKET_SEGMENTS, 1), market, (Tag.ROUND_LOT, each.lot))
            self._send(body)

    def send_none(self, result: int, text: str) -> None:
        asked = (Tag.SYMBOL, self._request.get(Tag.SYMBOL))
        self._send(self._outcome(result, 0) + fields_of(asked, (Tag.TEXT, text)))

    def _outcome(self, result: int, total: int) -> str:
        return self._where_defined((Tag.SECURITY_RESPONSE_TYPE, result), (Tag.TOT_NO_RELATED_SYM, total))


def _terms(instrument: Instrument, tags: list[int]) -> str:
    return fields_of(*[(tag, _TERMS[tag](instrument)) for tag in tags])
