"""The settings of firms and their accounts. Structs are stored by position: add fields at the end."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from msgspec import Struct

from exchange.schedule import Time


class Limits(Struct, frozen=True, array_like=True, gc=False):
    """Pre-trade limits. The last two hold for each instrument and side."""

    order_quantity: int | None = None
    order_value: Decimal | None = None
    open_quantity: int | None = None
    net_position: int | None = None


class Protection(Struct, frozen=True, array_like=True, gc=False):
    """The most that one account may trade, in all instruments, within the window."""

    window: Time = 0
    trades: int | None = None
    quantity: int | None = None


@dataclass(frozen=True, kw_only=True)
class AccountRules:
    limits: Limits | None = None
    protection: Protection | None = None
    rlp: bool | None = None  # Whether it has opted in or out.


@dataclass(frozen=True, kw_only=True)
class FirmRules:
    id: str
    limits: Limits | None = None  # For the firm as a whole.
    protection: Protection | None = None  # For each account that has none of its own.
    accounts: Mapping[str, AccountRules] = field(default_factory=dict)
    rlp: bool = False
    rlp_opt_in: bool = False  # Only accounts that have opted in take part.
    rlp_provider: str | None = None  # Another firm, whose RLP orders also meet this firm's retail flow.
    rlp_provider_fee: Decimal = Decimal(0)  # What it pays this firm for each contract.
    rlp_customer: str | None = None  # An account of this firm's that provides through the firm's RLP orders.
    rlp_customer_fee: Decimal = Decimal(0)
