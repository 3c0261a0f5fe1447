"""One table for each version of FIX. The rest of this package reads it, and knows no version."""

from dataclasses import dataclass, replace
from typing import Final, NamedTuple

from gateway.fix.message import RejectReason
from venuewire.fix.dialects import Dialect, dialect_of
from venuewire.fix.tags import MsgType, Tag


@dataclass(frozen=True, kw_only=True, eq=False)
class Version:
    """How the venue words what it sends. The version's dialect says what a member may send."""

    name: str  # As a venue file gives it.
    reject_reasons: frozenset[RejectReason]  # For any other, a Reject has no SessionRejectReason.
    dialect_order_types: frozenset[str]  # Those that the stock version lacks, and a plain session is spared.
    has_exec_trans_type: bool
    has_mass_reports: bool  # The mass cancel report, and the tags of a mass status, are stock.
    reports_expire_time: bool  # The dialect's 4.2 report has no place for it.
    has_parties: bool  # A drop copy names its original there, and not in ClientID.
    capacity_tag: int  # Its P is a house order.
    group_tag: int  # Of `g` and `h`. If it is not TradingSessionID, that is 1.
    quote_status_type: str
    # The ExecType of each kind of report. None repeats the OrdStatus.
    fill: str | None
    bust: str | None
    correction: str | None
    status: str | None
    replaced_status: str | None  # The OrdStatus of a replaced order with no fills. None is its real one.

    @property
    def dialect(self) -> Dialect:
        """Loaded when it is first needed."""
        return dialect_of(self.name)

    def has(self, type: str, tag: int) -> bool:
        """Whether the tag may stand in the body of that message, outside its groups."""
        return tag in self.dialect.messages[type].slots

    def takes(self, tag: int, value: object) -> bool:
        """Whether the tag exists, and may have that value."""
        field = self.dialect.fields.get(tag)
        return field is not None and (not field.values or str(value) in field.values)


class Style(NamedTuple):
    """All that decides how a session's reports are worded."""

    version: Version
    is_plain: bool
    echo_tags: frozenset[int]
    has_standard_states: bool


FIX_42: Final = Version(
    name="4.2",
    reject_reasons=frozenset(reason for reason in RejectReason if reason <= RejectReason.INVALID_MSG_TYPE),
    dialect_order_types=frozenset("KW"),
    has_exec_trans_type=True,
    has_mass_reports=False,
    reports_expire_time=False,
    has_parties=False,
    capacity_tag=Tag.RULE_80A,
    group_tag=Tag.TRADING_SESSION_ID,
    quote_status_type=MsgType.QUOTE,
    fill=None,
    bust=None,
    correction=None,
    status=None,
    replaced_status="5",
)
FIX_44: Final = Version(
    name="4.4",
    reject_reasons=frozenset(RejectReason) - {RejectReason.UNSUPPORTED_APPLICATION_VERSION},
    dialect_order_types=frozenset("W"),
    has_exec_trans_type=False,
    has_mass_reports=True,
    reports_expire_time=True,
    has_parties=True,
    capacity_tag=Tag.ORDER_CAPACITY,
    group_tag=Tag.TRADING_SESSION_ID,
    quote_status_type=MsgType.QUOTE_STATUS_REPORT,
    fill="F",
    bust="H",
    correction="G",
    status="I",
    replaced_status=None,
)
FIX_50: Final = replace(
    FIX_44, name="5.0sp2", reject_reasons=frozenset(RejectReason), group_tag=Tag.MARKET_SEGMENT_ID
)

VERSIONS: Final = {version.name: version for version in (FIX_42, FIX_44, FIX_50)}
