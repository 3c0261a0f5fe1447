"""An instrument, as a request names it and as an answer does."""

from exchange.errors import ErrorCode, Refusal
from exchange.listing import Instrument
from gateway.fix.naming import ISIN_SOURCE, NO_SYMBOL
from gateway.fix.values import fields_of
from marketdata.view import PublicView
from venuewire.fix.tags import Tag


def listed(view: PublicView, symbol: str, misnamed: Refusal | None) -> Instrument:
    """Takes what the gateway's `named` gives. Raises Refusal."""
    if misnamed is not None:
        raise misnamed
    if (book := view.books.get(symbol)) is not None:
        return book.instrument
    if symbol == NO_SYMBOL:
        raise Refusal(ErrorCode.UNKNOWN_SYMBOL, "no instrument is named: send 55, or 48 with 22=4")
    raise Refusal(ErrorCode.UNKNOWN_SYMBOL, f"symbol {symbol[:40]} is not listed")


def full_name(instrument: Instrument) -> str:
    source = ISIN_SOURCE if instrument.isin else None
    return fields_of(
        (Tag.SYMBOL, instrument.symbol), (Tag.SECURITY_ID, instrument.isin), (Tag.ID_SOURCE, source)
    )


def short_name(instrument: Instrument) -> str:
    """With the ISIN only where that says more, for whoever asked by it."""
    if instrument.isin == instrument.symbol:
        return fields_of((Tag.SYMBOL, instrument.symbol))
    return full_name(instrument)
