"""The settings of a warrants group."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Final

from exchange.rules import GroupRules
from exchange.schedule import MILLISECOND, MINUTE, SECOND, Time

# From each bid price upwards, how far above the bid the virtual offer stands.
VIRTUAL_OFFERS: Final = tuple(
    (Decimal(bid), Decimal(threshold))
    for bid, threshold in (
        ("0", "0.02"),
        ("0.10", "0.04"),
        ("0.20", "0.06"),
        ("0.75", "0.08"),
        ("1.25", "0.10"),
        ("2", "0.14"),
        ("5", "0.30"),
        ("10", "1.50"),
        ("50", "3"),
        ("100", "5"),
    )
)


@dataclass(frozen=True, kw_only=True)
class WarrantRules(GroupRules):
    rfe: bool = False
    refresh_period: Time = 600 * MILLISECOND
    afq_first: Time = 15 * MINUTE  # Before the opening: the rule book's M.
    afq_last: Time = 2 * SECOND  # Before the opening: S.
    afq_repeat: Time = 0  # R, or 0 for never.
    max_bulk_quotes: int = 150
    reserve_if_top_outside_quote: bool = False
    one_side_overnight: bool = False
    virtual_offers: tuple[tuple[Decimal, Decimal], ...] = VIRTUAL_OFFERS
