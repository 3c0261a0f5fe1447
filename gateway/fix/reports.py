"""The order manager's reports, and Rejects, as FIX messages."""

from typing import Final

from exchange.errors import ErrorCode, Refusal
from exchange.events import RefusedEntry
from gateway.fix import quote_reports
from gateway.fix.codes import CROSS_SIDE, ONE_SIDE_CODES, PHASE_CODES, SIDE_CODES
from gateway.fix.executions import REJECTED, UNDISCLOSED, Executions, order_status
from gateway.fix.extras import REVERSE_ROUTE
from gateway.fix.message import Fields, Message, Violation
from gateway.fix.outbox import AS_IS, Outbox
from gateway.fix.values import Written, fields_of, flag, optional
from gateway.fix.versions import Style
from gateway.orders import reports
from gateway.orders.reports import Fill, OrderChanged, Report
from gateway.orders.requests import (
    CancelRequest,
    MassCancelRequest,
    OneSideRequest,
    OrderRequest,
    QuoteCancelRequest,
    QuoteRequest,
    Request,
    StatusRequest,
)
from gateway.times import Times
from venuewire.fix.tags import MsgType, Tag

_NOTHING: Final[Written] = ("", "")
_DAY_SESSION: Final = "1"  # TradingSessionID, where another tag names the group.
_ACCEPTED: Final = optional(Tag.QUOTE_STATUS, 0)
_REFUSED: Final = optional(Tag.QUOTE_STATUS, 5)
_CANCEL_REASONS: Final = {ErrorCode.TOO_LATE: 0, ErrorCode.UNKNOWN_ORDER: 1, ErrorCode.DUPLICATE_ID: 6}
_BROKER_OPTION: Final = 2  # CxlRejReason.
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
    **REVERSE_ROUTE,
    Tag.ON_BEHALF_OF_LOCATION_ID: Tag.DELIVER_TO_LOCATION_ID,
    Tag.DELIVER_TO_COMP_ID: Tag.ON_BEHALF_OF_COMP_ID,
    Tag.DELIVER_TO_SUB_ID: Tag.ON_BEHALF_OF_SUB_ID,
    Tag.DELIVER_TO_LOCATION_ID: Tag.ON_BEHALF_OF_LOCATION_ID,
}


class ReportWriter:
    """One serves all the sessions of a style."""

    def __init__(self, style: Style, times: Times) -> None:
        self.version = style.version
        self.executions = Executions(style, times)
        self._is_plain = style.is_plain
        self._has_standard_states = style.has_standard_states
        self._gets_mass_cancel_report = style.version.has_mass_reports or not style.is_plain

    def write(self, out: Outbox, report: Report, copy_of: str) -> str:
        """Write the body, and return its MsgType. That is empty if such a session is not told."""
        if isinstance(report, Fill):
            self.executions.fill(out, report, copy_of)
        elif isinstance(report, OrderChanged):
            self.executions.change(out, report, copy_of)
        elif isinstance(report, reports.OrderStatus):
            self.executions.status(out, report)
        elif isinstance(report, reports.ChangePending) and self._has_standard_states:
            self.executions.pending(out, report, copy_of)
        elif isinstance(report, reports.FillBusted):
            self.executions.bust(out, report, copy_of)
        else:
            type, body = self._write_rare(report, copy_of)
            out.write(AS_IS, body)
            return type
        return MsgType.EXECUTION_REPORT

    def reject(self, message: Message, violation: Violation) -> str:
        reason = violation.reason if violation.reason in self.version.reject_reasons else None
        return _answer_to(message) + fields_of(
            (Tag.REF_TAG_ID, violation.tag),
            (Tag.REF_MSG_TYPE, message.type),
            (Tag.SESSION_REJECT_REASON, reason),
            (Tag.TEXT, violation.text),
        )

    def _write_rare(self, report: Report, copy_of: str) -> Written:
        executions = self.executions
        match report:
            case reports.QuotesTaken() if (
                report.request is not None and report.request.name == MsgType.MASS_QUOTE
            ):
                return quote_reports.mass_quote_taken(
                    report.request, _message(report.request), report.refused
                )
            case reports.QuotesCancelled():
                kind = _message(report.request).get(Tag.QUOTE_CANCEL_TYPE)  # The status has the same number.
                return MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, fields_of(
                    (Tag.QUOTE_ID, report.request.id), (Tag.QUOTE_STATUS, kind)
                )
            case reports.QuoteStanding():
                return quote_reports.standing(report, _message(report.request), self.version)
            case reports.QuoteWanted() if self._is_plain:
                return quote_reports.quote_request(
                    f"AFQ {report.reason}", report.number, report.symbol, self.version
                )
            case reports.ExecutionPending() if self._is_plain:
                return quote_reports.quote_request("RFE", report.number, report.symbol, self.version)
            case reports.QuotesTaken():
                count = optional(Tag.NO_QUOTE_ENTRIES, len(report.refused))
                entries = "".join([_refused_entry(entry) for entry in report.refused])
                return MsgType.BULK_QUOTE_ACK, optional(
                    Tag.QUOTE_ID, report.quote_id
                ) + _ACCEPTED + count + entries
            case reports.OrderRefused():
                body = executions.order_refused(_as_sent(report.request), report, copy_of)
                return MsgType.EXECUTION_REPORT, body
            case reports.TargetRefused():
                return self._target_refused(report)
            case reports.RequestRefused():
                return self._request_refused(report.request, report.refusal)
            case reports.Declined():
                return self._business_reject(report.request, report.refusal)
            case reports.MassCancelled() if self._gets_mass_cancel_report:
                scope = _message(report.request).fields[Tag.MASS_CANCEL_REQUEST_TYPE]
                outcome = fields_of(
                    (Tag.MASS_CANCEL_RESPONSE, scope), (Tag.TOTAL_AFFECTED_ORDERS, report.count)
                )
                return self._mass_cancel_report(report.request, outcome)
            case reports.OneSideTaken():
                request = _one_side(report.client_id, report.symbol, ONE_SIDE_CODES[report.side])
                return MsgType.START_ONE_SIDE_ONLY_ACK, request + _ACCEPTED
            case reports.PhaseStatus():
                return MsgType.TRADING_SESSION_STATUS, fields_of(
                    (Tag.TRAD_SES_REQ_ID, report.request_id),
                    *{Tag.TRADING_SESSION_ID: _DAY_SESSION, self.version.group_tag: report.group}.items(),
                    (Tag.UNSOLICITED_INDICATOR, flag(report.is_unsolicited)),
                    (Tag.TRAD_SES_STATUS, PHASE_CODES[report.phase]),
                    (Tag.TEXT, report.phase),
                )
            case reports.QuoteWanted():
                return MsgType.ASK_FOR_QUOTE, fields_of(
                    (Tag.SYMBOL, report.symbol), (Tag.AFQ_REASON, report.reason)
                )
            case reports.ExecutionPending():
                return MsgType.REQUEST_FOR_EXECUTION, optional(Tag.SYMBOL, report.symbol)
            case reports.OneSideNotice() if not self._is_plain:
                return MsgType.ONE_SIDE_ONLY_NOTICE, fields_of(
                    (Tag.SYMBOL, report.symbol),
                    (Tag.ONE_SIDE_ONLY, ONE_SIDE_CODES[report.side]),
                    (Tag.ONE_SIDE_STATUS, "B" if report.begins else "E"),
                )
        return _NOTHING

    def _target_refused(self, report: reports.TargetRefused) -> Written:
        request, refusal, order = report.request, report.refusal, report.order
        if isinstance(request, StatusRequest):
            body = self.executions.status_refused(
                {**_message(request).fields, Tag.SYMBOL: request.symbol}, refusal
            )
            return MsgType.EXECUTION_REPORT, request.route + body + self._why(refusal)
        reason = _CANCEL_REASONS.get(refusal.code, _BROKER_OPTION)
        body = request.route + fields_of(
            (Tag.ORDER_ID, "NONE" if order is None else order.id),
            (Tag.CL_ORD_ID, request.id),
            (Tag.ORIG_CL_ORD_ID, request.orig_id),
            (Tag.ORD_STATUS, REJECTED if order is None else order_status(order)),
            (Tag.TRANSACT_TIME, self.executions.transact_time),
            (Tag.CXL_REJ_RESPONSE_TO, 1 if isinstance(request, CancelRequest) else 2),
            (
                Tag.CXL_REJ_REASON,
                reason if self.version.takes(Tag.CXL_REJ_REASON, reason) else _BROKER_OPTION,
            ),
        )
        return MsgType.ORDER_CANCEL_REJECT, body + self._why(refusal)

    def _request_refused(self, request: Request, refusal: Refusal) -> Written:
        if isinstance(request, QuoteCancelRequest) or request.name == MsgType.MASS_QUOTE:
            return quote_reports.refused_whole(request.id, refusal, self._why(refusal))
        if isinstance(request, QuoteRequest):
            return MsgType.BULK_QUOTE_ACK, optional(Tag.QUOTE_ID, request.id) + _REFUSED + self._why(refusal)
        if isinstance(request, OneSideRequest):
            asked = _one_side(request.id, request.symbol, ONE_SIDE_CODES[request.side])
            return MsgType.START_ONE_SIDE_ONLY_ACK, asked + _REFUSED + self._why(refusal)
        if isinstance(request, MassCancelRequest) and self._gets_mass_cancel_report:
            reason = _MASS_CANCEL_REASONS.get(refusal.code, 99)
            outcome = fields_of((Tag.MASS_CANCEL_RESPONSE, 0), (Tag.MASS_CANCEL_REJECT_REASON, reason))
            return self._mass_cancel_report(request, outcome + self._why(refusal))
        return self._business_reject(request, refusal)

    def _mass_cancel_report(self, request: Request, outcome: str) -> Written:
        fields, type = _message(request).fields, MsgType.ORDER_MASS_CANCEL_REPORT
        asked = fields_of(
            (Tag.CL_ORD_ID, request.id),
            (Tag.ORDER_ID, "NONE"),
            (
                Tag.MASS_ACTION_REPORT_ID,
                "NONE" if self.version.has(type, Tag.MASS_ACTION_REPORT_ID) else None,
            ),
            *((tag, fields.get(tag)) for tag in (Tag.MASS_CANCEL_REQUEST_TYPE, Tag.SYMBOL, Tag.SIDE)),
            (Tag.TRANSACT_TIME, self.executions.transact_time),
        )
        return type, asked + outcome

    def _business_reject(self, request: Request, refusal: Refusal) -> Written:
        body = _answer_to(_message(request)) + fields_of(
            (Tag.REF_MSG_TYPE, request.name),
            (Tag.BUSINESS_REJECT_REF_ID, request.id),
            (Tag.BUSINESS_REJECT_REASON, _BUSINESS_REASONS.get(refusal.code, 0)),
        )
        # The acceptance scripts expect this tag here, though it is not stock.
        if request.name == MsgType.EXECUTION_REPORT:
            body += optional(Tag.DEFAULT_APPL_VER_ID, self.version.dialect.appl_ver_id)
        return MsgType.BUSINESS_MESSAGE_REJECT, body + self._why(refusal)

    def _why(self, refusal: Refusal) -> str:
        return fields_of(
            (Tag.ERROR_CODE, None if self._is_plain else int(refusal.code)), (Tag.TEXT, refusal.text)
        )


def _message(request: Request) -> Message:
    """An answer goes to the session that asked, so its request came by FIX."""
    assert isinstance(request.origin, Message)
    return request.origin


def _as_sent(request: OrderRequest) -> Fields:
    """What a refusal repeats. A drop copy also gets those of orders that came by another protocol."""
    if isinstance(request.origin, Message):
        return {**request.origin.fields, Tag.SYMBOL: request.symbol}
    side = (
        CROSS_SIDE if request.is_cross else SIDE_CODES[request.terms.side] if request.terms else UNDISCLOSED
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
    return fields_of(*route, (Tag.REF_SEQ_NUM, message.fields[Tag.MSG_SEQ_NUM]))


def _one_side(client_id: str, symbol: str, side: str) -> str:
    return fields_of((Tag.CL_ORD_ID, client_id), (Tag.SYMBOL, symbol), (Tag.ONE_SIDE_ONLY, side))


def _refused_entry(entry: RefusedEntry) -> str:
    return fields_of(
        (Tag.SYMBOL, entry.symbol),
        (Tag.BID_ERROR_CODE, entry.bid_error),
        (Tag.OFFER_ERROR_CODE, entry.ask_error),
        (Tag.QUOTE_ENTRY_TEXT, entry.text),
    )
