"""Who may connect, and on what terms."""

from dataclasses import dataclass, field
from datetime import time
from enum import StrEnum

from exchange.schedule import SECOND, Time


class Role(StrEnum):
    BROKER = "broker"
    LP = "lp"
    DROP_COPY = "drop_copy"
    MARKET_DATA = "market_data"


@dataclass(frozen=True, kw_only=True)
class ThrottleRules:
    rate: float  # Application messages a second.
    burst: int
    rejects: bool = False  # Otherwise the excess waits.


@dataclass(frozen=True, kw_only=True)
class Member:
    """One session's settings."""

    comp_id: str
    firm: str
    role: Role = Role.BROKER
    cancel_on_disconnect: bool = False
    throttle: ThrottleRules | None = None
    protocol: str = "fix"
    logical_access_id: int | None = None  # Its name in Optiq.
    # Its firm's other such sessions may act on its orders, and its ids for them need not be unique.
    shares_orders: bool = False
    fix_version: str = "4.2"
    reset_on_logon: bool = False
    resets_at_one: bool = False  # A Logon that is numbered 1 restarts the numbers.
    ignore_unknown_tags: bool = False
    is_lenient: bool = False
    echo_tags: tuple[int, ...] = ()
    has_standard_states: bool = False  # Its reports follow FIX's order state matrices.
    is_plain: bool = False  # It receives only what its version's stock dictionary passes.
    password: str | None = field(default=None, repr=False)
    daily_reset: time | None = None  # On the market clock, in the venue's time zone.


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
    max_owed_messages: int = 100_000

    @property
    def max_clock_skew(self) -> Time:
        return int(self.max_clock_skew_seconds * SECOND)
