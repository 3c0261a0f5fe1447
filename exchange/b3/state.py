"""The tallies behind the RLP cap and report. Stored by position: add fields at the end."""

from decimal import Decimal

from msgspec import Struct


class RetailShare(Struct, array_like=True, gc=False):
    """One instrument's volumes, counted by sides, from which next month's X is worked out."""

    x: Decimal | None = None  # This month's, as a fraction. None until a month has been measured.
    retail_today: int = 0
    total_today: int = 0
    daily_shares: Decimal = Decimal(0)  # Summed over this month's days with volume.
    days: int = 0


class Usage(Struct, array_like=True, gc=False):
    """One firm's month in one instrument."""

    x: Decimal = Decimal(0)
    y: Decimal = Decimal(0)
    retail_volume: int = 0
    rlp_volume: int = 0
    fees_received: Decimal = Decimal(0)
    fees_paid: Decimal = Decimal(0)

    def is_over_cap(self) -> bool:
        """The RLP share of its retail volume is above Y/X."""
        return self.rlp_volume * self.x > self.retail_volume * self.y


class Benefit(Struct, array_like=True, gc=False):
    """What one customer gained over the lit book, in a month and one instrument."""

    orders: int = 0
    contracts: int = 0
    amount: Decimal = Decimal(0)
    last_order: int = 0


class MarketUsage(Struct, array_like=True, gc=False):
    """The whole market's month in one instrument."""

    volume: int = 0
    rlp_volume: int = 0
