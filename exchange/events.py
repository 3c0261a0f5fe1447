"""What happened. An order in an event is as it stood at that instant."""

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import final

from mypy_extensions import mypyc_attr

from exchange.commands import QuoteEntry
from exchange.errors import ErrorCode
from exchange.orders import Order, Side
from exchange.prices import Price
from exchange.schedule import Phase, Time
from exchange.state import OPEN, HaltReason, Life, LifeStep, TradingState


@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Event:
    pass


@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class OrderEvent(Event):
    order: Order

    def __init__(self, order: Order) -> None:
        self.order = order


@final
@mypyc_attr(acyclic=True)
class Accepted(OrderEvent):
    __slots__ = ()


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Replaced(OrderEvent):
    previous_id: str

    def __init__(self, order: Order, previous_id: str) -> None:
        self.order = order
        self.previous_id = previous_id


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Cancelled(OrderEvent):
    previous_id: str | None  # Set if a cancel request named this order.
    reason: str

    def __init__(self, order: Order, previous_id: str | None = None, reason: str = "") -> None:
        self.order = order
        self.previous_id = previous_id
        self.reason = reason


@final
@mypyc_attr(acyclic=True)
class Expired(OrderEvent):
    __slots__ = ()


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Restated(OrderEvent):
    """The market changed the order's nature, as when a stop is triggered."""

    reason: str
    trading: TradingState = field(compare=False)  # The instrument's, at that instant.

    def __init__(self, order: Order, reason: str, trading: TradingState = OPEN) -> None:
        self.order = order
        self.reason = reason
        self.trading = trading


@final
@dataclass(slots=True)
class Refilled(Event):
    """An iceberg shows a new slice, at the back of its level. It follows the trade that emptied the last."""

    order: Order
    trading: TradingState


@final
@dataclass(slots=True)
class QuoteRemoved(Event):
    """One side of a quote has left the book, and not by an entry of the LP's or by trading."""

    order: Order
    reason: str


@final
@mypyc_attr(acyclic=True)
class Transferred(OrderEvent):
    __slots__ = ()


class TradeKind(StrEnum):
    CONTINUOUS = "continuous"
    OPENING = "opening auction"
    AUCTION = "auction"
    CROSS = "cross"
    DARK = "dark"
    RLP = "RLP"


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Trade(Event):
    symbol: str
    id: int
    price: Price
    quantity: int
    buy: Order
    sell: Order
    kind: TradeKind
    aggressor: Side | None
    is_first_price: bool = field(compare=False)  # It is one of the run that made the day's first lit price.

    def __init__(
        self,
        symbol: str,
        id: int,
        price: Price,
        quantity: int,
        buy: Order,
        sell: Order,
        kind: TradeKind,
        aggressor: Side | None,
        is_first_price: bool = False,
    ) -> None:
        self.is_first_price = is_first_price
        self.symbol = symbol
        self.id = id
        self.price = price
        self.quantity = quantity
        self.buy = buy
        self.sell = sell
        self.kind = kind
        self.aggressor = aggressor


@final
@dataclass(slots=True)
class TradeBusted(Event):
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


@final
@dataclass(slots=True)
class Valuation(Event):
    """A price with no buyer and no seller. It is numbered like a trade."""

    symbol: str
    id: int
    price: Price
    opening: bool


@final
@dataclass(slots=True)
class AuctionEnded(Event):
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


@final
@dataclass(slots=True)
class StateChanged(Event):
    symbol: str
    state: TradingState
    reason: HaltReason | None  # None while the instrument follows its group.
    action: Action | None = None
    one_side: Side | None = None  # The side that the LP quotes, or quoted in the period that ends.
    since: Time | None = None  # When the reason arose.
    opens_at: Time | None = None
    life: Life = Life.ACTIVE


@final
@dataclass(slots=True)
class KnockedIn(Event):
    symbol: str


@final
@dataclass(slots=True)
class AuctionsBegan(Event):
    """The group is leaving a call or a halt. Its instruments' auctions follow, then PhaseChanged."""

    group: str
    closing: bool


@final
@dataclass(slots=True)
class PhaseChanged(Event):
    group: str
    phase: Phase


@final
@dataclass(slots=True)
class VolumeCapChanged(Event):
    symbol: str
    is_on: bool


@final
@dataclass(slots=True)
class RlpTotal(Event):
    """What one firm's RLP orders traded during the day. It is told after the close."""

    symbol: str
    firm: str
    quantity: int
    trades: int


@final
@dataclass(slots=True)
class DayStarted(Event):
    day: date


@final
@dataclass(slots=True)
class RefusedEntry:
    symbol: str
    bid_error: ErrorCode | None
    ask_error: ErrorCode | None
    text: str
    entry: QuoteEntry | None = field(default=None, compare=False)  # The very one.


@final
@mypyc_attr(acyclic=True)
class TakenEntry:
    """The ids of the quote's sides before an entry, and after it but before any trade. 0 is no side."""

    def __init__(self, entry: QuoteEntry, bid_before: int, ask_before: int) -> None:
        self.entry = entry
        self.bid_before = self.bid_after = bid_before
        self.ask_before = self.ask_after = ask_before


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class QuotesAccepted(Event):
    session: str
    quote_id: str
    refused: list[RefusedEntry]
    taken: list[TakenEntry] | None = field(compare=False)  # If the bulk quote is itemised.

    def __init__(
        self, session: str, quote_id: str, refused: list[RefusedEntry], taken: list[TakenEntry] | None = None
    ) -> None:
        self.session = session
        self.quote_id = quote_id
        self.refused = refused
        self.taken = taken


@final
@dataclass(slots=True)
class LifeStepAccepted(Event):
    session: str
    symbol: str
    step: LifeStep


@final
@dataclass(slots=True)
class OneSideAccepted(Event):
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


@final
@dataclass(slots=True)
class AskForQuote(Event):
    symbol: str
    firm: str
    reason: AfqReason
    repeats: AfqReason | None = field(default=None, compare=False)  # The last other reason, in this absence.


@final
@dataclass(slots=True)
class RequestForExecution(Event):
    symbol: str
    firm: str
