"""An issuer's quotes, and the venue's requests for them, in either dialect."""

from collections.abc import Sequence
from typing import Final, NamedTuple, TypeAlias

from venuesim.client.message import Message, Value
from venuewire.fix.dialects import DEFAULT_VERSION
from venuewire.fix.tags import MsgType, Tag

Pairs: TypeAlias = list[tuple[int, Value]]

_NO_UNDERLYING: Final = "[N/A]"
_UNDERLYING_SYMBOL: Final = 311


class Entry(NamedTuple):
    symbol: str
    bid_price: Value
    bid_size: Value
    offer_price: Value
    offer_size: Value


def quote_message(entries: Sequence[Entry], version: str, is_plain: bool) -> tuple[str, Pairs]:
    """The MsgType and all that follows the QuoteID: a BulkQuote, or for a plain session a MassQuote."""
    fields: Pairs = [(Tag.NO_QUOTE_ENTRIES, len(entries))]
    for number, entry in enumerate(entries, 1):
        bid, bid_size = (Tag.BID_PX, entry.bid_price), (Tag.BID_SIZE, entry.bid_size)
        offer, offer_size = (Tag.OFFER_PX, entry.offer_price), (Tag.OFFER_SIZE, entry.offer_size)
        if is_plain:
            fields += [(Tag.QUOTE_ENTRY_ID, number), (Tag.SYMBOL, entry.symbol)]
            fields += [bid, offer, bid_size, offer_size]
        else:
            fields += [(Tag.SYMBOL, entry.symbol), bid, bid_size, offer, offer_size]
    if not is_plain:
        return MsgType.BULK_QUOTE, fields
    return MsgType.MASS_QUOTE, [
        (Tag.NO_QUOTE_SETS, 1),
        (Tag.QUOTE_SET_ID, 1),
        (_UNDERLYING_SYMBOL, _NO_UNDERLYING if version == DEFAULT_VERSION else None),
        (Tag.TOT_NO_QUOTE_ENTRIES, len(entries)),
        *fields,
    ]


def is_rfe(message: Message) -> bool:
    return message.type == MsgType.REQUEST_FOR_EXECUTION or _request_id(message)[0] == "RFE"


def afq_reason(message: Message) -> str | None:
    """Its letter, if the message is an AFQ."""
    if message.type == MsgType.ASK_FOR_QUOTE:
        return message.get(Tag.AFQ_REASON)
    match _request_id(message):
        case ["AFQ", reason, _]:
            return reason
    return None


def _request_id(message: Message) -> list[str]:
    id = message.get(Tag.QUOTE_REQ_ID) if message.type == MsgType.QUOTE_REQUEST else None
    return (id or "").split("-")
