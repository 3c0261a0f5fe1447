"""Whether a message really comes from the member, just now, and whether a Logon may begin a session."""

from hmac import compare_digest

from exchange.schedule import SECOND, Time
from gateway.fix.message import Fields, Message, RejectReason, Violation
from gateway.fix.values import timestamp_text
from gateway.members import GatewayRules, Member
from venuewire.fix.tags import MsgType, Tag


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


def logon_refusal(message: Message, member: Member, rules: GatewayRules, now: Time) -> str | None:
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
    return None


def _has_password(fields: Fields, password: str | None) -> bool:
    """Engines differ in how they encode text, so both UTF-8 and Latin-1 will do."""
    if password is None:
        return True
    given = [fields[tag].encode("latin-1") for tag in (Tag.RAW_DATA, Tag.PASSWORD) if tag in fields]
    spellings = given + [data.decode("latin-1").encode() for data in given]
    return any(compare_digest(data, password.encode()) for data in spellings)
