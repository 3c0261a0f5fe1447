"""A broker's requests that concern many orders: mass cancel, mass status and ownership."""

from exchange import reasons
from exchange.commands import Transfer
from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from exchange.orders import Order
from gateway.jobs import Job
from gateway.members import Role
from gateway.orders.reporter import Reporter
from gateway.orders.reports import MassCancelled
from gateway.orders.requests import MassCancelRequest, MassRequest, MassStatusRequest, OwnershipRequest
from gateway.orders.trader import Trader, by_firm


class MassHandler:
    """Each method raises Refusal if there is nothing that it can do."""

    def __init__(self, exchange: Exchange, reporter: Reporter, traders: dict[str, Trader]) -> None:
        self._exchange = exchange
        self._reporter = reporter
        self._brokers = by_firm([each for each in traders.values() if each.shared is None], Role.BROKER)

    def cancel(self, trader: Trader, request: MassCancelRequest) -> Job:
        trader.claim(request)
        orders = self._select(trader, request)
        yield from self._exchange.removal(orders, reasons.MASS_CANCEL)
        trader.tell(MassCancelled(request, len(orders)))

    def status(self, trader: Trader, request: MassStatusRequest) -> None:
        orders = self._select(trader, request)
        if not orders:
            raise Refusal(ErrorCode.UNKNOWN_ORDER, "this session has no such open order")
        for order in orders:
            self._reporter.status(order, request.id, total=len(orders), is_last=order is orders[-1])

    def take_ownership(self, trader: Trader, request: OwnershipRequest) -> Job:
        trader.claim(request)
        exchange = self._exchange
        orders = [
            order
            for owner in self._brokers[trader.member.firm]
            for order in exchange.ledger.open_orders(owner.comp_id)
            if request.order_id in (None, order.id) and request.symbol in (None, order.symbol)
        ]
        if not orders:
            raise Refusal(ErrorCode.UNKNOWN_ORDER, "this firm has no such open order")
        for order in sorted(orders, key=lambda order: order.id):
            yield Transfer(exchange.markets[order.symbol].instrument.group, order.id, trader.comp_id)

    def _select(self, trader: Trader, request: MassRequest) -> list[Order]:
        if request.problem is not None:
            raise request.problem
        if request.symbol is not None:
            self._exchange.market(request.symbol)
        return [
            order
            for order in self._exchange.ledger.open_orders(trader.comp_id)
            if request.symbol in (None, order.symbol)
            and request.side in (None, order.side)
            and request.account in (None, order.account)
        ]
