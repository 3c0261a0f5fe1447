"""An order's terms, from a NewOrder or a CancelReplace."""

from calendar import isleap
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, Final, final

from exchange.commands import NewOrder
from exchange.errors import ErrorCode, Refusal
from exchange.market import Market
from exchange.orders import DAY, LIMIT, Extras, Instructions, OrderType, Side, Validity
from gateway.optiq import codes
from gateway.optiq.asked import Asked
from gateway.optiq.checks import account_in, check_bits, choice, missing, unsupported
from gateway.optiq.names import EPOCH, Names
from gateway.optiq.templates import CANCEL_REPLACE, NEW_ORDER
from venuewire.optiq.framing import Row
from venuewire.optiq.messages import named
from venuewire.optiq.schema import NULL_I64, NULL_U8, NULL_U16, NULL_U64, Block, Template

_LAST_MMDD: Final = 1231
_FIRST_SESSION: Final = 1 << 1  # In tradingSession. It is the only one.
_SPARED: Final = Extras(outlives_session=True)
_WITH_PRICE: Final = frozenset({OrderType.STOP_LIMIT, OrderType.MIDPOINT})
_DARK_BITS: Final = codes.DARK | codes.SWEEP | codes.MINIMUM_PER_FILL | codes.DARK_STP
_LACKING: Final = (
    "undisclosedPrice",
    "quoteReqID",
    "orderExpirationTime",
    "pegOffset",
    "undisclosedIcebergType",
)


@final
class Places:
    """Where a template has the terms. The two differ in their order."""

    def __init__(self, template: Template) -> None:
        places, groups = template.block.places, [group.name for group in template.groups]
        self.block = template.block
        self.index, self.emm, self.side = places["symbolIndex"], places["eMM"], places["orderSide"]
        self.type, self.validity = places["orderType"], places["timeInForce"]
        self.price, self.quantity = places["orderPx"], places["orderQty"]
        self.account_type, self.stp_id = places["accountType"], places["sTPID"]
        self.execution, self.dark = places["executionInstruction"], places["darkExecutionInstruction"]
        self.options, self.clearing = groups.index("OptionalFields"), groups.index("ClearingFields")
        self.options_block, self.clearing_block = (
            template.groups[self.options],
            template.groups[self.clearing],
        )
        self.account = self.clearing_block.places["accountNumber"]


IN_NEW_ORDER: Final = Places(NEW_ORDER)
IN_REPLACE: Final = Places(CANCEL_REPLACE)


def read_terms(
    asked: Asked, groups: list[Row], at: Places, id: str, market: Market, side: Side, names: Names
) -> NewOrder:
    """All but the account type. Raises Refusal."""
    row, member, scale = asked.row, asked.member, market.instrument.ticks.scale
    type_code: int = row[at.type]
    units: int = row[at.price]
    quantity: int = row[at.quantity]
    validity_code: int = row[at.validity]
    type = LIMIT if type_code == codes.LIMIT else choice(codes.ORDER_TYPES, type_code, at.block, "orderType")
    validity = choice(codes.VALIDITIES, validity_code, at.block, "timeInForce") if validity_code else DAY
    terms = NewOrder("", market.symbol, member.comp_id, member.firm, id, side, type, None, None, validity)
    if quantity != NULL_U64:
        terms.quantity = quantity
    if units != NULL_I64:
        terms.price = names.price(units, scale)
        if type is not LIMIT:
            _check_price(type, units)
    execution: int = row[at.execution]
    dark: int = row[at.dark]
    stp_id: int = row[at.stp_id]
    if execution or dark or stp_id != NULL_U16:
        _read_instructions(terms, execution, dark, stp_id, at.block)
    options, clearing = groups[at.options], groups[at.clearing]
    if len(options) > at.options_block.width:
        raise unsupported("more than one entry of OptionalFields")
    if len(options):
        _read_options(terms, named(at.options_block, options), type_code, market, names)
    if type_code == codes.ICEBERG and terms.peak is None:
        raise missing("an iceberg's disclosedQty")
    if len(clearing):
        terms.account = account_in(clearing[at.account])
    return terms


def _check_price(type: OrderType, units: int) -> None:
    """The market would take a zero for no price, as FIX engines mean it."""
    if type not in _WITH_PRICE:
        raise Refusal(ErrorCode.BAD_PRICE, f"a {type} order takes no price: orderPx must be null")
    if not units:
        raise Refusal(ErrorCode.BAD_PRICE, "price 0 is not above zero")


def _read_instructions(terms: NewOrder, execution: int, dark: int, stp_id: int, block: Block) -> None:
    check_bits(execution, codes.STP_BITS | codes.OUTLIVES_SESSION, block, "executionInstruction")
    check_bits(dark, _DARK_BITS, block, "darkExecutionInstruction")
    stp = execution & codes.STP_BITS
    if stp and stp not in codes.STP_RULES:
        raise unsupported("more than one STP rule in executionInstruction")
    if execution & codes.OUTLIVES_SESSION:
        terms.extras = _SPARED
    if stp or dark or stp_id != NULL_U16:
        terms.instructions = _instructions(stp, dark, stp_id)


@lru_cache(maxsize=1_024)  # So that orders share them.
def _instructions(stp: int, dark: int, stp_id: int) -> Instructions:
    return Instructions(
        stp_rule=codes.STP_RULES.get(stp),
        stp_id="" if stp_id == NULL_U16 else str(stp_id),
        dark=bool(dark & codes.DARK),
        sweep=bool(dark & codes.SWEEP),
        minimum_per_fill=bool(dark & codes.MINIMUM_PER_FILL),
        dark_stp=bool(dark & codes.DARK_STP),
    )


def _read_options(
    terms: NewOrder, given: dict[str, Any], type_code: int, market: Market, names: Names
) -> None:
    """Where it could mean nothing else, a zero counts as a null."""
    for name in _LACKING:
        if given.get(name):
            raise unsupported(name)
    if given["tradingSession"] not in (0, NULL_U8) and not given["tradingSession"] & _FIRST_SESSION:
        raise unsupported("a tradingSession other than the first")
    if given["stopPx"] is not None:
        terms.stop_price = names.price(given["stopPx"], market.instrument.ticks.scale)
    if type_code == codes.ICEBERG:
        terms.peak = given["disclosedQty"]
    elif given["disclosedQty"]:
        raise unsupported(f"disclosedQty on an order whose orderType is not {codes.ICEBERG}")
    terms.minimum = given.get("minOrderQty") or None
    if expiry := given["orderExpirationDate"]:
        if terms.validity is not Validity.GTD:
            raise Refusal(ErrorCode.BAD_EXPIRY, f"a {terms.validity} order takes no orderExpirationDate")
        terms.expires = _expiry(expiry, market.ledger.day)


def _expiry(value: int, today: date) -> date:
    """The next such month and day, today included; or else a count of days."""
    if value > _LAST_MMDD:
        return EPOCH + timedelta(days=value)
    month, day = divmod(value, 100)
    year = today.year + ((month, day) < (today.month, today.day))
    while (month, day) == (2, 29) and not isleap(year):
        year += 1
    try:
        return date(year, month, day)
    except ValueError:
        raise Refusal(ErrorCode.BAD_EXPIRY, f"orderExpirationDate {value:04} is no month and day") from None
