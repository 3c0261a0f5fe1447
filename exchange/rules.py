"""The settings of a trading group."""

from dataclasses import dataclass

from exchange.schedule import Phase, Schedule


@dataclass(frozen=True, kw_only=True)
class GroupRules:
    """What every trading group has. Each market model adds its own settings in a subclass."""

    id: str
    phase: Phase = Phase.CONTINUOUS  # Where the group starts if it has no schedule.
    schedule: Schedule | None = None
