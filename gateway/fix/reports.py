"""The order manager's reports, and Rejects, as FIX messages."""

from typing import Final, TypeAlias

from exchange.errors import ErrorCode, Refusal
from exchange.events import RefusedEntry
from gateway.fix.codes import CROSS_SIDE, ONE_SIDE_CODES, PHASE_CODES, SIDES
from gateway.fix.executions import REJECTED, Executions, order_status
from gateway.fix.message import Fields, Message, Violation
from gateway.fix.outbox import AS_IS, Outbox
from gateway.fix.values import flag, optional
from gateway.fix.versions import Version
from gateway.orders import reports
from gateway.orders.reports import Fill, OrderChanged, Report
from gateway.orders.requests import (
    CancelRequest,
    MassCancelRequest,
    OneSideRequest,
    OrderRequest,
    QuoteRequest,
    Request,
    StatusRequest,
)
from gateway.times import Times
from venuewire.fix.tags import MsgType, Tag

Written: TypeAlias = tuple[str, str]  # A MsgType and a body.

_NOTHING: Final[Written] = ("", "")
_UNDISCLOSED: Final = "7"  # Side.
_ACCEPTED: Final = optional(Tag.QUOTE_STATUS, 0)
_REFUSED: Final = optional(Tag.QUOTE_STATUS, 5)
_SIDE_CODES: Final = {side: code for code, side in SIDES.items()}
_CANCEL_REASONS: Final = {ErrorCode.TOO_LATE: 0, ErrorCode.UNKNOWN_ORDER: 1}
_MASS_CANCEL_REASONS: Final = {ErrorCode.UNSUPPORTED: 0, ErrorCode.UNKNOWN_SYMBOL: 1}
_BUSINESS_REASONS: Final = {
    ErrorCode.UNKNOWN_GROUP: 1,
    ErrorCode.UNKNOWN_ORDER: 1,
    ErrorCode.UNKNOWN_SYMBOL: 2,
    ErrorCode.UNSUPPORTED: 3,
    ErrorCode.THROTTLED: 4,
    ErrorCode.MISSING_FIELD: 5,
}
# A message sent on behalf of a third party is answered to that party, and the other way round.
_REVERSE_ROUTE: Final = {
    Tag.ON_BEHALF_OF_COMP_ID: Tag.DELIVER_TO_COMP_ID,
    Tag.ON_BEHALF_OF_SUB_ID: Tag.DELIVER_TO_SUB_ID,
    Tag.ON_BEHALF_OF_LOCATION_ID: Tag.DELIVER_TO_LOCATION_ID,
    Tag.DELIVER_TO_COMP_ID: Tag.ON_BEHALF_OF_COMP_ID,
    Tag.DELIVER_TO_SUB_ID: Tag.ON_BEHALF_OF_SUB_ID,
    Tag.DELIVER_TO_LOCATION_ID: Tag.ON_BEHALF_OF_LOCATION_ID,
}


class ReportWriter:
    """One serves all the sessions of a version and dialect."""

    def __init__(self, version: Version, is_plain: bool, times: Times) -> None:
        self.version = version
        self.executions = Executions(version, is_plain, times)
        self._is_plain = is_plain
        self._gets_mass_cancel_report = version.has_mass_cancel_report or not is_plain

    def write(self, out: Outbox, report: Report, copy_of: str) -> str:
        """Write the body, and return its MsgType. That is empty if such a session is not told."""
        if isinstance(report, Fill):
            self.executions.fill(out, report, copy_of)
        elif isinstance(report, OrderChanged):
            self.executions.change(out, report, copy_of)
        elif isinstance(report, reports.OrderStatus):
            self.executions.status(out, report)
        elif isinstance(report, reports.FillBusted):
            self.executions.bust(out, report, copy_of)
        else:
            type, body = self._write_rare(report, copy_of)
            out.write(AS_IS, body)
            return type
        return MsgType.EXECUTION_REPORT

    def reject(self, message: Message, violation: Violation) -> str:
        reason = violation.reason if violation.reason in self.version.reject_reasons else None
        return _answer_to(message) + _fields(
            (Tag.REF_TAG_ID, violation.tag),
            (Tag.REF_MSG_TYPE, message.type),
            (Tag.SESSION_REJECT_REASON, reason),
            (Tag.TEXT, violation.text),
        )

    def _write_rare(self, report: Report, copy_of: str) -> Written:
        executions = self.executions
        match report:
            case reports.QuotesTaken():
                count = optional(Tag.NO_QUOTE_ENTRIES, len(report.refused))
                entries = "".join([_refused_entry(entry) for entry in report.refused])
                return MsgType.BULK_QUOTE_ACK, optional(
                    Tag.QUOTE_ID, report.quote_id
                ) + _ACCEPTED + count + entries
            case reports.OrderRefused():
                body = executions.order_refused(
                    _as_sent(report.request), report.refusal, report.exec_id, copy_of
                )
                return MsgType.EXECUTION_REPORT, body
            case reports.TargetRefused():
                return self._target_refused(report)
            case reports.RequestRefused():
                return self._request_refused(report.request, report.refusal)
            case reports.Declined():
                return self._business_reject(report.request, report.refusal)
            case reports.MassCancelled() if self._gets_mass_cancel_report:
                scope = _message(report.request).fields[Tag.MASS_CANCEL_REQUEST_TYPE]
                outcome = _fields(
                    (Tag.MASS_CANCEL_RESPONSE, scope), (Tag.TOTAL_AFFECTED_ORDERS, report.count)
                )
                return self._mass_cancel_report(report.request, outcome)
            case reports.OneSideTaken():
                request = _one_side(report.client_id, report.symbol, ONE_SIDE_CODES[report.side])
                return MsgType.START_ONE_SIDE_ONLY_ACK, request + _ACCEPTED
            case reports.PhaseStatus():
                return MsgType.TRADING_SESSION_STATUS, _fields(
                    (Tag.TRAD_SES_REQ_ID, report.request_id),
                    (Tag.TRADING_SESSION_ID, report.group),
                    (Tag.UNSOLICITED_INDICATOR, flag(report.is_unsolicited)),
                    (Tag.TRAD_SES_STATUS, PHASE_CODES[report.phase]),
                    (Tag.TEXT, report.phase),
                )
            case reports.QuoteWanted():
                return MsgType.ASK_FOR_QUOTE, _fields(
                    (Tag.SYMBOL, report.symbol), (Tag.AFQ_REASON, report.reason)
                )
            case reports.ExecutionPending():
                return MsgType.REQUEST_FOR_EXECUTION, optional(Tag.SYMBOL, report.symbol)
            case reports.OneSideNotice() if not self._is_plain:
                return MsgType.ONE_SIDE_ONLY_NOTICE, _fields(
                    (Tag.SYMBOL, report.symbol),
                    (Tag.ONE_SIDE_ONLY, ONE_SIDE_CODES[report.side]),
                    (Tag.ONE_SIDE_STATUS, "B" if report.begins else "E"),
                )
        return _NOTHING

    def _target_refused(self, report: reports.TargetRefused) -> Written:
        request, refusal, order = report.request, report.refusal, report.order
        if isinstance(request, StatusRequest):
            body = self.executions.status_refused(_message(request).fields, refusal)
            return MsgType.EXECUTION_REPORT, body + self._why(refusal)
        body = _fields(
            (Tag.ORDER_ID, "NONE" if order is None else order.id),
            (Tag.CL_ORD_ID, request.id),
            (Tag.ORIG_CL_ORD_ID, request.orig_id),
            (Tag.ORD_STATUS, REJECTED if order is None else order_status(order)),
            (Tag.TRANSACT_TIME, self.executions.transact_time),
            (Tag.CXL_REJ_RESPONSE_TO, 1 if isinstance(request, CancelRequest) else 2),
            (Tag.CXL_REJ_REASON, _CANCEL_REASONS.get(refusal.code, 2)),
        )
        return MsgType.ORDER_CANCEL_REJECT, body + self._why(refusal)

    def _request_refused(self, request: Request, refusal: Refusal) -> Written:
        if isinstance(request, QuoteRequest):
            return MsgType.BULK_QUOTE_ACK, optional(Tag.QUOTE_ID, request.id) + _REFUSED + self._why(refusal)
        if isinstance(request, OneSideRequest):
            asked = _one_side(request.id, request.symbol, ONE_SIDE_CODES[request.side])
            return MsgType.START_ONE_SIDE_ONLY_ACK, asked + _REFUSED + self._why(refusal)
        if isinstance(request, MassCancelRequest) and self._gets_mass_cancel_report:
            reason = _MASS_CANCEL_REASONS.get(refusal.code, 99)
            outcome = _fields((Tag.MASS_CANCEL_RESPONSE, 0), (Tag.MASS_CANCEL_REJECT_REASON, reason))
            return self._mass_cancel_report(request, outcome + self._why(refusal))
        return self._business_reject(request, refusal)

    def _mass_cancel_report(self, request: Request, outcome: str) -> Written:
        fields = _message(request).fields
        asked = _fields(
            (Tag.CL_ORD_ID, request.id),
            (Tag.ORDER_ID, "NONE"),
            *((tag, fields.get(tag)) for tag in (Tag.MASS_CANCEL_REQUEST_TYPE, Tag.SYMBOL, Tag.SIDE)),
            (Tag.TRANSACT_TIME, self.executions.transact_time),
        )
        return MsgType.ORDER_MASS_CANCEL_REPORT, asked + outcome

    def _business_reject(self, request: Request, refusal: Refusal) -> Written:
        body = _answer_to(_message(request)) + _fields(
            (Tag.REF_MSG_TYPE, request.name),
            (Tag.BUSINESS_REJECT_REF_ID, request.id),
            (Tag.BUSINESS_REJECT_REASON, _BUSINESS_REASONS.get(refusal.code, 0)),
        )
        return MsgType.BUSINESS_MESSAGE_REJECT, body + self._why(refusal)

    def _why(self, refusal: Refusal) -> str:
        return _fields(
            (Tag.ERROR_CODE, None if self._is_plain else int(refusal.code)), (Tag.TEXT, refusal.text)
        )


def _fields(*pairs: tuple[int, object]) -> str:
    return "".join([optional(tag, value) for tag, value in pairs])


def _message(request: Request) -> Message:
    """An answer goes to the session that asked, so its request came by FIX."""
    assert isinstance(request.origin, Message)
    return request.origin


def _as_sent(request: OrderRequest) -> Fields:
    """What a refusal repeats. A drop copy also gets those of orders that came by another protocol."""
    if isinstance(request.origin, Message):
        return request.origin.fields
    side = (
        CROSS_SIDE if request.is_cross else _SIDE_CODES[request.terms.side] if request.terms else _UNDISCLOSED
    )
    return {
        Tag.CL_ORD_ID: request.id,
        Tag.SYMBOL: request.symbol,
        Tag.SIDE: side,
        Tag.ORDER_QTY: request.quantity,
        Tag.PRICE: request.price,
        Tag.ACCOUNT: request.account,
    }


def _answer_to(message: Message) -> str:
    route = [(reverse, message.fields.get(tag)) for tag, reverse in _REVERSE_ROUTE.items()]
    return _fields(*route, (Tag.REF_SEQ_NUM, message.fields[Tag.MSG_SEQ_NUM]))


def _one_side(client_id: str, symbol: str, side: str) -> str:
    return _fields((Tag.CL_ORD_ID, client_id), (Tag.SYMBOL, symbol), (Tag.ONE_SIDE_ONLY, side))


def _refused_entry(entry: RefusedEntry) -> str:
    return _fields(
        (Tag.SYMBOL, entry.symbol),
        (Tag.BID_ERROR_CODE, entry.bid_error),
        (Tag.OFFER_ERROR_CODE, entry.ask_error),
        (Tag.QUOTE_ENTRY_TEXT, entry.text),
    )
