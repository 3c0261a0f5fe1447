"""An order's terms, from the fields of a D or a G."""

from typing import Final

from exchange.commands import NewOrder
from exchange.errors import ErrorCode, Refusal
from exchange.orders import AccountType, Side
from gateway.codes import ACCOUNT_TYPES, ORDER_TYPES, VALIDITIES
from gateway.members import Member
from gateway.message import Fields
from venuewire.fix.fields import describe

MAX_IDENTIFIER: Final = 255

_CLIENT: Final = AccountType.CLIENT


def read_terms(fields: Fields, member: Member, group: str, side: Side) -> NewOrder:
    type = ORDER_TYPES.get(fields[40])
    if type is None:
        raise unsupported(40, fields)
    validity = VALIDITIES.get(fields.get(59, "0"))
    if validity is None:
        raise unsupported(59, fields)
    if fields.get(110):
        raise unsupported(110, fields)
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
        _CLIENT if account_code is None else ACCOUNT_TYPES.get(str(account_code), _CLIENT),
        fields.get(99),
        fields.get(111),
        fields.get(432),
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
