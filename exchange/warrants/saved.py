"""An LP's state as it is stored. Structs are stored by position: add fields at the end, with defaults."""

from msgspec import Struct, field

from exchange.events import AfqReason
from exchange.orders import Side
from exchange.prices import Price
from exchange.saved import SavedOrder
from exchange.schedule import Time
from exchange.state import Life


class SavedTally(Struct, array_like=True, gc=False):
    until: int = 0
    session: int = 0
    present: int = 0
    one_sided: int = 0
    two_sided: int = 0
    spread: int = 0
    size: int = 0
    rfes: int = 0
    answers: int = 0
    answer_total: Time = 0
    answer_longest: Time = 0
    undersized: int = 0


class SavedMove(Struct, array_like=True, omit_defaults=True, gc=False):
    """A quote that has only moved since its market was saved whole."""

    quote_id: str
    bid_price: Price
    bid_size: int
    bid_priority: int
    ask_price: Price
    ask_size: int
    ask_priority: int
    tally: SavedTally | None = None  # If that has changed too.


class SavedLpState(Struct, array_like=True, gc=False):
    bid: SavedOrder | None = None
    ask: SavedOrder | None = None
    one_side: Side | None = None
    rfe_deadline: Time | None = None
    repeat_afq_at: Time | None = None
    opening_afq_at: Time | None = None
    tally: SavedTally = field(default_factory=SavedTally)
    life: Life = Life.ACTIVE
    last_afq: AfqReason | None = None
    was_halted: bool = False
