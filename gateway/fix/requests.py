"""A member's application message, as the order manager's request."""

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
from gateway.fix.message import Fields, Message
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
    fields = message.fields
    if message.type == MsgType.NEW_ORDER_SINGLE:
        request: Request = _read_order(fields, member)
    else:
        request = _read_other(message, member)
    request.name, request.origin = message.type, message
    if Tag.POSS_RESEND in fields:
        request.is_resend = fields[Tag.POSS_RESEND]
    return request


def _read_order(fields: Fields, member: Member) -> OrderRequest:
    request = OrderRequest(
        fields[Tag.CL_ORD_ID],
        fields[Tag.SYMBOL],
        terms=None,
        quantity=fields.get(Tag.ORDER_QTY),
        price=fields.get(Tag.PRICE),
        account=fields.get(Tag.ACCOUNT, ""),
    )
    side = SIDES.get(fields[Tag.SIDE])
    if side is None and fields[Tag.SIDE] == CROSS_SIDE:
        request.is_cross, request.purpose = True, CROSS_PURPOSES.get(fields.get(Tag.CROSSED_INDICATOR, 0))
        side = BUY
    try:
        _check_length(Tag.CL_ORD_ID, request.id)
        if side is None:
            raise _unsupported(Tag.SIDE, fields)
        request.terms = _read_terms(fields, member, side)
    except Refusal as problem:
        request.problem = problem
    return request


def _read_other(message: Message, member: Member) -> Request:
    request, id_tag = _request_of(message)
    fields = message.fields
    try:
        _check_length(id_tag, request.id)
        if isinstance(request, ReplaceRequest):
            request.terms = _read_terms(fields, member, request.side or BUY)  # No order has another side.
        elif isinstance(request, QuoteRequest):
            _check_length(Tag.ACCOUNT, request.account)
        elif isinstance(request, MassCancelRequest):
            _read_scope(request, fields, Tag.MASS_CANCEL_REQUEST_TYPE)
        elif isinstance(request, MassStatusRequest):
            _read_scope(request, fields, Tag.MASS_STATUS_REQ_TYPE)
    except Refusal as problem:
        request.problem = problem
    return request


def _request_of(message: Message) -> tuple[Request, int]:
    """The request without what may be a problem, and the tag of its id."""
    fields = message.fields
    id, symbol = fields.get(Tag.CL_ORD_ID, ""), fields.get(Tag.SYMBOL, "")
    side = SIDES.get(fields.get(Tag.SIDE, ""))
    request: Request
    match message.type:
        case MsgType.ORDER_CANCEL_REQUEST:
            request = CancelRequest(id, fields[Tag.ORIG_CL_ORD_ID], symbol, side, _order_id(fields))
        case MsgType.ORDER_CANCEL_REPLACE_REQUEST:
            request = ReplaceRequest(id, fields[Tag.ORIG_CL_ORD_ID], symbol, side, None, _order_id(fields))
        case MsgType.BULK_QUOTE:
            entries = [_read_entry(entry) for entry in message.entries]
            return QuoteRequest(fields[Tag.QUOTE_ID], entries, fields.get(Tag.ACCOUNT, "")), Tag.QUOTE_ID
        case MsgType.ORDER_STATUS_REQUEST:
            request = StatusRequest(id, id, symbol, side, _order_id(fields))
        case MsgType.ORDER_MASS_CANCEL_REQUEST:
            request = MassCancelRequest(id, side=side, account=fields.get(Tag.ACCOUNT))
        case MsgType.ORDER_MASS_STATUS_REQUEST:
            id = fields[Tag.MASS_STATUS_REQ_ID]
            return MassStatusRequest(id, side=side, account=fields.get(Tag.ACCOUNT)), Tag.MASS_STATUS_REQ_ID
        case MsgType.OWNERSHIP_REQUEST:
            request = OwnershipRequest(
                id, _order_id(fields) if Tag.ORDER_ID in fields else None, symbol or None
            )
        case MsgType.START_ONE_SIDE_ONLY:
            request = OneSideRequest(id, symbol, ONE_SIDES[fields[Tag.ONE_SIDE_ONLY]])
        case MsgType.TRADING_SESSION_STATUS_REQUEST:
            id, subscription = (
                fields[Tag.TRAD_SES_REQ_ID],
                SUBSCRIPTIONS[fields[Tag.SUBSCRIPTION_REQUEST_TYPE]],
            )
            return PhaseRequest(id, fields.get(Tag.TRADING_SESSION_ID), subscription), Tag.TRAD_SES_REQ_ID
        case MsgType.BUSINESS_MESSAGE_REJECT:
            request = Remark(id)
        case _:
            request = Request(id)
    return request, Tag.CL_ORD_ID


def _read_terms(fields: Fields, member: Member, side: Side) -> NewOrder:
    """The order manager fills in the group."""
    type = ORDER_TYPES.get(fields[Tag.ORD_TYPE])
    if type is None:
        raise _unsupported(Tag.ORD_TYPE, fields)
    validity = VALIDITIES.get(fields.get(Tag.TIME_IN_FORCE, "0"))
    if validity is None:
        raise _unsupported(Tag.TIME_IN_FORCE, fields)
    if type is _MIDPOINT and fields.get(Tag.PEG_PRICE_TYPE) != _MID_PRICE:
        text = f"a pegged order must have {describe(Tag.PEG_PRICE_TYPE)} {_MID_PRICE}, the midpoint"
        raise Refusal(ErrorCode.UNSUPPORTED, text)
    account_code = fields.get(Tag.ACCOUNT_CODE) or fields.get(Tag.RULE_80A)
    return NewOrder(
        group="",
        symbol=fields[Tag.SYMBOL],
        session=member.comp_id,
        firm=member.firm,
        client_id=fields[Tag.CL_ORD_ID],
        side=side,
        type=type,
        quantity=fields.get(Tag.ORDER_QTY),
        price=fields.get(Tag.PRICE),
        validity=validity,
        account=_check_length(Tag.ACCOUNT, fields.get(Tag.ACCOUNT, "")),
        account_type=None if account_code is None else ACCOUNT_TYPES.get(str(account_code), _CLIENT),
        stop_price=fields.get(Tag.STOP_PX),
        peak=fields.get(Tag.MAX_FLOOR),
        expires=fields.get(Tag.EXPIRE_DATE),
        instructions=_read_instructions(fields),
        minimum=fields.get(Tag.MIN_QTY),
        improvement=fields.get(Tag.PEG_DIFFERENCE),
    )


def _read_instructions(fields: Fields) -> Instructions | None:
    dark, stp_rule = fields.get(Tag.DARK_EXECUTION_INSTRUCTION), fields.get(Tag.STP_AGGRESSOR_INDICATOR)
    stp_id, routing = fields.get(Tag.SELF_MATCH_PREVENTION_ID), fields.get(Tag.ROUTING_INSTRUCTION)
    if dark is None and stp_rule is None and stp_id is None and routing is None:
        return None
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


def _read_entry(entry: Fields) -> QuoteEntry:
    return QuoteEntry(
        entry[Tag.SYMBOL],
        bid_price=entry.get(Tag.BID_PX),
        bid_size=entry.get(Tag.BID_SIZE),
        ask_price=entry.get(Tag.OFFER_PX),
        ask_size=entry.get(Tag.OFFER_SIZE),
    )


def _read_scope(request: MassRequest, fields: Fields, scope_tag: int) -> None:
    """With all symbols, 55 is passed over: engines that always send it fill it with something like [N/A]."""
    scope = str(fields[scope_tag])
    if scope not in (_ONE_SYMBOL, _ALL):
        raise _unsupported(scope_tag, fields)
    if Tag.SIDE in fields and request.side is None:
        raise _unsupported(Tag.SIDE, fields)
    if scope == _ONE_SYMBOL:
        request.symbol = fields.get(Tag.SYMBOL)
        if request.symbol is None:
            raise Refusal(ErrorCode.MISSING_FIELD, f"a request for one symbol needs {describe(Tag.SYMBOL)}")


def _check_length(tag: int, text: str) -> str:
    if len(text) > MAX_IDENTIFIER:
        raise Refusal(ErrorCode.UNSUPPORTED, f"{describe(tag)} is longer than {MAX_IDENTIFIER} characters")
    return text


def _unsupported(tag: int, fields: Fields) -> Refusal:
    return Refusal(ErrorCode.UNSUPPORTED, f"{describe(tag)} {fields[tag]} is not supported")


def _order_id(fields: Fields) -> int:
    """The number in OrderID, or 0 if it cannot be one of ours."""
    text: str = fields.get(Tag.ORDER_ID, "")
    return int(text) if text.isdecimal() and len(text) < 19 else 0
