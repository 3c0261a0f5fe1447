"""A broker's requests about one order. A session can name only its own."""

from exchange.commands import Cancel, Cross, NewOrder, Replace
from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from exchange.orders import BUY, SELL, Order
from gateway.jobs import Job
from gateway.orders.omissions import keep_omitted
from gateway.orders.reporter import Reporter
from gateway.orders.reports import TargetRefused
from gateway.orders.requests import (
    CrossRequest,
    OrderRequest,
    ReplaceRequest,
    Request,
    StatusRequest,
    TargetedRequest,
)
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
            group = self._group_of(request)
            terms = _in_group(request.terms, request, group)
            yield Cross(group, terms, request.purpose) if request.is_cross else terms
        except Refusal as refusal:
            if is_fresh:
                trader.use_up(request.id)
            self._reporter.refuse_order(trader, request, refusal)

    def cross(self, trader: Trader, request: CrossRequest) -> Job:
        """Each side uses up its ClOrdID, and each gets a fill or the one refusal."""
        refusal = None
        for side in request.sides:
            try:
                trader.claim(side)
            except Refusal as refused:
                refusal = refusal or refused
        try:
            if refusal is not None:
                raise refusal
            group = self._group_of(request.sides[0])
            if request.problem is not None:
                raise request.problem
            one, other = [_in_group(side.terms, side, group) for side in request.sides]
            buy, sell = (one, other) if one.side is BUY else (other, one)
            yield Cross(group, buy, request.purpose, sell)
        except Refusal as refused:
            for side in request.sides:
                self._reporter.refuse_order(trader, side, refused)

    def cancel_or_replace(self, trader: Trader, request: TargetedRequest) -> Job:
        order = self._find(trader, request)
        try:
            trader.claim(request)
            target = _check_target(order, request)
            instrument = self._exchange.markets[target.symbol].instrument
            self._reporter.pending = target.copy() if trader.hears_pending else None
            if isinstance(request, ReplaceRequest):
                terms = _in_group(request.terms, request, instrument.group)
                if request.omitted:
                    keep_omitted(terms, request.omitted, target, instrument.ticks)
                yield Replace(instrument.group, target.id, terms, trader.member.has_standard_states)
            elif request.problem is not None:
                raise request.problem
            else:
                yield Cancel(instrument.group, target.id, request.id, "", request.route)
        except Refusal as refusal:
            self._reporter.pending = None
            trader.tell(TargetRefused(request, refusal, order))

    def status(self, trader: Trader, request: StatusRequest) -> None:
        order = self._find(trader, request)
        if order is None:
            trader.tell(TargetRefused(request, _unknown(request), None))
        else:
            self._reporter.status(order, request=request)

    def _group_of(self, request: OrderRequest) -> str:
        if request.problem is not None and request.problem.code is ErrorCode.UNKNOWN_SYMBOL:
            raise request.problem  # It says how the instrument was named.
        return self._exchange.market(request.symbol).instrument.group

    def _find(self, trader: Trader, request: TargetedRequest) -> Order | None:
        """The venue's id settles it where an order taken over from another session repeats a ClOrdID."""
        orders = self._exchange.ledger.orders
        order = orders.get(request.order_id)
        if not request.orig_id and order is not None and order.session == trader.comp_id:
            request.orig_id = order.client_id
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
    name = f"ClOrdID {request.orig_id}" if request.orig_id else "that OrderID, and no ClOrdID was given"
    text = f"unknown order: this session has none with {name}"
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
