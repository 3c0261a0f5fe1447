"""A member's application message, as the order manager's request."""

from functools import lru_cache
from typing import Final

from exchange.commands import NewOrder, QuoteEntry
from exchange.errors import ErrorCode, Refusal
from exchange.orders import BUY, AccountType, Instructions, OrderType, Side
from gateway.fix.codes import (
    ACCOUNT_TYPES,
    CROSS_PURPOSES,
    CROSS_SIDE,
    ONE_SIDES,
    ORDER_TYPES,
    SIDES,
    STP_RULES,
    SUBSCRIPTIONS,
    VALIDITIES,
)
from gateway.fix.message import Message
from gateway.members import Member
from gateway.orders.requests import (
    MAX_IDENTIFIER,
    CancelRequest,
    MassCancelRequest,
    MassRequest,
    MassStatusRequest,
    OneSideRequest,
    OrderRequest,
    OwnershipRequest,
    PhaseRequest,
    QuoteRequest,
    Remark,
    ReplaceRequest,
    Request,
    StatusRequest,
)
from venuewire.fix.fields import describe
from venuewire.fix.tags import MsgType, Tag

_CLIENT: Final = AccountType.CLIENT
_MIDPOINT: Final = OrderType.MIDPOINT
_MID_PRICE: Final = 2  # PegPriceType.
_ONE_SYMBOL: Final = "1"
_ALL: Final = "7"


def read_request(message: Message, member: Member) -> Request:
    """The message must be well formed."""
    if message.type == MsgType.NEW_ORDER_SINGLE:
        request: Request = _read_order(message, member)
    else:
        request = _read_other(message, member)
    request.name, request.origin = message.type, message
    request.is_resend = message.get(Tag.POSS_RESEND) is True
    return request


def _read_order(message: Message, member: Member) -> OrderRequest:
    request = OrderRequest(
        message.get(Tag.CL_ORD_ID),
        message.get(Tag.SYMBOL),
        terms=None,
        quantity=message.get(Tag.ORDER_QTY),
        price=message.get(Tag.PRICE),
        account=message.get(Tag.ACCOUNT) or "",
    )
    side = SIDES.get(message.get(Tag.SIDE))
    if side is None and message.get(Tag.SIDE) == CROSS_SIDE:
        request.is_cross, request.purpose = True, CROSS_PURPOSES.get(message.get(Tag.CROSSED_INDICATOR))
        side = BUY
    try:
        _check_length(Tag.CL_ORD_ID, request.id)
        if side is None:
            raise _unsupported(Tag.SIDE, message)
        request.terms = _read_terms(message, member, side)
    except Refusal as problem:
        request.problem = problem
    return request


def _read_other(message: Message, member: Member) -> Request:
    request, id_tag = _request_of(message)
    try:
        _check_length(id_tag, request.id)
        if isinstance(request, ReplaceRequest):
            request.terms = _read_terms(message, member, request.side or BUY)  # No order has another side.
        elif isinstance(request, QuoteRequest):
            _check_length(Tag.ACCOUNT, request.account)
        elif isinstance(request, MassCancelRequest):
            _read_scope(request, message, Tag.MASS_CANCEL_REQUEST_TYPE)
        elif isinstance(request, MassStatusRequest):
            _read_scope(request, message, Tag.MASS_STATUS_REQ_TYPE)
    except Refusal as problem:
        request.problem = problem
    return request


def _request_of(message: Message) -> tuple[Request, int]:
    """The request without what may be a problem, and the tag of its id."""
    id, symbol = message.get(Tag.CL_ORD_ID) or "", message.get(Tag.SYMBOL) or ""
    side, account = SIDES.get(message.get(Tag.SIDE)), message.get(Tag.ACCOUNT)
    request: Request
    match message.type:
        case MsgType.ORDER_CANCEL_REQUEST:
            request = CancelRequest(id, message.get(Tag.ORIG_CL_ORD_ID), symbol, side, _order_id(message))
        case MsgType.ORDER_CANCEL_REPLACE_REQUEST:
            orig_id = message.get(Tag.ORIG_CL_ORD_ID)
            request = ReplaceRequest(id, orig_id, symbol, side, None, _order_id(message))
        case MsgType.BULK_QUOTE:
            return QuoteRequest(
                message.get(Tag.QUOTE_ID), _read_entries(message), account or ""
            ), Tag.QUOTE_ID
        case MsgType.ORDER_STATUS_REQUEST:
            request = StatusRequest(id, id, symbol, side, _order_id(message))
        case MsgType.ORDER_MASS_CANCEL_REQUEST:
            request = MassCancelRequest(id, side=side, account=account)
        case MsgType.ORDER_MASS_STATUS_REQUEST:
            id = message.get(Tag.MASS_STATUS_REQ_ID)
            return MassStatusRequest(id, side=side, account=account), Tag.MASS_STATUS_REQ_ID
        case MsgType.OWNERSHIP_REQUEST:
            order_id = _order_id(message) if message.get(Tag.ORDER_ID) else None
            request = OwnershipRequest(id, order_id, symbol or None)
        case MsgType.START_ONE_SIDE_ONLY:
            request = OneSideRequest(id, symbol, ONE_SIDES[message.get(Tag.ONE_SIDE_ONLY)])
        case MsgType.TRADING_SESSION_STATUS_REQUEST:
            id, group = message.get(Tag.TRAD_SES_REQ_ID), message.get(Tag.TRADING_SESSION_ID)
            subscription = SUBSCRIPTIONS[message.get(Tag.SUBSCRIPTION_REQUEST_TYPE)]
            return PhaseRequest(id, group, subscription), Tag.TRAD_SES_REQ_ID
        case MsgType.BUSINESS_MESSAGE_REJECT:
            request = Remark(id)
        case _:
            request = Request(id)
    return request, Tag.CL_ORD_ID


def _read_terms(message: Message, member: Member, side: Side) -> NewOrder:
    """The order manager fills in the group."""
    type = ORDER_TYPES.get(message.get(Tag.ORD_TYPE))
    if type is None:
        raise _unsupported(Tag.ORD_TYPE, message)
    validity = VALIDITIES.get(message.get(Tag.TIME_IN_FORCE) or "0")
    if validity is None:
        raise _unsupported(Tag.TIME_IN_FORCE, message)
    if type is _MIDPOINT and message.get(Tag.PEG_PRICE_TYPE) != _MID_PRICE:
        text = f"a pegged order must have {describe(Tag.PEG_PRICE_TYPE)} {_MID_PRICE}, the midpoint"
        raise Refusal(ErrorCode.UNSUPPORTED, text)
    terms = NewOrder(
        group="",
        symbol=message.get(Tag.SYMBOL),
        session=member.comp_id,
        firm=member.firm,
        client_id=message.get(Tag.CL_ORD_ID),
        side=side,
        type=type,
        quantity=message.get(Tag.ORDER_QTY),
        price=message.get(Tag.PRICE),
        validity=validity,
        account=_check_length(Tag.ACCOUNT, message.get(Tag.ACCOUNT) or ""),
    )
    if not message.structure.is_ordinary:
        _read_rare_terms(message, terms)
    return terms


def _read_rare_terms(message: Message, terms: NewOrder) -> None:
    account_code = message.get(Tag.ACCOUNT_CODE) or message.get(Tag.RULE_80A)
    terms.account_type = None if account_code is None else ACCOUNT_TYPES.get(str(account_code), _CLIENT)
    terms.stop_price, terms.peak = message.get(Tag.STOP_PX), message.get(Tag.MAX_FLOOR)
    terms.expires, terms.minimum = message.get(Tag.EXPIRE_DATE), message.get(Tag.MIN_QTY)
    terms.improvement, terms.instructions = message.get(Tag.PEG_DIFFERENCE), _read_instructions(message)


def _read_instructions(message: Message) -> Instructions | None:
    dark, stp_rule = message.get(Tag.DARK_EXECUTION_INSTRUCTION), message.get(Tag.STP_AGGRESSOR_INDICATOR)
    stp_id, routing = message.get(Tag.SELF_MATCH_PREVENTION_ID), message.get(Tag.ROUTING_INSTRUCTION)
    if dark is None and stp_rule is None and stp_id is None and routing is None:
        return None
    return _instructions(dark, stp_rule, stp_id, routing)


@lru_cache(maxsize=1_024)  # So that orders share them.
def _instructions(
    dark: str | None, stp_rule: int | None, stp_id: str | None, routing: int | None
) -> Instructions:
    flags = {position for position, flag in enumerate((dark or "").split(" ")) if flag == "1"}
    return Instructions(
        stp_rule=None if stp_rule is None else STP_RULES[stp_rule],
        stp_id=_check_length(Tag.SELF_MATCH_PREVENTION_ID, stp_id or ""),
        dark=0 in flags,
        sweep=3 in flags,
        minimum_per_fill=4 in flags,
        dark_stp=5 in flags,
        retail=None if routing is None else routing == 1,
    )


def _read_entries(message: Message) -> list[QuoteEntry]:
    symbols, bids, bid_sizes, asks, ask_sizes = [
        message.column(Tag.NO_QUOTE_ENTRIES, tag)
        for tag in (Tag.SYMBOL, Tag.BID_PX, Tag.BID_SIZE, Tag.OFFER_PX, Tag.OFFER_SIZE)
    ]
    return [
        QuoteEntry(symbols[at], bids[at], bid_sizes[at], asks[at], ask_sizes[at])
        for at in range(len(symbols))
    ]


def _read_scope(request: MassRequest, message: Message, scope_tag: int) -> None:
    """With all symbols, 55 is passed over: engines that always send it fill it with something like [N/A]."""
    scope = str(message.get(scope_tag))
    if scope not in (_ONE_SYMBOL, _ALL):
        raise _unsupported(scope_tag, message)
    if message.get(Tag.SIDE) and request.side is None:
        raise _unsupported(Tag.SIDE, message)
    if scope == _ONE_SYMBOL:
        request.symbol = message.get(Tag.SYMBOL)
        if request.symbol is None:
            raise Refusal(ErrorCode.MISSING_FIELD, f"a request for one symbol needs {describe(Tag.SYMBOL)}")


def _check_length(tag: int, text: str) -> str:
    if len(text) > MAX_IDENTIFIER:
        raise Refusal(ErrorCode.UNSUPPORTED, f"{describe(tag)} is longer than {MAX_IDENTIFIER} characters")
    return text


def _unsupported(tag: int, message: Message) -> Refusal:
    return Refusal(ErrorCode.UNSUPPORTED, f"{describe(tag)} {message.get(tag)} is not supported")


def _order_id(message: Message) -> int:
    """The number in OrderID, or 0 if it cannot be one of ours."""
    text: str = message.get(Tag.ORDER_ID) or ""
    return int(text) if text.isdecimal() and len(text) < 19 else 0
