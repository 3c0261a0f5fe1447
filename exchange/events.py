"""What happened. An order in an event is a copy, made at that instant."""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from exchange.errors import ErrorCode
from exchange.orders import Order, Side
from exchange.prices import Price
from exchange.schedule import Phase, Time
from exchange.state import HaltReason, TradingState


class Event(Struct, frozen=True, gc=False):
    pass


class OrderEvent(Event, frozen=True):
    order: Order


class Accepted(OrderEvent, frozen=True):
    pass


class Replaced(OrderEvent, frozen=True):
    previous_id: str


class Cancelled(OrderEvent, frozen=True):
    previous_id: str | None = None  # Set if a cancel request named this order.
    reason: str = ""


class Expired(OrderEvent, frozen=True):
    pass


class Restated(OrderEvent, frozen=True):
    """The market changed the order's nature, as when a stop is triggered."""

    reason: str


class Transferred(OrderEvent, frozen=True):
    pass


class TradeKind(StrEnum):
    CONTINUOUS = "continuous"
    OPENING = "opening auction"
    AUCTION = "auction"
    CROSS = "cross"
    DARK = "dark"
    RLP = "RLP"


class Trade(Event, frozen=True):
    symbol: str
    id: int
    price: Price
    quantity: int
    buy: Order
    sell: Order
    kind: TradeKind
    aggressor: Side | None


class TradeBusted(Event, frozen=True):
    """The trade as it was, the orders as they now stand, and the trade that corrects it if there is one."""

    symbol: str
    id: int
    price: Price
    quantity: int
    buy: Order
    sell: Order
    kind: TradeKind
    new_id: int | None
    new_price: Price
    new_quantity: int


class Valuation(Event, frozen=True):
    """A price with no buyer and no seller. It is numbered like a trade."""

    symbol: str
    id: int
    price: Price
    opening: bool


class AuctionEnded(Event, frozen=True):
    """Follows the trades of one instrument's auction."""

    symbol: str
    price: Price
    quantity: int
    kind: TradeKind


class Action(StrEnum):
    OPENED = "opened"
    RESERVED = "reserved"
    HALTED = "halted"
    ONE_SIDE_BEGINS = "one side only begins"
    ONE_SIDE_ENDS = "one side only ends"


class StateChanged(Event, frozen=True):
    symbol: str
    state: TradingState
    reason: HaltReason | None  # None while the instrument follows its group.
    action: Action | None = None
    one_side: Side | None = None  # The side that the LP quotes, or quoted in the period that ends.
    since: Time | None = None  # When the reason arose.
    opens_at: Time | None = None


class AuctionsBegan(Event, frozen=True):
    """The group is leaving a call or a halt. Its instruments' auctions follow, then PhaseChanged."""

    group: str
    closing: bool


class PhaseChanged(Event, frozen=True):
    group: str
    phase: Phase


class VolumeCapChanged(Event, frozen=True):
    symbol: str
    is_on: bool


class RlpTotal(Event, frozen=True):
    """What one firm's RLP orders traded during the day. It is told after the close."""

    symbol: str
    firm: str
    quantity: int
    trades: int


class DayStarted(Event, frozen=True):
    day: date


class RefusedEntry(Struct, frozen=True, gc=False):
    symbol: str
    bid_error: ErrorCode | None
    ask_error: ErrorCode | None
    text: str


class QuotesAccepted(Event, frozen=True):
    session: str
    quote_id: str
    refused: list[RefusedEntry]


class OneSideAccepted(Event, frozen=True):
    session: str
    client_id: str
    symbol: str
    side: Side


class AfqReason(StrEnum):
    MINUTES_TO_OPENING = "M"
    SECONDS_TO_OPENING = "S"
    CANCELLED_BY_LP = "A"
    CANCELLED_BY_OPERATOR = "C"
    EXHAUSTED = "X"
    REPEAT = "R"


class AskForQuote(Event, frozen=True):
    symbol: str
    firm: str
    reason: AfqReason


class RequestForExecution(Event, frozen=True):
    symbol: str
    firm: str
