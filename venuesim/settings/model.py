"""The whole venue file, and the checks that span its sections."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Annotated, Self
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator, model_validator

from exchange.firms import FirmRules
from exchange.listing import Instrument
from exchange.rules import GroupRules
from exchange.schedule import Time, to_time
from gateway.members import GatewayRules
from marketdata.utp.rules import RecoveryRules
from venuesim.settings.counterparties import CounterpartiesSection
from venuesim.settings.errors import InvalidSetting, quoted, unknown
from venuesim.settings.fields import Section
from venuesim.settings.firms import FirmEntry
from venuesim.settings.groups import MODEL_KEYS, AnyGroup, CalendarEntry
from venuesim.settings.instruments import Grids, InstrumentEntry, TableName, TickBands, isin_is_taken
from venuesim.settings.sections import (
    ClockSection,
    DataSection,
    FeedSection,
    FixSection,
    HttpSection,
    LogSection,
    OptiqSection,
    VenueSection,
)
from venuesim.settings.sessions import SessionEntry


class Settings(Section):
    venue: VenueSection = Field(default_factory=VenueSection)
    clock: ClockSection = Field(default_factory=ClockSection)
    fix: FixSection = Field(default_factory=FixSection)
    http: HttpSection = Field(default_factory=HttpSection)
    feed: FeedSection = Field(default_factory=FeedSection)
    optiq: OptiqSection | None = None
    data: DataSection = Field(default_factory=DataSection)
    log: LogSection = Field(default_factory=LogSection)
    tick_tables: dict[TableName, TickBands] = Field(default_factory=dict)
    calendars: dict[str, CalendarEntry] = Field(default_factory=dict)
    groups: Annotated[list[AnyGroup], Field(min_length=1, fail_fast=True)]
    instruments: Annotated[list[InstrumentEntry], Field(min_length=1, fail_fast=True)]
    sessions: Annotated[list[SessionEntry], Field(min_length=1, fail_fast=True)]
    firms: list[FirmEntry] = Field(default_factory=list, fail_fast=True)
    counterparties: CounterpartiesSection = Field(default_factory=CounterpartiesSection)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.venue.timezone)

    def start_time(self) -> Time | None:
        start = self.clock.start
        if start is None:
            return None
        return to_time(start if start.tzinfo else start.replace(tzinfo=self.zone))

    def group_rules(self) -> list[GroupRules]:
        return [group.rules(group.timetable(self.calendars)) for group in self.groups]

    def listing(self) -> list[Instrument]:
        grids, categories = Grids(self.tick_tables), {group.id: group.category for group in self.groups}
        return [entry.instrument(grids.of(entry), categories[entry.group]) for entry in self.instruments]

    def firm_ids(self) -> list[str]:
        return list(dict.fromkeys([*(session.firm for session in self.sessions), *self.absent_firms()]))

    def absent_firms(self) -> list[str]:
        """Those in [[firms]] that have no session."""
        present = {session.firm for session in self.sessions}
        return [firm.id for firm in self.firms if firm.id not in present]

    def firm_rules(self) -> list[FirmRules]:
        return [firm.rules() for firm in self.firms]

    def gateway_rules(self) -> GatewayRules:
        return GatewayRules(
            comp_id=self.venue.comp_id,
            members=tuple(session.member() for session in self.sessions),
            **self.fix.model_dump(include={field.name for field in fields(GatewayRules)}),
        )

    def most_connections(self) -> int:
        fix = self.fix.max_connections * (2 if self.fix.tls_certificate else 1)  # Handshakes too.
        optiq = 0 if self.optiq is None else self.fix.max_connections
        return fix + optiq + self.feed.max_connections + self.http.max_connections

    def recovery_rules(self) -> RecoveryRules:
        return RecoveryRules(**self.feed.model_dump(include={field.name for field in fields(RecoveryRules)}))

    @field_validator("groups", mode="before")
    @classmethod
    def _models_in_any_case(cls, groups: object) -> object:
        """The model chooses the group's class, before that can see to the letter case."""

        def lowered(group: object) -> object:
            if isinstance(group, dict) and isinstance(model := group.get("model"), str):
                return group | {"model": model.lower()}
            return group

        return list(map(lowered, groups)) if isinstance(groups, list) else groups

    @model_validator(mode="after")
    def _check_across_sections(self) -> Self:
        for place, instrument in enumerate(self.instruments, 1):
            instrument.index = instrument.index or place
        _refuse_duplicates("groups", self.groups, "id")
        _refuse_duplicates("sessions", self.sessions, "comp_id")
        _refuse_duplicates("instruments", self.instruments, "symbol")
        _refuse_duplicates("instruments", self.instruments, "index")
        self._check_isins()
        for place, group in enumerate(self.groups):
            if cause := group.calendar_problem(self.calendars):
                raise InvalidSetting(("groups", place, "calendar"), cause)
        self._check_sessions()
        if self.http.port and (self.http.host, self.http.port) == (self.fix.host, self.fix.port):
            raise InvalidSetting(("http", "port"), f"{self.http.port} is also fix.port")
        self._check_optiq()
        self._check_instruments()
        self._check_firms()
        self.counterparties.check(self.sessions, self.instruments)
        return self

    def _check_isins(self) -> None:
        owners: dict[str, str] = {}
        for place, entry in enumerate(self.instruments):
            isin = entry.known_isin
            if isin and owners.setdefault(isin, entry.symbol) != entry.symbol:
                key = "isin" if entry.isin else "symbol"
                raise InvalidSetting(("instruments", place, key), isin_is_taken(isin, owners[isin]))

    def _check_sessions(self) -> None:
        traders = {session.firm for session in self.sessions if session.role in ("broker", "lp")}
        for place, session in enumerate(self.sessions):
            if session.comp_id == self.venue.comp_id:
                raise InvalidSetting(
                    ("sessions", place, "comp_id"), f"{quoted(session.comp_id)} is the venue's own"
                )
            if session.role == "drop_copy" and session.firm not in traders:
                cause = f"there is nothing to copy: no broker or lp session has firm = {quoted(session.firm)}"
                raise InvalidSetting(("sessions", place, "firm"), cause)

    def _check_optiq(self) -> None:
        optiq, taken = self.optiq, set[int | None]()
        for place, session in enumerate(self.sessions):
            if session.protocol == "optiq":
                if optiq is None:
                    cause = "an Optiq session needs an [optiq] section, which may be empty"
                    raise InvalidSetting(("sessions", place, "protocol"), cause)
                if session.logical_access_id in taken:
                    cause = f"duplicate: an earlier entry also has {session.logical_access_id}"
                    raise InvalidSetting(("sessions", place, "logical_access_id"), cause)
                taken.add(session.logical_access_id)
        if optiq is None:
            return
        is_moved = self.fix.port != FixSection.model_fields["port"].default
        if is_moved or optiq.port in (self.http.port, self.feed.tcp_port):
            optiq.give_way()
        ours = (
            ("port", self.fix.host, optiq.port),
            *((key, optiq.feed_group, getattr(optiq, key)) for key in ("feed_port", "snapshot_port")),
        )
        others = {
            (self.fix.host, self.fix.port): "fix.port",
            (self.http.host, self.http.port): "http.port",
            (self.feed.tcp_host, self.feed.tcp_port): "feed.tcp_port",
            (self.feed.group, self.feed.port): "feed.port",
        }
        for key, host, port in ours:
            if port and (host, port) in others:
                raise InvalidSetting(("optiq", key), f"{port} is also {others[host, port]}")

    def _check_firms(self) -> None:
        _refuse_duplicates("firms", self.firms, "id")
        enabled = [firm.id for firm in self.firms if firm.rlp]
        for place, firm in enumerate(self.firms):
            try:
                if firm.rlp_provider is not None and firm.rlp_provider not in enabled:
                    raise InvalidSetting(
                        ("rlp_provider",), f"{quoted(firm.rlp_provider)} is not a firm with rlp = true"
                    )
                _refuse_duplicates("accounts", firm.accounts, "id")
            except InvalidSetting as invalid:
                raise InvalidSetting(("firms", place, *invalid.key), invalid.cause) from None

    def _check_instruments(self) -> None:
        check = self.instrument_check()
        for place, entry in enumerate(self.instruments):
            try:
                check(entry)
            except InvalidSetting as invalid:
                raise InvalidSetting(("instruments", place, *invalid.key), invalid.cause) from None

    def instrument_check(self) -> Callable[[InstrumentEntry], None]:
        """It raises InvalidSetting for an entry that does not fit the groups, tables and members."""
        grids, groups = Grids(self.tick_tables), {group.id: group for group in self.groups}
        issuers = {session.firm for session in self.sessions if session.role == "lp"}
        issuers.update(self.absent_firms())

        def check(entry: InstrumentEntry) -> None:
            if entry.group not in groups:
                raise InvalidSetting(("group",), unknown("group", entry.group, groups))
            group = groups[entry.group]
            for key in MODEL_KEYS:
                if getattr(entry, key) and key not in group.instrument_keys:
                    raise InvalidSetting(
                        (key,), f"the {group.model} model of group {group.id} has no use for this key"
                    )
            if entry.lp is None and "lp" in group.instrument_keys:
                raise InvalidSetting(("lp",), "is required: a warrant needs a liquidity provider")
            if entry.lp is not None and entry.lp not in issuers:
                raise InvalidSetting(("lp",), f'no session has firm = {quoted(entry.lp)} and role = "lp"')
            grids.of(entry)

        return check


def _refuse_duplicates(section: str, entries: Sequence[Section], key: str) -> None:
    seen = set()
    for place, entry in enumerate(entries):
        value = getattr(entry, key)
        if value in seen:
            raise InvalidSetting(
                (section, place, key), f"duplicate: an earlier entry also has {quoted(value)}"
            )
        seen.add(value)
