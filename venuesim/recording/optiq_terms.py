"""The terms of Optiq's orders and quotes, as FIX fields."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Final

from exchange.listing import Instrument
from gateway.fix.codes import CROSS_SIDE
from gateway.optiq import codes
from venuesim.recording.events import Fields
from venuewire.fix.tags import Tag
from venuewire.optiq.messages import SbeMessage

_ORDER_TYPES: Final = {6: "K", 8: "P", codes.ICEBERG: "2"}  # The others have the same numbers.
_STP_RULES: Final = dict(zip(codes.STP_RULES, "012", strict=True))
_DARK_FLAGS: Final = (codes.SWEEP, codes.MINIMUM_PER_FILL, codes.DARK_STP)
_HOUSE: Final = 2
_LAST_MONTH_AND_DAY: Final = 1231


def side_of(message: SbeMessage) -> Fields:
    side = message["orderSide"]
    return [] if side is None else [(Tag.SIDE, CROSS_SIDE if side == codes.CROSS else str(side))]


def order_terms(message: SbeMessage, instrument: Instrument, today: date) -> Fields:
    options, clearing = ((message[group] or [{}])[0] for group in ("OptionalFields", "ClearingFields"))
    price, stop, expiry = message["orderPx"], options.get("stopPx"), options.get("orderExpirationDate")
    type, dark = message["orderType"], message["darkExecutionInstruction"] or 0
    flags = " ".join(f"{bool(dark & flag):d}" for flag in _DARK_FLAGS)
    terms = {
        Tag.HANDL_INST: 1,
        Tag.ORDER_QTY: message["orderQty"],
        Tag.ORD_TYPE: _ORDER_TYPES.get(type, type),
        Tag.PRICE: price and instrument.ticks.text(price),
        Tag.STOP_PX: stop and instrument.ticks.text(stop),
        Tag.TIME_IN_FORCE: message["timeInForce"],
        Tag.EXPIRE_DATE: expiry and _expiry(expiry, today),
        Tag.MAX_FLOOR: options.get("disclosedQty"),
        Tag.MIN_QTY: options.get("minOrderQty"),
        Tag.ACCOUNT: clearing.get("accountNumber"),
        Tag.ACCOUNT_CODE: message["accountType"] == _HOUSE and _HOUSE,
        Tag.PEG_PRICE_TYPE: _ORDER_TYPES.get(type) == "P" and 2,
        Tag.DARK_EXECUTION_INSTRUCTION: dark and f"{dark & codes.DARK} 0 0 {flags}",
        Tag.STP_AGGRESSOR_INDICATOR: _STP_RULES.get((message["executionInstruction"] or 0) & codes.STP_BITS),
        Tag.SELF_MATCH_PREVENTION_ID: message["sTPID"] is not None and str(message["sTPID"]),
    }
    return [*side_of(message), *((tag, str(value)) for tag, value in terms.items() if value)]


def quote_terms(message: SbeMessage, instruments: Mapping[int, Instrument]) -> Fields:
    """Of several entries for one instrument, only the last counts."""
    entries = {
        each["symbolIndex"]: each for each in message["QuotesRep"] if each["symbolIndex"] in instruments
    }
    fields = [(Tag.NO_QUOTE_ENTRIES, str(len(entries)))]
    for index, entry in entries.items():
        fields.append((Tag.SYMBOL, instruments[index].symbol))
        for side, price, size in (("bid", Tag.BID_PX, Tag.BID_SIZE), ("offer", Tag.OFFER_PX, Tag.OFFER_SIZE)):
            if entry[f"{side}Px"] is not None:
                fields.append((price, instruments[index].ticks.text(entry[f"{side}Px"])))
            if entry[f"{side}Size"] is not None:
                fields.append((size, str(entry[f"{side}Size"])))
    return fields


def _expiry(value: int, today: date) -> str:
    """It is a count of days, or else the next such month and day."""
    if value > _LAST_MONTH_AND_DAY:
        return f"{date(1970, 1, 1) + timedelta(days=value):%Y%m%d}"
    return f"{today.year + (value < today.month * 100 + today.day)}{value:04}"
