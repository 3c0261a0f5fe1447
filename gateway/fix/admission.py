"""Whether a message really comes from the member, just now, and whether a Logon may begin a session."""

from hmac import compare_digest
from typing import Final

from exchange.schedule import SECOND, Time
from gateway.fix.message import Fields, Message, RejectReason, Violation
from gateway.fix.values import timestamp_text
from gateway.members import GatewayRules, Member
from venuewire.fix.dialects import Dialect
from venuewire.fix.tags import MsgType, Tag

RESET_CURE: Final = ". To start both numbers again, log on with ResetSeqNumFlag (141)"


def header_violation(
    message: Message, comp_id: str, rules: GatewayRules, arrived: Time, now: Time
) -> Violation | None:
    """A violation that ends the session. Missing fields are the parser's to find."""
    sender: str | None = message.get(Tag.SENDER_COMP_ID)
    if sender is not None and sender != comp_id:
        return Violation(
            Tag.SENDER_COMP_ID,
            RejectReason.COMP_ID_PROBLEM,
            f"CompID problem: SenderCompID must be {comp_id}",
        )
    target: str | None = message.get(Tag.TARGET_COMP_ID)
    if target is not None and target != rules.comp_id:
        return Violation(
            Tag.TARGET_COMP_ID,
            RejectReason.COMP_ID_PROBLEM,
            f"CompID problem: TargetCompID must be {rules.comp_id}",
        )
    given: Time | None = message.get(Tag.SENDING_TIME)
    sent, skew = now if given is None else given, rules.max_clock_skew
    if not arrived - skew <= sent <= now + skew:
        text = f"it is more than {rules.max_clock_skew_seconds:g} seconds from {timestamp_text(now)} UTC"
        return Violation(
            Tag.SENDING_TIME, RejectReason.SENDING_TIME_ACCURACY, f"SendingTime accuracy problem: {text}"
        )
    first_sent: Time | None = message.get(Tag.ORIG_SENDING_TIME)
    if first_sent is not None and message.get(Tag.POSS_DUP_FLAG) and first_sent // SECOND > sent // SECOND:
        text = "SendingTime accuracy problem: OrigSendingTime is later than SendingTime"
        return Violation(Tag.ORIG_SENDING_TIME, RejectReason.SENDING_TIME_ACCURACY, text)
    return None


def duplicate_violation(message: Message) -> Violation | None:
    """A gap fill has no original, and some engines therefore give it no OrigSendingTime."""
    if Tag.ORIG_SENDING_TIME in message.fields or message.type == MsgType.SEQUENCE_RESET:
        return None
    return Violation(
        Tag.ORIG_SENDING_TIME,
        RejectReason.REQUIRED_TAG_MISSING,
        "Required tag missing: OrigSendingTime (122), as 43=Y",
    )


def version_refusal(logon: Message, begin_string: str, comp_id: str, dialect: Dialect) -> str | None:
    cure = f'{comp_id} has fix_version = "{dialect.version}" in the venue file'
    if begin_string != dialect.begin_string:
        return f"Incorrect BeginString {begin_string}, not {dialect.begin_string}: {cure}"
    if dialect.appl_ver_id is not None and logon.get(Tag.DEFAULT_APPL_VER_ID) != dialect.appl_ver_id:
        return f"DefaultApplVerID (1137) must be {dialect.appl_ver_id}: {cure}"
    return None


def application_violation(message: Message, dialect: Dialect) -> Violation | None:
    if message.get(Tag.APPL_VER_ID) in (None, dialect.appl_ver_id):
        return None
    text = f"Unsupported application version: ApplVerID (1128) must be {dialect.appl_ver_id}, or absent"
    return Violation(Tag.APPL_VER_ID, RejectReason.UNSUPPORTED_APPLICATION_VERSION, text)


def restarts_numbers(logon: Message, member: Member) -> bool:
    is_first = member.resets_at_one and logon.get(Tag.MSG_SEQ_NUM) == 1
    return is_first or member.reset_on_logon or logon.get(Tag.RESET_SEQ_NUM_FLAG) is True


def logon_refusal(
    message: Message, member: Member, rules: GatewayRules, now: Time, next_out: int
) -> str | None:
    """`next_out` is the number that the answer would have."""
    fields = message.fields
    violation = message.violation or header_violation(message, member.comp_id, rules, now, now)
    if violation is not None:
        return violation.text
    if not _has_password(fields, member.password):
        return "the password is wrong or missing"
    if fields[Tag.ENCRYPT_METHOD] != 0:
        return "EncryptMethod must be 0"
    if not 0 <= fields[Tag.HEART_BT_INT] <= 86_400:
        return "HeartBtInt must be between 0 and 86400"
    if fields[Tag.MSG_SEQ_NUM] < 1:
        return "MsgSeqNum must be 1 or more"
    if fields.get(Tag.RESET_SEQ_NUM_FLAG) and fields[Tag.MSG_SEQ_NUM] != 1:
        return "a Logon with ResetSeqNumFlag (141) must have MsgSeqNum 1"
    expected = fields.get(Tag.NEXT_EXPECTED_MSG_SEQ_NUM, next_out)
    if not 1 <= expected <= next_out:
        return f"NextExpectedMsgSeqNum (789) is {expected}, but the venue's next is {next_out}{RESET_CURE}"
    if Tag.NEW_PASSWORD in fields:
        return "NewPassword (925) is not supported: the password is set in the venue file"
    return None


def _has_password(fields: Fields, password: str | None) -> bool:
    """Engines differ in how they encode text, so both UTF-8 and Latin-1 will do."""
    if password is None:
        return True
    given = [fields[tag].encode("latin-1") for tag in (Tag.RAW_DATA, Tag.PASSWORD) if tag in fields]
    spellings = given + [data.decode("latin-1").encode() for data in given]
    return any(compare_digest(data, password.encode()) for data in spellings)
