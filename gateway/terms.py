"""An order's terms, from the fields of a D or a G."""

from typing import Final

from exchange.commands import NewOrder
from exchange.errors import ErrorCode, Refusal
from exchange.orders import AccountType, Instructions, OrderType, Side
from gateway.codes import ACCOUNT_TYPES, ORDER_TYPES, STP_RULES, VALIDITIES
from gateway.members import Member
from gateway.message import Fields
from venuewire.fix.fields import describe

MAX_IDENTIFIER: Final = 255

_CLIENT: Final = AccountType.CLIENT
_MIDPOINT: Final = OrderType.MIDPOINT
_MID_PRICE: Final = 2


def read_terms(fields: Fields, member: Member, group: str, side: Side) -> NewOrder:
    type = ORDER_TYPES.get(fields[40])
    if type is None:
        raise unsupported(40, fields)
    validity = VALIDITIES.get(fields.get(59, "0"))
    if validity is None:
        raise unsupported(59, fields)
    if type is _MIDPOINT and fields.get(1094) != _MID_PRICE:
        raise Refusal(ErrorCode.UNSUPPORTED, "a pegged order must have PegPriceType (1094) 2, the midpoint")
    account_code = fields.get(6399) or fields.get(47)
    return NewOrder(
        group,
        fields[55],
        member.comp_id,
        member.firm,
        fields[11],
        side,
        type,
        fields.get(38),
        fields.get(44),
        validity,
        identifier(fields, 1),
        None if account_code is None else ACCOUNT_TYPES.get(str(account_code), _CLIENT),
        fields.get(99),
        fields.get(111),
        fields.get(432),
        _read_instructions(fields),
        fields.get(110),
        fields.get(211),
    )


def _read_instructions(fields: Fields) -> Instructions | None:
    if not (20052 in fields or 21015 in fields or 2362 in fields or 35487 in fields):
        return None
    flags = {position for position, flag in enumerate(fields.get(20052, "").split(" ")) if flag == "1"}
    return Instructions(
        stp_rule=STP_RULES.get(fields.get(21015, -1)),
        stp_id=identifier(fields, 2362),
        dark=0 in flags,
        sweep=3 in flags,
        minimum_per_fill=4 in flags,
        dark_stp=5 in flags,
        retail=fields[35487] == 1 if 35487 in fields else None,
    )


def identifier(fields: Fields, tag: int) -> str:
    """A member's text that the venue will keep."""
    text: str = fields.get(tag, "")
    if len(text) > MAX_IDENTIFIER:
        raise Refusal(ErrorCode.UNSUPPORTED, f"{describe(tag)} is longer than {MAX_IDENTIFIER} characters")
    return text


def unsupported(tag: int, fields: Fields) -> Refusal:
    return Refusal(ErrorCode.UNSUPPORTED, f"{describe(tag)} {fields[tag]} is not supported")


def order_id(fields: Fields) -> int:
    """The number in OrderID, or 0 if it cannot be one of ours."""
    text: str = fields.get(37, "")
    return int(text) if text.isdecimal() and len(text) < 19 else 0
