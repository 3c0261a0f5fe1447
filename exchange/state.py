"""What changes with trading, orders aside."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final, final

from mypy_extensions import mypyc_attr

from exchange.orders import Order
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
    RESUMING = "resuming"  # The operator's halt is over, and the auction waits for the LP's say.


class Life(StrEnum):
    """Of a leverage product."""

    ACTIVE = "active"
    KNOCKED_OUT = "knocked_out"
    PAYING = "payment_after_knock_out"


class LifeStep(StrEnum):
    KNOCK_IN = "knock_in"
    KNOCK_OUT = "knock_out"
    PAYMENT = "payment_after_knock_out"


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class MarketState:
    reference: Price
    previous_close: Price
    trading: TradingState = CLOSED
    reason: HaltReason | None = None
    since: Time | None = None
    opens_at: Time | None = None
    opening_due: bool = True  # The next auction is the day's opening.


@final
@dataclass(slots=True)
class Numbers:
    """The last identifier of each kind that was given out."""

    order: int = 0
    priority: int = 0
    trade: int = 0


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class TradeRecord:
    """One of today's trades, for positions and busts. A bust leaves it with no quantity."""

    id: int
    at: Time
    price: Price
    quantity: int
    kind: str
    buy: int | Order  # An order's id, or a copy of a quote, which the ledger does not keep.
    sell: int | Order
    corrected_by: int

    def __init__(
        self,
        id: int,
        at: Time,
        price: Price,
        quantity: int,
        kind: str,
        buy: int | Order,
        sell: int | Order,
        corrected_by: int = 0,
    ) -> None:
        self.id = id
        self.at = at
        self.price = price
        self.quantity = quantity
        self.kind = kind
        self.buy = buy
        self.sell = sell
        self.corrected_by = corrected_by
