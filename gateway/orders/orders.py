"""A broker's requests about one order. A session can name only its own."""

from exchange.commands import Cancel, Cross, NewOrder, Replace
from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from exchange.orders import BUY, SELL, Order
from gateway.jobs import Job
from gateway.orders.reporter import Reporter
from gateway.orders.reports import TargetRefused
from gateway.orders.requests import OrderRequest, ReplaceRequest, Request, StatusRequest, TargetedRequest
from gateway.orders.trader import Trader


class OrderHandler:
    def __init__(self, exchange: Exchange, reporter: Reporter) -> None:
        self._exchange = exchange
        self._reporter = reporter

    def enter(self, trader: Trader, request: OrderRequest) -> Job:
        is_fresh = False
        try:
            trader.check_id(request)  # An order that is taken uses it up as it is reported.
            is_fresh = True
            group = self._exchange.market(request.symbol).instrument.group
            terms = _in_group(request.terms, request, group)
            yield Cross(group, terms, request.purpose) if request.is_cross else terms
        except Refusal as refusal:
            if is_fresh:
                trader.use_up(request.id)
            self._reporter.refuse_order(trader, request, refusal)

    def cancel_or_replace(self, trader: Trader, request: TargetedRequest) -> Job:
        order = self._find(trader, request)
        try:
            trader.claim(request)
            target = _check_target(order, request)
            group = self._exchange.markets[target.symbol].instrument.group
            if isinstance(request, ReplaceRequest):
                yield Replace(group, target.id, _in_group(request.terms, request, group))
            else:
                yield Cancel(group, target.id, request.id)
        except Refusal as refusal:
            trader.tell(TargetRefused(request, refusal, order))

    def status(self, trader: Trader, request: StatusRequest) -> None:
        order = self._find(trader, request)
        if order is None:
            trader.tell(TargetRefused(request, _unknown(request), None))
        else:
            self._reporter.status(order)

    def _find(self, trader: Trader, request: TargetedRequest) -> Order | None:
        """The venue's id settles it where an order taken over from another session repeats a ClOrdID."""
        orders = self._exchange.ledger.orders
        order = orders.get(request.order_id)
        if order is None or order.session != trader.comp_id or order.client_id != request.orig_id:
            order = orders.get(trader.client_ids.order_of(request.orig_id))
            if order is not None and order.side is BUY and request.side is SELL:
                order = self._sell_side(order) or order
        return order if order is not None and order.session == trader.comp_id else None

    def _sell_side(self, buy: Order) -> Order | None:
        """A cross is two orders under one ClOrdID, which names the buy. The sell is numbered next."""
        sell = self._exchange.ledger.orders.get(buy.id + 1)
        if sell is None or sell.side is not SELL:
            return None
        return sell if sell.session == buy.session and sell.client_id == buy.client_id else None


def _in_group(terms: NewOrder | None, request: Request, group: str) -> NewOrder:
    if request.problem is not None:
        raise request.problem
    assert terms is not None
    terms.group = group
    return terms


def _unknown(request: TargetedRequest) -> Refusal:
    text = f"unknown order: this session has none with ClOrdID {request.orig_id}"
    return Refusal(ErrorCode.UNKNOWN_ORDER, text)


def _check_target(order: Order | None, request: TargetedRequest) -> Order:
    if order is None:
        raise _unknown(request)
    if not order.leaves:
        raise Refusal(ErrorCode.TOO_LATE, f"too late: the order is already {order.status}")
    if order.client_id != request.orig_id:
        text = f"unknown order: {request.orig_id} was replaced, and is now {order.client_id}"
        raise Refusal(ErrorCode.UNKNOWN_ORDER, text)
    if order.symbol != request.symbol or order.side is not request.side:
        text = f"unknown order: {request.orig_id} is a {order.side} of {order.symbol}"
        raise Refusal(ErrorCode.UNKNOWN_ORDER, text)
    return order
