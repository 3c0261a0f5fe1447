"""What spans the groups. They all run on one thread, so they share it as it is."""

from collections.abc import Iterable
from datetime import tzinfo

from exchange.b3.programme import RetailProgramme
from exchange.firms import FirmRules
from exchange.ledger import Ledger
from exchange.risk.controls import RiskControls
from exchange.schedule import Time, to_datetime


class Shared:
    def __init__(self, firms: Iterable[FirmRules], zone: tzinfo, now: Time) -> None:
        by_id = {firm.id: firm for firm in firms}
        self.zone = zone
        self.ledger = Ledger(to_datetime(now, zone).date())
        self.risk = RiskControls(by_id, self.ledger)
        self.retail = RetailProgramme(by_id, self.ledger)
