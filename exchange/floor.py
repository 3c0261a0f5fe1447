"""What the markets of one trading group have in common while they run."""

from exchange.alarms import Alarms
from exchange.events import Event
from exchange.schedule import Phase, Time
from exchange.shared import Shared


class Floor:
    """The group's phase, the time of the command in hand, and the events that it has caused so far."""

    def __init__(self, shared: Shared, phase: Phase, now: Time) -> None:
        self.ledger = shared.ledger
        self.risk = shared.risk
        self.watched = shared.risk.watched  # The firms that have risk controls.
        self.phase = phase
        self.now = now
        self.events: list[Event] = []
        self.touched: list[int] = []  # The numbers of the markets that may have changed, in order.
        self.unsettled: dict[str, None] = {}  # Orders have left these, and more may be about to.
        self.alarms = Alarms()
