"""The market's words, as MDG writes them."""

from typing import Final

from exchange.events import TradeKind
from exchange.orders import BUY, SELL, Side
from exchange.schedule import Phase
from exchange.state import HaltReason, Life, TradingState
from marketdata.full_books import PriceKind, Status
from venuewire.optiq.market_codes import CROSS, DARK_TRADE, TRADE

EMM: Final = 1
SESSION: Final = 1
MIC: Final = "XXXX"  # ISO 10383's code for no market.

# bookState. A Timetable's phaseId has the first five.
INACCESSIBLE: Final = 1
CLOSED: Final = 2
CALL: Final = 3
UNCROSSING: Final = 4
CONTINUOUS: Final = 5
SUSPENDED: Final = 8
RESERVED: Final = 9
BOOK_STATES: Final = {
    TradingState.CLOSED: CLOSED,
    TradingState.CALL: CALL,
    TradingState.OPEN: CONTINUOUS,
    TradingState.RESERVED: RESERVED,
    TradingState.HALTED: SUSPENDED,
}
PHASE_IDS: Final = {
    Phase.PRE_OPEN: CALL,
    Phase.CONTINUOUS: CONTINUOUS,
    Phase.CLOSING_CALL: CALL,
    Phase.TRADE_AT_LAST: CONTINUOUS,
    Phase.HALTED: CLOSED,
    Phase.CLOSED: CLOSED,
}

# statusReason.
SCHEDULED: Final = 0
COLLARS_BREACHED: Final = 4
NO_LP: Final = 8
KNOCKED_IN: Final = 11
KNOCKED_OUT: Final = 13
OPERATOR: Final = 15
OUTSIDE_QUOTE: Final = 22

OPENING_PERIOD: Final = 1
PERIODS: Final = {
    Phase.PRE_OPEN: OPENING_PERIOD,
    Phase.CONTINUOUS: 2,
    Phase.HALTED: 2,
    Phase.CLOSING_CALL: 3,
    Phase.TRADE_AT_LAST: 3,
    Phase.CLOSED: 3,
}

NO_QUALIFIER: Final = 1 << 0
AT_LAST: Final = 1 << 2

PAKO: Final = 3
TRADING_SIDES: Final[dict[Side | None, int]] = {BUY: 1, SELL: 2, None: 4}

MARKET_ORDER: Final = 1
LIMIT_ORDER: Final = 2
MARKET_TO_LIMIT: Final = 6

PRICE_TYPES: Final = {
    PriceKind.PREVIOUS_CLOSE: 12,
    PriceKind.INDICATIVE: 14,
    PriceKind.VALUATION: 23,
    PriceKind.AUCTION: 26,
    PriceKind.CLOSING: 33,
}

UPDATE_TYPES: Final = dict.fromkeys(TradeKind, TRADE) | {
    TradeKind.CROSS: CROSS,
    TradeKind.DARK: DARK_TRADE,
}
TRADE_TYPES: Final = dict.fromkeys(TradeKind, 1) | {TradeKind.CROSS: 5, TradeKind.DARK: 33}
CANCELLATION: Final = 24

# tradeQualifier.
IN_AUCTION: Final = 1 << 0
FIRST_PRICE: Final = 1 << 1
PASSIVE: Final = 1 << 2
AGGRESSIVE: Final = 1 << 3

END_OF_BOOK: Final = 1  # technicalNotificationType.


def status_codes(status: Status) -> tuple[int, int, int, int, int]:
    """bookState, statusReason, phaseQualifier, tradingPeriod and tradingSide."""
    state = UNCROSSING if status.is_auction else BOOK_STATES[status.state]
    side = PAKO if status.life is Life.PAYING else TRADING_SIDES[status.one_side]
    return state, _reason(state, status), phase_qualifier(status.phase), PERIODS[status.phase], side


def _reason(state: int, status: Status) -> int:
    if state == SUSPENDED:
        return KNOCKED_OUT if status.life is Life.KNOCKED_OUT else OPERATOR
    if state == RESERVED:
        return OUTSIDE_QUOTE if status.reason is HaltReason.OUTSIDE_COLLARS else NO_LP
    return COLLARS_BREACHED if state == CALL and status.reason is HaltReason.OUTSIDE_COLLARS else SCHEDULED


def phase_qualifier(phase: Phase) -> int:
    return AT_LAST if phase is Phase.TRADE_AT_LAST else NO_QUALIFIER
