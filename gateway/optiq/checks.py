"""What is wrong with a request's fields, before the market sees it. Each raises Refusal."""

from typing import TypeVar

from exchange.errors import ErrorCode, Refusal
from exchange.market import Market
from gateway.optiq import codes, errors
from gateway.optiq.errors import OptiqRefusal
from gateway.optiq.names import Names
from venuewire.optiq.messages import meaning, text_in
from venuewire.optiq.schema import NULL_U8, NULL_U32, Block

T = TypeVar("T")


def missing(name: str) -> Refusal:
    return Refusal(ErrorCode.MISSING_FIELD, f"{name} is required")


def unsupported(what: str) -> Refusal:
    return Refusal(ErrorCode.UNSUPPORTED, f"{what} is not supported")


def wrong_firm(given: bytes, firm: str) -> Refusal:
    if not text_in(given):
        return missing("firmID")
    return OptiqRefusal(errors.BAD_VALUE, f"firmID is {text_in(given)!a}, but this session's firm is {firm}")


def market_at(names: Names, index: int, emm: int) -> Market:
    market = names.market(index)
    if market is None:
        if index == NULL_U32:
            raise OptiqRefusal(errors.MISSING, "symbolIndex is required", ErrorCode.UNKNOWN_SYMBOL)
        text = f"no instrument has the symbolIndex {index}"
        raise OptiqRefusal(errors.error_code(ErrorCode.UNKNOWN_SYMBOL), text, ErrorCode.UNKNOWN_SYMBOL)
    if emm != codes.EMM:
        raise wrong_emm(emm)
    return market


def wrong_emm(emm: int) -> Refusal:
    return missing("eMM") if emm == NULL_U8 else OptiqRefusal(errors.BAD_VALUE, f"eMM must be 1, not {emm}")


def choice(known: dict[int, T], value: int, block: Block, name: str) -> T:
    chosen = known.get(value)
    if chosen is None:
        raise not_taken(value, block, name)
    return chosen


def not_taken(value: int, block: Block, name: str) -> Refusal:
    """An enum's value is null, or not one at all, or one that the books lack."""
    if value == NULL_U8:
        return missing(name)
    if word := meaning(block.field(name), value):
        return unsupported(f"{name} {value} ({word})")
    return OptiqRefusal(errors.BAD_VALUE, f"{name} has no value {value}")


def check_bits(bits: int, honoured: int, block: Block, name: str) -> None:
    if bits & ~honoured:
        raise unsupported(f"{meaning(block.field(name), bits & ~honoured)} in {name}")


def account_in(raw: bytes) -> str:
    """A drop copy repeats it in FIX, where a control character could end the field."""
    account = text_in(raw)
    if not account.isprintable():
        raise OptiqRefusal(errors.BAD_VALUE, f"accountNumber {account!a} is not printable text")
    return account
