"""The sections that concern the process: its clock, its listeners, its log and its data folder."""

from datetime import datetime
from ipaddress import IPv4Address
from typing import Annotated, Final, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import AfterValidator, Field, field_validator, model_validator

from gateway.members import GatewayRules
from marketdata.utp.rules import RecoveryRules
from venuesim.settings.errors import InvalidSetting, quoted, unknown
from venuesim.settings.fields import (
    NOT_A_NUMBER,
    CompId,
    File,
    Host,
    Password,
    Port,
    Real,
    Section,
    Token,
    Whole,
    matching,
)

LOOPBACK: Final = "127.0.0.1"
FIRST_YEAR: Final = 1971
LAST_YEAR: Final = 2999

_FIX: Final = GatewayRules(comp_id="", members=())  # For its defaults.


class VenueSection(Section):
    comp_id: CompId = "VENUE"
    timezone: str = "Europe/Paris"
    instruments_file: Annotated[str, matching(r"[^\x00]+", "the name of a file")] | None = None
    date_order: Literal["day_first", "month_first"] | None = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            zones = {zone.lower(): zone for zone in available_timezones()}
            if name.lower() not in zones:
                raise ValueError(unknown("time zone", name, zones.values())) from None
            return zones[name.lower()]
        return name


class ClockSection(Section):
    mode: Literal["wall", "scaled", "manual"] = "wall"
    speed: Annotated[Real, Field(ge=0.001, le=1_000_000)] = 1.0
    start: Annotated[datetime, NOT_A_NUMBER] | None = None

    @model_validator(mode="after")
    def _fits_the_mode(self) -> Self:
        if self.speed != 1 and self.mode != "scaled":
            raise InvalidSetting(("speed",), f'the {self.mode} clock has no speed; set mode = "scaled"')
        if self.start is not None and self.mode == "wall":
            raise InvalidSetting(("start",), 'the wall clock has no start; set mode = "manual" or "scaled"')
        if self.start is not None and not FIRST_YEAR <= self.start.year <= LAST_YEAR:
            raise InvalidSetting(
                ("start",), f"the year {self.start.year} is not from {FIRST_YEAR} to {LAST_YEAR}"
            )
        return self


class FixSection(Section):
    """Every key but the address and TLS is a field of GatewayRules, which has the defaults."""

    host: Host = LOOPBACK
    port: Port = 9878
    tls_certificate: File | None = None
    tls_key: File | None = None
    tls_key_password: Password | None = None
    log_messages: bool = _FIX.log_messages
    max_message_bytes: Annotated[Whole, Field(ge=256, le=2**24)] = _FIX.max_message_bytes
    logon_seconds: Annotated[Real, Field(gt=0, le=3_600)] = _FIX.logon_seconds
    max_clock_skew_seconds: Annotated[Real, Field(gt=0, le=10**9)] = _FIX.max_clock_skew_seconds
    max_connections: Annotated[Whole, Field(ge=1, le=100_000)] = _FIX.max_connections
    max_gap_messages: Annotated[Whole, Field(ge=1, le=10**7)] = _FIX.max_gap_messages
    max_send_buffer_bytes: Annotated[Whole, Field(ge=1_024, le=2**32)] = _FIX.max_send_buffer_bytes
    max_resend_messages: Annotated[Whole, Field(ge=1, le=10**9)] = _FIX.max_resend_messages
    max_owed_messages: Annotated[Whole, Field(ge=1, le=10**7)] = _FIX.max_owed_messages

    @model_validator(mode="after")
    def _tls_is_whole(self) -> Self:
        if self.tls_certificate is not None and self.tls_key is None:
            raise InvalidSetting(("tls_key",), "is required with tls_certificate")
        if self.tls_key is not None and self.tls_certificate is None:
            raise InvalidSetting(("tls_certificate",), "is required with tls_key")
        if self.tls_key_password is not None and self.tls_key is None:
            raise InvalidSetting(("tls_key",), "is required with tls_key_password")
        return self


AllowedHost = Annotated[
    str,
    matching(
        r"[A-Za-z0-9_.-]{1,253}|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]{0,40}",
        "a host name or an IP address, with no scheme, port or wildcard",
    ),
]


class HttpSection(Section):
    host: Host = LOOPBACK
    port: Port = 8080
    token: Token | None = None
    allowed_hosts: list[AllowedHost] = Field(default_factory=list, fail_fast=True)
    max_connections: Annotated[Whole, Field(ge=1, le=100_000)] = 256
    idle_seconds: Annotated[Real, Field(gt=0, le=3_600)] = 30


def _multicast(group: str) -> str:
    if not _ipv4(group).is_multicast:
        raise ValueError(f"{group} is not a multicast address (224.0.0.0 to 239.255.255.255)")
    return group


MulticastGroup = Annotated[str, AfterValidator(_multicast)]


class FeedSection(Section):
    group: MulticastGroup = "239.195.1.1"
    port: Port = 31001
    interface: str = LOOPBACK
    ttl: Annotated[Whole, Field(ge=0, le=255)] = 0
    service_id: Annotated[Whole, Field(ge=0, le=65_535)] = 1
    tcp_host: Host = LOOPBACK
    tcp_port: Port = 31002
    max_retransmit_packets: Annotated[Whole, Field(ge=1, le=10**7)] = RecoveryRules.max_retransmit_packets
    history_packets: Annotated[Whole, Field(ge=1, le=10**8)] = RecoveryRules.history_packets
    max_connections: Annotated[Whole, Field(ge=1, le=100_000)] = RecoveryRules.max_connections
    max_send_buffer_bytes: Annotated[Whole, Field(ge=1_024, le=2**32)] = RecoveryRules.max_send_buffer_bytes

    @field_validator("interface")
    @classmethod
    def _unicast(cls, interface: str) -> str:
        if _ipv4(interface).is_multicast:
            raise ValueError(f"{interface} is a multicast group, not the address of an interface")
        return interface


class OptiqSection(Section):
    """The host and the limits are those of [fix], and the interface and the ttl those of [feed]."""

    port: Port = 9879
    feed_group: MulticastGroup = "239.195.1.2"
    feed_port: Port = 31011
    snapshot_port: Port = 31012
    snapshot_seconds: Annotated[Real, Field(ge=1, le=86_400)] = 2
    heartbeat_seconds: Annotated[Real, Field(ge=1, le=86_400)] = 30
    gives_way: bool = False  # Beside another venue, the ports that are not given are any free ones.

    def give_way(self) -> None:
        if self.gives_way:
            for key in {"port", "feed_port", "snapshot_port"} - self.model_fields_set:
                setattr(self, key, 0)

    @model_validator(mode="after")
    def _channels_are_apart(self) -> Self:
        if self.feed_port and self.feed_port == self.snapshot_port:
            raise InvalidSetting(("snapshot_port",), f"{self.feed_port} is also optiq.feed_port")
        return self


class LogSection(Section):
    level: Literal["debug", "info", "warning", "error"] = "info"
    format: Literal["auto", "console", "json"] = "auto"
    messages_bytes: Annotated[Whole, Field(ge=2**20, le=2**40)] = 256 * 2**20  # The message log's, on disk.


class DataSection(Section):
    """How the folder that `--data` names is kept."""

    fsync: Literal["never", "always"] = "never"
    snapshot_bytes: Annotated[Whole, Field(ge=1_024, le=2**40)] = 64 * 2**20


def _ipv4(text: str) -> IPv4Address:
    try:
        return IPv4Address(text)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not an IPv4 address") from None
