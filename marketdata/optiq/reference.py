"""Timetable and StandingData. Their numbers and indicators are left for a writer to fill in."""

from datetime import date
from math import ceil
from typing import Final
from unicodedata import combining, normalize

from exchange.prices import decimals
from exchange.schedule import Phase, Time, to_datetime
from marketdata.full_books import FullBook, PriceKind
from marketdata.optiq import codes
from marketdata.optiq.writer import MDG
from venuewire.optiq.messages import encode
from venuewire.optiq.schema import HEADER_BYTES, NULL_U64, Block

_STANDING_DATA: Final = MDG["StandingData"]
_NULLS: Final = {
    block.name: [field.type.null for field in block.fields]
    for block in (_STANDING_DATA.block, *_STANDING_DATA.groups)
}
_CFI_CODES: Final = {"share": "ESXXXX", "warrant": "RWXXXX", "other": "MMXXXX"}  # ISO 10962.
_EQUITIES, _WARRANTS = 1, 4  # optiqSegment.
_ORDER_DRIVEN, _QUOTE_DRIVEN = 1, 2  # marketModel.
_UNITS: Final = 1


def day_number(day: date) -> int:
    """The field's 16 bits run out in 2149, and a manual clock may go further."""
    return (day - date(1970, 1, 1)).days % 2**16


def timetable(pattern: int, phases: list[tuple[Time | None, Phase]]) -> bytes:
    entries = [
        {
            "phaseTime": 0 if at is None else int(f"{to_datetime(at):%H%M%S}"),
            "phaseId": codes.PHASE_IDS[phase],
            "phaseQualifier": codes.phase_qualifier(phase),
            "tradingPeriod": codes.PERIODS[phase],
            "session": codes.SESSION,
        }
        for at, phase in phases
    ]
    return encode(MDG["Timetable"], eMM=codes.EMM, patternID=pattern, Timetables=entries)


def standing_data(book: FullBook, pattern: int, day: date) -> bytes:
    instrument, ticks = book.instrument, book.instrument.ticks
    fields: dict[str, int | str] = {
        "symbolIndex": instrument.index,
        "optiqSegment": _EQUITIES if book.is_order_driven else _WARRANTS,
        "partitionID": 1,
        "fullInstrumentName": instrument.name or instrument.symbol,
        "instrumentName": instrument.name or instrument.symbol,
        "instrumentTradingCode": instrument.symbol,
        "instrumentGroupCode": instrument.group,
        "iSINCode": instrument.isin,
        "priceDecimals": ticks.scale,
        "quantityDecimals": 0,
        "amountDecimals": ticks.scale,
        "ratioDecimals": 0,
        "cFI": _CFI_CODES[instrument.category],
        "instrumentEventDate": day_number(day),
        "darkEligibility": instrument.dark,
        "lastAdjustedClosingPrice": book.prices[PriceKind.PREVIOUS_CLOSE].price,
        "lotSize": instrument.lot,
        "mIC": codes.MIC,
        "tradingCurrency": instrument.currency,
        "instUnitExp": _UNITS,
        "strikeCurrency": instrument.strike_currency,
    }
    if instrument.lis_threshold is not None:
        fields["darkLISThreshold"] = min(ceil(instrument.lis_threshold * ticks.unit), NULL_U64 - 1)
    if instrument.expiry is not None:
        fields["maturityDate"] = f"{instrument.expiry:%Y%m%d}"
    if instrument.strike is not None:
        places = decimals(instrument.strike)
        if abs(strike := int(instrument.strike.scaleb(places))) < 2**63:
            fields |= {"strikePrice": strike, "strikePriceDecimals": places}
    market: dict[str, int | str] = {
        "eMM": codes.EMM,
        "patternID": pattern,
        "marketModel": _ORDER_DRIVEN if book.is_order_driven else _QUOTE_DRIVEN,
        "lotSize": instrument.lot,
        "instUnitExp": _UNITS,
    }
    group = _STANDING_DATA.groups[0]
    body = _packed(_STANDING_DATA.block, fields) + bytes((group.size, 1)) + _packed(group, market)
    return _STANDING_DATA.header(HEADER_BYTES + len(body)) + body


def _packed(block: Block, fields: dict[str, int | str]) -> bytes:
    """Unlike the codec's, it cuts a text that is too long, and looks only at the fields that are given."""
    values = _NULLS[block.name].copy()
    for name, value in fields.items():
        values[block.places[name]] = _ascii(value) if isinstance(value, str) else value
    return block.struct.pack(*values)


def _ascii(text: str) -> bytes:
    if not text.isascii():
        text = "".join(letter for letter in normalize("NFKD", text) if not combining(letter))
    return text.encode("ascii", "replace")
