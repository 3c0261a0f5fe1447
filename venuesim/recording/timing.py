"""How finely a scenario must keep time, so that each timer rings between the same two steps as it did."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from typing import Final

from exchange.schedule import MILLISECOND, MINUTE, SECOND, Time
from venuesim.recording.events import Action, Event, Message
from venuesim.settings import Settings
from venuesim.settings.groups import OrderDrivenGroup, WarrantsGroup
from venuesim.settings.instruments import InstrumentEntry
from venuewire.fix.tags import Tag

GRAINS: Final = (MINUTE, SECOND, 100 * MILLISECOND, 10 * MILLISECOND, MILLISECOND, 1)

_UNITS: Final = (("d", 1_440 * MINUTE), ("h", 60 * MINUTE), ("min", MINUTE), ("s", SECOND))
_PRICES: Final = (Tag.PRICE, Tag.STOP_PX)
_MOST_CALLS_IN_A_ROW: Final = 3


class Timers:
    """Those that may be set on some instruments."""

    def __init__(self, settings: Settings, instruments: Collection[InstrumentEntry]) -> None:
        self._groups = {group.id: group for group in settings.groups}
        self._instruments = instruments
        self._prices: defaultdict[str, set[Decimal]] = defaultdict(set)
        scopes = [
            scope
            for firm in settings.firms
            for scope in (firm.protection, *(each.protection for each in firm.accounts))
        ]
        self._windows = {int(scope.seconds * SECOND) for scope in scopes if scope.seconds}
        schedules = [self._groups[group].schedule for group in {each.group for each in instruments}]
        starts = [start for each in schedules if each for _, start in each.starts()]
        self._coarsest = 1 if any(start.microsecond for start in starts) else SECOND if starts else MINUTE

    def note(self, event: Event) -> None:
        if isinstance(event, Message):
            for tag in _PRICES:
                with suppress(ArithmeticError):
                    if (price := Decimal(event.get(tag))).is_finite():
                        self._prices[event.get(Tag.SYMBOL)].add(price)
            if expiry := event.get(Tag.EXPIRE_TIME):
                self._coarsest = min(
                    self._coarsest, MILLISECOND if len(expiry) <= len("20260302-09:30:00.000") else 1
                )
        elif isinstance(event, Action) and "at" in event.body:
            is_whole = not datetime.fromisoformat(event.body["at"]).microsecond
            self._coarsest = min(self._coarsest, SECOND if is_whole else 1)
        elif isinstance(event, Action) and event.verb == "protection" and "seconds" in event.body:
            self._windows.add(int(Decimal(event.body["seconds"]) * SECOND))

    def grains(self) -> list[Time]:
        """Those that keep the order of the steps and the times that are set outright, coarsest first."""
        return [grain for grain in GRAINS if grain <= self._coarsest]

    def lengths(self) -> set[Time]:
        lengths = set(self._windows)
        for instrument in self._instruments:
            group = self._groups[instrument.group]
            if isinstance(group, WarrantsGroup):
                lengths.add(int(group.afq_repeat_minutes * MINUTE))
                lengths.add(group.refresh_period_ms * MILLISECOND if group.rfe else 0)
            elif isinstance(group, OrderDrivenGroup) and group.auction_band is not None:
                prices = self._prices[instrument.symbol] | {instrument.reference_price}
                if min(prices) <= max(prices) * (1 - group.auction_band / 100) or max(prices) >= min(
                    prices
                ) * (1 + group.auction_band / 100):
                    call = int(group.call_seconds * SECOND)
                    lengths |= {call * (1 + more) for more in range(_MOST_CALLS_IN_A_ROW)}
        return lengths - {0}


def agreements(times: Sequence[Time], lengths: Collection[Time], grain: Time) -> Iterator[bool]:
    """For each timer that a step may set: whether rounded times leave it due at the same later step."""
    rounded = [time - time % grain for time in times]
    for length in lengths:
        for time, coarse in zip(times, rounded, strict=True):
            yield bisect_left(times, time + length) == bisect_left(rounded, coarse + length)


def duration(length: Time) -> str:
    for unit, size in _UNITS:
        if length % size == 0:
            return f"{length // size} {unit}"
    unit, size = ("s", SECOND) if length > SECOND else ("ms", MILLISECOND)
    return f"{Decimal(length) / size:f} {unit}"
