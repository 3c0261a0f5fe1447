"""Which instrument a message means: by its symbol or its ISIN, and with nothing that disagrees."""

from typing import Final

from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from gateway.fix.message import Message
from venuewire.fix.fields import describe
from venuewire.fix.tags import Tag

NO_SYMBOL: Final = "[N/A]"
ISIN_SOURCE: Final = "4"  # IDSource.
NAMING_TAGS: Final = (Tag.SYMBOL, Tag.SECURITY_ID, Tag.ID_SOURCE, Tag.CURRENCY)


def named_in(message: Message, exchange: Exchange) -> tuple[str, Refusal | None]:
    if message.structure.is_ordinary:
        return message.get(Tag.SYMBOL) or NO_SYMBOL, None
    return named(exchange, *[message.get(tag) for tag in NAMING_TAGS])


def named_in_group(message: Message, group: int, exchange: Exchange) -> list[tuple[str, Refusal | None]]:
    columns = [message.column(group, tag) for tag in NAMING_TAGS]
    return [named(exchange, *values) for values in zip(*columns, strict=True)]


def named(
    exchange: Exchange, symbol: str | None, security_id: str | None, source: str | None, currency: str | None
) -> tuple[str, Refusal | None]:
    """The symbol, and what is wrong if anything is. A given symbol need not be listed."""
    isin = security_id if source == ISIN_SOURCE else None
    if symbol is None or symbol == NO_SYMBOL:
        symbol = exchange.symbols_by_isin.get(isin or "")
        if symbol is None and isin is not None:
            text = f"no instrument has the ISIN {isin[:40]}, which is in {describe(Tag.SECURITY_ID)}"
            return NO_SYMBOL, Refusal(ErrorCode.UNKNOWN_SYMBOL, text)
        if symbol is None:
            return NO_SYMBOL, None
    market = exchange.markets.get(symbol)
    if market is None:
        return symbol, None
    for tag, given, listed in (
        (Tag.SECURITY_ID, isin, market.instrument.isin),
        (Tag.CURRENCY, currency, market.instrument.currency),
    ):
        if given is not None and listed and given != listed:
            text = f"{describe(tag)} is {given[:40]}, but that of {symbol} is {listed}"
            return symbol, Refusal(ErrorCode.UNSUPPORTED, text)
    return symbol, None
