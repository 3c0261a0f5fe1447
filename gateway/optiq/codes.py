"""Optiq's numbers for the market's words."""

from typing import Final

from exchange import reasons
from exchange.events import AfqReason, TradeKind
from exchange.orders import AccountType, OrderType, Side, StpRule, Validity
from exchange.state import LifeStep, TradingState

EXCHANGE_ID: Final = "EURONEXT"
EMM: Final = 1  # The central order book, which is the only mechanism.

SIDES: Final = {1: Side.BUY, 2: Side.SELL}
CROSS: Final = 3
LIMIT: Final = 2
ICEBERG: Final = 10
ORDER_TYPES: Final = {
    1: OrderType.MARKET,
    LIMIT: OrderType.LIMIT,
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


def kill_reason(reason: str) -> int:
    if reason.startswith(reasons.KILL_SWITCH):
        return _KILLED_BY_KILL_SWITCH
    return _KILL_REASONS.get(reason, _KILLED_BY_OPERATOR)
