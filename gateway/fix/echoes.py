"""What comes back on an order's reports as the member sent it, and what may not."""

from functools import lru_cache
from typing import Final

from gateway.fix.versions import VERSIONS, Version
from venuewire.fix.fields import describe
from venuewire.fix.framing import SOH
from venuewire.fix.layout import tags_within
from venuewire.fix.messages import MESSAGES
from venuewire.fix.tags import MsgType, Tag

_ORIGINAL: Final = f"{Tag.PARTY_ID}=%s{SOH}{Tag.PARTY_ID_SOURCE}=D{SOH}{Tag.PARTY_ROLE}=3{SOH}"


def why_not_echoed(tag: int, fix_version: str) -> str | None:
    """None if a session of that version may have the tag among its echo_tags."""
    version = VERSIONS[fix_version]
    dialect = version.dialect
    order = dialect.messages[MsgType.NEW_ORDER_SINGLE].slots
    written = set(MESSAGES[MsgType.EXECUTION_REPORT].slots)
    if version.has_parties:
        written -= {Tag.CLIENT_ID, Tag.EXEC_TRANS_TYPE}
        written |= {
            Tag.CROSS_ID,
            Tag.ORD_STATUS_REQ_ID,
            *tags_within({Tag.NO_PARTY_IDS: order[Tag.NO_PARTY_IDS]}),
        }
    if version.reports_expire_time:
        written.add(Tag.EXPIRE_TIME)
    if tag in tags_within(dialect.header, dialect.trailer):
        return f"{describe(tag)} belongs to the header or the trailer"
    if tag in written:
        return f"the venue itself writes {describe(tag)} in a report"
    if tag in dialect.stock.data_after or tag in dialect.stock.data_after.values():
        return f"{describe(tag)} is raw data or its length, which is not kept"
    if tag in order and order[tag].entry:
        return f"{describe(tag)} counts a repeating group"
    return None


@lru_cache(maxsize=1_024)
def parties_in(version: Version, parties: str, copy_of: str) -> str:
    """Without the fields and values that the version lacks. A copy has one more: the original's session."""
    if not version.has_parties or not (parties or copy_of):
        return ""
    fields = [field.partition("=") for field in parties.split(SOH)[1:-1]]
    kept = [f"{tag}={value}{SOH}" for tag, _, value in fields if version.takes(int(tag), value)]
    count = sum([tag == str(Tag.PARTY_ID) for tag, _, _ in fields]) + bool(copy_of)
    return f"{Tag.NO_PARTY_IDS}={count}{SOH}{''.join(kept)}{_ORIGINAL % copy_of if copy_of else ''}"
