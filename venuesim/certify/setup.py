"""All that a run is fitted to: its venue, the member's session, the other side and the cases' instruments."""

from collections.abc import Mapping
from dataclasses import dataclass

from exchange.schedule import MILLISECOND
from exchange.warrants.rules import WarrantRules
from venuesim.certify.subjects import Subject
from venuesim.settings import Settings
from venuesim.settings.groups import WarrantsGroup
from venuesim.settings.sessions import SessionEntry


@dataclass(frozen=True)
class Setup:
    settings: Settings
    member: SessionEntry
    house: str  # The CompIDs of the venue's own broker,
    house_lp: str  # and of its own issuer.
    subjects: Mapping[str, Subject]  # By the part that each has in the cases.
    lacks: Mapping[str, str]  # Why a case that needs it does not apply.
    notes: list[str]  # How the venue differs from the user's file.

    @property
    def refresh_ms(self) -> int:
        """The time that the member has to answer a request for execution."""
        turbo = self.subjects.get("turbo")
        group = next((each for each in self.settings.groups if turbo and each.id == turbo.group), None)
        return (
            group.refresh_period_ms
            if isinstance(group, WarrantsGroup)
            else WarrantRules.refresh_period // MILLISECOND
        )
