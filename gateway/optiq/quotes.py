"""Quotes, and the QuoteAck that answers each of its entries."""

from typing import Final

from exchange.commands import QuoteEntry
from exchange.errors import ErrorCode, Refusal
from exchange.events import RefusedEntry, TakenEntry
from gateway.optiq import codes, errors
from gateway.optiq.asked import Asked
from gateway.optiq.checks import account_in, check_bits, market_at, not_taken, unsupported
from gateway.optiq.errors import OptiqRefusal
from gateway.optiq.names import Names
from gateway.optiq.templates import OEG, QUOTES
from gateway.orders.reports import QuotesTaken
from gateway.orders.requests import QuoteRequest
from venuewire.optiq.framing import Row
from venuewire.optiq.packing import packer
from venuewire.optiq.schema import NULL_I64, NULL_U8, NULL_U16, NULL_U64

MAX_ENTRIES: Final = 150

_ACCOUNT: Final = QUOTES.groups[1].places["accountNumber"]
_ANSWER: Final = OEG["QuoteAck"].groups[0]
_WIDTH: Final = 6  # An entry is bidSize, bidPx, offerSize, offerPx, symbolIndex and eMM.
_INDEX: Final = 4
_EMM: Final = 5
# As objects, so that compiled code does not make them anew for each entry.
_NO_ID: Final[object] = NULL_U64
_NO_ERROR: Final[object] = NULL_U16
_EMMS: Final = _ANSWER.field("eMM").type.words
# Revision flags.
_NEW: Final = 0
_REPLACED: Final = 1
_CANCELLED: Final = 2


def read_quotes(request: QuoteRequest, asked: Asked, groups: list[Row], names: Names) -> None:
    """Raises Refusal for a fault of the whole message. That of one entry is its problem."""
    _, clearing, values = groups
    count = len(values) // _WIDTH
    account_type, answer = asked.raw("accountType"), asked.raw("rFEAnswer")
    if account_type != codes.LP_ACCOUNT:
        raise not_taken(account_type, QUOTES.block, "accountType")
    if answer not in (0, 1):
        raise not_taken(answer, QUOTES.block, "rFEAnswer")
    check_bits(
        asked.raw("executionInstruction"), codes.OUTLIVES_SESSION, QUOTES.block, "executionInstruction"
    )
    if not 0 < count <= MAX_ENTRIES:
        raise Refusal(ErrorCode.BULK_SIZE, f"Quotes has 1 to {MAX_ENTRIES} entries, not {count}")
    if len(clearing) > QUOTES.groups[1].width:
        raise unsupported("more than one entry of ClearingDataset")
    if len(clearing):
        request.account = account_in(clearing[_ACCOUNT])
    request.is_itemised, request.answers_rfe, request.origin = True, answer == 1, values
    request.entries = [_entry(values, at, names) for at in range(0, len(values), _WIDTH)]
    if len(set(values[_INDEX::_WIDTH])) < count:
        _keep_the_last(request.entries)


def _entry(values: Row, at: int, names: Names) -> QuoteEntry:
    bid_size: int = values[at]
    bid_price: int = values[at + 1]
    ask_size: int = values[at + 2]
    ask_price: int = values[at + 3]
    try:
        instrument = market_at(names, values[at + _INDEX], values[at + _EMM]).instrument
    except Refusal as refusal:
        return QuoteEntry(str(values[at + _INDEX]), problem=refusal)
    scale = instrument.ticks.scale
    return QuoteEntry(
        instrument.symbol,
        None if bid_price == NULL_I64 else names.price(bid_price, scale),
        None if bid_size == NULL_U64 else values[at],
        None if ask_price == NULL_I64 else names.price(ask_price, scale),
        None if ask_size == NULL_U64 else values[at + 2],
    )


def _keep_the_last(entries: list[QuoteEntry]) -> None:
    last = {entry.symbol: entry for entry in entries if entry.problem is None}
    for entry in entries:
        if entry.problem is None and last[entry.symbol] is not entry:
            entry.problem = OptiqRefusal(errors.SUPERSEDED_ENTRY, f"a later entry is for {entry.symbol} too")


def answers(report: QuotesTaken, names: Names) -> bytes:
    """The group of a QuoteAck. Both of the report's lists are in the order of the entries."""
    request, taken, refused = report.request, report.taken, report.refused
    assert request is not None and taken is not None and isinstance(request.origin, tuple)
    asked: Row = request.origin
    values: list[object] = []
    refusals = 0
    for place, entry in enumerate(request.entries):
        index, emm = asked[place * _WIDTH + _INDEX], asked[place * _WIDTH + _EMM]
        if refusals < len(refused) and refused[refusals].entry is entry:
            values += (_NO_ID, _NO_ID, index, emm if emm in _EMMS else NULL_U8, NULL_U8, NULL_U8)
            values += _errors(refused[refusals], entry)
            refusals += 1
        else:
            _add_taken(values, taken[place - refusals], index, names)
    count = len(request.entries)
    return bytes((_ANSWER.size, count)) + packer(_ANSWER.codes * count)(*values)


def _add_taken(values: list[object], taken: TakenEntry, index: object, names: Names) -> None:
    has_bid, has_ask = taken.entry.bid_size is not None, taken.entry.ask_size is not None
    bid, ask = taken.bid_after or taken.bid_before, taken.ask_after or taken.ask_before
    values.append(names.order_id(bid) if has_bid and bid else _NO_ID)
    values.append(names.order_id(ask) if has_ask and ask else _NO_ID)
    values.append(index)
    values.append(codes.EMM)
    values.append(_revision(taken.bid_before, taken.bid_after) if has_bid else NULL_U8)
    values.append(_revision(taken.ask_before, taken.ask_after) if has_ask else NULL_U8)
    values.append(_NO_ERROR)
    values.append(_NO_ERROR)


def _revision(before: int, after: int) -> int:
    return _CANCELLED if not after else _REPLACED if before else _NEW


def _errors(refused: RefusedEntry, entry: QuoteEntry) -> list[int]:
    """Those that only Optiq has are of the whole entry, and so mark both sides."""
    if isinstance(entry.problem, OptiqRefusal):
        return [entry.problem.number] * 2
    return [
        NULL_U16 if code is None else errors.error_code(code)
        for code in (refused.bid_error, refused.ask_error)
    ]
