"""What a warrant's market remembers about its LP."""

from dataclasses import dataclass, field
from typing import final

from mypy_extensions import mypyc_attr

from exchange.events import AfqReason
from exchange.orders import Order, Side
from exchange.schedule import Time
from exchange.state import Life


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Tally:
    """Today's sums behind the transparency indicators. Durations are in milliseconds."""

    until: int = 0
    session: int = 0
    present: int = 0
    one_sided: int = 0
    two_sided: int = 0
    spread: int = 0  # Weighted by duration, as is the size.
    size: int = 0
    rfes: int = 0
    answers: int = 0
    answer_total: Time = 0
    answer_longest: Time = 0
    undersized: int = 0  # The part of `present` in which fills had left a side below the minimum.


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class LpState:
    bid: Order | None = None
    ask: Order | None = None
    one_side: Side | None = None  # The side still quoted, during a bid-only or offer-only period.
    rfe_deadline: Time | None = None
    repeat_afq_at: Time | None = None
    opening_afq_at: Time | None = None
    tally: Tally = field(default_factory=Tally)
    life: Life = Life.ACTIVE
    last_afq: AfqReason | None = None  # In this absence, repeats aside.
    was_halted: bool = False  # The operator had halted it before its knock-out.
