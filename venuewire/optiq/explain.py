"""An Optiq message in words: a line that sums it up, and each field with its meaning."""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any, Final, NamedTuple, TypeAlias

from venuewire.optiq.framing import Malformed, frames_in, template_id
from venuewire.optiq.messages import SbeMessage, decode, meaning
from venuewire.optiq.schema import HEADER_BYTES, Block, Field, Schema


class Known(NamedTuple):
    """What a symbolIndex stands for."""

    symbol: str
    price_decimals: int


class NamedField(NamedTuple):
    name: str  # In a group, as in QuotesRep[1].bidPx.
    value: str
    meaning: str


class Explanation(NamedTuple):
    name: str
    summary: str
    is_problem: bool  # Something was refused, or the bytes are no message.
    fields: list[NamedField]  # Without those that are null.


Lookup: TypeAlias = Callable[[int], Known | None]

MALFORMED: Final = "Malformed"

_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_REJECTS: Final = frozenset({"Reject", "TechnicalReject", "LogonReject"})
_ERROR_CLASSES: Final = {1: "inconsistent", 2: "forbidden", 3: "invalid", 4: "missing", 5: "failure"}
_PRICE: Final = re.compile(r".*Px|price|breachedCollarPrice")
_TIME: Final = re.compile(r"(sending|trade|event|snapshot|scheduledEvent)Time|oEG(IN|OUT).*|book(In|OUTTime)")

# A summary is made of phrases. Each is left out unless the message has every field that it names.
_ORDER: Final = ("{orderSide}", "{orderQty}", "{symbolIndex}", "{orderType}", "at {orderPx}", "stop {stopPx}")
_NAMED: Final = ("order {orderID}", "client order {origClientOrderID}", "in {symbolIndex}")
_SCOPE: Final = ("{orderSide}", "{symbolIndex}", "group {instrumentGroupCode}", "access {logicalAccessID}")
_TRADE: Final = ("{orderSide}", "{lastShares}", "{symbolIndex}", "at {lastTradedPx}")
_PHRASES: Final[Mapping[str, tuple[str, ...]]] = {
    "Logon": ("logical access {logicalAccessID}", "after {lastMsgSeqNum}"),
    "LogonAck": ("last processed {lastClMsgSeqNum}",),
    "LogonReject": ("{logonRejectCode}",),
    "Logout": ("{logOutReasonCode}",),
    "NewOrder": _ORDER,
    "CancelReplace": ("order {orderID}:", "client order {origClientOrderID}:", *_ORDER),
    "CancelRequest": _NAMED,
    "OpenOrderRequest": _NAMED,
    "OwnershipRequest": (*_NAMED, "access {logicalAccessID}"),
    "OwnershipRequestAck": (*_NAMED, "({totalAffectedOrders} affected)"),
    "MassCancel": _SCOPE,
    "MassCancelAck": (*_SCOPE, "({totalAffectedOrders} affected)"),
    "Ack": ("{ackType}:", *_ORDER),
    "Fill": (*_TRADE, "({leavesQty} left)"),
    "TradeBustNotification": ("trade {executionID}:", *_TRADE),
    "Kill": ("{killReason}:", *_NAMED),
    "Reject": ("{rejectedMessageID}", "in {symbolIndex}", "refused: {errorCode}"),
    "TechnicalReject": ("{rejectedMessageID}", "refused: {errorCode}"),
    "Quotes": ("{symbolIndex}", "bid {bidSize}", "at {bidPx}", "offer {offerSize}", "at {offerPx}"),
    "QuoteAck": ("{symbolIndex}", "bid refused: {bidErrorCode}", "offer refused: {offerErrorCode}"),
    "LiquidityProviderCommand": ("{symbolIndex}:", "{lPActionCode}"),
    "AskForQuote": ("{symbolIndex}:", "{aFQReason}"),
    "RequestForExecution": ("{symbolIndex}",),
    "MarketUpdate": ("{symbolIndex}", "{updateType}", "{quantity}", "at {price}"),
    "OrderUpdate": ("{symbolIndex}", "{actionType}", "{orderSide}", "{orderQuantity}", "at {orderPx}"),
    "PriceUpdate": ("{symbolIndex}", "{priceType}", "{quantity}", "at {price}"),
    "FullTradeInformation": ("{symbolIndex}", "{tradeType}", "{mifidQuantity}", "at {mifidPrice}"),
    "MarketStatusChange": ("{symbolIndex}:", "{bookState}", "({statusReason})"),
    "StandingData": ("{instrumentTradingCode}",),
    "Timetable": ("pattern {patternID}",),
    "TechnicalNotification": ("{symbolIndex}", "{technicalNotificationType}"),
    "StartOfSnapshot": ("up to {lastMDSeqNum}",),
    "EndOfSnapshot": ("up to {lastMDSeqNum}",),
}
_LISTS: Final = ("QuotesRep", "QuoteAcks", "Updates", "Orders", "Prices", "MarketStates")
_SLOT: Final = re.compile(r"\{(\w+)\}")


def explain(schema: Schema, frame: bytes, lookup: Lookup) -> Explanation:
    """Any bytes will do. Prices get their decimal point where the instrument is known."""
    try:
        return explain_message(schema, _read(schema, frame), lookup)
    except Malformed as error:
        return Explanation(MALFORMED, str(error), True, [])


def explain_message(schema: Schema, message: SbeMessage, lookup: Lookup) -> Explanation:
    if message.template is None:
        return Explanation(message.name, "a template that the venue does not speak", False, [])
    known = lookup(message.get("symbolIndex"))
    fields = list(_fields(schema, message.template.block, message.fields, known, ""))
    for group in message.template.groups:
        for place, entry in enumerate(message[group.name], 1):
            own = lookup(entry["symbolIndex"]) if "symbolIndex" in entry else known
            fields += _fields(schema, group, entry, own, f"{group.name}[{place}].")
    return Explanation(message.name, _summary(message, fields), refuses(message), fields)


def name_in(schema: Schema, frame: bytes) -> str:
    return schema.name_of(template_id(frame)) if len(frame) >= HEADER_BYTES else MALFORMED


def is_problem(schema: Schema, frame: bytes) -> bool:
    """As `explain` has it, with no words made."""
    try:
        return refuses(_read(schema, frame))
    except Malformed:
        return True


def moment(nanoseconds: int) -> str:
    seconds, fraction = divmod(nanoseconds, 10**9)
    return f"{_second(seconds)}.{fraction:09}Z"


@lru_cache(maxsize=64)  # An answer has seven times, and a search reads hundreds of answers.
def _second(seconds: int) -> str:
    return f"{_EPOCH + timedelta(seconds=seconds):%Y-%m-%dT%H:%M:%S}"


def _read(schema: Schema, frame: bytes) -> SbeMessage:
    if len(frames_in(frame)) != 1:
        raise Malformed(f"these {len(frame)} bytes are not one message")
    return decode(schema, frame)


def refuses(message: SbeMessage) -> bool:
    return message.name in _REJECTS or _refused_entries(message) > 0


def _refused_entries(message: SbeMessage) -> int:
    return sum(
        bool(each["bidErrorCode"] or each["offerErrorCode"]) for each in message.get("QuoteAcks") or ()
    )


def _fields(
    schema: Schema, block: Block, values: Mapping[str, Any], known: Known | None, prefix: str
) -> Iterator[NamedField]:
    for field in block.fields:
        value = values[field.name]
        if value is not None and (value or not field.type.is_bitmap):
            yield NamedField(prefix + field.name, str(value), _meaning(schema, field, value, known))


def _meaning(schema: Schema, field: Field, value: Any, known: Known | None) -> str:
    name = field.name
    if field.type.words or field.type.is_text:
        return " ".join(meaning(field, value).replace("_", " ").replace(",", ", ").split())
    if name == "rejectedMessageID":
        return schema.name_of(value)
    if name.endswith("rrorCode"):
        return _ERROR_CLASSES.get(value // 1000, "")
    if _TIME.fullmatch(name):
        return moment(value)
    if known is not None and name == "symbolIndex":
        return known.symbol
    if known is not None and _PRICE.fullmatch(name):
        return f"{Decimal(value).scaleb(-known.price_decimals).normalize():f}"
    return ""


def _summary(message: SbeMessage, fields: list[NamedField]) -> str:
    """Only a lone entry of a list is spelt out."""
    count = sum(len(message.get(name) or ()) for name in _LISTS)
    if count > 1:
        refused = _refused_entries(message)
        return f"{count} entries" + (f", {refused} refused" if refused else "")
    words = {field.name.rpartition(".")[2]: _word(field) for field in reversed(fields)}
    phrases = _PHRASES.get(message.name, ())
    return " ".join(
        phrase.format_map(words) for phrase in phrases if all(name in words for name in _SLOT.findall(phrase))
    )


def _word(field: NamedField) -> str:
    if field.name.endswith("rrorCode"):
        return f"{field.value} {field.meaning}".strip()
    if field.name.endswith("symbolIndex"):
        return field.meaning or f"#{field.value}"
    return field.meaning or field.value
