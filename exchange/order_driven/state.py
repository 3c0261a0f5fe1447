"""What an order-driven market remembers."""

from dataclasses import dataclass
from typing import final

from mypy_extensions import mypyc_attr


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class LitState:
    has_traded: bool = False  # Until then there is no last trade for a stop to be judged by.
    volume_cap: bool | None = None  # As the operator last set it. None follows the listing.
    is_at_last: bool = False  # Trade at last has begun here, so the closing price is fixed.
