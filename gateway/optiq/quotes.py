"""Quotes, and the QuoteAck that answers each of its entries."""

from collections.abc import Sequence
from typing import Final

from exchange.commands import QuoteEntry
from exchange.errors import ErrorCode, Refusal
from exchange.events import RefusedEntry, TakenEntry
from gateway.optiq import codes
from gateway.optiq.asked import Asked
from gateway.optiq.checks import account_in, check_bits, market_at, not_taken, unsupported
from gateway.optiq.codes import OptiqRefusal
from gateway.optiq.names import Names
from gateway.optiq.templates import OEG, QUOTES
from gateway.orders.reports import QuotesTaken
from gateway.orders.requests import QuoteRequest
from venuewire.optiq.framing import Row
from venuewire.optiq.schema import NULL_I64, NULL_U8, NULL_U16, NULL_U64

MAX_ENTRIES: Final = 150

_ACCOUNT: Final = QUOTES.groups[1].places["accountNumber"]
_ANSWER: Final = OEG["QuoteAck"].groups[0]
_pack_answer: Final = _ANSWER.struct.pack
_EMMS: Final = _ANSWER.field("eMM").type.words
# Revision flags.
_NEW: Final = 0
_REPLACED: Final = 1
_CANCELLED: Final = 2


def read_quotes(request: QuoteRequest, asked: Asked, groups: list[Sequence[Row]], names: Names) -> None:
    """Raises Refusal for a fault of the whole message. That of one entry is its problem."""
    _, clearing, rows = groups
    account_type, answer = asked.raw("accountType"), asked.raw("rFEAnswer")
    if account_type != codes.LP_ACCOUNT:
        raise not_taken(account_type, QUOTES.block, "accountType")
    if answer not in (0, 1):
        raise not_taken(answer, QUOTES.block, "rFEAnswer")
    check_bits(
        asked.raw("executionInstruction"), codes.OUTLIVES_SESSION, QUOTES.block, "executionInstruction"
    )
    if not 0 < len(rows) <= MAX_ENTRIES:
        raise Refusal(ErrorCode.BULK_SIZE, f"Quotes has 1 to {MAX_ENTRIES} entries, not {len(rows)}")
    if len(clearing) > 1:
        raise unsupported("more than one entry of ClearingDataset")
    if len(clearing):
        request.account = account_in(clearing[0][_ACCOUNT])
    request.is_itemised, request.answers_rfe, request.origin = True, answer == 1, rows
    latest: dict[str, QuoteEntry] = {}
    for row in rows:
        entry = _entry(row, names)
        request.entries.append(entry)
        if entry.problem is None:
            if (earlier := latest.get(entry.symbol)) is not None:
                text = f"a later entry is for {entry.symbol} too"
                earlier.problem = OptiqRefusal(codes.SUPERSEDED_ENTRY, text)
            latest[entry.symbol] = entry


def _entry(row: Row, names: Names) -> QuoteEntry:
    bid_size: int = row[0]
    bid_price: int = row[1]
    ask_size: int = row[2]
    ask_price: int = row[3]
    try:
        market = market_at(names, row[4], row[5])
    except Refusal as refusal:
        return QuoteEntry(str(row[4]), problem=refusal)
    scale = market.instrument.ticks.scale
    return QuoteEntry(
        market.symbol,
        None if bid_price == NULL_I64 else names.price(bid_price, scale),
        None if bid_size == NULL_U64 else bid_size,
        None if ask_price == NULL_I64 else names.price(ask_price, scale),
        None if ask_size == NULL_U64 else ask_size,
    )


def answers(report: QuotesTaken, names: Names) -> bytes:
    """The group of a QuoteAck. Both of the report's lists are in the order of the entries."""
    request, taken = report.request, report.taken
    assert request is not None and taken is not None and isinstance(request.origin, list)
    rows: list[Row] = request.origin
    parts, refusals = [bytes((_ANSWER.size, len(rows)))], 0
    for place, entry in enumerate(request.entries):
        row = rows[place]
        if refusals < len(report.refused) and report.refused[refusals].entry is entry:
            parts.append(_refused(report.refused[refusals], entry, row))
            refusals += 1
        else:
            parts.append(_taken(taken[place - refusals], row, names))
    return b"".join(parts)


def _taken(taken: TakenEntry, row: Row, names: Names) -> bytes:
    bid_flag = NULL_U8 if taken.entry.bid_size is None else _revision(taken.bid_before, taken.bid_after)
    ask_flag = NULL_U8 if taken.entry.ask_size is None else _revision(taken.ask_before, taken.ask_after)
    bid, ask = taken.bid_after or taken.bid_before, taken.ask_after or taken.ask_before
    bid_id = names.order_id(bid) if bid and bid_flag != NULL_U8 else NULL_U64
    ask_id = names.order_id(ask) if ask and ask_flag != NULL_U8 else NULL_U64
    return _pack_answer(bid_id, ask_id, row[4], row[5], bid_flag, ask_flag, NULL_U16, NULL_U16)


def _revision(before: int, after: int) -> int:
    return _CANCELLED if not after else _REPLACED if before else _NEW


def _refused(refused: RefusedEntry, entry: QuoteEntry, row: Row) -> bytes:
    if isinstance(entry.problem, OptiqRefusal):
        bid = ask = entry.problem.number
    else:
        bid = NULL_U16 if refused.bid_error is None else codes.error_code(refused.bid_error)
        ask = NULL_U16 if refused.ask_error is None else codes.error_code(refused.ask_error)
    emm = row[5] if row[5] in _EMMS else NULL_U8
    return _pack_answer(NULL_U64, NULL_U64, row[4], emm, NULL_U8, NULL_U8, bid, ask)
