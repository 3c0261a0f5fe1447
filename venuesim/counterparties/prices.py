"""What each instrument is worth. It depends only on the seed and the time, so all counterparties agree."""

import re
from dataclasses import dataclass
from functools import cache
from math import tanh
from random import Random
from typing import Final

from exchange.listing import Instrument
from exchange.prices import Price

_WAVES: Final = ((240, 0.9), (45, 0.4), (8, 0.12))  # Seconds between turns, and weight.
_BEARISH: Final = re.compile(r"\b(PUT|SHORT|BEAR)\b", re.IGNORECASE)


class _Wave:
    """Straight lines between random turns. It remembers only the two that it is between."""

    def __init__(self, name: str, period: int) -> None:
        self._name = name
        self._period = period
        self._number = -1
        self._before = self._after = 0.0

    def at(self, now: float) -> float:
        number, part = divmod(now / self._period, 1)
        if number != self._number:
            self._number = int(number)
            self._before, self._after = self._turn(self._number), self._turn(self._number + 1)
        return self._before + (self._after - self._before) * part

    def _turn(self, number: int) -> float:
        return Random(f"{self._name}/{self._period}/{number}").uniform(-1, 1) if number else 0


@cache
def _waves(seed: int, underlying: str) -> list[tuple[_Wave, float]]:
    return [(_Wave(f"{seed}/{underlying}", period), weight) for period, weight in _WAVES]


def level(seed: int, underlying: str, now: float) -> float:
    """A path that starts at 0 and stays between -1 and 1, so that no price wanders out of its bands."""
    return tanh(sum(weight * wave.at(now) for wave, weight in _waves(seed, underlying)))


@dataclass(frozen=True)
class Product:
    """An instrument, with what a member knows of its group."""

    instrument: Instrument
    seed: int
    band: float = 100  # The narrowest of the group's bands, in percent.
    bulk_limit: int = 1
    refresh_seconds: float = 0

    @property
    def symbol(self) -> str:
        return self.instrument.symbol

    @property
    def group(self) -> str:
        return self.instrument.group

    @property
    def is_warrant(self) -> bool:
        return bool(self.instrument.lp)

    @property
    def unit(self) -> int:
        """The size of a small order."""
        lot = self.instrument.lot
        usual = 100 if self.is_warrant else 10 if self.instrument.category == "share" else 1
        return lot * max(1, usual // lot)

    def value(self, now: float) -> Price:
        """It need not be on a tick, and a cheap warrant's may fall to nothing."""
        instrument = self.instrument
        reference = instrument.reference_price
        tick = instrument.ticks.tick_at(reference)
        if self.is_warrant:
            swing = max(reference * 0.15, 6 * tick) * (-1 if _BEARISH.search(instrument.name) else 1)
        else:
            swing = min(60 * tick, reference * min(self.band / 4, 2) / 100)
        underlying = (instrument.name.upper().split() or [instrument.symbol])[0]
        return max(0, round(reference + swing * level(self.seed, underlying, now)))

    def away(self, price: Price, ticks: int) -> Price:
        """The price on the grid so many ticks higher, or lower if negative. It stops at the lowest tick."""
        grid = self.instrument.ticks
        price = grid.floor(price)
        for _ in range(abs(ticks)):
            price = grid.above(price) if ticks > 0 else grid.below(price)
        return price

    def text(self, price: Price) -> str:
        return self.instrument.ticks.text(price)
