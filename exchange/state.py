"""What changes with trading, orders aside. Structs are stored by position: add fields at the end."""

from enum import StrEnum
from typing import Any, Final

from msgspec import Struct, field

from exchange.orders import Order
from exchange.prices import Price
from exchange.schedule import Phase, Time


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


class TradeRecord(Struct, array_like=True, gc=False):
    """One of today's trades, for positions and busts. A bust leaves it with no quantity."""

    id: int
    at: Time
    price: Price
    quantity: int
    kind: str
    buy: int | Order  # An order's id, or a copy of a quote, which the ledger does not keep.
    sell: int | Order
    corrected_by: int = 0


class SavedRow(Struct, array_like=True, gc=False):
    table: str
    key: tuple[str, ...]
    value: Any  # None if the row is gone.


class SavedMarket(Struct, array_like=True, gc=False):
    symbol: str
    state: MarketState
    model: Any  # The market model's own struct, which comes back as plain lists.


class SavedExchange(Struct, array_like=True, gc=False):
    """All of the exchange, or all that a batch changed. It shares its parts with the live exchange."""

    numbers: Numbers
    phases: dict[str, Phase]
    markets: list[SavedMarket]
    orders: list[Order]
    trades: list[TradeRecord] = field(default_factory=list)
    rows: list[SavedRow] = field(default_factory=list)
