"""A lit market's state as it is stored. Stored by position: add fields at the end, with defaults."""

from msgspec import Struct


class SavedLitState(Struct, array_like=True, gc=False):
    has_traded: bool = False
    volume_cap: bool | None = None
    is_at_last: bool = False
