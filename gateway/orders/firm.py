"""Requests about the orders that a firm's sessions share. Any of them may name any order."""

from exchange import reasons
from exchange.commands import Cancel, Replace, Transfer, WithdrawQuotes
from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from exchange.orders import LIMIT, Order
from gateway.jobs import Job
from gateway.orders.reporter import Reporter
from gateway.orders.reports import MassBegun, MassCancelled, OrderStatus, OwnershipTaken, TargetRefused
from gateway.orders.requests import (
    FirmCancelRequest,
    FirmOwnershipRequest,
    ReplaceRequest,
    StatusRequest,
    TargetedRequest,
)
from gateway.orders.shared import SharedOrders
from gateway.orders.trader import Trader


class FirmHandler:
    def __init__(self, exchange: Exchange, reporter: Reporter) -> None:
        self._exchange = exchange
        self._reporter = reporter

    def target(self, trader: Trader, request: TargetedRequest, shared: SharedOrders) -> Job:
        """Whoever cancels or replaces an order becomes its owner, and so gets the answer."""
        try:
            if request.problem is not None:
                raise request.problem
            order = shared.find(request.symbol, request.order_id, request.orig_id)
            instrument = self._exchange.markets[order.symbol].instrument
            if isinstance(request, StatusRequest):
                trader.tell(OrderStatus(order, instrument, request=request))
                return
            _check_repeated(order, request)
            self._reporter.pending = order.copy() if trader.hears_pending else None
            if isinstance(request, ReplaceRequest):
                if request.terms_problem is not None:
                    raise request.terms_problem
                terms = request.terms
                assert terms is not None
                terms.group, terms.client_id, terms.is_whole = instrument.group, order.client_id, True
                yield Replace(instrument.group, order.id, terms)
                return
            if order.session != trader.comp_id:
                yield Transfer(instrument.group, order.id, trader.comp_id, is_silent=True)
            yield Cancel(instrument.group, order.id, order.client_id)
        except Refusal as refusal:
            self._reporter.pending = None
            trader.tell(TargetRefused(request, refusal, None))

    def cancel(self, trader: Trader, request: FirmCancelRequest, shared: SharedOrders) -> Job:
        """Raises Refusal, as the next does."""
        if request.problem is not None:
            raise request.problem
        exchange = self._exchange
        markets = exchange.markets.values() if request.symbol is None else [exchange.market(request.symbol)]
        groups = {
            market.symbol: market.instrument.group
            for market in markets
            if request.groups is None or market.instrument.group in request.groups
        }
        standing = [
            side for symbol in groups for side in exchange.markets[symbol].quotes() if side is not None
        ]
        quotes = [
            side for side in standing if side.session in shared.sessions and _is_selected(side, request)
        ]
        orders = [
            each for each in shared.open_orders() if each.symbol in groups and _is_selected(each, request)
        ]
        trader.tell(MassBegun(request))
        for symbol, session in dict.fromkeys([(side.symbol, side.session) for side in quotes]):
            yield WithdrawQuotes(groups[symbol], session, reasons.MASS_CANCEL, symbol, request.side)
        yield from exchange.removal(orders, reasons.MASS_CANCEL)
        trader.tell(MassCancelled(request, len(quotes) + len(orders)))

    def take_ownership(self, trader: Trader, request: FirmOwnershipRequest, shared: SharedOrders) -> Job:
        if request.problem is not None:
            raise request.problem
        group = self._exchange.market(request.symbol).instrument.group
        if request.order_id or request.orig_id:
            orders = [shared.find(request.symbol, request.order_id, request.orig_id)]
        else:
            orders = [order for order in shared.open_orders() if order.symbol == request.symbol]
        orders = [order for order in orders if request.session in (None, order.session)]
        trader.tell(MassBegun(request))
        for order in orders:
            yield Transfer(group, order.id, trader.comp_id)
        trader.tell(OwnershipTaken(request, len(orders)))


def _check_repeated(order: Order, request: TargetedRequest) -> None:
    is_iceberg = order.type is LIMIT and order.peak > 0
    if request.side is not order.side or request.kind != (order.type, is_iceberg):
        kind = "iceberg" if is_iceberg else order.type
        text = f"unknown order: the side and the type must be the order's, which are {order.side} and {kind}"
        raise Refusal(ErrorCode.UNKNOWN_ORDER, text)


def _is_selected(order: Order, request: FirmCancelRequest) -> bool:
    return (
        request.side in (None, order.side)
        and request.account_type in (None, order.account_type)
        and request.session in (None, order.session)
    )
