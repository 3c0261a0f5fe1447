"""Who may connect, and on what terms."""

from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    BROKER = "broker"
    LP = "lp"
    DROP_COPY = "drop_copy"


@dataclass(frozen=True, kw_only=True)
class Member:
    """One FIX session's settings."""

    comp_id: str
    firm: str
    role: Role = Role.BROKER
    reset_on_logon: bool = False
    ignore_unknown_tags: bool = False


@dataclass(frozen=True, kw_only=True)
class GatewayRules:
    comp_id: str
    members: tuple[Member, ...]
    log_messages: bool = False
    max_message_bytes: int = 65_536
    logon_seconds: float = 10
    max_clock_skew_seconds: float = 120
    max_connections: int = 1_000
    max_gap_messages: int = 10_000
    max_send_buffer_bytes: int = 16 * 2**20
    max_resend_messages: int = 1_000_000
