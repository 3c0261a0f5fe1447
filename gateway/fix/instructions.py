"""An order's instructions. Each is honoured or refused by name, and none is ignored."""

from functools import lru_cache
from typing import Final

from exchange.commands import NewOrder
from exchange.errors import ErrorCode, Refusal
from exchange.orders import AccountType, Instructions, OrderType, StpRule, Validity
from gateway.fix.codes import ACCOUNT_TYPES, STOCK_STP_RULES, STP_RULES
from gateway.fix.message import Fields, Message
from gateway.fix.values import flag
from gateway.orders.requests import MAX_IDENTIFIER
from venuewire.fix.fields import describe
from venuewire.fix.instructions import INSTRUCTION_TAGS, REFUSED_TAGS
from venuewire.fix.tags import MsgType, Tag

POST_ONLY: Final = "6"  # ExecInst.

_ALL_OR_NONE: Final = "G"
_HONOURED: Final = frozenset({"1", "5", POST_ONLY, _ALL_OR_NONE})  # Not held and held concern a broker.
_OF_TERMS: Final = (ErrorCode.UNSUPPORTED, ErrorCode.CROSS_NOT_ALLOWED)
_PEAK_TAGS: Final = (Tag.MAX_FLOOR, Tag.MAX_SHOW, Tag.DISPLAY_QTY)


def refuse_the_unsupported(message: Message) -> None:
    """In any of its groups too."""
    structure = message.structure
    for place, tag in enumerate(structure.tags):
        if tag in (INSTRUCTION_TAGS if tag in structure.ignored else REFUSED_TAGS):
            harmless, value = REFUSED_TAGS.get(tag, frozenset()), message.at(place)
            if (flag(value) if isinstance(value, bool) else str(value)) not in harmless:
                cure = f"send {' or '.join(sorted(harmless))}, or " if harmless else ""
                raise Refusal(ErrorCode.UNSUPPORTED, f"{describe(tag)} is not supported: {cure}leave it out")


def read_rare_terms(message: Message, terms: NewOrder, capacity_tag: int) -> None:
    refuse_the_unsupported(message)
    account_code = message.get(Tag.ACCOUNT_CODE) or message.get(capacity_tag)
    if account_code is not None:
        terms.account_type = ACCOUNT_TYPES.get(str(account_code), AccountType.CLIENT)
    terms.stop_price, terms.expires = message.get(Tag.STOP_PX), message.get(Tag.EXPIRE_DATE)
    terms.minimum, terms.improvement = message.get(Tag.MIN_QTY), message.get(Tag.PEG_DIFFERENCE)
    if terms.type is not OrderType.MIDPOINT and message.get(Tag.ORD_TYPE) and message.get(Tag.PEG_PRICE_TYPE):
        text = f"a {terms.type} order takes no {describe(Tag.PEG_PRICE_TYPE)}: a mid-point order has 40=P"
        raise Refusal(ErrorCode.UNSUPPORTED, text)
    _read_peak(message, terms)
    _read_exec_inst(message, terms)
    dark, stp_id = message.get(Tag.DARK_EXECUTION_INSTRUCTION), message.get(Tag.SELF_MATCH_PREVENTION_ID)
    stp_rule, routing = _stp_rule(message, terms), message.get(Tag.ROUTING_INSTRUCTION)
    if dark is not None or stp_rule is not None or stp_id is not None or routing is not None:
        terms.instructions = _instructions(dark, stp_rule, stp_id, routing)


def exec_inst(message: Message) -> list[str]:
    text: str | None = message.get(Tag.EXEC_INST)
    return [] if text is None else text.split(" ")


def check_length(tag: int, text: str, most: int = MAX_IDENTIFIER) -> str:
    if len(text) > most:
        raise Refusal(ErrorCode.UNSUPPORTED, f"{describe(tag)} is longer than {most} characters")
    return text


def unsupported(tag: int, value: object, cure: str = "") -> Refusal:
    return Refusal(ErrorCode.UNSUPPORTED, f"{describe(tag)} {value} is not supported{cure}")


def text_with_tags(refusal: Refusal, fields: Fields) -> str:
    """A market refuses an iceberg or an FOK order. The member may have asked for it in other words."""
    tags = [tag for tag in (Tag.MAX_SHOW, Tag.DISPLAY_QTY) if fields.get(tag) is not None]
    if _ALL_OR_NONE in (fields.get(Tag.EXEC_INST) or ""):
        tags.append(Tag.EXEC_INST)
    unnamed = [describe(tag) for tag in tags if f"({tag})" not in refusal.text]
    if not unnamed or refusal.code not in _OF_TERMS:
        return refusal.text
    return f"{refusal.text}. The order has {' and '.join(unnamed)}"


def _read_peak(message: Message, terms: NewOrder) -> None:
    given = [tag for tag in _PEAK_TAGS if message.get(tag) is not None]
    if len({message.get(tag) for tag in given}) > 1:
        text = f"{' and '.join([describe(tag) for tag in given])} differ: send only one of them"
        raise Refusal(ErrorCode.UNSUPPORTED, text)
    if given:
        terms.peak = message.get(given[0])


def _read_exec_inst(message: Message, terms: NewOrder) -> None:
    for value in exec_inst(message):
        if value not in _HONOURED:
            raise unsupported(Tag.EXEC_INST, value, ": only 1, 5, 6 and G are")
        if value == _ALL_OR_NONE:
            if terms.validity not in (Validity.IOC, Validity.FOK):
                raise unsupported(Tag.EXEC_INST, value, " on an order that may rest: make it IOC or FOK")
            terms.validity = Validity.FOK


def _stp_rule(message: Message, terms: NewOrder) -> StpRule | None:
    own = STP_RULES.get(message.get(Tag.STP_AGGRESSOR_INDICATOR))
    stock = STOCK_STP_RULES.get(message.get(Tag.SELF_MATCH_PREVENTION_INSTRUCTION))
    if own is not None and stock is not None and own is not stock:
        tags = (
            f"{describe(Tag.STP_AGGRESSOR_INDICATOR)} and {describe(Tag.SELF_MATCH_PREVENTION_INSTRUCTION)}"
        )
        raise Refusal(ErrorCode.UNSUPPORTED, f"{tags} differ: send only one of them")
    is_new = message.type != MsgType.ORDER_CANCEL_REPLACE_REQUEST
    if stock is not None and is_new and terms.account_type is not AccountType.HOUSE:
        cure = f": it holds between house orders, which have {describe(Tag.ORDER_CAPACITY)} P"
        raise unsupported(Tag.SELF_MATCH_PREVENTION_INSTRUCTION, "on a client's order", cure)
    return own or stock


@lru_cache(maxsize=1_024)  # So that orders share them.
def _instructions(
    dark: str | None, stp_rule: StpRule | None, stp_id: str | None, routing: int | None
) -> Instructions:
    flags = {position for position, value in enumerate((dark or "").split(" ")) if value == "1"}
    return Instructions(
        stp_rule=stp_rule,
        stp_id=check_length(Tag.SELF_MATCH_PREVENTION_ID, stp_id or ""),
        dark=0 in flags,
        sweep=3 in flags,
        minimum_per_fill=4 in flags,
        dark_stp=5 in flags,
        retail=None if routing is None else routing == 1,
    )
