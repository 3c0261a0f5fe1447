"""What the public is told as it happens. The market's other public events are passed on as they are."""

from dataclasses import dataclass
from typing import TypeAlias, final

from exchange.events import (
    AuctionEnded,
    AuctionsBegan,
    DayStarted,
    PhaseChanged,
    RlpTotal,
    StateChanged,
    TradeKind,
    Valuation,
    VolumeCapChanged,
)
from exchange.orders import Side
from exchange.prices import Price
from marketdata.books import PublicBook


@final
class PublicTrade:
    """A trade without its orders."""

    def __init__(
        self,
        symbol: str,
        id: int,
        price: Price,
        quantity: int,
        kind: TradeKind,
        aggressor: Side | None = None,
        ends_run: bool = True,
    ) -> None:
        self.symbol = symbol
        self.id = id
        self.price = price
        self.quantity = quantity
        self.kind = kind
        self.aggressor = aggressor
        self.ends_run = ends_run  # No more trades at this price follow at once.


@dataclass
class PublicBust:
    trade: PublicTrade
    correction: PublicTrade | None


@dataclass
class Listed:
    """An instrument is new, during the day."""

    book: PublicBook


Update: TypeAlias = (
    PublicTrade
    | PublicBust
    | Listed
    | Valuation
    | AuctionEnded
    | StateChanged
    | AuctionsBegan
    | PhaseChanged
    | VolumeCapChanged
    | RlpTotal
    | DayStarted
)
