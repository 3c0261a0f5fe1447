"""What spans the groups. They all run on one thread, so they share it as it is."""

from collections.abc import Iterable
from datetime import date, tzinfo
from typing import TypeVar

from mypy_extensions import mypyc_attr

from exchange.commands import Command
from exchange.firms import FirmRules
from exchange.ledger import Ledger
from exchange.risk.controls import RiskControls
from exchange.schedule import Time, to_datetime


@mypyc_attr(allow_interpreted_subclasses=True)
class Facility:
    """What a market model keeps for the whole venue, in the ledger's tables."""

    def execute(self, command: Command) -> bool:
        """Apply a command that names no group. Returns False if it is not one of this facility's."""
        raise NotImplementedError

    def start_day(self, day: date) -> None:
        raise NotImplementedError


F = TypeVar("F", bound=Facility)


class Shared:
    def __init__(self, firms: Iterable[FirmRules], zone: tzinfo, now: Time) -> None:
        self.firms = {firm.id: firm for firm in firms}
        self.zone = zone
        self.ledger = Ledger(to_datetime(now, zone).date())
        self.risk = RiskControls(self.firms, self.ledger)
        self.facilities: list[Facility] = []

    def facility(self, kind: type[F]) -> F:
        (found,) = (facility for facility in self.facilities if isinstance(facility, kind))
        return found
