"""What changes with trading, orders aside. Structs are stored by position: add fields at the end."""

from enum import StrEnum
from typing import Final

from msgspec import Struct

from exchange.prices import Price
from exchange.schedule import Time


class TradingState(StrEnum):
    CALL = "call"
    OPEN = "open"
    RESERVED = "reserved"
    HALTED = "halted"
    CLOSED = "closed"


OPEN: Final = TradingState.OPEN
RESERVED: Final = TradingState.RESERVED
CALL: Final = TradingState.CALL
CLOSED: Final = TradingState.CLOSED


class HaltReason(StrEnum):
    NO_LP = "no LP"
    OUTSIDE_COLLARS = "outside collars"
    MANUAL = "manual"


class MarketState(Struct, array_like=True, gc=False):
    reference: Price
    previous_close: Price
    trading: TradingState = CLOSED
    reason: HaltReason | None = None
    since: Time | None = None
    opens_at: Time | None = None
    opening_due: bool = True  # The next auction is the day's opening.


class Numbers(Struct, array_like=True, gc=False):
    """The last identifier of each kind that was given out."""

    order: int = 0
    priority: int = 0
    trade: int = 0
