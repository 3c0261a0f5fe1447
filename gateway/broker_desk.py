"""A broker's requests, turned into commands. A session can name only its own orders."""

from exchange.commands import Cancel, Cross, Replace
from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from exchange.orders import BUY, SELL, Order
from gateway.codes import CROSS_PURPOSES, CROSS_SIDE, SIDES
from gateway.executions import Executions
from gateway.jobs import Job
from gateway.message import Fields, Message
from gateway.session import Session
from gateway.terms import identifier, order_id, read_terms, unsupported


class BrokerDesk:
    def __init__(self, exchange: Exchange, executions: Executions) -> None:
        self._exchange = exchange
        self._executions = executions

    def new_order(self, session: Session, message: Message) -> Job:
        fields = message.fields
        try:
            session.claim(identifier(fields, 11))
            group = self._exchange.market(fields[55]).instrument.group
            side = SIDES.get(fields[54])
            if side is not None:
                yield read_terms(fields, session.member, group, side)
            elif fields[54] == CROSS_SIDE:
                yield Cross(
                    group,
                    read_terms(fields, session.member, group, BUY),
                    CROSS_PURPOSES.get(fields.get(2523, 0)),
                )
            else:
                raise unsupported(54, fields)
        except Refusal as refusal:
            self._executions.refuse_order(session, fields, refusal)

    def cancel_or_replace(self, session: Session, message: Message) -> Job:
        fields = message.fields
        order = self._find(session, fields[41], fields)
        try:
            session.claim(identifier(fields, 11))
            target = _check_target(order, fields)
            group = self._exchange.markets[target.symbol].instrument.group
            if message.type == "F":
                yield Cancel(group, target.id, fields[11])
            else:
                yield Replace(group, target.id, read_terms(fields, session.member, group, target.side))
        except Refusal as refusal:
            self._executions.refuse_cancel(session, message, order, refusal)

    def status(self, session: Session, message: Message) -> Job:
        fields = message.fields
        order = self._find(session, fields[11], fields)
        if order is None:
            self._executions.refuse_status(session, fields, _unknown(fields[11]))
        else:
            self._executions.status(order)
        yield from ()

    def _find(self, session: Session, client_id: str, fields: Fields) -> Order | None:
        """OrderID settles it where an order taken over from another session repeats a ClOrdID."""
        orders = self._exchange.ledger.orders
        order = orders.get(order_id(fields))
        if order is None or order.session != session.comp_id or order.client_id != client_id:
            order = orders.get(session.client_ids.get(client_id, 0))
            if order is not None and order.side is BUY and SIDES.get(fields[54]) is SELL:
                order = self._sell_side(order) or order
        return order if order is not None and order.session == session.comp_id else None

    def _sell_side(self, buy: Order) -> Order | None:
        """A cross is two orders under one ClOrdID, which names the buy. The sell is numbered next."""
        sell = self._exchange.ledger.orders.get(buy.id + 1)
        if sell is None or sell.side is not SELL:
            return None
        return sell if sell.session == buy.session and sell.client_id == buy.client_id else None


def _unknown(client_id: str) -> Refusal:
    return Refusal(ErrorCode.UNKNOWN_ORDER, f"unknown order: this session has none with ClOrdID {client_id}")


def _check_target(order: Order | None, fields: Fields) -> Order:
    if order is None:
        raise _unknown(fields[41])
    if not order.leaves:
        raise Refusal(ErrorCode.TOO_LATE, f"too late: the order is already {order.status}")
    if order.client_id != fields[41]:
        raise Refusal(
            ErrorCode.UNKNOWN_ORDER, f"unknown order: {fields[41]} was replaced, and is now {order.client_id}"
        )
    if order.symbol != fields[55] or order.side is not SIDES.get(fields[54]):
        raise Refusal(
            ErrorCode.UNKNOWN_ORDER, f"unknown order: {fields[41]} is a {order.side} of {order.symbol}"
        )
    return order
