"""The exchange as it is stored. Structs are stored by position: add fields at the end, with defaults."""

from datetime import date
from typing import Any

from msgspec import Struct, field

from exchange.orders import (
    DAY,
    IN_BOOK,
    AccountType,
    OrderType,
    Place,
    ShortSale,
    Side,
    Status,
    StpRule,
    Validity,
)
from exchange.prices import Price
from exchange.schedule import Phase, Time
from exchange.state import CLOSED, HaltReason, TradingState


class SavedInstructions(Struct, array_like=True, gc=False):
    stp_rule: StpRule | None = None
    stp_id: str = ""
    dark: bool = False
    sweep: bool = False
    minimum_per_fill: bool = False
    dark_stp: bool = False
    retail: bool | None = None


class SavedExtras(Struct, array_like=True, omit_defaults=True, gc=False):
    expires_at: Time | None = None
    is_post_only: bool = False
    short_sale: ShortSale | None = None
    cross_id: str = ""
    parties: str = ""
    route: str = ""
    echoed: tuple[tuple[int, str], ...] = ()
    outlives_session: bool = False


class SavedOrder(Struct, array_like=True, omit_defaults=True, gc=False):
    id: int
    session: str
    firm: str
    client_id: str
    symbol: str
    side: Side
    type: OrderType
    price: Price | None
    quantity: int
    leaves: int
    validity: Validity = DAY
    account: str = ""
    account_type: AccountType = AccountType.CLIENT
    stop_price: Price | None = None
    peak: int = 0
    expires: date | None = None
    place: Place = IN_BOOK
    priority: int = 0
    arrival: int = 0
    shown: int = 0
    filled: int = 0
    value: int = 0
    status: Status = Status.OPEN
    is_quote: bool = False
    instructions: SavedInstructions | None = None
    minimum: int = 0
    is_large: bool = False
    improvement: int = 0
    busted: int = 0
    extras: SavedExtras | None = None


class SavedTrade(Struct, array_like=True, gc=False):
    id: int
    at: Time
    price: Price
    quantity: int
    kind: str
    buy: int | SavedOrder
    sell: int | SavedOrder
    corrected_by: int = 0


class SavedMarketState(Struct, array_like=True, gc=False):
    reference: Price
    previous_close: Price
    trading: TradingState = CLOSED
    reason: HaltReason | None = None
    since: Time | None = None
    opens_at: Time | None = None
    opening_due: bool = True


class SavedNumbers(Struct, array_like=True, gc=False):
    order: int = 0
    priority: int = 0
    trade: int = 0


class SavedRow(Struct, array_like=True, gc=False):
    table: str
    key: tuple[str, ...]
    value: Any  # None if the row is gone.


class SavedMarket(Struct, array_like=True, omit_defaults=True, gc=False):
    symbol: str
    state: SavedMarketState
    model: Any  # The market model's own struct, which comes back as plain lists.
    amendment: Any = None  # Never stored here: a replay puts the latest since beside the whole.


class SavedExchange(Struct, array_like=True, gc=False):
    """All of the exchange, or all that a batch changed. The rows' values are the live ones, not copies."""

    numbers: SavedNumbers
    phases: dict[str, Phase]  # A batch has only those that have changed.
    markets: list[SavedMarket]
    orders: list[SavedOrder]
    trades: list[SavedTrade] = field(default_factory=list)
    rows: list[SavedRow] = field(default_factory=list)
    # By symbol: all in which a market differs from its last whole save, in its model's own terms.
    amendments: list[tuple[str, Any]] = field(default_factory=list)
