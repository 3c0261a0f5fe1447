"""What MDG keeps across a restart. Stored by position: add fields at the end."""

from datetime import date

from msgspec import Struct


class SavedMdg(Struct, array_like=True, gc=False):
    """The day's restarts, and the tradeQualifier of each new trade from that id on, for busts to repeat."""

    day: date
    restarts: int
    first_trade: int = 0
    qualifiers: bytes = b""
