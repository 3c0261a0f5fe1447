"""One table for each version of FIX. The rest of this package reads it, and knows no version."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Final

from gateway.fix.message import RejectReason
from venuewire.fix import fields, messages
from venuewire.fix.fields import Field
from venuewire.fix.messages import MessageSpec, Slot


@dataclass(frozen=True, kw_only=True, eq=False)
class Version:
    name: str  # As a venue file gives it.
    begin_string: str

    # What a member may send: the stock version, with the venue's dialect on top.
    fields: Mapping[int, Field]
    header: Mapping[int, Slot]
    trailer: Mapping[int, Slot]
    messages: Mapping[str, MessageSpec]
    stock_types: frozenset[str]
    is_defined: Callable[[int], bool]  # Whether a tag means anything, in any message.

    # What it is sent.
    reject_reasons: frozenset[RejectReason]  # For any other, a Reject has no SessionRejectReason.
    dialect_order_types: frozenset[str]  # Those that the stock version lacks, and a plain session is spared.
    has_exec_trans_type: bool
    has_mass_cancel_report: bool
    # The ExecType of each kind of report. None repeats the OrdStatus.
    fill: str | None
    bust: str | None
    correction: str | None
    status: str | None
    replaced_status: str | None  # The OrdStatus of a replaced order with no fills. None is its real one.


FIX_42: Final = Version(
    name="4.2",
    begin_string=messages.BEGIN_STRING,
    fields=fields.FIELDS,
    header=messages.HEADER,
    trailer=messages.TRAILER,
    messages=messages.MESSAGES,
    stock_types=messages.STOCK_TYPES,
    is_defined=fields.is_defined,
    reject_reasons=frozenset(reason for reason in RejectReason if reason <= RejectReason.INVALID_MSG_TYPE),
    dialect_order_types=frozenset("KW"),
    has_exec_trans_type=True,
    has_mass_cancel_report=False,
    fill=None,
    bust=None,
    correction=None,
    status=None,
    replaced_status="5",
)

VERSIONS: Final = {version.name: version for version in (FIX_42,)}
