"""What an order-driven market remembers. Stored by position: add fields at the end."""

from msgspec import Struct


class LitState(Struct, array_like=True, gc=False):
    has_traded: bool = False  # Until then there is no last trade for a stop to be judged by.
    volume_cap: bool | None = None  # As the operator last set it. None follows the listing.
    is_at_last: bool = False  # Trade at last has begun here, so the closing price is fixed.
