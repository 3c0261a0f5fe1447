"""Trading groups, with their schedules and calendars."""

from collections.abc import Mapping
from datetime import time
from itertools import pairwise
from typing import Annotated, ClassVar, Final, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from exchange.order_driven.rules import CrossRule, OrderDrivenRules
from exchange.rules import GroupRules
from exchange.schedule import MILLISECOND, MINUTE, SECOND, Calendar, Phase, Schedule
from exchange.warrants.rules import VIRTUAL_OFFERS, WarrantRules
from venuesim.settings.errors import InvalidSetting, unknown
from venuesim.settings.fields import Amount, Day, Exact, Section, TimeOfDay, Whole, identifier, spelt_as
from venuesim.settings.instruments import ASCENDING_FROM_ZERO, Band

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEKDAYS: Final = get_args(Weekday)
PHASES: Final = {
    "pre_open": Phase.PRE_OPEN,
    "open": Phase.CONTINUOUS,
    "closing_call": Phase.CLOSING_CALL,
    "trade_at_last": Phase.TRADE_AT_LAST,
    "close": Phase.CLOSED,
}


def _weekday(value: object) -> object:
    """A day's name in any case, whole or cut to three letters."""
    return next((day for day in WEEKDAYS if str(value).lower() in (day, day[:3])), value)


class CalendarEntry(Section):
    weekdays: list[Annotated[Weekday, BeforeValidator(_weekday)]] = Field(
        default=list(WEEKDAYS[:5]), min_length=1, fail_fast=True
    )
    holidays: list[Day] = Field(default_factory=list, fail_fast=True)
    early_closes: dict[Day, TimeOfDay] = Field(default_factory=dict)

    def calendar(self) -> Calendar:
        weekdays = frozenset(map(WEEKDAYS.index, self.weekdays))
        return Calendar(weekdays, frozenset(self.holidays), self.early_closes)


class ScheduleEntry(Section):
    """The time at which each phase begins."""

    pre_open: TimeOfDay | None = None
    open: TimeOfDay
    close: TimeOfDay

    def starts(self) -> list[tuple[str, time]]:
        return [(key, start) for key in PHASES if (start := getattr(self, key, None)) is not None]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for (earlier, begins), (key, start) in pairwise(self.starts()):
            if start <= begins and key == "open":
                raise InvalidSetting((earlier,), f"{begins} is not before open, {start}")
            if start <= begins:
                raise InvalidSetting((key,), f"{start} is not after {earlier}, {begins}")
        return self

    def schedule(self, calendar: Calendar) -> Schedule:
        return Schedule(tuple((start, PHASES[key]) for key, start in self.starts()), calendar)


class FullSchedule(ScheduleEntry):
    closing_call: TimeOfDay | None = None
    trade_at_last: TimeOfDay | None = None


class GroupEntry(Section):
    """What every group has. Each market model is a subclass, and a member of AnyGroup."""

    category: ClassVar[str]  # Of the group's instruments, unless they name their own.
    instrument_keys: ClassVar[tuple[str, ...]]  # Those that only this model has a use for.

    id: Annotated[str, identifier(3)]
    model: str
    phase: str
    schedule: ScheduleEntry | None = None
    calendar: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _pass_over_other_models(cls, table: object) -> object:
        """Another model's key does no harm at its default, as when a file is switched between models."""
        if not isinstance(table, dict):
            return table
        fields = WarrantsGroup.model_fields | OrderDrivenGroup.model_fields
        foreign = (table.keys() & fields.keys()) - cls.model_fields.keys()
        for key in sorted(foreign):
            if spelt_as(table[key], [fields[key].default]) != fields[key].default:
                raise InvalidSetting((key,), f"the {table.get('model')} model has no use for this key")
        return {key: value for key, value in table.items() if key not in foreign}

    def rules(self, schedule: Schedule | None) -> GroupRules:
        raise NotImplementedError

    def timetable(self, calendars: Mapping[str, CalendarEntry]) -> Schedule | None:
        if self.schedule is None:
            return None
        entry = CalendarEntry() if self.calendar is None else calendars[self.calendar]
        return self.schedule.schedule(entry.calendar())

    def calendar_problem(self, calendars: Mapping[str, CalendarEntry]) -> str | None:
        if self.calendar is None:
            return None
        if self.calendar not in calendars:
            return unknown("calendar", self.calendar, calendars)
        if self.schedule is None:
            return "a calendar has no effect on a group without a schedule"
        for day, close in calendars[self.calendar].early_closes.items():
            if not self.schedule.open < close <= self.schedule.close:
                hours = f"{self.schedule.open} to {self.schedule.close}"
                return f"the early close at {close} on {day} is outside the group's hours, {hours}"
        return None


class VirtualOffer(Band):
    threshold: Amount


def _rule_book_offers() -> list[VirtualOffer]:
    return [VirtualOffer.model_validate({"from": bid, "threshold": step}) for bid, step in VIRTUAL_OFFERS]


Minutes = Annotated[Exact, Field(ge=0, le=1_440, decimal_places=2)]
Seconds = Annotated[Exact, Field(ge=0, le=86_400, decimal_places=6)]


class WarrantsGroup(GroupEntry):
    category = "warrant"
    instrument_keys = ("lp", "lp_min_quantity")

    model: Literal["warrants"]
    phase: Literal["pre_open", "continuous", "halted", "closed"] = "continuous"
    rfe: bool = WarrantRules.rfe
    refresh_period_ms: Annotated[Whole, Field(ge=1, le=3_600_000)] = (
        WarrantRules.refresh_period // MILLISECOND
    )
    afq_minutes: Minutes = Field(default=WarrantRules.afq_first // MINUTE, validate_default=True)
    afq_seconds: Seconds = Field(default=WarrantRules.afq_last // SECOND, validate_default=True)
    afq_repeat_minutes: Minutes = Field(default=WarrantRules.afq_repeat // MINUTE, validate_default=True)
    max_bulk_quotes: Annotated[Whole, Field(ge=1, le=10_000)] = WarrantRules.max_bulk_quotes
    top_outside_quote: Literal["adjust", "reserve"] = "adjust"
    one_side_overnight: bool = WarrantRules.one_side_overnight
    virtual_offers: Annotated[list[VirtualOffer], Field(fail_fast=True), ASCENDING_FROM_ZERO] = Field(
        default_factory=_rule_book_offers
    )

    def rules(self, schedule: Schedule | None) -> WarrantRules:
        return WarrantRules(
            id=self.id,
            phase=Phase(self.phase),
            schedule=schedule,
            rfe=self.rfe,
            refresh_period=self.refresh_period_ms * MILLISECOND,
            afq_first=int(self.afq_minutes * MINUTE),
            afq_last=int(self.afq_seconds * SECOND),
            afq_repeat=int(self.afq_repeat_minutes * MINUTE),
            max_bulk_quotes=self.max_bulk_quotes,
            reserve_if_top_outside_quote=self.top_outside_quote == "reserve",
            one_side_overnight=self.one_side_overnight,
            virtual_offers=tuple((offer.start, offer.threshold) for offer in self.virtual_offers),
        )


Percent = Annotated[Exact, Field(gt=0, le=100)]


class OrderDrivenGroup(GroupEntry):
    category = "share"
    instrument_keys = ("dark", "lis_threshold", "volume_cap", "rlp", "cross_min_quantity")

    model: Literal["order_driven"]
    phase: Literal["pre_open", "continuous", "closing_call", "trade_at_last", "halted", "closed"] = (
        "continuous"
    )
    schedule: FullSchedule | None = None
    rejection_band: Percent | None = None
    daily_limit: Percent | None = None
    auction_band: Percent | None = None
    call_seconds: Annotated[Seconds, Field(gt=0)] = Field(
        OrderDrivenRules.call_duration // SECOND, validate_default=True
    )
    cross_rule: Literal["unified", "bmf", "bovespa"] = "unified"
    rlp_market_share: Percent = OrderDrivenRules.rlp_market_share
    rlp_retail_share: Percent = OrderDrivenRules.rlp_retail_share
    rlp_cap: Literal["report", "block"] = "report"

    def rules(self, schedule: Schedule | None) -> OrderDrivenRules:
        return OrderDrivenRules(
            id=self.id,
            phase=Phase(self.phase),
            schedule=schedule,
            rejection_band=self.rejection_band,
            daily_limit=self.daily_limit,
            auction_band=self.auction_band,
            call_duration=int(self.call_seconds * SECOND),
            cross_rule=CrossRule(self.cross_rule),
            rlp_market_share=self.rlp_market_share,
            rlp_retail_share=self.rlp_retail_share,
            rlp_cap_blocks=self.rlp_cap == "block",
        )


MODEL_KEYS: Final = (*WarrantsGroup.instrument_keys, *OrderDrivenGroup.instrument_keys)
AnyGroup = Annotated[WarrantsGroup | OrderDrivenGroup, Field(discriminator="model")]
