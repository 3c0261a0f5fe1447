"""What a member is told, in whichever protocol it speaks."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final, final

from exchange.errors import Refusal
from exchange.events import AfqReason, RefusedEntry, TakenEntry, Trade, TradeBusted
from exchange.listing import Instrument
from exchange.orders import Order, Side
from exchange.schedule import Phase
from exchange.state import LifeStep, TradingState
from gateway.orders.requests import (
    OrderRequest,
    QuoteCancelRequest,
    QuoteRequest,
    QuoteStatusRequest,
    Request,
    StatusRequest,
    TargetedRequest,
)


class Report:
    pass


# The two that nearly every order causes are written out, since mypyc does not compile a dataclass's __init__.


class Change(StrEnum):
    NEW = "new"
    CANCELLED = "cancelled"
    REPLACED = "replaced"
    EXPIRED = "expired"
    RESTATED = "restated"


NEW: Final = Change.NEW
CANCELLED: Final = Change.CANCELLED
REPLACED: Final = Change.REPLACED


@final
class OrderChanged(Report):
    def __init__(
        self, change: Change, order: Order, instrument: Instrument, exec_id: int, orig_id: str, reason: str
    ) -> None:
        self.change = change
        self.order = order
        self.instrument = instrument
        self.exec_id = exec_id
        self.orig_id = orig_id  # The ClOrdID before, if a request of the member's gave the order a new one.
        self.reason = reason
        self.trading: TradingState | None = None  # The instrument's state, as it was restated.


@final
class Fill(Report):
    """It is known by its trade's id and its order's side. The other order is not the member's business."""

    def __init__(self, trade: Trade, order: Order, instrument: Instrument) -> None:
        self.trade = trade
        self.order = order
        self.instrument = instrument


@dataclass
class SliceRenewed(Report):
    order: Order
    instrument: Instrument
    trading: TradingState


@dataclass
class FillBusted(Report):
    bust: TradeBusted
    order: Order
    instrument: Instrument
    exec_id: int  # 0 for a correction, which is known by its new trade's id.


@dataclass
class OrderStatus(Report):
    order: Order
    instrument: Instrument
    mass_id: str = ""  # Of the mass request that it answers, as one of `total`.
    total: int = 0
    is_last: bool = False
    request: StatusRequest | None = None  # If it answers one for this order alone.


@dataclass
class OrderRefused(Report):
    request: OrderRequest
    refusal: Refusal
    exec_id: int
    namesake: OrderStatus | None = None  # The order that already has its ClOrdID, if that is why.


@dataclass
class ChangePending(Report):
    """The order as it was, under the ClOrdID of a request whose own report follows at once."""

    change: Change
    order: Order
    instrument: Instrument
    exec_id: int  # Of that report.
    orig_id: str


@dataclass
class TargetRefused(Report):
    """A cancel, a replace or a status request, with the order that it named if there is one."""

    request: TargetedRequest
    refusal: Refusal
    order: Order | None


@dataclass
class RequestRefused(Report):
    """Any other request, which was read and judged."""

    request: Request
    refusal: Refusal


@dataclass
class Declined(Report):
    """The request was not judged at all: it is not for this role, or it came too fast."""

    request: Request
    refusal: Refusal


@dataclass
class MassBegun(Report):
    """A request about a firm's orders is sound. A report for each follows, and then their count."""

    request: Request


@dataclass
class MassCancelled(Report):
    request: Request
    count: int


@dataclass
class OwnershipTaken(Report):
    request: Request
    count: int


@dataclass
class QuotesTaken(Report):
    quote_id: str
    refused: list[RefusedEntry]
    request: QuoteRequest | None = None
    taken: list[TakenEntry] | None = None  # If it is itemised.


@dataclass
class QuoteKilled(Report):
    """The venue has removed one side of a quote."""

    side: Order
    instrument: Instrument
    reason: str


@dataclass
class QuotesCancelled(Report):
    request: QuoteCancelRequest


@dataclass
class QuoteStanding(Report):
    """An instrument's quote. With no instrument, there is none to tell of."""

    request: QuoteStatusRequest
    instrument: Instrument | None = None
    bid: Order | None = None
    ask: Order | None = None


@dataclass
class OneSideTaken(Report):
    client_id: str
    symbol: str
    side: Side


@dataclass
class LifeStepTaken(Report):
    symbol: str
    step: LifeStep


@dataclass
class PhaseStatus(Report):
    request_id: str
    group: str
    phase: Phase
    is_unsolicited: bool


# Notices. Only connected sessions get them, since they would mislead if they came late.


@dataclass
class QuoteWanted(Report):
    symbol: str
    reason: AfqReason
    number: int = 0  # No other request to an LP has it.
    repeats: AfqReason | None = None


@dataclass
class ExecutionPending(Report):
    symbol: str
    number: int = 0


@dataclass
class OneSideNotice(Report):
    symbol: str
    side: Side
    begins: bool
