"""A report as a scenario expects it: its kind, whose it is, and the figures that a change would move."""

from functools import cache
from typing import Final

from exchange.errors import ErrorCode
from venuesim.recording.events import Report
from venuesim.recording.words import field_words, is_word, message_name, on
from venuesim.settings.sessions import SessionEntry
from venuewire.fix.dialects import DEFAULT_VERSION
from venuewire.fix.glossary import glossary_of
from venuewire.fix.tags import MsgType, Tag

_BY_TRANS_TYPE: Final = {"1": "busted", "2": "corrected", "3": "status"}
_BY_EXEC_TYPE: Final = {
    "0": "ack",
    **dict.fromkeys("12F", "fill"),
    "4": "cancelled",
    "5": "replaced",
    "6": "pending-cancel",
    "8": "rejected",
    "C": "expired",
    "D": "restated",
    "E": "pending-replace",
    "G": "corrected",
    "H": "busted",
    "I": "status",
}
_BY_TYPE: Final = {"9": "cancel-rejected", "UL": "afq", "UM": "rfe", "UV": "notice"}
_TRADES: Final = ("fill", "busted", "corrected")
_NAMELESS: Final = ("afq", "rfe", "notice")
_TERMS: Final = (Tag.ORDER_QTY, Tag.PRICE, Tag.STOP_PX)
_CHECKED: Final = {
    **dict.fromkeys(("ack", "restated"), _TERMS),
    **dict.fromkeys(("replaced", "status"), (*_TERMS, Tag.LEAVES_QTY)),
    **dict.fromkeys(("cancelled", "expired"), (Tag.CUM_QTY,)),
    **dict.fromkeys(_TRADES, (Tag.LEAVES_QTY,)),
    "rejected": (Tag.PRICE,),
    "partly-quoted": (Tag.BID_ERROR_CODE, Tag.OFFER_ERROR_CODE, Tag.QUOTE_ENTRY_REJECT_REASON),
}
_REASONS: Final = (
    Tag.ORD_REJ_REASON,
    Tag.CXL_REJ_REASON,
    Tag.SESSION_REJECT_REASON,
    Tag.BUSINESS_REJECT_REASON,
)
_OF_OTHERS: Final = (
    *(Tag.CL_ORD_ID, Tag.QUOTE_ID, Tag.REF_MSG_TYPE, Tag.REF_TAG_ID, Tag.QUOTE_STATUS, Tag.TRAD_SES_STATUS),
    *(Tag.MASS_CANCEL_RESPONSE, Tag.TOTAL_AFFECTED_ORDERS, Tag.BID_PX, Tag.OFFER_PX, Tag.ERROR_CODE),
)
_STAND_ALONE: Final = (
    Tag.LIQUIDITY_INDICATOR,
    Tag.TRADE_TYPE,
    Tag.AFQ_REASON,
    Tag.ONE_SIDE_ONLY,
    Tag.ONE_SIDE_STATUS,
    Tag.ERROR_CODE,
)
_REJECTED: Final = "5"  # QuoteStatus.


def expected(report: Report, login: SessionEntry, default_symbol: str | None) -> str:
    kind, version = _kind(report), login.fix_version
    first = dict(reversed(report.fields))
    if kind is None:
        fields = [(tag, first[tag]) for tag in (*_OF_OTHERS, *_REASONS) if tag in first]
        return " ".join([message_name(report.type, version), *field_words(fields, version)])
    words, checked = [kind], list(_CHECKED.get(kind, ()))
    if kind in _NAMELESS:
        words += on(first[Tag.SYMBOL], default_symbol)
    else:
        id_tag = Tag.CL_ORD_ID if Tag.CL_ORD_ID in first else Tag.QUOTE_ID
        words.append(first[id_tag] if is_word(first.get(id_tag, "")) else "_")
        checked += [id_tag] if words[-1] == "_" else []
    if kind in _TRADES and first.get(Tag.LAST_SHARES, "").isdecimal() and Tag.LAST_PX in first:
        words += [first[Tag.LAST_SHARES], "@", first[Tag.LAST_PX]]
    if report.type == MsgType.QUOTE_REQUEST and kind == "afq":
        words += filter(None, [_words().get((Tag.AFQ_REASON, first[Tag.QUOTE_REQ_ID].split("-")[1]))])
    if login.dialect == "full":
        said = (_words().get((tag, first.get(tag, ""))) for tag in _STAND_ALONE)
        words += [word for word in said if word not in (None, "ordinary") and word]
    if Tag.ERROR_CODE not in first:
        checked += _REASONS
    return " ".join([*words, *field_words([(tag, first[tag]) for tag in checked if tag in first], version)])


def _kind(report: Report) -> str | None:
    is_rejected = report.get(Tag.QUOTE_STATUS) == _REJECTED
    match report.type:
        case MsgType.EXECUTION_REPORT:
            return _BY_TRANS_TYPE.get(report.get(Tag.EXEC_TRANS_TYPE)) or _BY_EXEC_TYPE.get(
                report.get(Tag.EXEC_TYPE)
            )
        case MsgType.QUOTE_REQUEST:
            return "rfe" if report.get(Tag.QUOTE_REQ_ID).startswith("RFE") else "afq"
        case MsgType.START_ONE_SIDE_ONLY_ACK:
            return "one-side-rejected" if is_rejected else "one-side-accepted"
        case "UJ" | "b" if is_rejected:
            return "quote-rejected"
        case "UJ" | "b" if report.type == "UJ" or report.get(Tag.QUOTE_STATUS) == "0":
            return "quoted" if report.get(Tag.NO_QUOTE_ENTRIES) in ("", "0") else "partly-quoted"
    return _BY_TYPE.get(report.type)


@cache
def _words() -> dict[tuple[int, str], str]:
    """The values that may stand without their field's name. A shared word is the later field's."""
    fields: dict[str, tuple[int, str]] = {}
    for tag in _STAND_ALONE[:-1]:
        if term := glossary_of(DEFAULT_VERSION).term(tag):
            fields |= {word.replace(" ", "-"): (tag, value) for value, word in term.meanings.items()}
    fields |= {code.name.lower().replace("_", "-"): (Tag.ERROR_CODE, str(code.value)) for code in ErrorCode}
    return {field: word for word, field in fields.items()}
