"""The settings of an order-driven group."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from exchange.rules import GroupRules
from exchange.schedule import SECOND, Time


class CrossRule(StrEnum):
    UNIFIED = "unified"
    BMF = "bmf"
    BOVESPA = "bovespa"


@dataclass(frozen=True, kw_only=True)
class OrderDrivenRules(GroupRules):
    """Each band is a percentage, or None for no band."""

    rejection_band: Decimal | None = None  # Around the reference price.
    daily_limit: Decimal | None = None  # Around the previous close.
    auction_band: Decimal | None = None  # Around the reference price.
    call_duration: Time = 120 * SECOND
    cross_rule: CrossRule = CrossRule.UNIFIED
    rlp_market_share: Decimal = Decimal(15)  # Y, the percentage of all volume that RLP may reach.
    rlp_retail_share: Decimal = Decimal(50)  # X, until a month has been measured.
    rlp_cap_blocks: bool = False
