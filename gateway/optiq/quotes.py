"""Quotes, and the QuoteAck that answers each of its entries."""

from typing import Final

from exchange.commands import QuoteEntry
from exchange.errors import ErrorCode, Refusal
from exchange.events import RefusedEntry, TakenEntry
from gateway.optiq import codes, errors
from gateway.optiq.asked import Asked
from gateway.optiq.checks import account_in, check_bits, market_at, not_taken, unsupported
from gateway.optiq.errors import OptiqRefusal
from gateway.optiq.names import Names, order_id_on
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
_EMMS: Final = _ANSWER.field("eMM").type.words
# Revision flags.
_NEW: Final = 0
_REPLACED: Final = 1
_CANCELLED: Final = 2
_UNTOUCHED: Final = 3

# An answer is the two ids, the index, and then the EMM, both flags and both errors, which have few forms.
_pack_ending: Final = packer(_ANSWER.codes[3:])
_FLAGS: Final = (_NEW, _REPLACED, _CANCELLED, NULL_U8)
_ENDINGS: Final = [_pack_ending(codes.EMM, bid, ask, NULL_U16, NULL_U16) for bid in _FLAGS for ask in _FLAGS]
_ANSWER_CODES: Final = f"{_ANSWER.codes[:3]}{len(_ENDINGS[0])}s"


def read_quotes(request: QuoteRequest, asked: Asked, groups: list[Row], names: Names) -> None:
    """Raises Refusal for a fault of the whole message. That of one entry is its problem."""
    _, clearing, values = groups
    count = len(values) // _WIDTH
    account_type, answer = asked.raw("accountType"), asked.raw("rFEAnswer")
    if account_type != codes.LP_ACCOUNT:
        raise not_taken(account_type, QUOTES.block, "accountType")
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
        symbol = market_at(names, values[at + _INDEX], values[at + _EMM]).symbol
    except Refusal as refusal:
        return QuoteEntry(str(values[at + _INDEX]), problem=refusal)
    return QuoteEntry(
        symbol,
        None if bid_price == NULL_I64 else values[at + 1],
        None if bid_size == NULL_U64 else values[at],
        None if ask_price == NULL_I64 else values[at + 3],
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
    refusals, today = 0, names.today
    for place, entry in enumerate(request.entries):
        index = asked[place * _WIDTH + _INDEX]
        if refusals < len(refused) and refused[refusals].entry is entry:
            emm = asked[place * _WIDTH + _EMM]
            codes_of_sides = _errors(refused[refusals], entry)
            ending = _pack_ending(emm if emm in _EMMS else NULL_U8, NULL_U8, NULL_U8, *codes_of_sides)
            values += (_NO_ID, _NO_ID, index, ending)
            refusals += 1
        else:
            _add_taken(values, taken[place - refusals], index, today)
    count = len(request.entries)
    return bytes((_ANSWER.size, count)) + packer(_ANSWER_CODES * count)(*values)


def _add_taken(values: list[object], taken: TakenEntry, index: object, today: int) -> None:
    """No quote outlives its day."""
    has_bid, has_ask = taken.entry.bid_size is not None, taken.entry.ask_size is not None
    bid, ask = taken.bid_after or taken.bid_before, taken.ask_after or taken.ask_before
    bid_flag = _revision(taken.bid_before, taken.bid_after) if has_bid else _UNTOUCHED
    ask_flag = _revision(taken.ask_before, taken.ask_after) if has_ask else _UNTOUCHED
    values.append(order_id_on(today, bid) if has_bid and bid else _NO_ID)
    values.append(order_id_on(today, ask) if has_ask and ask else _NO_ID)
    values.append(index)
    values.append(_ENDINGS[bid_flag * len(_FLAGS) + ask_flag])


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
