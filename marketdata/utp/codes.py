"""The market's words and figures, as the feed writes them."""

from typing import Final

from exchange.events import Action, TradeKind
from exchange.orders import Side
from exchange.prices import Price
from exchange.schedule import Phase
from exchange.state import HaltReason

MAX_U16: Final = 0xFFFF
MAX_U32: Final = 0xFFFFFFFF
MAX_I32: Final = 0x7FFFFFFF
VARIATION_SCALE: Final = 2
THRESHOLD_SCALE: Final = 2

BLANK: Final = b" "
START_OF_DAY: Final = b"N"
ACTIONS: Final[dict[Action | None, bytes]] = {
    None: BLANK,
    Action.OPENED: b"O",
    Action.RESERVED: b"R",
    Action.HALTED: b"M",
    Action.ONE_SIDE_BEGINS: b"Y",
    Action.ONE_SIDE_ENDS: b"Z",
}
HALT_REASONS: Final[dict[HaltReason | None, bytes]] = {
    None: BLANK,
    HaltReason.NO_LP: b"R",
    HaltReason.OUTSIDE_COLLARS: b"C",
    HaltReason.MANUAL: b"M",
    HaltReason.RESUMING: b"M",
}
PERIOD_SIDES: Final[dict[Side | None, bytes]] = {None: BLANK, Side.BUY: b"A", Side.SELL: b"V"}

OPENING_AUCTION: Final = b"COAU"
CLOSING_AUCTION: Final = b"CLAU"
CLASS_STATES: Final = {
    Phase.PRE_OPEN: b"COCA",
    Phase.CONTINUOUS: b"COCO",
    Phase.CLOSING_CALL: b"CLCA",
    Phase.TRADE_AT_LAST: b"CTAL",
    Phase.HALTED: b"HALT",
    Phase.CLOSED: b"CLSD",
}

# TradCond1, TradCond3 and OpeningTradeIndicator.
TRADE_FLAGS: Final = {
    TradeKind.CONTINUOUS: (BLANK, b"0", b"S"),
    TradeKind.OPENING: (BLANK, b"0", b"O"),
    TradeKind.AUCTION: (BLANK, b"0", b"S"),
    TradeKind.CROSS: (BLANK, b"1", b"S"),
    TradeKind.DARK: (b"3", b"D", b"S"),
    TradeKind.RLP: (BLANK, b"R", b"S"),
}
VALUATION_FLAGS: Final = (BLANK, b"4", b"S")
OPENING_VALUATION_FLAGS: Final = (BLANK, b"4", b"O")

CATEGORIES: Final = {"warrant": "W", "share": "A", "other": "D"}


def variation(price: Price, close: Price) -> int:
    """The change since the close in hundredths of a percent, with halves rounded away from zero."""
    if not close:
        return 0
    change = min((abs(price - close) * 20_000 + close) // (2 * close), MAX_I32)
    return change if price >= close else -change


def tick_direction(price: Price, previous: Price) -> bytes:
    return b"0" if price == previous else b"+" if price > previous else b"-"
