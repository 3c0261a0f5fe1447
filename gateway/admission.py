"""Whether a message really comes from the member, just now, and whether a Logon may begin a session."""

from hmac import compare_digest

from exchange.schedule import SECOND, Time
from gateway.members import GatewayRules
from gateway.message import Fault, Fields, Message, RejectReason
from gateway.session import Session
from gateway.values import timestamp_text


def header_fault(fields: Fields, comp_id: str, rules: GatewayRules, arrived: Time, now: Time) -> Fault | None:
    """A fault that ends the session. Missing fields are the parser's to find."""
    if fields.get(49, comp_id) != comp_id:
        return Fault(49, RejectReason.COMP_ID_PROBLEM, f"CompID problem: SenderCompID must be {comp_id}")
    if fields.get(56, rules.comp_id) != rules.comp_id:
        return Fault(
            56, RejectReason.COMP_ID_PROBLEM, f"CompID problem: TargetCompID must be {rules.comp_id}"
        )
    sent: Time = fields.get(52, now)
    skew = rules.max_clock_skew_seconds * SECOND
    if not arrived - skew <= sent <= now + skew:
        text = f"it is more than {rules.max_clock_skew_seconds:g} seconds from {timestamp_text(now)} UTC"
        return Fault(52, RejectReason.SENDING_TIME_ACCURACY, f"SendingTime accuracy problem: {text}")
    if fields.get(43) and 122 in fields and fields[122] // SECOND > sent // SECOND:
        text = "SendingTime accuracy problem: OrigSendingTime is later than SendingTime"
        return Fault(122, RejectReason.SENDING_TIME_ACCURACY, text)
    return None


def duplicate_fault(message: Message) -> Fault | None:
    """A gap fill has no original, and some engines therefore give it no OrigSendingTime."""
    if 122 in message.fields or message.type == "4":
        return None
    return Fault(
        122, RejectReason.REQUIRED_TAG_MISSING, "Required tag missing: OrigSendingTime (122), as 43=Y"
    )


def logon_refusal(message: Message, session: Session, rules: GatewayRules, now: Time) -> str | None:
    fields = message.fields
    fault = message.fault or header_fault(fields, session.comp_id, rules, now, now)
    if fault is not None:
        return fault.text
    if not _has_password(fields, session.member.password):
        return "the password is wrong or missing"
    if fields[98] != 0:
        return "EncryptMethod must be 0"
    if not 0 <= fields[108] <= 86_400:
        return "HeartBtInt must be between 0 and 86400"
    if fields[34] < 1:
        return "MsgSeqNum must be 1 or more"
    return None


def _has_password(fields: Fields, password: str | None) -> bool:
    """Engines differ in how they encode text, so both UTF-8 and Latin-1 will do."""
    if password is None:
        return True
    given = [fields[tag].encode("latin-1") for tag in (96, 554) if tag in fields]
    spellings = given + [data.decode("latin-1").encode() for data in given]
    return any(compare_digest(data, password.encode()) for data in spellings)
