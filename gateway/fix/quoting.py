"""An issuer's messages, as the order manager's requests."""

from typing import Any, Final

from exchange.commands import QuoteEntry
from exchange.errors import ErrorCode, Refusal
from gateway.fix.extras import read_extras
from gateway.fix.instructions import check_length, refuse_the_unsupported, unsupported
from gateway.fix.message import Message
from gateway.fix.naming import NO_SYMBOL, named_in, named_in_group
from gateway.fix.sender import Sender
from gateway.orders.requests import QuoteCancelRequest, QuoteRequest, QuoteStatusRequest
from venuewire.fix.fields import describe
from venuewire.fix.tags import MsgType, Tag

FOR_SYMBOLS: Final = 1  # QuoteCancelType.
FOR_ALL: Final = 4

_ENTRIES: Final = Tag.NO_QUOTE_ENTRIES
_SIDE_TAGS: Final = (Tag.SYMBOL, Tag.BID_PX, Tag.BID_SIZE, Tag.OFFER_PX, Tag.OFFER_SIZE)
_LIMIT: Final = "2"  # OrdType.


def read_quotes(message: Message, sender: Sender) -> QuoteRequest:
    """A bulk quote or a mass quote."""
    symbols, bids, bid_sizes, asks, ask_sizes = [message.column(_ENTRIES, tag) for tag in _SIDE_TAGS]
    entries = [
        QuoteEntry(symbols[at] or NO_SYMBOL, bids[at], bid_sizes[at], asks[at], ask_sizes[at])
        for at in range(len(symbols))
    ]
    request = QuoteRequest(message.get(Tag.QUOTE_ID) or "", entries, message.get(Tag.ACCOUNT) or "")
    try:
        check_length(Tag.QUOTE_ID, request.id)
        check_length(Tag.ACCOUNT, request.account)
        request.extras = read_extras(message, sender)
        if message.type == MsgType.MASS_QUOTE:
            _read_stock_terms(message, entries, sender)
    except Refusal as problem:
        request.problem = problem
    return request


def read_quote_cancel(message: Message, sender: Sender) -> QuoteCancelRequest:
    kind, names = message.get(Tag.QUOTE_CANCEL_TYPE), named_in_group(message, _ENTRIES, sender.exchange)
    symbols = None if kind == FOR_ALL else [symbol for symbol, _ in names]
    request = QuoteCancelRequest(message.get(Tag.QUOTE_ID) or "", symbols)
    if kind not in (FOR_SYMBOLS, FOR_ALL):
        request.problem = unsupported(Tag.QUOTE_CANCEL_TYPE, kind, ": send 1 with symbols, or 4 for all")
    elif kind == FOR_SYMBOLS and not names:
        text = f"a cancel for symbols needs them in {describe(_ENTRIES)}"
        request.problem = Refusal(ErrorCode.MISSING_FIELD, text)
    elif kind == FOR_SYMBOLS:
        request.problem = next((problem for _, problem in names if problem is not None), None)
    return request


def read_quote_status(message: Message, sender: Sender) -> QuoteStatusRequest:
    symbol, problem = named_in(message, sender.exchange)
    id = message.get(Tag.QUOTE_STATUS_REQ_ID) or message.get(Tag.QUOTE_ID) or ""
    request = QuoteStatusRequest(id, None if symbol == NO_SYMBOL and problem is None else symbol)
    if message.get(Tag.SUBSCRIPTION_REQUEST_TYPE) == "1":
        request.problem = unsupported(Tag.SUBSCRIPTION_REQUEST_TYPE, 1, " for quotes: ask each time, with 0")
    return request


def _read_stock_terms(message: Message, entries: list[QuoteEntry], sender: Sender) -> None:
    refuse_the_unsupported(message)
    if message.get(Tag.SELF_MATCH_PREVENTION_INSTRUCTION) is not None:
        raise unsupported(Tag.SELF_MATCH_PREVENTION_INSTRUCTION, "on a quote", ": leave it out")
    bid_size, ask_size = message.get(Tag.DEF_BID_SIZE), message.get(Tag.DEF_OFFER_SIZE)
    names: list[tuple[str, Any]] = named_in_group(message, _ENTRIES, sender.exchange)
    for entry, (symbol, problem), type in zip(
        entries, names, message.column(_ENTRIES, Tag.ORD_TYPE), strict=True
    ):
        entry.symbol, entry.problem = symbol, problem
        if type not in (None, _LIMIT):
            entry.problem = problem or unsupported(Tag.ORD_TYPE, type, " on a quote")
        if entry.bid_size is None and entry.bid_price is not None:
            entry.bid_size = bid_size
        if entry.ask_size is None and entry.ask_price is not None:
            entry.ask_size = ask_size
