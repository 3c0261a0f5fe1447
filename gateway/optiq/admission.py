"""Whether a Logon may begin a session."""

from typing import NamedTuple

from gateway.optiq import codes
from gateway.optiq.session import Session
from gateway.optiq.templates import OEG
from venuewire.optiq.messages import SbeMessage, encode
from venuewire.optiq.schema import OLDEST_VERSION


class LogonRefusal(NamedTuple):
    code: int
    text: str


def logon_refusal(logon: SbeMessage, session: Session | None) -> LogonRefusal | None:
    if logon.version < OLDEST_VERSION:
        return LogonRefusal(codes.BAD_LOGON_FORMAT, too_old(logon.version))
    if session is None:
        text = f"no session has logical_access_id = {logon['logicalAccessID']}: see the venue's [[sessions]]"
        return LogonRefusal(codes.UNKNOWN_ACCESS, text)
    if session.wire is not None:
        return already_logged_on(session)
    if logon["queueingIndicator"] not in (0, 1):
        return LogonRefusal(codes.BAD_QUEUEING_INDICATOR, "queueingIndicator must be 0 or 1")
    if (logon["lastMsgSeqNum"] or 0) > session.last_number:
        text = f"lastMsgSeqNum is {logon['lastMsgSeqNum']}, but the last of today is {session.last_number}"
        return LogonRefusal(codes.NUMBER_TOO_HIGH, text)
    return None


def already_logged_on(session: Session) -> LogonRefusal:
    return LogonRefusal(codes.ALREADY_LOGGED_ON, f"{session.comp_id} is already logged on")


def too_old(version: int) -> str:
    return f"version {version} is older than {OLDEST_VERSION}, the first that the venue reads"


def logon_reject(refusal: LogonRefusal, session: Session | None) -> bytes:
    return encode(
        OEG["LogonReject"],
        exchangeID=codes.EXCHANGE_ID,
        logonRejectCode=refusal.code,
        lastClMsgSeqNum=0 if session is None else session.last_client_number,
        lastMsgSeqNum=0 if session is None else session.last_number,
    )
