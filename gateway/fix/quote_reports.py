"""An issuer's answers and notices in stock messages."""

from collections import defaultdict
from typing import Final

from exchange.errors import ErrorCode, Refusal
from exchange.events import RefusedEntry
from exchange.listing import Instrument
from exchange.orders import Order
from gateway.fix.message import Message
from gateway.fix.naming import NO_SYMBOL
from gateway.fix.values import Written, fields_of
from gateway.fix.versions import Version
from gateway.orders.reports import QuoteStanding
from gateway.orders.requests import QuoteRequest
from venuewire.fix.tags import MsgType, Tag

ACCEPTED: Final = 0  # QuoteStatus.
REJECTED: Final = 5

_NOT_FOUND: Final = 9
# QuoteRejectReason, and QuoteEntryRejectReason.
_UNKNOWN_QUOTE: Final = 5
_EXCEEDS_LIMIT: Final = 3  # The nearest for whatever is wrong with a size.
_INVALID_PRICE: Final = 8
_REASONS: Final = {
    ErrorCode.UNKNOWN_SYMBOL: 1,
    ErrorCode.WRONG_PHASE: 2,
    ErrorCode.CROSSED_QUOTE: 7,
    **dict.fromkeys((ErrorCode.BAD_PRICE, ErrorCode.OFF_TICK, ErrorCode.MISSING_FIELD), _INVALID_PRICE),
    **dict.fromkeys(
        (ErrorCode.NOT_THE_LP, ErrorCode.KILL_SWITCH, ErrorCode.MARKET_PROTECTION, ErrorCode.UNSUPPORTED), 9
    ),
}


def mass_quote_taken(request: QuoteRequest, message: Message, refused: list[RefusedEntry]) -> Written:
    body = fields_of((Tag.QUOTE_ID, request.id), (Tag.QUOTE_STATUS, ACCEPTED))
    if not refused:
        return MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, body
    structure, places = message.structure, {id(entry): place for place, entry in enumerate(request.entries)}
    sets, set_ids = structure.entries(Tag.NO_QUOTE_SETS), message.column(Tag.NO_QUOTE_SETS, Tag.QUOTE_SET_ID)
    entries, entry_ids = (
        structure.entries(Tag.NO_QUOTE_ENTRIES),
        message.column(Tag.NO_QUOTE_ENTRIES, Tag.QUOTE_ENTRY_ID),
    )
    refused = sorted(refused, key=lambda each: places[id(each.entry)])
    by_set: dict[int, list[str]] = defaultdict(list)
    for each in refused:
        place, code = places[id(each.entry)], each.bid_error or each.ask_error or ErrorCode.UNSUPPORTED
        home = next(number for number, span in enumerate(sets) if entries[place].start in span)
        reason = _REASONS.get(code, _EXCEEDS_LIMIT)
        by_set[home].append(
            fields_of(
                (Tag.QUOTE_ENTRY_ID, entry_ids[place]),
                (Tag.SYMBOL, each.symbol),
                (Tag.QUOTE_ENTRY_REJECT_REASON, reason),
            )
        )
    body += fields_of((Tag.TEXT, refused[0].text), (Tag.NO_QUOTE_SETS, len(by_set)))
    for home, texts in by_set.items():
        body += fields_of((Tag.QUOTE_SET_ID, set_ids[home]), (Tag.NO_QUOTE_ENTRIES, len(texts))) + "".join(
            texts
        )
    return MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, body


def refused_whole(quote_id: str | None, refusal: Refusal, why: str) -> Written:
    reason = _REASONS.get(refusal.code) if refusal.code is not ErrorCode.UNSUPPORTED else None
    body = fields_of(
        (Tag.QUOTE_ID, quote_id), (Tag.QUOTE_STATUS, REJECTED), (Tag.QUOTE_REJECT_REASON, reason)
    )
    return MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, body + why


def standing(report: QuoteStanding, message: Message, version: Version) -> Written:
    type, instrument = version.quote_status_type, report.instrument
    has_status = version.has(type, Tag.QUOTE_STATUS)
    body = fields_of((Tag.QUOTE_STATUS_REQ_ID, message.get(Tag.QUOTE_STATUS_REQ_ID)))
    if instrument is None and not has_status:
        none = ((Tag.QUOTE_STATUS, REJECTED), (Tag.QUOTE_REJECT_REASON, _UNKNOWN_QUOTE))
        text = (Tag.TEXT, "this firm has no such quote")
        return MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, fields_of(
            (Tag.QUOTE_ID, message.get(Tag.QUOTE_ID)), *none, text
        )
    if instrument is None:
        symbol = report.request.symbol or NO_SYMBOL
        return type, body + fields_of(
            (Tag.QUOTE_ID, "NONE"), (Tag.SYMBOL, symbol), (Tag.QUOTE_STATUS, _NOT_FOUND)
        )
    latest = max(
        [side for side in (report.bid, report.ask) if side is not None], key=lambda side: side.priority
    )
    body += fields_of((Tag.QUOTE_ID, latest.client_id), (Tag.SYMBOL, instrument.symbol))
    body += _side(report.bid, Tag.BID_PX, Tag.BID_SIZE, instrument)
    body += _side(report.ask, Tag.OFFER_PX, Tag.OFFER_SIZE, instrument)
    return type, body + fields_of((Tag.QUOTE_STATUS, ACCEPTED if has_status else None))


def quote_request(name: str, number: int, symbol: str, version: Version) -> Written:
    """`name` is RFE, or AFQ with its reason's letter."""
    text = name if version.has(MsgType.QUOTE_REQUEST, Tag.TEXT) else None
    id = f"{name.replace(' ', '-')}-{number}"
    return MsgType.QUOTE_REQUEST, fields_of(
        (Tag.QUOTE_REQ_ID, id), (Tag.NO_RELATED_SYM, 1), (Tag.SYMBOL, symbol), (Tag.TEXT, text)
    )


def _side(side: Order | None, price_tag: int, size_tag: int, instrument: Instrument) -> str:
    if side is None or side.price is None:
        return ""
    return fields_of((price_tag, instrument.ticks.text(side.price)), (size_tag, side.leaves))
