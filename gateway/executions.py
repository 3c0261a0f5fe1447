"""ExecutionReport and OrderCancelReject."""

from typing import Final

from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from exchange.events import Trade, TradeBusted, TradeKind
from exchange.orders import BUY, Order
from exchange.prices import TickTable, format_scaled
from gateway.codes import (
    ENDED_CODES,
    NOT_STOCK_TYPES,
    ORDER_TYPES,
    SIDES,
    TRADE_TYPE_CODES,
    VALIDITIES,
)
from gateway.members import Role
from gateway.message import Fields, Message
from gateway.rejects import optional, why
from gateway.session import Session, by_firm
from gateway.times import Times

_NO_FILL: Final = "32=0\x0131=0\x01"
_PARTIAL_FILL: Final = "\x0120=0\x01150=1\x0139=1\x01"
_FILL: Final = "\x0120=0\x01150=2\x0139=2\x01"
# Side, OrdType and TimeInForce, as stock tags and as the dialect's own: FIX 4.2 lacks some order types.
_TERMS: Final = {
    (side, type, validity): (
        f"54={side_code}\x01{'' if code in NOT_STOCK_TYPES else optional(40, code)}59={validity_code}\x01",
        optional(40, code) if code in NOT_STOCK_TYPES else "",
    )
    for side_code, side in SIDES.items()
    for code, type in ORDER_TYPES.items()
    for validity_code, validity in VALIDITIES.items()
}
_CROSS: Final = TradeKind.CROSS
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
_CANCEL_REASONS: Final = {ErrorCode.TOO_LATE: 0, ErrorCode.UNKNOWN_ORDER: 1}


class Executions:
    def __init__(self, exchange: Exchange, sessions: dict[str, Session], times: Times) -> None:
        self.last_id = 0  # Of reports other than fills, which take their ExecID from the trade.
        self.count = 0  # Of all reports, as a measure of work.
        self._markets = exchange.markets
        self._sessions = sessions
        self._times = times
        self._drop_copies = by_firm(sessions, Role.DROP_COPY)

    def change(self, order: Order, exec_type: str, extra: str = "") -> None:
        status = "5" if exec_type == "5" and not order.filled else order_status(order)
        self.last_id += 1
        news = f"17={self.last_id}\x0120=0\x01150={exec_type}\x0139={status}\x01{extra}32=0\x0131=0\x01"
        self._report(order, self._markets[order.symbol].instrument.ticks, news, "")

    def fills(self, trade: Trade) -> None:
        """The buyer's report, then the seller's."""
        ticks, aggressor, kind = self._markets[trade.symbol].instrument.ticks, trade.aggressor, trade.kind
        exec_id, figures = f"17={trade.id}", f"32={trade.quantity}\x0131={ticks.text(trade.price)}\x01"
        for order, letter in ((trade.buy, "B"), (trade.sell, "S")):
            if aggressor is None:
                liquidity = "R" if kind is _CROSS else "O"
            else:
                liquidity = "R" if aggressor is order.side else "A"
            news = f"{exec_id}{letter}{_PARTIAL_FILL if order.leaves else _FILL}{figures}"
            self._report(order, ticks, news, f"9730={liquidity}\x0121010={TRADE_TYPE_CODES[kind]}\x01")

    def bust(self, bust: TradeBusted, order: Order) -> None:
        side, status = "B" if order.side is BUY else "S", order_status(order)
        if bust.new_id is None:
            self.last_id += 1
            identity, price, quantity = f"17={self.last_id}\x0120=1", bust.price, bust.quantity
        else:
            identity, price, quantity = f"17={bust.new_id}{side}\x0120=2", bust.new_price, bust.new_quantity
        ticks = self._markets[order.symbol].instrument.ticks
        self._report(
            order,
            ticks,
            f"{identity}\x0119={bust.id}{side}\x01150={status}\x0139={status}\x0132={quantity}\x01"
            f"31={ticks.text(price)}\x01",
            f"21010={TRADE_TYPE_CODES[bust.kind]}\x01",
        )

    def status(self, order: Order, own_tags: str = "") -> None:
        status = order_status(order)
        news = f"17=0\x0120=3\x01150={status}\x0139={status}\x01{_NO_FILL}"
        self._report(order, self._markets[order.symbol].instrument.ticks, news, own_tags, is_copied=False)

    def refuse_order(self, session: Session, fields: Fields, refusal: Refusal) -> None:
        self.last_id += 1
        body = self._refusal(fields, f"17={self.last_id}\x0120=0\x01", refusal)
        self._send(session, f"{body}58={refusal.text}\x01", f"9955={refusal.code:d}\x01", True)

    def refuse_status(self, session: Session, fields: Fields, refusal: Refusal) -> None:
        session.send("8", self._refusal(fields, "17=0\x0120=3\x01", refusal) + why(session, refusal))

    def refuse_cancel(
        self, session: Session, message: Message, order: Order | None, refusal: Refusal
    ) -> None:
        fields = message.fields
        order_id, status = ("NONE", "8") if order is None else (order.id, order_status(order))
        session.send(
            "9",
            f"37={order_id}\x0111={fields[11]}\x0141={fields[41]}\x0139={status}\x01"
            f"60={self._times.transact_time}\x01434={1 if message.type == 'F' else 2}\x01"
            f"102={_CANCEL_REASONS.get(refusal.code, 2)}\x01{why(session, refusal)}",
        )

    def _report(
        self, order: Order, ticks: TickTable, news: str, own_tags: str, is_copied: bool = True
    ) -> None:
        """The order as it stands, around what has just happened."""
        stock_terms, own_terms = _TERMS[order.side, order.type, order.validity]
        price, filled = order.price, order.filled
        if (
            order.account
            or order.stop_price
            or order.expires
            or order.peak
            or order.improvement
            or order.minimum
        ):
            stock_terms += _rare_terms(order, ticks)
        limit = "" if price is None else f"44={ticks.text(price)}\x01"
        mean = _average_price(order.value, filled, ticks) if filled else "0"
        self._send(
            self._sessions[order.session],
            f"37={order.id}\x0111={order.client_id}\x01{news}55={order.symbol}\x0138={order.quantity}\x01"
            f"{stock_terms}{limit}151={order.leaves}\x0114={filled}\x016={mean}\x0160={self._times.transact_time}\x01",
            f"{own_terms}21004={order.priority}\x01{own_tags}",
            is_copied,
        )

    def _send(self, session: Session, stock_tags: str, own_tags: str, is_copied: bool) -> None:
        self.count += 1
        session.send("8", stock_tags, own_tags)
        if is_copied and self._drop_copies:
            for copy in self._drop_copies.get(session.member.firm, ()):
                copy.send("8", f"{stock_tags}109={session.comp_id}\x01", own_tags)

    def _refusal(self, fields: Fields, identity: str, refusal: Refusal) -> str:
        quantity = fields.get(38)
        echo = optional(38, quantity if isinstance(quantity, int | None) else f"{quantity:f}")
        echo += optional(1, fields.get(1)) + (f"44={fields[44]:f}\x01" if 44 in fields else "")
        return (
            f"37=NONE\x0111={fields[11]}\x01{identity}150=8\x0139=8\x01"
            f"103={_ORDER_REASONS.get(refusal.code, 0)}\x0155={fields[55]}\x0154={fields[54]}\x01"
            f"{echo}{_NO_FILL}151=0\x0114=0\x016=0\x0160={self._times.transact_time}\x01"
        )


def _rare_terms(order: Order, ticks: TickTable) -> str:
    return (
        optional(1, order.account)
        + optional(99, None if order.stop_price is None else ticks.text(order.stop_price))
        + optional(432, None if order.expires is None else f"{order.expires:%Y%m%d}")
        + optional(111, order.peak or None)
        + optional(211, order.improvement or None)
        + optional(110, order.minimum or None)
    )


def order_status(order: Order) -> str:
    if order.leaves:
        return "1" if order.filled else "0"
    return ENDED_CODES[order.status]


def _average_price(value: int, filled: int, ticks: TickTable) -> str:
    if not value % filled:
        return ticks.text(value // filled)
    divisor = filled * ticks.unit
    return format_scaled((value * 200_000_000 + divisor) // (2 * divisor), 8)
