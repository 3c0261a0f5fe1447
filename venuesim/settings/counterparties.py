"""The simulated members that trade by themselves."""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from venuesim.settings.errors import InvalidSetting, quoted, unknown
from venuesim.settings.fields import CompId, Real, Section, Whole
from venuesim.settings.instruments import InstrumentEntry
from venuesim.settings.sessions import SessionEntry

Pace = Annotated[Real, Field(ge=0.01, le=200)]
Percent = Annotated[Real, Field(ge=0, le=100)]


class CounterpartyEntry(Section):
    role: ClassVar[str]

    session: CompId
    symbols: Annotated[list[str], Field(min_length=1, fail_fast=True)] | None = (
        None  # Unless given: all that it may trade.
    )

    def may_trade(self, instrument: InstrumentEntry, firm: str) -> bool:
        return self.role == "broker" or instrument.lp == firm

    def traded(self, instruments: Sequence[InstrumentEntry], firm: str) -> list[str]:
        if self.symbols is not None:
            return list(dict.fromkeys(self.symbols))
        return [each.symbol for each in instruments if self.may_trade(each, firm)]

    def check(self, sessions: Mapping[str, SessionEntry], listed: Mapping[str, InstrumentEntry]) -> None:
        session = sessions.get(self.session)
        if session is None:
            raise InvalidSetting(("session",), unknown("session", self.session, sessions))
        if session.role != self.role:
            cause = f'{quoted(self.session)} has role = "{session.role}", and this needs "{self.role}"'
            raise InvalidSetting(("session",), cause)
        if session.protocol != "fix":
            cause = (
                f'{quoted(self.session)} has protocol = "{session.protocol}", and counterparties speak FIX'
            )
            raise InvalidSetting(("session",), cause)
        for place, symbol in enumerate(self.symbols or ()):
            if symbol not in listed:
                raise InvalidSetting(("symbols", place), unknown("symbol", symbol, listed))
            if not self.may_trade(listed[symbol], session.firm):
                cause = f"firm {quoted(session.firm)} is not the lp of {quoted(symbol)}"
                raise InvalidSetting(("symbols", place), cause)
        if not any(self.may_trade(each, session.firm) for each in listed.values()):
            raise InvalidSetting(("session",), f"firm {quoted(session.firm)} is the lp of no instrument")


class LpEntry(CounterpartyEntry):
    role: ClassVar[str] = "lp"

    pace: Pace = 2
    inventory: Annotated[Whole, Field(ge=1, le=1_000_000)] = 2
    rfe_ignore: Percent = 10
    rfe_change: Percent = 20

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        if self.rfe_ignore + self.rfe_change > 100:
            raise InvalidSetting(
                (), f"rfe_ignore ({self.rfe_ignore:g}) and rfe_change ({self.rfe_change:g}) exceed 100"
            )
        return self


class BrokerEntry(CounterpartyEntry):
    role: ClassVar[str] = "broker"

    pace: Pace = 10


class CounterpartiesSection(Section):
    autostart: bool = True
    seed: Whole = 1
    lps: list[LpEntry] = Field(default_factory=list, fail_fast=True)
    brokers: list[BrokerEntry] = Field(default_factory=list, fail_fast=True)

    @property
    def entries(self) -> list[CounterpartyEntry]:
        return [*self.lps, *self.brokers]

    def check(self, sessions: Sequence[SessionEntry], instruments: Sequence[InstrumentEntry]) -> None:
        members = {session.comp_id: session for session in sessions}
        listed = {instrument.symbol: instrument for instrument in instruments}
        taken: set[str] = set()
        quoted_symbols: set[str] = set()
        for key, entries in (("lps", self.lps), ("brokers", self.brokers)):
            for place, entry in enumerate(entries):
                try:
                    entry.check(members, listed)
                    if entry.session in taken:
                        raise InvalidSetting(
                            ("session",), f"an earlier entry also has {quoted(entry.session)}"
                        )
                    taken.add(entry.session)
                    if isinstance(entry, LpEntry):
                        symbols = entry.traded(instruments, members[entry.session].firm)
                        if shared := quoted_symbols.intersection(symbols):
                            raise InvalidSetting(
                                ("symbols",), f"an earlier entry also quotes {quoted(min(shared))}"
                            )
                        quoted_symbols.update(symbols)
                except InvalidSetting as invalid:
                    raise InvalidSetting(
                        ("counterparties", key, place, *invalid.key), invalid.cause
                    ) from None
