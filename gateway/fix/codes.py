"""The market's words, and FIX's codes for them."""

from typing import Final

from exchange.events import TradeKind
from exchange.orders import (
    BUY,
    SELL,
    AccountType,
    CrossPurpose,
    OrderType,
    ShortSale,
    Status,
    StpRule,
    Validity,
)
from exchange.schedule import Phase
from gateway.orders.reports import Change
from gateway.orders.requests import Subscription

CROSS_SIDE: Final = "8"
SIDES: Final = {"1": BUY, "2": SELL, "5": SELL, "6": SELL}
SHORT_SALES: Final = {"5": ShortSale.SHORT, "6": ShortSale.EXEMPT}
ONE_SIDES: Final = {"A": BUY, "V": SELL}
ORDER_TYPES: Final = {
    "1": OrderType.MARKET,
    "2": OrderType.LIMIT,
    "3": OrderType.STOP,
    "4": OrderType.STOP_LIMIT,
    "K": OrderType.MARKET_TO_LIMIT,
    "P": OrderType.MIDPOINT,
    "W": OrderType.RLP,
}
VALIDITIES: Final = {
    "0": Validity.DAY,
    "1": Validity.GTC,
    "2": Validity.AT_OPENING,
    "3": Validity.IOC,
    "4": Validity.FOK,
    "6": Validity.GTD,
}
CROSS_PURPOSES: Final = {
    1001: CrossPurpose.STRUCTURED,
    1002: CrossPurpose.ERROR_CORRECTION,
    1003: CrossPurpose.AVERAGE_PRICE,
    1004: CrossPurpose.BLOCK,
}
STP_RULES: Final = {0: StpRule.CANCEL_RESTING, 1: StpRule.CANCEL_INCOMING, 2: StpRule.CANCEL_BOTH}
STOCK_STP_RULES: Final = {1: StpRule.CANCEL_INCOMING, 2: StpRule.CANCEL_RESTING, 3: StpRule.CANCEL_BOTH}
ACCOUNT_TYPES: Final = {
    "1": AccountType.CLIENT,
    "2": AccountType.HOUSE,
    "4": AccountType.RETAIL_ORGANISATION,
    "5": AccountType.ASSIGNED_BROKER,
    "6": AccountType.LIQUIDITY_PROVIDER,
    "7": AccountType.RELATED_PARTY,
    "8": AccountType.STRUCTURED_PRODUCT_MARKET_MAKER,
    "P": AccountType.HOUSE,
}

SIDE_CODES: Final = {BUY: "1", SELL: "2"}
SHORT_SALE_CODES: Final = {kind: code for code, kind in SHORT_SALES.items()}
ONE_SIDE_CODES: Final = {side: code for code, side in ONE_SIDES.items()}
SUBSCRIPTIONS: Final = {
    "0": Subscription.SNAPSHOT,
    "1": Subscription.SUBSCRIBE,
    "2": Subscription.UNSUBSCRIBE,
}
CHANGE_CODES: Final = {
    Change.NEW: "0",
    Change.CANCELLED: "4",
    Change.REPLACED: "5",
    Change.EXPIRED: "C",
    Change.RESTATED: "D",
}
ENDED_CODES: Final = {Status.FILLED: "2", Status.CANCELLED: "4", Status.EXPIRED: "C"}
TRADE_TYPE_CODES: Final = {
    TradeKind.CONTINUOUS: "1",
    TradeKind.OPENING: "1",
    TradeKind.AUCTION: "1",
    TradeKind.CROSS: "5",
    TradeKind.DARK: "33",
    TradeKind.RLP: "106",
}
PHASE_CODES: Final = {
    Phase.HALTED: "1",
    Phase.CONTINUOUS: "2",
    Phase.CLOSED: "3",
    Phase.PRE_OPEN: "4",
    Phase.CLOSING_CALL: "5",
    Phase.TRADE_AT_LAST: "5",
}
