"""The ways in which a load can reach the venue."""

from typing import Final, NamedTuple

from benchmarks import optiq_wire
from benchmarks.venues import Running
from benchmarks.wire import Client, Member
from venuewire.fix.dialects import DEFAULT_VERSION


class Way(NamedTuple):
    name: str
    fix_version: str | None  # None in Optiq.
    has_optiq: bool = False  # And so MDG, beside the other feed.

    @property
    def section(self) -> str:
        return optiq_wire.SECTION if self.has_optiq else ""

    def session(self, comp_id: str, role: str) -> str:
        """The dialect is the full one in any version, so that the reports say as much."""
        in_fix = f'fix_version = "{self.fix_version}"\ndialect = "full"\n'
        keys = optiq_wire.session_keys(comp_id) if self.fix_version is None else in_fix
        return f'[[sessions]]\ncomp_id = "{comp_id}"\nrole = "{role}"\n{keys}'

    def connect(self, venue: Running, comp_id: str) -> Member:
        if self.fix_version is not None:
            return Client(venue.address, comp_id, self.fix_version)
        assert venue.optiq_address is not None
        return optiq_wire.OptiqClient(venue.optiq_address, comp_id)


FIX: Final = Way("FIX 4.2", DEFAULT_VERSION)
LATER_FIX: Final = Way("FIX 4.4", "4.4")
FIX_BESIDE_MDG: Final = Way("FIX 4.2 with [optiq]", DEFAULT_VERSION, has_optiq=True)
OPTIQ: Final = Way("Optiq", None, has_optiq=True)
