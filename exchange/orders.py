"""An order, and the words that describe one.

A dataclass on the path of an order or a quote, here and elsewhere, has its `__init__` written out: mypyc
compiles that, but not a generated one. `acyclic` keeps its instances from the garbage collector.
"""

from dataclasses import astuple, dataclass, field, replace
from datetime import date
from enum import StrEnum
from typing import Final, final

from mypy_extensions import i32, mypyc_attr

from exchange.prices import Price
from exchange.schedule import Time


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"


class OrderType(StrEnum):
    LIMIT = "limit"
    MARKET = "market"
    STOP = "stop"
    STOP_LIMIT = "stop-limit"
    MARKET_TO_LIMIT = "market-to-limit"
    MIDPOINT = "mid-point"
    RLP = "RLP"


class Validity(StrEnum):
    DAY = "Day"
    GTD = "GTD"
    GTC = "GTC"
    IOC = "IOC"
    FOK = "FOK"
    AT_OPENING = "at-the-opening"


class AccountType(StrEnum):
    CLIENT = "client"
    HOUSE = "house"
    RETAIL_ORGANISATION = "retail organisation"
    ASSIGNED_BROKER = "assigned broker"
    LIQUIDITY_PROVIDER = "liquidity provider"
    RELATED_PARTY = "related party"
    STRUCTURED_PRODUCT_MARKET_MAKER = "structured product market maker"


class Status(StrEnum):
    OPEN = "open"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"


class Place(StrEnum):
    """Where an open order rests."""

    BOOK = "book"
    STOPS = "stops"
    WAITING = "waiting"  # Out of sight, until the LP answers a request for execution.
    DARK = "dark"
    RLP = "rlp"


class CrossPurpose(StrEnum):
    STRUCTURED = "structured"
    ERROR_CORRECTION = "error correction"
    AVERAGE_PRICE = "TWAP or VWAP"
    BLOCK = "block"


class StpRule(StrEnum):
    CANCEL_RESTING = "cancel resting"
    CANCEL_INCOMING = "cancel incoming"
    CANCEL_BOTH = "cancel both"


@final
@mypyc_attr(acyclic=True)
@dataclass(frozen=True, slots=True)
class Instructions:
    """What few orders carry, and no replace changes."""

    stp_rule: StpRule | None = None  # In the lit book.
    stp_id: str = ""
    dark: bool = False
    sweep: bool = False
    minimum_per_fill: bool = False  # A minimum execution size, not a minimum acceptable quantity.
    dark_stp: bool = False
    retail: bool | None = None  # None if the request did not say.


class ShortSale(StrEnum):
    SHORT = "short"
    EXEMPT = "short, exempt"


@final
@mypyc_attr(acyclic=True)
@dataclass(frozen=True, slots=True)
class Extras:
    """What few orders carry, and a later request may change. The market reads only the first two."""

    expires_at: Time | None = None
    is_post_only: bool = False
    short_sale: ShortSale | None = None
    cross_id: str = ""
    # These three are in the words of the member's protocol, for its reports to repeat.
    parties: str = ""
    route: str = ""
    echoed: tuple[tuple[int, str], ...] = ()
    outlives_session: bool = False  # Cancel on disconnect spares it.


NO_INSTRUCTIONS: Final = Instructions()
NO_EXTRAS: Final = Extras()
MAX_SLICES: Final = 10_000  # Of an iceberg. Each is a trade, so this bounds what one order can cause.


# Looking a member up on its enumeration takes 90 ns in Python 3.11, so hot paths use these.
BUY: Final = Side.BUY
SELL: Final = Side.SELL
LIMIT: Final = OrderType.LIMIT
MARKET: Final = OrderType.MARKET
DAY: Final = Validity.DAY
IN_BOOK: Final = Place.BOOK


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Order:
    """A broker's order, or one side of an LP's quote."""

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
    validity: Validity
    account: str
    account_type: AccountType
    stop_price: Price | None
    peak: int  # The size of an iceberg's slices.
    expires: date | None
    place: Place
    priority: int
    arrival: int  # Its priority on reaching the book, which an iceberg's new slice does not change.
    shown: int
    filled: int
    value: int  # Price times quantity, summed over the fills.
    status: Status
    instructions: Instructions | None
    minimum: int
    improvement: int  # An RLP order's, in ticks.
    busted: int  # What busts have taken off a hidden order's quantity since its member last set it.
    extras: Extras | None
    # In place of an index, where it stands in its level or its dark node. It is not stored or copied.
    slot: i32 = field(init=False, compare=False, repr=False)
    # The flags stand together, so that compiled they share a word.
    is_quote: bool
    is_large: bool  # Large in scale, when it was entered or last replaced.
    is_noted: bool = field(init=False, compare=False, repr=False)  # It is among the ledger's changes.

    def __init__(
        self,
        id: int,
        session: str,
        firm: str,
        client_id: str,
        symbol: str,
        side: Side,
        type: OrderType,
        price: Price | None,
        quantity: int,
        leaves: int,
        validity: Validity = DAY,
        account: str = "",
        account_type: AccountType = AccountType.CLIENT,
        stop_price: Price | None = None,
        peak: int = 0,
        expires: date | None = None,
        place: Place = IN_BOOK,
        priority: int = 0,
        arrival: int = 0,
        shown: int = 0,
        filled: int = 0,
        value: int = 0,
        status: Status = Status.OPEN,
        is_quote: bool = False,
        instructions: Instructions | None = None,
        minimum: int = 0,
        is_large: bool = False,
        improvement: int = 0,
        busted: int = 0,
        extras: Extras | None = None,
    ) -> None:
        self.id = id
        self.session = session
        self.firm = firm
        self.client_id = client_id
        self.symbol = symbol
        self.side = side
        self.type = type
        self.price = price
        self.quantity = quantity
        self.leaves = leaves
        self.validity = validity
        self.account = account
        self.account_type = account_type
        self.stop_price = stop_price
        self.peak = peak
        self.expires = expires
        self.place = place
        self.priority = priority
        self.arrival = arrival
        self.shown = shown
        self.filled = filled
        self.value = value
        self.status = status
        self.is_quote = is_quote
        self.instructions = instructions
        self.minimum = minimum
        self.is_large = is_large
        self.improvement = improvement
        self.busted = busted
        self.extras = extras
        self.slot = 0
        self.is_noted = False

    def __eq__(self, other: object) -> bool:
        # A list finds an order by equality, and nearly always has the very one.
        return self is other or (
            isinstance(other, Order) and self.id == other.id and astuple(self.copy()) == astuple(other.copy())
        )

    def copy(self) -> "Order":
        return Order(
            self.id,
            self.session,
            self.firm,
            self.client_id,
            self.symbol,
            self.side,
            self.type,
            self.price,
            self.quantity,
            self.leaves,
            self.validity,
            self.account,
            self.account_type,
            self.stop_price,
            self.peak,
            self.expires,
            self.place,
            self.priority,
            self.arrival,
            self.shown,
            self.filled,
            self.value,
            self.status,
            self.is_quote,
            self.instructions,
            self.minimum,
            self.is_large,
            self.improvement,
            self.busted,
            self.extras,
        )

    def accepts(self, price: Price) -> bool:
        limit = self.price
        return limit is None or (price <= limit if self.side is BUY else price >= limit)

    def next_slice(self) -> int:
        if not self.peak:
            return self.leaves
        # One peak, except for an order with too many slices that an earlier release took and stored.
        peaks = -(-self.quantity // (self.peak * MAX_SLICES))
        return min(self.peak * peaks, self.leaves)


def is_retail(order: Order) -> bool:
    return order.instructions is not None and bool(order.instructions.retail)


def expiry_time_of(order: Order) -> Time | None:
    return None if order.extras is None else order.extras.expires_at


def extras_after_replace(had: Extras | None, given: Extras | None) -> Extras | None:
    """Parties and echoed tags stay unless the replace has its own."""
    if had is None:
        return given
    given = given or NO_EXTRAS
    return replace(
        given,
        parties=given.parties or had.parties,
        echoed=tuple((dict(had.echoed) | dict(given.echoed)).items()),
    )
