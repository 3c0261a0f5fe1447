"""An instrument as the venue lists it. None of it changes with trading."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Final

from exchange.errors import ErrorCode, Refusal
from exchange.prices import Price, TickTable

MAX_QUANTITY: Final = 1_000_000_000


@dataclass(frozen=True, kw_only=True, slots=True)
class Instrument:
    symbol: str
    index: int
    group: str
    ticks: TickTable
    reference_price: Price
    lot: int = 1
    name: str = ""
    isin: str = ""
    currency: str = ""
    category: str = "other"  # "warrant", "share" or "other"
    lp: str = ""
    lp_min_quantity: int = 0
    dark: bool = False
    lis_threshold: Decimal | None = None  # Quantity times price.
    volume_cap: bool = False
    rlp: bool = False
    cross_min_quantity: int = 0
    multiplier: Decimal = Decimal(1)  # What one point of price is worth, for one contract.
    expiry: date | None = None  # The last trading day.
    # Reference data, which no rule uses.
    underlying: str = ""
    strike: Decimal | None = None
    strike_currency: str = ""
    kind: str = ""  # Such as "call" or "put".

    def has_expired(self, today: date) -> bool:
        return self.expiry is not None and self.expiry < today

    def why_closed(self, today: date) -> str:
        if self.has_expired(today):
            return f"{self.symbol} has expired: its last trading day was {self.expiry}"
        return f"{self.symbol} is closed"

    def quantity(self, value: int | Decimal, name: str = "quantity") -> int:
        """Read a member's quantity, which must be a number of lots."""
        if not isinstance(value, int) and value != value.to_integral_value():
            raise Refusal(ErrorCode.BAD_QUANTITY, f"{name} {value:f} is not a whole number")
        if isinstance(value, int) and 0 < value <= MAX_QUANTITY and not value % self.lot:
            return value
        if not 0 < value <= MAX_QUANTITY:
            raise Refusal(ErrorCode.BAD_QUANTITY, f"{name} {value} is not between 1 and {MAX_QUANTITY}")
        if value % self.lot:
            raise Refusal(ErrorCode.OFF_LOT, f"{name} {value} is not a multiple of the lot {self.lot}")
        return int(value)
