"""Prices as integers in an instrument's own scale, and the ticks that they must fall on."""

from bisect import bisect_right
from collections.abc import Sequence
from decimal import Decimal
from typing import Final, TypeAlias

from exchange.errors import ErrorCode, Refusal

Price: TypeAlias = int

MAX_PRICE: Final = 0xFFFFFFFD  # The feed's fields have 32 bits, and the next value means "market".
MAX_REMEMBERED: Final = 100_000


def decimals(value: Decimal) -> int:
    """The number of decimal places that the value needs."""
    return len(f"{value:f}".partition(".")[2].rstrip("0"))


def format_scaled(units: int, scale: int, places: int = 0) -> str:
    """Write an unsigned scaled integer exactly, with no exponent and at least `places` decimals."""
    text = str(units).rjust(scale + 1, "0")
    point = len(text) - scale
    whole, digits = text[:point], text[point:].rstrip("0").ljust(places, "0")
    return f"{whole}.{digits}" if digits else whole


class TickTable:
    """A price grid. Each band is the price where it starts, and its tick; the first starts at zero.

    The scale has one decimal more than the finest tick, so that a midpoint is exact.
    """

    def __init__(self, bands: Sequence[tuple[Decimal, Decimal]], min_scale: int = 0) -> None:
        self.scale = max(min_scale, *(max(decimals(start), decimals(tick)) + 1 for start, tick in bands))
        self.unit: int = 10**self.scale
        self.starts = [self.scaled(start) for start, _ in bands]
        self.ticks = [self.scaled(tick) for _, tick in bands]
        self.lowest: Price = self.ticks[0]
        self._places = max(decimals(tick) for _, tick in bands)
        self._prices: dict[Decimal, Price] = {}
        self._texts: dict[Price, str] = {}
        self._last_price, self._last_text = -1, ""

    def scaled(self, value: Decimal) -> Price:
        """The value in this scale, rounded down. It need not be on a tick."""
        numerator, denominator = value.as_integer_ratio()
        return numerator * self.unit // denominator

    def tick_at(self, price: Price) -> Price:
        return self.ticks[bisect_right(self.starts, price) - 1]

    def floor(self, price: Price) -> Price:
        """The price rounded down to a tick, but never to zero."""
        return max(price - price % self.tick_at(price), self.lowest)

    def above(self, price: Price) -> Price:
        """The next price on the grid."""
        tick = self.tick_at(price)
        return price - price % tick + tick

    def below(self, price: Price) -> Price:
        return self.floor(max(price - 1, 0))

    def price(self, value: Decimal, name: str = "price") -> Price:
        """Read a member's price, which must be on the grid."""
        price = self._prices.get(value)
        if price is None:
            if len(self._prices) >= MAX_REMEMBERED:
                self._prices.clear()
            price = self._prices[value] = self._checked(value, name)
        return price

    def quoted(self, value: Decimal | Price, name: str = "price") -> Price:
        """Likewise, or one that the member has already put in this scale."""
        if not isinstance(value, int):
            return self.price(value, name)
        tick = self.lowest if len(self.ticks) == 1 else self.tick_at(value)
        if 0 < value <= MAX_PRICE and not value % tick:
            return value
        return self._checked(Decimal(value).scaleb(-self.scale), name)

    def text(self, price: Price) -> str:
        if price == self._last_price:  # A report often names one price three times.
            return self._last_text
        text = self._texts.get(price)
        if text is None:
            if len(self._texts) >= MAX_REMEMBERED:
                self._texts.clear()
            text = self._texts[price] = format_scaled(price, self.scale, self._places)
        self._last_price, self._last_text = price, text
        return text

    def forget(self) -> None:
        self._prices, self._texts = {}, {}

    def _checked(self, value: Decimal, name: str) -> Price:
        if not value.is_finite():
            raise Refusal(ErrorCode.BAD_PRICE, f"{name} {value} is not a number")
        if value <= 0:
            raise Refusal(ErrorCode.BAD_PRICE, f"{name} {value:f} is not above zero")
        numerator, denominator = value.as_integer_ratio()
        price, excess = divmod(numerator * self.unit, denominator)
        if price > MAX_PRICE:
            highest = self.text(self.floor(MAX_PRICE))
            raise Refusal(ErrorCode.BAD_PRICE, f"{name} {value:f} is above the highest price, {highest}")
        tick = self.tick_at(price)
        if excess or price % tick:
            raise Refusal(
                ErrorCode.OFF_TICK, f"{name} {value:f} is not a multiple of the tick {self.text(tick)}"
            )
        return price
