"""An instrument as the cases use it. They count quantities in lots, and prices in ticks from its centre."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import count
from typing import TypeAlias

from exchange.prices import MAX_PRICE, Price, TickTable

Ticks: TypeAlias = int | Decimal  # A midpoint or a mean price may lie between two.


@dataclass(frozen=True)
class Subject:
    symbol: str
    group: str
    grid: TickTable
    centre: Price
    lot: int

    def lots(self, number: int) -> int:
        return number * self.lot

    def scaled(self, ticks: Ticks) -> Price:
        return self.centre + int(ticks * self.grid.tick_at(self.centre))

    def price(self, ticks: Ticks) -> str:
        return self.grid.text(self.scaled(ticks))

    def limit(self, ticks: int | None) -> str | None:
        return None if ticks is None else self.price(ticks)


def centre_near(reference: Price, grid: TickTable, reach: int) -> Price | None:
    """The nearest price with that many ticks of one size on either side, if the grid has any."""
    centres = []
    for start, end, tick in zip(grid.starts, [*grid.starts[1:], MAX_PRICE], grid.ticks, strict=True):
        lowest, highest = max(start, tick) + reach * tick, end - end % tick - reach * tick
        if lowest <= highest:
            centres.append(min(max(reference - reference % tick, lowest), highest))
    return min(centres, key=lambda centre: abs(centre - reference), default=None)


def free_name(name: str, taken: set[str], longest: int) -> str:
    """The name itself if it can be, and else with a number at its end."""
    numbered = (name[: longest - len(str(number))] + str(number) for number in count(2))
    return name if name not in taken else next(each for each in numbered if each not in taken)
