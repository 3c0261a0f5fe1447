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
    SIDE_CODES,
    TRADE_TYPE_CODES,
    VALIDITY_CODES,
)
from gateway.members import Role
from gateway.message import Fields, Message
from gateway.rejects import optional, why
from gateway.session import Session, by_firm
from gateway.times import Times

_NO_FILL: Final = "32=0\x0131=0\x01"
# OrdType goes with the dialect's own tags where its value is not FIX 4.2's.
_STOCK_TYPES: Final = {
    type: "" if code in NOT_STOCK_TYPES else f"40={code}\x01" for code, type in ORDER_TYPES.items()
}
_OWN_TYPES: Final = {
    type: "" if _STOCK_TYPES[type] else f"40={code}\x01" for code, type in ORDER_TYPES.items()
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
        self._markets = exchange.markets
        self._sessions = sessions
        self._times = times
        self._drop_copies = by_firm(sessions, Role.DROP_COPY)

    def change(self, order: Order, exec_type: str, extra: str = "") -> None:
        status = "5" if exec_type == "5" and not order.filled else order_status(order)
        self.last_id += 1
        self._report(
            order, f"17={self.last_id}\x0120=0\x01150={exec_type}\x0139={status}\x01{extra}{_NO_FILL}", ""
        )

    def fill(self, trade: Trade, order: Order) -> None:
        status = "1" if order.leaves else "2"
        price = self._markets[order.symbol].instrument.ticks.text(trade.price)
        if trade.aggressor is None:
            liquidity = "R" if trade.kind is _CROSS else "O"
        else:
            liquidity = "R" if trade.aggressor is order.side else "A"
        self._report(
            order,
            f"17={trade.id}{'B' if order.side is BUY else 'S'}\x0120=0\x01150={status}\x0139={status}\x01"
            f"32={trade.quantity}\x0131={price}\x01",
            f"9730={liquidity}\x0121010={TRADE_TYPE_CODES[trade.kind]}\x01",
        )

    def bust(self, bust: TradeBusted, order: Order) -> None:
        side, status = "B" if order.side is BUY else "S", order_status(order)
        if bust.new_id is None:
            self.last_id += 1
            identity, price, quantity = f"17={self.last_id}\x0120=1", bust.price, bust.quantity
        else:
            identity, price, quantity = f"17={bust.new_id}{side}\x0120=2", bust.new_price, bust.new_quantity
        self._report(
            order,
            f"{identity}\x0119={bust.id}{side}\x01150={status}\x0139={status}\x0132={quantity}\x01"
            f"31={self._markets[order.symbol].instrument.ticks.text(price)}\x01",
            f"21010={TRADE_TYPE_CODES[bust.kind]}\x01",
        )

    def status(self, order: Order, own_tags: str = "") -> None:
        status = order_status(order)
        body = self._body(order, f"17=0\x0120=3\x01150={status}\x0139={status}\x01{_NO_FILL}")
        _send(self._sessions[order.session], body, _own_tags(order) + own_tags)

    def refuse_order(self, session: Session, fields: Fields, refusal: Refusal) -> None:
        self.last_id += 1
        body = self._refusal(fields, f"17={self.last_id}\x0120=0\x01", refusal)
        self._send_and_copy(session, f"{body}58={refusal.text}\x01", f"9955={refusal.code:d}\x01")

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

    def _report(self, order: Order, news: str, own_tags: str) -> None:
        self._send_and_copy(
            self._sessions[order.session], self._body(order, news), _own_tags(order) + own_tags
        )

    def _send_and_copy(self, session: Session, stock_tags: str, own_tags: str) -> None:
        _send(session, stock_tags, own_tags)
        for copy in self._drop_copies.get(session.member.firm, ()):
            _send(copy, f"{stock_tags}109={session.comp_id}\x01", own_tags)

    def _body(self, order: Order, news: str) -> str:
        """The stock fields of a report: the order as it stands, around what has just happened."""
        ticks = self._markets[order.symbol].instrument.ticks
        terms = "" if order.price is None else f"44={ticks.text(order.price)}\x01"
        if order.account:
            terms += f"1={order.account}\x01"
        if order.stop_price is not None:
            terms += f"99={ticks.text(order.stop_price)}\x01"
        if order.expires is not None:
            terms += f"432={order.expires:%Y%m%d}\x01"
        if order.peak:
            terms += f"111={order.peak}\x01"
        if order.improvement:
            terms += f"211={order.improvement}\x01"
        if order.minimum:
            terms += f"110={order.minimum}\x01"
        return (
            f"37={order.id}\x0111={order.client_id}\x01{news}55={order.symbol}\x0154={SIDE_CODES[order.side]}\x01"
            f"38={order.quantity}\x01{_STOCK_TYPES[order.type]}59={VALIDITY_CODES[order.validity]}\x01"
            f"{terms}151={order.leaves}\x0114={order.filled}\x01"
            f"6={_average_price(order, ticks) if order.filled else '0'}\x0160={self._times.transact_time}\x01"
        )

    def _refusal(self, fields: Fields, identity: str, refusal: Refusal) -> str:
        quantity = fields.get(38)
        echo = optional(38, quantity if isinstance(quantity, int | None) else f"{quantity:f}")
        echo += optional(1, fields.get(1)) + (f"44={fields[44]:f}\x01" if 44 in fields else "")
        return (
            f"37=NONE\x0111={fields[11]}\x01{identity}150=8\x0139=8\x01"
            f"103={_ORDER_REASONS.get(refusal.code, 0)}\x0155={fields[55]}\x0154={fields[54]}\x01"
            f"{echo}{_NO_FILL}151=0\x0114=0\x016=0\x0160={self._times.transact_time}\x01"
        )


def _send(session: Session, stock_tags: str, own_tags: str) -> None:
    session.send("8", stock_tags if session.member.is_plain else stock_tags + own_tags)


def _own_tags(order: Order) -> str:
    return f"{_OWN_TYPES[order.type]}21004={order.priority}\x01"


def order_status(order: Order) -> str:
    if order.leaves:
        return "1" if order.filled else "0"
    return ENDED_CODES[order.status]


def _average_price(order: Order, ticks: TickTable) -> str:
    if not order.value % order.filled:
        return ticks.text(order.value // order.filled)
    divisor: int = order.filled * 10**ticks.scale
    return format_scaled((order.value * 200_000_000 + divisor) // (2 * divisor), 8)
