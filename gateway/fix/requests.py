"""A member's application message, as the order manager's request."""

from typing import Final

from exchange.commands import NewOrder
from exchange.errors import ErrorCode, Refusal
from exchange.orders import BUY, DAY, LIMIT, MARKET, SELL, OrderType, Side
from gateway.fix.codes import (
    CROSS_PURPOSES,
    CROSS_SIDE,
    ONE_SIDES,
    ORDER_TYPES,
    SIDES,
    SUBSCRIPTIONS,
    VALIDITIES,
)
from gateway.fix.extras import read_extras, read_route
from gateway.fix.instructions import check_length, read_rare_terms, unsupported
from gateway.fix.message import Message
from gateway.fix.naming import NO_SYMBOL, named_in
from gateway.fix.quoting import read_quote_cancel, read_quote_status, read_quotes
from gateway.fix.sender import Sender
from gateway.orders.requests import (
    CancelRequest,
    CrossRequest,
    MassCancelRequest,
    MassRequest,
    MassStatusRequest,
    OneSideRequest,
    OrderRequest,
    OwnershipRequest,
    PhaseRequest,
    Remark,
    ReplaceRequest,
    Request,
    StatusRequest,
    TargetedRequest,
)
from venuewire.fix.fields import describe
from venuewire.fix.tags import MsgType, Tag

_MIDPOINT: Final = OrderType.MIDPOINT
_MID_PRICE: Final = 2  # PegPriceType.
_ALL_OR_NONE_CROSS: Final = 1  # CrossType.
_ONE_SYMBOL: Final = "1"
_ALL: Final = "7"
# The terms that a lenient session's replace may leave out, by the tags that would give them.
_TERM_TAGS: Final = {
    "type": (Tag.ORD_TYPE,),
    "validity": (Tag.TIME_IN_FORCE,),
    "quantity": (Tag.ORDER_QTY,),
    "price": (Tag.PRICE,),
    "stop_price": (Tag.STOP_PX,),
    "peak": (Tag.MAX_FLOOR, Tag.MAX_SHOW, Tag.DISPLAY_QTY),
    "improvement": (Tag.PEG_DIFFERENCE,),
    "instructions": (Tag.DARK_EXECUTION_INSTRUCTION,),
    "post_only": (Tag.EXEC_INST,),
    "expiry": (Tag.EXPIRE_DATE, Tag.EXPIRE_TIME),
}


def read_request(message: Message, sender: Sender) -> Request:
    """The message must be well formed, unless the session may not send its type."""
    if message.type not in sender.types:
        request = Request(message.get(Tag.CL_ORD_ID) or message.get(Tag.QUOTE_ID) or "")
        text = f"Unsupported Message Type {message.type}{sender.why_not(message.type)}"
        request.problem = Refusal(ErrorCode.UNSUPPORTED, text)
    elif message.type == MsgType.NEW_ORDER_SINGLE:
        request = _read_order(message, sender)
    else:
        request = _read_other(message, sender)
    return from_message(request, message)


def from_message(request: Request, message: Message) -> Request:
    request.name, request.origin = message.type, message
    request.is_resend = message.get(Tag.POSS_RESEND) is True
    return request


def _read_order(message: Message, sender: Sender) -> OrderRequest:
    symbol, misnamed = named_in(message, sender.exchange)
    request = OrderRequest(
        message.get(Tag.CL_ORD_ID),
        symbol,
        terms=None,
        quantity=message.get(Tag.ORDER_QTY),
        price=message.get(Tag.PRICE),
        account=message.get(Tag.ACCOUNT) or "",
    )
    side = SIDES.get(message.get(Tag.SIDE))
    if side is None and message.get(Tag.SIDE) == CROSS_SIDE and message.type == MsgType.NEW_ORDER_SINGLE:
        request.is_cross, request.purpose = True, CROSS_PURPOSES.get(message.get(Tag.CROSSED_INDICATOR))
        side = BUY
    try:
        check_length(Tag.CL_ORD_ID, request.id)
        request.extras = read_extras(message, sender)
        if misnamed is not None:
            raise misnamed
        if side is None:
            raise unsupported(Tag.SIDE, message.get(Tag.SIDE))
        request.terms = _read_terms(message, sender, symbol, side)
        request.terms.extras = request.extras
    except Refusal as problem:
        request.problem = problem
    return request


def _read_cross(message: Message, sender: Sender) -> Request:
    """Each side is read as the order that it would be with the other left out."""
    sides = []
    for entry in message.entries(Tag.NO_SIDES, 3):  # Three show that there are too many.
        sides.append(_read_order(entry, sender))
        from_message(sides[-1], entry)
    if not sides:
        empty = Request(message.get(Tag.CROSS_ID))
        empty.problem = Refusal(
            ErrorCode.MISSING_FIELD, f"a cross needs its two sides in {describe(Tag.NO_SIDES)}"
        )
        return empty
    request = CrossRequest(sides, CROSS_PURPOSES.get(message.get(Tag.CROSSED_INDICATOR)))
    terms = [side.terms for side in sides if side.terms is not None]
    if message.get(Tag.CROSS_TYPE) != _ALL_OR_NONE_CROSS:
        request.problem = unsupported(Tag.CROSS_TYPE, message.get(Tag.CROSS_TYPE), ": send 1, all or none")
    elif len(terms) < len(sides):
        request.problem = next(side.problem for side in sides if side.terms is None)
    elif sorted([each.side for each in terms]) != [BUY, SELL] or terms[0].quantity != terms[1].quantity:
        text = f"the sides in {describe(Tag.NO_SIDES)} must be a buy and a sell of one quantity"
        request.problem = Refusal(ErrorCode.UNSUPPORTED, text)
    return request


def _read_other(message: Message, sender: Sender) -> Request:
    match message.type:
        case MsgType.BULK_QUOTE | MsgType.MASS_QUOTE:
            return read_quotes(message, sender)
        case MsgType.QUOTE_CANCEL:
            return read_quote_cancel(message, sender)
        case MsgType.QUOTE_STATUS_REQUEST:
            return read_quote_status(message, sender)
        case MsgType.NEW_ORDER_CROSS:
            return _read_cross(message, sender)
    symbol, misnamed = named_in(message, sender.exchange)
    request, id_tag = _request_of(message, sender, symbol)
    try:
        check_length(id_tag, request.id)
        if isinstance(request, TargetedRequest):
            request.route = read_route(message)
            if misnamed is not None:
                raise misnamed
        if isinstance(request, ReplaceRequest):
            _read_replacement(request, message, sender)
        elif isinstance(request, MassCancelRequest):
            _refuse_other_filters(message, sender)
            _read_scope(request, message, Tag.MASS_CANCEL_REQUEST_TYPE, symbol, misnamed)
        elif isinstance(request, MassStatusRequest):
            _refuse_other_filters(message, sender)
            _read_scope(request, message, Tag.MASS_STATUS_REQ_TYPE, symbol, misnamed)
    except Refusal as problem:
        request.problem = problem
    return request


def _request_of(message: Message, sender: Sender, symbol: str) -> tuple[Request, int]:
    """The request without what may be a problem, and the tag of its id."""
    id, orig_id = message.get(Tag.CL_ORD_ID) or "", message.get(Tag.ORIG_CL_ORD_ID) or ""
    side, account = SIDES.get(message.get(Tag.SIDE)), message.get(Tag.ACCOUNT)
    request: Request
    match message.type:
        case MsgType.ORDER_CANCEL_REQUEST:
            request = CancelRequest(id, orig_id, symbol, side, _order_id(message))
        case MsgType.ORDER_CANCEL_REPLACE_REQUEST:
            request = ReplaceRequest(id, orig_id, symbol, side, None, _order_id(message))
        case MsgType.ORDER_STATUS_REQUEST:
            request = StatusRequest(
                id, id, symbol, side, _order_id(message), message.get(Tag.ORD_STATUS_REQ_ID) or ""
            )
        case MsgType.ORDER_MASS_CANCEL_REQUEST:
            request = MassCancelRequest(id, side=side, account=account)
        case MsgType.ORDER_MASS_STATUS_REQUEST:
            id = message.get(Tag.MASS_STATUS_REQ_ID)
            return MassStatusRequest(id, side=side, account=account), Tag.MASS_STATUS_REQ_ID
        case MsgType.OWNERSHIP_REQUEST:
            order_id = _order_id(message) if message.get(Tag.ORDER_ID) else None
            request = OwnershipRequest(id, order_id, message.get(Tag.SYMBOL))
        case MsgType.START_ONE_SIDE_ONLY:
            request = OneSideRequest(id, symbol, ONE_SIDES[message.get(Tag.ONE_SIDE_ONLY)])
        case MsgType.TRADING_SESSION_STATUS_REQUEST:
            id, group = message.get(Tag.TRAD_SES_REQ_ID), message.get(sender.version.group_tag)
            subscription = SUBSCRIPTIONS[message.get(Tag.SUBSCRIPTION_REQUEST_TYPE)]
            return PhaseRequest(id, group, subscription), Tag.TRAD_SES_REQ_ID
        case MsgType.BUSINESS_MESSAGE_REJECT | MsgType.DONT_KNOW_TRADE:
            request = Remark(id)
        case _:
            request = Request(id)
    return request, Tag.CL_ORD_ID


def _read_replacement(request: ReplaceRequest, message: Message, sender: Sender) -> None:
    if sender.member.is_lenient:
        absent = [term for term, tags in _TERM_TAGS.items() if all(message.get(tag) is None for tag in tags)]
        request.omitted = frozenset(absent)
    terms = _read_terms(message, sender, request.symbol, request.side or BUY)  # No order has another side.
    terms.extras = read_extras(message, sender)
    request.terms = terms


def _read_terms(message: Message, sender: Sender, symbol: str, side: Side) -> NewOrder:
    """The order manager fills in the group, and whatever a lenient session's replace leaves out."""
    type_code, validity_code = message.get(Tag.ORD_TYPE), message.get(Tag.TIME_IN_FORCE)
    type = LIMIT if type_code is None else ORDER_TYPES.get(type_code)
    if type is None:
        raise unsupported(Tag.ORD_TYPE, type_code)
    validity = DAY if validity_code is None else VALIDITIES.get(validity_code)
    if validity is None:
        raise unsupported(Tag.TIME_IN_FORCE, validity_code)
    member = sender.member
    if type is _MIDPOINT and message.get(Tag.PEG_PRICE_TYPE) != _MID_PRICE:
        is_kept = member.is_lenient and message.type == MsgType.ORDER_CANCEL_REPLACE_REQUEST
        if not is_kept or message.get(Tag.PEG_PRICE_TYPE) is not None:
            text = f"a pegged order must have {describe(Tag.PEG_PRICE_TYPE)} {_MID_PRICE}, the midpoint"
            raise Refusal(ErrorCode.UNSUPPORTED, text)
    terms = NewOrder(
        group="",
        symbol=symbol,
        session=member.comp_id,
        firm=member.firm,
        client_id=message.get(Tag.CL_ORD_ID),
        side=side,
        type=type,
        quantity=message.get(Tag.ORDER_QTY),
        price=None if type is MARKET and member.is_lenient else message.get(Tag.PRICE),
        validity=validity,
        account=check_length(Tag.ACCOUNT, message.get(Tag.ACCOUNT) or ""),
    )
    if not message.structure.is_ordinary:
        read_rare_terms(message, terms, sender.version.capacity_tag)
    return terms


def _read_scope(
    request: MassRequest, message: Message, scope_tag: int, symbol: str, misnamed: Refusal | None
) -> None:
    """With all symbols, 55 is passed over: engines that always send it fill it with something like [N/A]."""
    scope = str(message.get(scope_tag))
    if scope not in (_ONE_SYMBOL, _ALL):
        raise unsupported(scope_tag, scope, ": send 1 for one symbol, or 7 for all")
    if message.get(Tag.SIDE) and request.side is None:
        raise unsupported(Tag.SIDE, message.get(Tag.SIDE))
    if scope == _ONE_SYMBOL:
        if misnamed is not None:
            raise misnamed
        if symbol == NO_SYMBOL and message.get(Tag.SYMBOL) is None:
            raise Refusal(ErrorCode.MISSING_FIELD, f"a request for one symbol needs {describe(Tag.SYMBOL)}")
        request.symbol = symbol


def _refuse_other_filters(message: Message, sender: Sender) -> None:
    """To pass over one would touch orders that the member meant to leave alone."""
    tag = sender.version.group_tag
    if message.get(tag) in sender.exchange.groups:
        raise unsupported(tag, "on a mass request", ": name a symbol, or leave it out")
    if message.get(Tag.NO_TARGET_PARTY_IDS):
        raise unsupported(Tag.NO_TARGET_PARTY_IDS, "on a mass request", ": leave it out")


def _order_id(message: Message) -> int:
    """The number in OrderID, or 0 if it cannot be one of ours."""
    text: str = message.get(Tag.ORDER_ID) or ""
    return int(text) if text.isdecimal() and len(text) < 19 else 0
