"""The entries of a BulkQuote or a MassQuote."""

from collections.abc import Collection
from typing import Final

from venuesim.recording.events import Fields, Message
from venuewire.fix.tags import MsgType, Tag

_SIDES: Final = (Tag.BID_PX, Tag.BID_SIZE, Tag.OFFER_PX, Tag.OFFER_SIZE)
_OF_AN_ENTRY: Final = (Tag.QUOTE_ENTRY_ID, Tag.SYMBOL, *_SIDES)
_COUNTS: Final = (Tag.NO_QUOTE_ENTRIES, Tag.TOT_NO_QUOTE_ENTRIES)
_UNDERLYING_SYMBOL: Final = 311
_AROUND: Final = (Tag.QUOTE_ID, Tag.NO_QUOTE_SETS, Tag.QUOTE_SET_ID, _UNDERLYING_SYMBOL, *_COUNTS)


def entries_of(message: Message) -> list[dict[int, str]] | None:
    """None unless it is a quote of symbols, prices and sizes, and nothing more."""
    first = {MsgType.BULK_QUOTE: Tag.SYMBOL, MsgType.MASS_QUOTE: Tag.QUOTE_ENTRY_ID}.get(message.type)
    entries: list[dict[int, str]] = []
    for tag, value in message.fields:
        if tag == first:
            entries.append({})
        if tag in _OF_AN_ENTRY and entries:
            entries[-1][tag] = value
        elif tag not in _AROUND and tag != Tag.TRANSACT_TIME:
            return None
    return entries if entries and all(Tag.SYMBOL in entry for entry in entries) else None


def without(message: Message, left_out: Collection[str]) -> Fields:
    entries = entries_of(message)
    if entries is None:
        return message.fields
    kept = [entry for entry in entries if entry[Tag.SYMBOL] not in left_out]
    around = {tag: value for tag, value in message.fields if tag in _AROUND}
    around |= {tag: str(len(kept)) for tag in _COUNTS if tag in around}
    if Tag.NO_QUOTE_SETS in around:
        around[Tag.NO_QUOTE_SETS] = "1"
    return [*around.items(), *(pair for entry in kept for pair in entry.items())]
