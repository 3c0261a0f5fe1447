"""The settings of an order-driven group."""

from dataclasses import dataclass
from decimal import Decimal

from exchange.listing import GroupRules
from exchange.schedule import SECOND, Time


@dataclass(frozen=True, kw_only=True)
class OrderDrivenRules(GroupRules):
    """Each band is a percentage, or None for no band."""

    rejection_band: Decimal | None = None  # Around the reference price.
    daily_limit: Decimal | None = None  # Around the previous close.
    auction_band: Decimal | None = None  # Around the reference price.
    call_duration: Time = 120 * SECOND
