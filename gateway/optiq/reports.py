"""The order manager's reports as Optiq messages."""

from typing import Any, Final, final

from exchange import reasons
from exchange.errors import ErrorCode, Refusal
from exchange.events import AfqReason, Trade, TradeKind
from exchange.orders import BUY, Order, Side
from exchange.state import LifeStep, TradingState
from gateway.context import Context
from gateway.optiq import codes, errors
from gateway.optiq.asked import Asked, ack_phase
from gateway.optiq.executions import Executions
from gateway.optiq.names import Names
from gateway.optiq.outbox import Outbox
from gateway.optiq.quotes import answers
from gateway.optiq.templates import MASS_CANCEL, NEW_ORDER, OEG, OWNERSHIP_REQUEST
from gateway.orders import reports
from gateway.orders.reports import CANCELLED, NEW, REPLACED, Change, Fill, OrderChanged, Report
from venuewire.optiq.messages import encode, text_in
from venuewire.optiq.schema import HEADER_BYTES, NULL_I32, NULL_U8

_CROSS: Final = TradeKind.CROSS
_QUOTE_ACK: Final = OEG["QuoteAck"]
_EMMS: Final = NEW_ORDER.block.field("eMM").type.words
_LP_ROLES: Final = _QUOTE_ACK.block.field("lPRole").type.words
_BEGUN: Final = -1  # totalAffectedOrders.
_BOOK_TIMES: Final = ("bookIn", "bookOUTTime", "oEGINFromME", "oEGOUTToMember")
_ALL_TIMES: Final = ("oEGINFromMember", "oEGOUTTimeToME", *_BOOK_TIMES)


@final
class ReportWriter:
    """One serves every session, since a mass cancel's id is repeated to each owner."""

    def __init__(self, names: Names, context: Context) -> None:
        self.asked: Asked | None = None  # Jobs run one at a time, so there is only one.
        self._names = names
        self._monitor = context.monitor
        self._executions = Executions(names, context.times)

    def write(self, out: Outbox, report: Report) -> None:
        if isinstance(report, Fill):
            trade, index = report.trade, report.instrument.index
            if trade.kind is _CROSS and report.order.side is BUY:
                self._answer(out, trade.buy, index, codes.NEW_ORDER_ACK)
                self._answer(out, trade.sell, index, codes.NEW_ORDER_ACK)
            self._executions.fill(out, trade, report.order, index)
        elif isinstance(report, OrderChanged):
            self._change(out, report)
        else:
            self._write_rare(out, report)

    def technical_reject(self, out: Outbox, id: int, number: int | None, error: int, why: str) -> None:
        self._monitor.note(out.comp_id, "refused", f"{OEG.name_of(id)}: {error} {why}")
        out.frames.append(
            encode(
                OEG["TechnicalReject"],
                oEGOUTToMember=self._executions.now,
                rejectedClientMessageSequenceNumber=number,
                errorCode=error,
                rejectedMessageID=id,
            )
        )

    def _in_hand(self) -> Asked:
        assert self.asked is not None
        return self.asked

    # Orders

    def _change(self, out: Outbox, report: OrderChanged) -> None:
        change, order, index = report.change, report.order, report.instrument.index
        if change is NEW:
            self._answer(out, order, index, codes.NEW_ORDER_ACK)
        elif change is REPLACED:
            self._answer(out, order, index, codes.REPLACE_ACK)
        elif change is CANCELLED and report.orig_id:
            self._executions.kill(out, order, index, codes.KILLED_BY_CLIENT, self.asked)
        elif change is CANCELLED:
            self._kill(out, order, index, report.reason)
        elif change is Change.EXPIRED:
            self._executions.kill(out, order, index, codes.KILLED_BY_EXPIRY, None)
        else:
            assert report.trading is not None
            self._announce(out, order, index, _restatement(order, report.reason), report.trading)

    def _answer(self, out: Outbox, order: Order, index: int, type: int) -> None:
        asked = self._in_hand()
        self._executions.ack(out, order, index, type, asked.phase, asked)

    def _announce(self, out: Outbox, order: Order, index: int, type: int, trading: TradingState) -> None:
        phase = ack_phase(self._names.exchange.markets[order.symbol], trading)
        self._executions.ack(out, order, index, type, phase, None)

    def _kill(self, out: Outbox, order: Order, index: int, reason: str) -> None:
        asked = self.asked if reason == reasons.MASS_CANCEL else None
        self._executions.kill(out, order, index, codes.kill_reason(reason), asked)

    # The rest

    def _write_rare(self, out: Outbox, report: Report) -> None:
        match report:
            case reports.QuotesTaken():
                self._quote_ack(out, report)
            case reports.SliceRenewed():
                self._announce(out, report.order, report.instrument.index, codes.REFILLED_ACK, report.trading)
            case reports.QuoteKilled():
                self._kill(out, report.side, report.instrument.index, report.reason)
            case reports.OrderStatus():
                is_taken = self._in_hand().template is OWNERSHIP_REQUEST
                type = codes.OWNERSHIP_ACK if is_taken else codes.OPEN_ORDER_ACK
                self._answer(out, report.order, report.instrument.index, type)
            case reports.FillBusted():
                self._bust(out, report)
            case reports.OrderRefused():
                self._reject(out, report.refusal, report.exec_id)
            case reports.Declined() if report.refusal.code is ErrorCode.THROTTLED:
                asked, error = self._in_hand(), errors.error_of(report.refusal)
                self.technical_reject(out, asked.template.id, asked.row[0], error, report.refusal.text)
            case reports.Declined():
                self._reject(out, report.refusal, self._names.next_report_number())
            case reports.TargetRefused():
                self._reject(out, report.refusal, 0)
            case reports.RequestRefused():
                self._reject(out, report.refusal, 0)
            case reports.MassBegun():
                self._mass_ack(out, _BEGUN)
            case reports.MassCancelled():
                self._mass_ack(out, report.count)
            case reports.OwnershipTaken():
                self._mass_ack(out, report.count)
            case reports.OneSideTaken():
                self._lp_ack(out, report.side)
            case reports.LifeStepTaken():
                self._lp_ack(out, report.step)
            case reports.QuoteWanted():
                why = report.repeats if report.reason is AfqReason.REPEAT else report.reason
                reason = codes.AFQ_REASONS[why or AfqReason.SECONDS_TO_OPENING]
                self._send(out, "AskForQuote", {**self._instrument(report.symbol), "aFQReason": reason})
            case reports.ExecutionPending():
                self._send(out, "RequestForExecution", self._instrument(report.symbol))

    def _quote_ack(self, out: Outbox, report: reports.QuotesTaken) -> None:
        asked, now, entries = self._in_hand(), self._executions.now, answers(report, self._names)
        if report.refused:
            others = f" (and {len(report.refused) - 1} more entries)" if len(report.refused) > 1 else ""
            self._monitor.note(
                out.comp_id, "refused", f"Quotes {asked.client_id}: {report.refused[0].text}{others}"
            )
        role: int = asked.raw("lPRole")
        block = _QUOTE_ACK.block.pack(
            out.next_number,
            out.firm_id,
            asked.sending_time,
            *[now] * len(_ALL_TIMES),
            asked.client_id,
            codes.LP_ACCOUNT,
            role if role in _LP_ROLES else NULL_U8,
            NULL_I32,  # executionWithinFirmShortCode
            asked.qualifiers,
        )
        out.add(_QUOTE_ACK.header(HEADER_BYTES + len(block) + len(entries)) + block + entries)

    def _bust(self, out: Outbox, report: reports.FillBusted) -> None:
        bust, now = report.bust, self._executions.now
        busted = {"executionID": bust.id, "lastTradedPx": bust.price, "lastShares": bust.quantity}
        fields = {**dict.fromkeys(_BOOK_TIMES, now), **self._instrument(bust.symbol), **busted}
        self._send(out, "TradeBustNotification", fields)
        has_both = bust.buy.session == bust.sell.session  # Then its two busts come before either Fill.
        if bust.new_id is not None and not (has_both and report.order.side is BUY):
            trade = Trade(
                bust.symbol,
                bust.new_id,
                bust.new_price,
                bust.new_quantity,
                bust.buy,
                bust.sell,
                bust.kind,
                None,
            )
            for order in [bust.buy, bust.sell] if has_both else [report.order]:
                self._executions.fill(out, trade, order, report.instrument.index)

    def _reject(self, out: Outbox, refusal: Refusal, report_number: int) -> None:
        """Optiq has no field for the reason in words, so that goes to the log."""
        asked, error = self._in_hand(), errors.error_of(refusal)
        if asked.is_refused:  # Each side of a cross has a report.
            return
        asked.is_refused = True
        self._monitor.note(
            out.comp_id, "refused", f"{asked.template.name} {asked.client_id}: {error} {refusal.text}"
        )
        is_given_an_id = asked.template is NEW_ORDER and error < errors.FIRST_INVALID
        fields = self._answering(asked) | {
            "firmID": out.firm_id if text_in(asked.row[1]) == text_in(out.firm_id) else None,
            "orderID": self._names.refused_order_id(report_number)
            if is_given_an_id
            else asked.given("orderID"),
            "symbolIndex": asked.given("symbolIndex"),
            "eMM": asked.given("eMM") if asked.given("eMM") in _EMMS else None,
            "errorCode": error,
            "rejectedMessageID": asked.template.id,
            "ackQualifiers": asked.qualifiers | ((asked.given("darkExecutionInstruction") or 0) & codes.DARK),
        }
        self._send(out, "Reject", fields)

    def _mass_ack(self, out: Outbox, count: int) -> None:
        """It repeats each field that it shares with the request."""
        asked = self._in_hand()
        is_cancel = asked.template is MASS_CANCEL
        name = "MassCancelAck" if is_cancel else "OwnershipRequestAck"
        fields = {
            field: asked.raw(field)
            for field in OEG[name].block.places
            if field in asked.template.block.places
        }
        self._send(
            out, name, fields | (self._answering(asked) if is_cancel else {}) | {"totalAffectedOrders": count}
        )

    def _lp_ack(self, out: Outbox, action: LifeStep | Side) -> None:
        asked = self._in_hand()
        fields = {"symbolIndex": asked.raw("symbolIndex"), "eMM": codes.EMM, "ackPhase": asked.phase}
        self._send(out, "Ack", self._answering(asked) | fields | {"ackType": codes.LP_ACKS[action]})

    def _answering(self, asked: Asked) -> dict[str, Any]:
        echoed = {"sendingTime": asked.sending_time, "clientOrderID": asked.client_id}
        return {
            **dict.fromkeys(_ALL_TIMES, self._executions.now),
            **echoed,
            "ackQualifiers": asked.qualifiers,
        }

    def _instrument(self, symbol: str) -> dict[str, Any]:
        return {"symbolIndex": self._names.exchange.markets[symbol].instrument.index, "eMM": codes.EMM}

    def _send(self, out: Outbox, name: str, fields: dict[str, Any]) -> None:
        out.add(encode(OEG[name], **{"msgSeqNum": out.next_number, "firmID": out.firm_id, **fields}))


def _restatement(order: Order, reason: str) -> int:
    if reason == reasons.TRIGGERED:
        return codes.STOP_TRIGGERED_ACK
    if reason == reasons.SWEPT:
        return codes.SWEPT_AS_MARKET_ACK if order.price is None else codes.SWEPT_AS_LIMIT_ACK
    return codes.LIMITED_ACK
