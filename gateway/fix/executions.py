"""The bodies of ExecutionReports."""

from typing import Final

from exchange.errors import ErrorCode, Refusal
from exchange.events import TradeKind
from exchange.orders import BUY, DAY, LIMIT, NO_EXTRAS, SELL, Extras, Order, OrderType, Side, Validity
from exchange.prices import TickTable, format_scaled
from gateway.fix.codes import (
    CHANGE_CODES,
    ENDED_CODES,
    ORDER_TYPES,
    SHORT_SALE_CODES,
    SIDE_CODES,
    TRADE_TYPE_CODES,
    VALIDITIES,
)
from gateway.fix.echoes import parties_in
from gateway.fix.instructions import text_with_tags
from gateway.fix.message import Fields
from gateway.fix.outbox import AS_IS, Outbox
from gateway.fix.values import Stamp, flag, optional, timestamp_text
from gateway.fix.versions import Style
from gateway.orders.reports import (
    NEW,
    REPLACED,
    Change,
    ChangePending,
    Fill,
    FillBusted,
    OrderChanged,
    OrderRefused,
    OrderStatus,
)
from gateway.times import Times
from venuewire.fix.framing import SOH
from venuewire.fix.tags import Tag

REJECTED: Final = "8"  # As OrdStatus and as ExecType.
UNDISCLOSED: Final = "7"  # Side.

# ExecTransType.
_NEW: Final = "0"
_CANCEL: Final = "1"
_CORRECT: Final = "2"
_STATUS: Final = "3"

_PENDING_CODES: Final = {Change.CANCELLED: "6", Change.REPLACED: "E"}
_BROKER_OPTION: Final = 4  # ExecRestatementReason.
_NO_FILL: Final = f"{Tag.LAST_SHARES}=0{SOH}{Tag.LAST_PX}=0{SOH}"
_CROSS: Final = TradeKind.CROSS
_FILL_TAGS: Final = {
    kind: {role: optional(Tag.LIQUIDITY_INDICATOR, role) + optional(Tag.TRADE_TYPE, code) for role in "AOR"}
    for kind, code in TRADE_TYPE_CODES.items()
}
# The parts of a report, as forms. A bare %s takes whole fields.
_NEWS: Final = f"{Tag.ORDER_ID}=%s{SOH}{Tag.CL_ORD_ID}=%s{SOH}{Tag.EXEC_ID}=%s{SOH}%s"
_FILL: Final = (
    f"{Tag.ORDER_ID}=%s{SOH}{Tag.CL_ORD_ID}=%s{SOH}{Tag.EXEC_ID}=%s%s{SOH}%s"
    f"{Tag.LAST_SHARES}=%s{SOH}{Tag.LAST_PX}=%s{SOH}"
)
_TERMS: Final = f"{Tag.SYMBOL}=%s{SOH}{Tag.ORDER_QTY}=%s{SOH}%s"
_TERMS_WITH_LIMIT: Final = f"{_TERMS}{Tag.PRICE}=%s{SOH}"
_STATE: Final = (
    f"{Tag.LEAVES_QTY}=%s{SOH}{Tag.CUM_QTY}=%s{SOH}{Tag.AVG_PX}=%s{SOH}{Tag.TRANSACT_TIME}=%s{SOH}%s"
)
_STATE_IN_DIALECT: Final = f"{_STATE}%s{Tag.ORDER_PRIORITY}=%s{SOH}%s"
_ORDER_REASONS: Final = {
    ErrorCode.UNKNOWN_SYMBOL: 1,
    ErrorCode.WRONG_PHASE: 2,
    ErrorCode.UNKNOWN_ORDER: 5,
    ErrorCode.DUPLICATE_ID: 6,
    ErrorCode.ORDER_SIZE_LIMIT: 3,
    ErrorCode.ORDER_VALUE_LIMIT: 3,
    ErrorCode.OPEN_QUANTITY_LIMIT: 3,
    ErrorCode.POSITION_LIMIT: 3,
}


class Executions:
    """`copy_of` is a drop copy's original session."""

    def __init__(self, style: Style, times: Times) -> None:
        self._version = version = style.version
        self._is_plain = style.is_plain
        self._echo_tags = style.echo_tags
        self._has_standard_states = style.has_standard_states
        self._times = times
        self._transact_time = Stamp()
        self._new = self._kind(_NEW, "0", "0") + _NO_FILL
        self._partial_fill = self._kind(_NEW, version.fill, "1")
        self._fill = self._kind(_NEW, version.fill, "2")
        # Side, OrdType and TimeInForce, as stock tags and as the dialect's own.
        self._terms: dict[tuple[Side, OrderType, Validity], tuple[str, str]] = {}
        for type_code, type in ORDER_TYPES.items():
            ord_type = optional(Tag.ORD_TYPE, type_code)
            stock, own = ("", ord_type) if type_code in version.dialect_order_types else (ord_type, "")
            for side, side_code in SIDE_CODES.items():
                for code, validity in VALIDITIES.items():
                    terms = optional(Tag.SIDE, side_code) + stock + optional(Tag.TIME_IN_FORCE, code)
                    self._terms[side, type, validity] = terms, own
        self._day_limit_buy, self._day_limit_sell = (
            self._terms[BUY, LIMIT, DAY],
            self._terms[SELL, LIMIT, DAY],
        )

    @property
    def transact_time(self) -> str:
        return self._transact_time.text(self._times.market)

    def change(self, out: Outbox, report: OrderChanged, copy_of: str) -> None:
        order, change = report.order, report.change
        if change is NEW:
            news = self._new
        else:
            replaced_status = (
                self._version.replaced_status if change is REPLACED and not order.filled else None
            )
            news = self._kind(_NEW, CHANGE_CODES[change], replaced_status or order_status(order))
            if change is Change.RESTATED:
                news += optional(Tag.EXEC_RESTATEMENT_REASON, _BROKER_OPTION)
            news += (
                optional(Tag.ORIG_CL_ORD_ID, report.orig_id) + optional(Tag.TEXT, report.reason) + _NO_FILL
            )
        self._begin(out, order, copy_of)
        out.write(_NEWS, order.id, order.client_id, report.exec_id, news)
        self._describe(out, order, report.instrument.ticks, "", copy_of)

    def pending(self, out: Outbox, report: ChangePending, copy_of: str) -> None:
        code, order = _PENDING_CODES[report.change], report.order
        news = self._kind(_NEW, code, code) + optional(Tag.ORIG_CL_ORD_ID, report.orig_id) + _NO_FILL
        self._begin(out, order, copy_of)
        out.write(_NEWS, order.id, order.client_id, f"{report.exec_id}P", news)
        self._describe(out, order, report.instrument.ticks, "", copy_of)

    def fill(self, out: Outbox, report: Fill, copy_of: str) -> None:
        trade, order, ticks = report.trade, report.order, report.instrument.ticks
        if trade.aggressor is None:
            liquidity = "R" if trade.kind is _CROSS else "O"
        else:
            liquidity = "R" if trade.aggressor is order.side else "A"
        kind = self._partial_fill if order.leaves else self._fill
        price = ticks.text(trade.price)
        self._begin(out, order, copy_of)
        out.write(_FILL, order.id, order.client_id, trade.id, _letter(order), kind, trade.quantity, price)
        self._describe(out, order, ticks, _FILL_TAGS[trade.kind][liquidity], copy_of)

    def bust(self, out: Outbox, report: FillBusted, copy_of: str) -> None:
        bust, order, ticks, version = report.bust, report.order, report.instrument.ticks, self._version
        reference = optional(Tag.EXEC_REF_ID, f"{bust.id}{_letter(order)}")
        status = order_status(order)
        # In the matrices, what is undone or corrected is a fill, and a bust itself trades nothing.
        of_a_fill = ("2" if status == "2" else "1") if self._has_standard_states else None
        if bust.new_id is None:
            exec_id, kind = (
                str(report.exec_id),
                self._kind(_CANCEL, version.bust or of_a_fill, status, reference),
            )
            figures = _NO_FILL if self._has_standard_states else _last(bust.quantity, ticks.text(bust.price))
        else:
            exec_id = f"{bust.new_id}{_letter(order)}"
            kind = self._kind(_CORRECT, version.correction or of_a_fill, status, reference)
            figures = _last(bust.new_quantity, ticks.text(bust.new_price))
        self._begin(out, order, copy_of)
        out.write(_NEWS, order.id, order.client_id, exec_id, kind + figures)
        self._describe(out, order, ticks, optional(Tag.TRADE_TYPE, TRADE_TYPE_CODES[bust.kind]), copy_of)

    def status(self, out: Outbox, report: OrderStatus) -> None:
        order, mass = report.order, ""
        news = self._kind(_STATUS, self._version.status, order_status(order)) + _NO_FILL
        if report.total:
            mass = optional(Tag.MASS_STATUS_REQ_ID, report.mass_id) + optional(
                Tag.TOT_NUM_REPORTS, report.total
            )
            mass += optional(Tag.LAST_RPT_REQUESTED, flag(report.is_last))
        stock, own = (mass, "") if self._version.has_mass_reports else ("", mass)
        request = report.request
        if request is not None and request.route:  # Another desk may ask than the one that sent the order.
            out.write(AS_IS, request.route)
        else:
            self._begin(out, order, "")
        news += optional(Tag.ORD_STATUS_REQ_ID, None if request is None else request.status_id)
        out.write(_NEWS, order.id, order.client_id, 0, news + stock)
        self._describe(out, order, report.instrument.ticks, own, "")

    def order_refused(self, fields: Fields, report: OrderRefused, copy_of: str) -> str:
        refusal, extras = report.refusal, report.request.extras or NO_EXTRAS
        namesake = report.namesake if self._has_standard_states else None
        status = REJECTED if namesake is None else order_status(namesake.order)
        news = optional(Tag.EXEC_ID, report.exec_id) + self._kind(_NEW, REJECTED, status)
        body = self._refusal(fields, refusal, news, namesake) + optional(
            Tag.TEXT, text_with_tags(refusal, fields)
        )
        code = "" if self._is_plain else optional(Tag.ERROR_CODE, int(refusal.code))
        return ("" if copy_of else extras.route) + body + self._tail(extras, copy_of) + code

    def status_refused(self, fields: Fields, refusal: Refusal) -> str:
        """Without the reason's code and text."""
        news = optional(Tag.EXEC_ID, 0) + self._kind(_STATUS, self._version.status, REJECTED)
        return self._refusal(
            fields, refusal, news + optional(Tag.ORD_STATUS_REQ_ID, fields.get(Tag.ORD_STATUS_REQ_ID)), None
        )

    def _begin(self, out: Outbox, order: Order, copy_of: str) -> None:
        """The end of the header."""
        if order.extras is not None and not copy_of:
            out.write(AS_IS, order.extras.route)

    def _tail(self, extras: Extras, copy_of: str) -> str:
        """What comes back as it was sent, and whose a copy is."""
        echoed = "".join([optional(tag, value) for tag, value in extras.echoed if tag in self._echo_tags])
        if extras.expires_at is not None and self._version.reports_expire_time:
            echoed += optional(Tag.EXPIRE_TIME, timestamp_text(extras.expires_at))
        if not self._version.has_parties:
            return optional(Tag.CLIENT_ID, copy_of) + echoed
        return (
            optional(Tag.CROSS_ID, extras.cross_id)
            + parties_in(self._version, extras.parties, copy_of)
            + echoed
        )

    def _kind(self, trans_type: str, exec_type: str | None, status: str, reference: str = "") -> str:
        start = f"{Tag.EXEC_TRANS_TYPE}={trans_type}{SOH}" if self._version.has_exec_trans_type else ""
        return f"{start}{reference}{Tag.EXEC_TYPE}={exec_type or status}{SOH}{Tag.ORD_STATUS}={status}{SOH}"

    def _describe(self, out: Outbox, order: Order, ticks: TickTable, own_tags: str, copy_of: str) -> None:
        """The order as it stands, after what has just happened. A plain session does without `own_tags`."""
        terms, own_terms = self._terms_of(order)
        price, filled = order.price, order.filled
        if order.extras is not None and order.extras.short_sale is not None and order.side is SELL:
            terms = optional(Tag.SIDE, SHORT_SALE_CODES[order.extras.short_sale]) + terms.partition(SOH)[2]
        if (
            order.account
            or order.stop_price
            or order.expires
            or order.peak
            or order.improvement
            or order.minimum
        ):
            terms += _rare_terms(order, ticks)
        if price is None:
            out.write(_TERMS, order.symbol, order.quantity, terms)
        else:
            out.write(_TERMS_WITH_LIMIT, order.symbol, order.quantity, terms, ticks.text(price))
        mean, time = _average_price(order.value, filled, ticks) if filled else "0", self.transact_time
        copy = self._tail(order.extras or NO_EXTRAS, copy_of) if copy_of or order.extras is not None else ""
        if self._is_plain:
            out.write(_STATE, order.leaves, filled, mean, time, copy)
        else:
            out.write(
                _STATE_IN_DIALECT, order.leaves, filled, mean, time, copy, own_terms, order.priority, own_tags
            )

    def _terms_of(self, order: Order) -> tuple[str, str]:
        if order.type is LIMIT and order.validity is DAY:  # The commonest are spared the look-up.
            return self._day_limit_buy if order.side is BUY else self._day_limit_sell
        return self._terms[order.side, order.type, order.validity]

    def _refusal(self, fields: Fields, refusal: Refusal, news: str, namesake: OrderStatus | None) -> str:
        quantity, price, side = fields.get(Tag.ORDER_QTY), fields.get(Tag.PRICE), fields[Tag.SIDE]
        id, leaves, filled, mean = "NONE", 0, 0, "0"
        symbol, limit = fields[Tag.SYMBOL], None if price is None else f"{price:f}"
        if namesake is not None:
            order, ticks = namesake.order, namesake.instrument.ticks
            symbol, side = order.symbol, SIDE_CODES[order.side]
            limit = None if order.price is None else ticks.text(order.price)
            id, quantity, leaves, filled = str(order.id), order.quantity, order.leaves, order.filled
            mean = _average_price(order.value, filled, ticks) if filled else mean
        return "".join(
            [
                optional(Tag.ORDER_ID, id),
                optional(Tag.CL_ORD_ID, fields.get(Tag.CL_ORD_ID)),
                news,
                optional(Tag.ORD_REJ_REASON, _ORDER_REASONS.get(refusal.code, 0)),
                optional(Tag.SYMBOL, symbol),
                optional(Tag.SIDE, side if self._version.takes(Tag.SIDE, side) else UNDISCLOSED),
                optional(Tag.ORDER_QTY, quantity if isinstance(quantity, int | None) else f"{quantity:f}"),
                optional(Tag.ACCOUNT, fields.get(Tag.ACCOUNT)),
                optional(Tag.PRICE, limit),
                _NO_FILL,
                optional(Tag.LEAVES_QTY, leaves),
                optional(Tag.CUM_QTY, filled),
                optional(Tag.AVG_PX, mean),
                optional(Tag.TRANSACT_TIME, self.transact_time),
            ]
        )


def order_status(order: Order) -> str:
    if order.leaves:
        return "1" if order.filled else "0"
    return ENDED_CODES[order.status]


def _last(quantity: int, price: str) -> str:
    return optional(Tag.LAST_SHARES, quantity) + optional(Tag.LAST_PX, price)


def _letter(order: Order) -> str:
    """A fill's ExecID is its trade's id with this."""
    return "B" if order.side is BUY else "S"


def _rare_terms(order: Order, ticks: TickTable) -> str:
    return (
        optional(Tag.ACCOUNT, order.account)
        + optional(Tag.STOP_PX, None if order.stop_price is None else ticks.text(order.stop_price))
        + optional(Tag.EXPIRE_DATE, None if order.expires is None else f"{order.expires:%Y%m%d}")
        + optional(Tag.MAX_FLOOR, order.peak or None)
        + optional(Tag.PEG_DIFFERENCE, order.improvement or None)
        + optional(Tag.MIN_QTY, order.minimum or None)
    )


def _average_price(value: int, filled: int, ticks: TickTable) -> str:
    if not value % filled:
        return ticks.text(value // filled)
    divisor = filled * ticks.unit
    return format_scaled((value * 200_000_000 + divisor) // (2 * divisor), 8)
