"""What the order manager keeps across a restart. Stored by position: add fields at the end."""

from datetime import date

from msgspec import Struct


class SavedTrader(Struct, array_like=True, gc=False):
    """The identifiers that it has used since it was last saved."""

    comp_id: str
    client_ids: dict[str, int]
    answered: list[str]
    is_new_day: bool  # Those that were stored before are void.


class SavedTraders(Struct, array_like=True, omit_defaults=True, gc=False):
    last_exec_id: int
    traders: list[SavedTrader]
    last_notice: int = 0
    entry_days: list[tuple[int, date]] | None = None  # If they have changed.
