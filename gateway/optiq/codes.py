"""Optiq's numbers for the market's words."""

from typing import Final

from exchange import reasons
from exchange.errors import ErrorCode, Refusal
from exchange.events import AfqReason, TradeKind
from exchange.orders import AccountType, OrderType, Side, StpRule, Validity
from exchange.state import LifeStep, TradingState

EXCHANGE_ID: Final = "EURONEXT"
EMM: Final = 1  # The central order book, which is the only mechanism.

SIDES: Final = {1: Side.BUY, 2: Side.SELL}
CROSS: Final = 3
ICEBERG: Final = 10
ORDER_TYPES: Final = {
    1: OrderType.MARKET,
    2: OrderType.LIMIT,
    3: OrderType.STOP,
    4: OrderType.STOP_LIMIT,
    6: OrderType.MARKET_TO_LIMIT,
    8: OrderType.MIDPOINT,
    ICEBERG: OrderType.LIMIT,
}
VALIDITIES: Final = {
    0: Validity.DAY,
    1: Validity.GTC,
    2: Validity.AT_OPENING,
    3: Validity.IOC,
    4: Validity.FOK,
    6: Validity.GTD,
}
LP_ACCOUNT: Final = 6
ACCOUNT_TYPES: Final = {
    1: AccountType.CLIENT,
    2: AccountType.HOUSE,
    4: AccountType.RETAIL_ORGANISATION,
    5: AccountType.ASSIGNED_BROKER,
    LP_ACCOUNT: AccountType.LIQUIDITY_PROVIDER,
    7: AccountType.RELATED_PARTY,
    8: AccountType.STRUCTURED_PRODUCT_MARKET_MAKER,
}

# Of executionInstruction.
STP_RULES: Final = {
    1 << 0: StpRule.CANCEL_RESTING,
    1 << 1: StpRule.CANCEL_INCOMING,
    1 << 7: StpRule.CANCEL_BOTH,
}
STP_BITS: Final = sum(STP_RULES)
OUTLIVES_SESSION: Final = 1 << 3
# Of darkExecutionInstruction. The first is also that of ackQualifiers.
DARK: Final = 1 << 0
SWEEP: Final = 1 << 3
MINIMUM_PER_FILL: Final = 1 << 4
DARK_STP: Final = 1 << 5
# Of ackQualifiers.
QUEUED: Final = 1 << 1
# Of tradeQualifier.
IN_AUCTION: Final = 1 << 0
FIRST_PRICE: Final = 1 << 1
PASSIVE: Final = 1 << 2
AGGRESSIVE: Final = 1 << 3

LP_ACTIONS: Final[dict[int, LifeStep | Side]] = {
    1: LifeStep.KNOCK_IN,
    2: LifeStep.KNOCK_OUT,
    3: LifeStep.PAYMENT,
    4: Side.BUY,
    5: Side.SELL,
}

# ackType.
NEW_ORDER_ACK: Final = 0
REPLACE_ACK: Final = 1
STOP_TRIGGERED_ACK: Final = 3
REFILLED_ACK: Final = 5
LIMITED_ACK: Final = 6
OWNERSHIP_ACK: Final = 15
OPEN_ORDER_ACK: Final = 17
SWEPT_AS_LIMIT_ACK: Final = 23
SWEPT_AS_MARKET_ACK: Final = 24
LP_ACKS: Final[dict[LifeStep | Side, int]] = {
    LifeStep.KNOCK_IN: 7,
    LifeStep.KNOCK_OUT: 8,
    LifeStep.PAYMENT: 9,
    Side.BUY: 12,
    Side.SELL: 13,
}

CONTINUOUS_PHASE: Final = 1  # As ackPhase and as executionPhase.
AT_LAST_ACK_PHASE: Final = 5
ACK_PHASES: Final = {
    TradingState.CALL: 2,
    TradingState.CLOSED: 4,
    TradingState.RESERVED: 6,
    TradingState.HALTED: 7,
}
AUCTION_EXECUTION_PHASE: Final = 2
AT_LAST_EXECUTION_PHASE: Final = 3
TRADE_TYPES: Final = {TradeKind.CROSS: 5, TradeKind.DARK: 33}
CONVENTIONAL_TRADE: Final = 1

KILLED_BY_CLIENT: Final = 1
KILLED_BY_EXPIRY: Final = 2
_KILLED_BY_OPERATOR: Final = 3
_KILLED_BY_KILL_SWITCH: Final = 17
_KILL_REASONS: Final = {
    reasons.MASS_CANCEL: KILLED_BY_CLIENT,
    reasons.WITHDRAWN: KILLED_BY_CLIENT,
    reasons.CLOSE: KILLED_BY_EXPIRY,
    reasons.NO_AUCTION_PRICE: 6,
    reasons.SELF_TRADE: 7,
    reasons.NOT_AT_ONCE: 8,
    reasons.NOT_WHOLE: 8,
    reasons.REST_NOT_AT_ONCE: 8,
    reasons.PAYMENT: 9,
    reasons.DISCONNECTION: 11,
    reasons.KNOCK_OUT: 16,
}

AFQ_REASONS: Final = {
    AfqReason.CANCELLED_BY_LP: 1,
    AfqReason.CANCELLED_BY_OPERATOR: 2,
    AfqReason.MINUTES_TO_OPENING: 3,
    AfqReason.SECONDS_TO_OPENING: 4,
    AfqReason.EXHAUSTED: 5,
}

# logonRejectCode and logOutReasonCode.
UNKNOWN_ACCESS: Final = 1
NUMBER_TOO_HIGH: Final = 3
ALREADY_LOGGED_ON: Final = 4
BAD_QUEUEING_INDICATOR: Final = 6
BAD_LOGON_FORMAT: Final = 7
END_OF_DAY: Final = 1
BY_MARKET_OPERATIONS: Final = 6

# errorCode. The first digit is a class: inconsistent, forbidden, invalid, missing, or the venue's failure.
SUPERSEDED_ENTRY: Final = 1066
BAD_VALUE: Final = 3002
UNKNOWN_TEMPLATE: Final = 3100
MISSING: Final = 4003
FIRST_INVALID: Final = 3000
_ERRORS: Final = {
    ErrorCode.UNKNOWN_SYMBOL: 3001,
    ErrorCode.MISSING_FIELD: MISSING,
    ErrorCode.UNSUPPORTED: 2004,
    ErrorCode.WRONG_PHASE: 2005,
    ErrorCode.UNKNOWN_GROUP: 3006,
    ErrorCode.THROTTLED: 2007,
    ErrorCode.INJECTED_FAULT: 2008,
    ErrorCode.BAD_QUANTITY: 1101,
    ErrorCode.OFF_LOT: 1102,
    ErrorCode.BAD_PRICE: 1103,
    ErrorCode.OFF_TICK: 1104,
    ErrorCode.BAD_EXPIRY: 1105,
    ErrorCode.EXECUTABLE_STOP: 1106,
    ErrorCode.OUTSIDE_BAND: 2107,
    ErrorCode.OUTSIDE_DAILY_LIMIT: 2108,
    ErrorCode.WOULD_START_CALL: 2109,
    ErrorCode.NO_OPPOSITE_PRICE: 2110,
    ErrorCode.NOT_CLOSING_PRICE: 2111,
    ErrorCode.CROSS_NOT_ALLOWED: 2201,
    ErrorCode.CROSS_PRICE: 2202,
    ErrorCode.CROSS_TOO_SMALL: 2203,
    ErrorCode.UNKNOWN_ORDER: 2101,
    ErrorCode.TOO_LATE: 2101,
    ErrorCode.CANNOT_CHANGE: 2103,
    ErrorCode.AMBIGUOUS_ORDER: 2104,
    ErrorCode.NOT_THE_LP: 2301,
    ErrorCode.CROSSED_QUOTE: 1302,
    ErrorCode.QUOTE_TOO_SMALL: 1303,
    ErrorCode.BULK_SIZE: 1304,
    ErrorCode.MIXED_GROUPS: 1305,
    ErrorCode.QUOTES_STANDING: 2306,
    ErrorCode.NOT_DARK: 2401,
    ErrorCode.DARK_INSTRUCTION: 1402,
    ErrorCode.VOLUME_CAP: 2403,
    ErrorCode.KILL_SWITCH: 2601,
    ErrorCode.MARKET_PROTECTION: 2602,
    ErrorCode.ORDER_SIZE_LIMIT: 2603,
    ErrorCode.ORDER_VALUE_LIMIT: 2604,
    ErrorCode.OPEN_QUANTITY_LIMIT: 2605,
    ErrorCode.POSITION_LIMIT: 2606,
}
_FAILURE: Final = 5999


class OptiqRefusal(Refusal):
    """One for which Optiq has a number of its own. A drop copy is given the nearest code."""

    def __init__(self, number: int, text: str, code: ErrorCode = ErrorCode.UNSUPPORTED) -> None:
        super().__init__(code, text)
        self.number = number


def error_code(code: ErrorCode) -> int:
    return _ERRORS.get(code, _FAILURE)


def error_of(refusal: Refusal) -> int:
    return refusal.number if isinstance(refusal, OptiqRefusal) else error_code(refusal.code)


def kill_reason(reason: str) -> int:
    if reason.startswith(reasons.KILL_SWITCH):
        return _KILLED_BY_KILL_SWITCH
    return _KILL_REASONS.get(reason, _KILLED_BY_OPERATOR)
