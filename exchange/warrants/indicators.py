"""The transparency indicators: how well an LP has served an instrument today."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from exchange.schedule import MILLISECOND
from exchange.warrants.state import Tally


@dataclass(frozen=True)
class Indicators:
    """Means are weighted by time, and are None while there is nothing to average."""

    open_seconds: float
    presence: float | None
    mean_spread: Decimal | None
    mean_size: float | None
    one_sided_seconds: float
    rfes: int
    rfes_answered: int
    mean_response_ms: float | None
    max_response_ms: float | None


def summarise(tallies: Sequence[tuple[Tally, int]]) -> Indicators:
    """The indicators over one instrument or many, given each one's tally and price scale."""

    def total(name: str) -> int:
        return sum(getattr(tally, name) for tally, _ in tallies)

    session, present, two_sided, answers = map(total, ("session", "present", "two_sided", "answers"))
    spread = sum((Decimal(tally.spread).scaleb(-scale) for tally, scale in tallies), Decimal())
    return Indicators(
        open_seconds=session / 1000,
        presence=(present - total("undersized")) / session if session else None,
        mean_spread=round(spread / two_sided, 8) if two_sided else None,
        mean_size=total("size") / 2 / present if present else None,
        one_sided_seconds=total("one_sided") / 1000,
        rfes=total("rfes"),
        rfes_answered=answers,
        mean_response_ms=total("answer_total") / answers / MILLISECOND if answers else None,
        max_response_ms=max(tally.answer_longest for tally, _ in tallies) / MILLISECOND if answers else None,
    )
