"""The sections that concern the process: its clock, its listeners, its log, and who may log on."""

from datetime import datetime
from ipaddress import IPv4Address
from typing import Annotated, Final, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import Field, field_validator, model_validator

from gateway.members import GatewayRules, Member, Role
from venuesim.settings.errors import Fault, quoted, unknown
from venuesim.settings.fields import NOT_A_NUMBER, CompId, Host, Port, Real, Section, Whole, matching

LOOPBACK: Final = "127.0.0.1"
FIRST_YEAR: Final = 1971
LAST_YEAR: Final = 2999


class VenueSection(Section):
    comp_id: CompId = "VENUE"
    timezone: str = "Europe/Paris"
    instruments_file: Annotated[str, matching(r"[^\x00]+", "the name of a file")] | None = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(unknown("time zone", name, available_timezones())) from None
        return name


class ClockSection(Section):
    mode: Literal["wall", "scaled", "manual"] = "wall"
    speed: Annotated[Real, Field(ge=0.001, le=1_000_000)] = 1.0
    start: Annotated[datetime, NOT_A_NUMBER] | None = None

    @model_validator(mode="after")
    def _fits_the_mode(self) -> Self:
        if self.speed != 1 and self.mode != "scaled":
            raise Fault(("speed",), f'the {self.mode} clock has no speed; set mode = "scaled"')
        if self.start is not None and self.mode == "wall":
            raise Fault(("start",), 'the wall clock has no start; set mode = "manual" or "scaled"')
        if self.start is not None and not FIRST_YEAR <= self.start.year <= LAST_YEAR:
            raise Fault(("start",), f"the year {self.start.year} is not from {FIRST_YEAR} to {LAST_YEAR}")
        return self


class FixSection(Section):
    """Every key but the address is a field of GatewayRules, which has the defaults."""

    host: Host = LOOPBACK
    port: Port = 9878
    log_messages: bool = GatewayRules.log_messages
    max_message_bytes: Annotated[Whole, Field(ge=256, le=2**24)] = GatewayRules.max_message_bytes
    logon_seconds: Annotated[Real, Field(gt=0, le=3_600)] = GatewayRules.logon_seconds
    max_clock_skew_seconds: Annotated[Real, Field(gt=0, le=10**9)] = GatewayRules.max_clock_skew_seconds
    max_connections: Annotated[Whole, Field(ge=1, le=100_000)] = GatewayRules.max_connections
    max_gap_messages: Annotated[Whole, Field(ge=1, le=10**7)] = GatewayRules.max_gap_messages
    max_send_buffer_bytes: Annotated[Whole, Field(ge=1_024, le=2**32)] = GatewayRules.max_send_buffer_bytes
    max_resend_messages: Annotated[Whole, Field(ge=1, le=10**9)] = GatewayRules.max_resend_messages


class HttpSection(Section):
    host: Host = LOOPBACK
    port: Port = 8080


class FeedSection(Section):
    group: str = "239.195.1.1"
    port: Port = 31001
    interface: str = LOOPBACK
    ttl: Annotated[Whole, Field(ge=0, le=255)] = 0
    service_id: Annotated[Whole, Field(ge=0, le=65_535)] = 1
    tcp_host: Host = LOOPBACK
    tcp_port: Port = 31002

    @field_validator("group")
    @classmethod
    def _multicast(cls, group: str) -> str:
        if not _ipv4(group).is_multicast:
            raise ValueError(f"{group} is not a multicast address (224.0.0.0 to 239.255.255.255)")
        return group

    @field_validator("interface")
    @classmethod
    def _unicast(cls, interface: str) -> str:
        if _ipv4(interface).is_multicast:
            raise ValueError(f"{interface} is a multicast group, not the address of an interface")
        return interface


class LogSection(Section):
    level: Literal["debug", "info", "warning", "error"] = "info"
    format: Literal["auto", "console", "json"] = "auto"


class SessionEntry(Section):
    comp_id: CompId
    firm: CompId = ""
    role: Literal["broker", "lp"] = "broker"
    reset_on_logon: bool = False
    unknown_tags: Literal["reject", "ignore"] = "reject"

    @model_validator(mode="after")
    def _default_firm(self) -> Self:
        self.firm = self.firm or self.comp_id
        return self

    def member(self) -> Member:
        return Member(
            comp_id=self.comp_id,
            firm=self.firm,
            role=Role(self.role),
            reset_on_logon=self.reset_on_logon,
            ignore_unknown_tags=self.unknown_tags == "ignore",
        )


def _ipv4(text: str) -> IPv4Address:
    try:
        return IPv4Address(text)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not an IPv4 address") from None
