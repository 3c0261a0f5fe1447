"""Market time, trading phases, and the timetable that moves a group through them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from enum import StrEnum
from typing import Final, TypeAlias

Time: TypeAlias = int  # Microseconds since 1970 began in UTC.

MILLISECOND: Final = 1_000
SECOND: Final = 1_000_000
MINUTE: Final = 60 * SECOND
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)


def to_time(moment: datetime) -> Time:
    return (moment - _EPOCH) // timedelta(microseconds=1)


def to_datetime(at: Time, zone: tzinfo = UTC) -> datetime:
    return (_EPOCH + timedelta(microseconds=at)).astimezone(zone)


def local_time(day: date, of_day: time, zone: tzinfo) -> Time:
    return to_time(datetime.combine(day, of_day, zone))


def start_of(day: date, zone: tzinfo) -> Time:
    return local_time(day, time(), zone)


def next_occurrence(of_day: time, after: Time, zone: tzinfo) -> Time:
    day = to_datetime(after, zone).date()
    today = local_time(day, of_day, zone)
    return today if today > after else local_time(day + timedelta(days=1), of_day, zone)


class Phase(StrEnum):
    PRE_OPEN = "pre_open"
    CONTINUOUS = "continuous"
    CLOSING_CALL = "closing_call"
    TRADE_AT_LAST = "trade_at_last"
    HALTED = "halted"
    CLOSED = "closed"


CALLS: Final = (Phase.PRE_OPEN, Phase.CLOSING_CALL)


@dataclass(frozen=True)
class Calendar:
    """The days on which a schedule runs. Monday is 0."""

    weekdays: frozenset[int] = frozenset(range(5))
    holidays: frozenset[date] = frozenset()
    early_closes: Mapping[date, time] = field(default_factory=dict)

    def trades_on(self, day: date) -> bool:
        return day.weekday() in self.weekdays and day not in self.holidays


@dataclass(frozen=True)
class Schedule:
    """The local time at which each phase begins, in order. The last phase is the close."""

    phases: tuple[tuple[time, Phase], ...]
    calendar: Calendar = Calendar()

    def on(self, day: date, zone: tzinfo) -> list[tuple[Time, Phase]]:
        """The day's changes of phase. An early close brings the whole closing sequence forward."""
        if not self.calendar.trades_on(day):
            return []
        changes = [(local_time(day, start, zone), phase) for start, phase in self.phases]
        early_close = self.calendar.early_closes.get(day)
        if early_close is not None:
            shift = local_time(day, early_close, zone) - changes[-1][0]
            opening = (Phase.PRE_OPEN, Phase.CONTINUOUS)
            changes = [(at if phase in opening else at + shift, phase) for at, phase in changes]
        # An early close, or the hour that daylight saving skips, can put a phase behind a later one.
        return [
            (at, phase)
            for position, (at, phase) in enumerate(changes, 1)
            if all(at <= later for later, _ in changes[position:])
        ]
