"""Price bands: a percentage either side of a price, narrowed to the grid."""

from decimal import Decimal
from functools import lru_cache
from typing import TypeAlias

from exchange.errors import ErrorCode, Refusal
from exchange.order_driven.rules import OrderDrivenRules
from exchange.prices import MAX_PRICE, Price, TickTable
from exchange.state import MarketState

Band: TypeAlias = tuple[Price, Price]


@lru_cache(maxsize=16_384)
def band_around(centre: Price, percent: Decimal, ticks: TickTable) -> Band:
    numerator, denominator = percent.as_integer_ratio()
    width = centre * numerator // (denominator * 100)
    return ticks.above(max(centre - width - 1, 0)), ticks.floor(min(centre + width, MAX_PRICE))


def check_bands(price: Price, rules: OrderDrivenRules, state: MarketState, ticks: TickTable) -> None:
    if rules.daily_limit is not None:
        band = band_around(state.previous_close, rules.daily_limit, ticks)
        if not band[0] <= price <= band[1]:
            raise outside(ErrorCode.OUTSIDE_DAILY_LIMIT, price, "the daily limit", band, ticks)
    if rules.rejection_band is not None:
        band = band_around(state.reference, rules.rejection_band, ticks)
        if not band[0] <= price <= band[1]:
            raise outside(ErrorCode.OUTSIDE_BAND, price, "the rejection band", band, ticks)


def outside(code: ErrorCode, price: Price, name: str, band: Band, ticks: TickTable) -> Refusal:
    low, high = map(ticks.text, band)
    return Refusal(code, f"price {ticks.text(price)} is outside {name}, {low} to {high}")
