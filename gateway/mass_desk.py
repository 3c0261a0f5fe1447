"""A broker's requests that concern many orders: mass cancel, mass status and ownership."""

from typing import Final

from exchange.commands import Transfer
from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from exchange.orders import Order
from gateway.codes import SIDES
from gateway.executions import Executions
from gateway.jobs import Job
from gateway.members import Role
from gateway.message import Fields, Message
from gateway.rejects import business_reject, optional, why
from gateway.session import Session, by_firm
from gateway.terms import identifier, order_id, unsupported
from gateway.times import Times

_ONE_SYMBOL: Final = "1"
_ALL: Final = "7"
_CANCEL_REASONS: Final = {ErrorCode.UNSUPPORTED: 0, ErrorCode.UNKNOWN_SYMBOL: 1}


class MassDesk:
    def __init__(
        self, exchange: Exchange, executions: Executions, sessions: dict[str, Session], times: Times
    ) -> None:
        self._exchange = exchange
        self._executions = executions
        self._brokers = by_firm(sessions, Role.BROKER)
        self._times = times

    def cancel(self, session: Session, message: Message) -> Job:
        """FIX 4.2 has no mass cancel report, so a plain session gets only the orders' own."""
        fields = message.fields
        try:
            session.claim(identifier(fields, 11))
            orders = self._select(session, fields, 530)
        except Refusal as refusal:
            if session.member.is_plain:
                business_reject(session, message, refusal)
            else:
                reason = _CANCEL_REASONS.get(refusal.code, 99)
                self._report_cancel(session, fields, f"531=0\x01532={reason}\x01{why(session, refusal)}")
            return
        yield from self._exchange.removal(orders, "mass cancel")
        if not session.member.is_plain:
            self._report_cancel(session, fields, f"531={fields[530]}\x01533={len(orders)}\x01")

    def status(self, session: Session, message: Message) -> Job:
        fields = message.fields
        try:
            request = f"584={identifier(fields, 584)}\x01"
            orders = _some(self._select(session, fields, 585), "this session has no such open order")
        except Refusal as refusal:
            business_reject(session, message, refusal)
            return
        for order in orders:
            is_last = "Y" if order is orders[-1] else "N"
            self._executions.status(order, f"{request}911={len(orders)}\x01912={is_last}\x01")
        yield from ()

    def take_ownership(self, session: Session, message: Message) -> Job:
        fields, ledger = message.fields, self._exchange.ledger
        try:
            session.claim(identifier(fields, 11))
            orders = [
                order
                for owner in self._brokers[session.member.firm]
                for order in ledger.open_orders(owner.comp_id)
                if (37 not in fields or order.id == order_id(fields))
                and fields.get(55) in (None, order.symbol)
            ]
            for order in sorted(
                _some(orders, "this firm has no such open order"), key=lambda order: order.id
            ):
                yield Transfer(self._group_of(order), order.id, session.comp_id)
        except Refusal as refusal:
            business_reject(session, message, refusal)

    def _select(self, session: Session, fields: Fields, scope_tag: int) -> list[Order]:
        """The session's open orders that the request selects."""
        scope, symbol, side = str(fields[scope_tag]), fields.get(55), SIDES.get(fields.get(54, ""))
        if scope not in (_ONE_SYMBOL, _ALL):
            raise unsupported(scope_tag, fields)
        if 54 in fields and side is None:
            raise unsupported(54, fields)
        if scope == _ALL:
            symbol = None  # Engines that always send a Symbol fill it with something like [N/A].
        elif symbol is None:
            raise Refusal(ErrorCode.MISSING_FIELD, "a request for one symbol needs Symbol (55)")
        else:
            self._exchange.market(symbol)
        return [
            order
            for order in self._exchange.ledger.open_orders(session.comp_id)
            if symbol in (None, order.symbol)
            and side in (None, order.side)
            and fields.get(1) in (None, order.account)
        ]

    def _group_of(self, order: Order) -> str:
        return self._exchange.markets[order.symbol].instrument.group

    def _report_cancel(self, session: Session, fields: Fields, outcome: str) -> None:
        scope = f"530={fields[530]}\x01{optional(55, fields.get(55))}{optional(54, fields.get(54))}"
        session.send("r", f"11={fields[11]}\x0137=NONE\x01{scope}60={self._times.transact_time}\x01{outcome}")


def _some(orders: list[Order], otherwise: str) -> list[Order]:
    if not orders:
        raise Refusal(ErrorCode.UNKNOWN_ORDER, otherwise)
    return orders
