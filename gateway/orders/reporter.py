"""Tells each member what the market's events mean for it."""

from typing import Final

from exchange.core import Exchange
from exchange.errors import ErrorCode, OnFailure, Refusal
from exchange.events import (
    Accepted,
    Action,
    AskForQuote,
    Cancelled,
    DayStarted,
    Event,
    Expired,
    LifeStepAccepted,
    OneSideAccepted,
    PhaseChanged,
    QuoteRemoved,
    QuotesAccepted,
    Refilled,
    Replaced,
    RequestForExecution,
    Restated,
    StateChanged,
    Trade,
    TradeBusted,
    TradeKind,
    Transferred,
)
from exchange.orders import Order
from gateway.members import Role
from gateway.orders.reports import (
    CANCELLED,
    NEW,
    REPLACED,
    Change,
    ChangePending,
    ExecutionPending,
    Fill,
    FillBusted,
    LifeStepTaken,
    OneSideNotice,
    OneSideTaken,
    OrderChanged,
    OrderRefused,
    OrderStatus,
    PhaseStatus,
    QuoteKilled,
    QuotesTaken,
    QuoteWanted,
    Report,
    SliceRenewed,
)
from gateway.orders.requests import OrderRequest, QuoteRequest, StatusRequest
from gateway.orders.shared import EntryDays
from gateway.orders.trader import Trader, by_firm

_CROSS: Final = TradeKind.CROSS
_PERIOD_EDGES: Final = (Action.ONE_SIDE_BEGINS, Action.ONE_SIDE_ENDS)


class Reporter:
    def __init__(self, exchange: Exchange, traders: dict[str, Trader], on_failure: OnFailure) -> None:
        self.last_exec_id = 0  # Of reports other than fills, which are known by their trade.
        self.last_notice = 0  # Of the requests to LPs, and the answers about instruments.
        self.count = 0  # Of events and status reports, as a measure of work.
        # What the events of the command in hand do not say.
        self.quote_request: QuoteRequest | None = None
        self.pending: Order | None = None  # As it stood before a request that a session is told is pending.
        self.entry_days = EntryDays(exchange.ledger)
        self._ledger = exchange.ledger
        self._markets = exchange.markets
        self._traders = traders
        self._providers = by_firm(traders.values(), Role.LP)
        self._on_failure = on_failure

    def report(self, events: list[Event]) -> None:
        self.count += len(events)
        for event in events:
            try:
                self._report(event)
            except Exception as error:
                self._on_failure(error)

    def status(
        self,
        order: Order,
        mass_id: str = "",
        total: int = 0,
        is_last: bool = False,
        request: StatusRequest | None = None,
    ) -> None:
        self.count += 1
        instrument = self._markets[order.symbol].instrument
        self._traders[order.session].tell(OrderStatus(order, instrument, mass_id, total, is_last, request))

    def refuse_order(self, trader: Trader, request: OrderRequest, refusal: Refusal) -> None:
        report = OrderRefused(request, refusal, self.next_exec_id())
        if refusal.code is ErrorCode.DUPLICATE_ID:
            order = self._ledger.orders.get(trader.client_ids.order_of(request.id))
            if order is not None and order.session == trader.comp_id:
                report.namesake = OrderStatus(order, self._markets[order.symbol].instrument)
        trader.tell_and_copy(report)

    def _report(self, event: Event) -> None:
        if isinstance(event, Trade):
            if event.kind is _CROSS:
                self._name(event.sell)
                self._name(event.buy)  # Where the two share a ClOrdID, it names the buy.
            instrument = self._markets[event.symbol].instrument
            self._traders[event.buy.session].tell_and_copy(Fill(event, event.buy, instrument))
            self._traders[event.sell.session].tell_and_copy(Fill(event, event.sell, instrument))
        elif isinstance(event, Accepted):
            self._name(event.order)
            self._change(NEW, event.order, "", "")
        elif isinstance(event, Cancelled):
            if event.previous_id is not None:
                self._name(event.order)
            self._change(CANCELLED, event.order, event.previous_id or "", event.reason)
        elif isinstance(event, Replaced):
            self._name(event.order)
            self._change(REPLACED, event.order, event.previous_id, "")
        else:
            self._report_rare(event)

    def _report_rare(self, event: Event) -> None:
        traders = self._traders
        match event:
            case Expired():
                self._change(Change.EXPIRED, event.order, "", "")
            case Restated():
                order, instrument = event.order, self._markets[event.order.symbol].instrument
                restated = OrderChanged(
                    Change.RESTATED, order, instrument, self.next_exec_id(), "", event.reason
                )
                restated.trading = event.trading
                traders[order.session].tell_and_copy(restated)
            case Refilled():
                instrument = self._markets[event.order.symbol].instrument
                traders[event.order.session].tell(SliceRenewed(event.order, instrument, event.trading))
            case QuoteRemoved():
                instrument = self._markets[event.order.symbol].instrument
                traders[event.order.session].tell(QuoteKilled(event.order, instrument, event.reason))
            case LifeStepAccepted():
                traders[event.session].tell(LifeStepTaken(event.symbol, event.step))
            case QuotesAccepted():
                traders[event.session].tell(
                    QuotesTaken(event.quote_id, event.refused, self.quote_request, event.taken)
                )
            case OneSideAccepted():
                traders[event.session].tell(OneSideTaken(event.client_id, event.symbol, event.side))
            case RequestForExecution():
                _notify(
                    self._providers.get(event.firm, []), ExecutionPending(event.symbol, self.next_notice())
                )
            case AskForQuote():
                _notify(
                    self._providers.get(event.firm, []),
                    QuoteWanted(event.symbol, event.reason, self.next_notice(), event.repeats),
                )
            case StateChanged() if event.action in _PERIOD_EDGES and event.one_side is not None:
                begins = event.action is Action.ONE_SIDE_BEGINS
                _notify(list(traders.values()), OneSideNotice(event.symbol, event.one_side, begins))
            case TradeBusted():
                self._bust(event, event.buy)
                self._bust(event, event.sell)
            case Transferred():
                self._hand_over(event.order)
            case PhaseChanged():
                for trader in traders.values():
                    if (request_id := trader.phase_requests.get(event.group)) is not None:
                        trader.tell(PhaseStatus(request_id, event.group, event.phase, is_unsolicited=True))
            case DayStarted():
                self._start_day()

    def _start_day(self) -> None:
        shared: list[Order] = []
        for trader in self._traders.values():
            open_orders = self._ledger.open_orders(trader.comp_id)
            if trader.shared is None:
                trader.start_day({order.client_id: order.id for order in open_orders})
            else:
                shared += open_orders
                trader.shared.weed()
                trader.start_day({})
        self.entry_days.start_day(shared)

    def _change(self, change: Change, order: Order, orig_id: str, reason: str) -> None:
        instrument = self._markets[order.symbol].instrument
        report = OrderChanged(change, order, instrument, self.next_exec_id(), orig_id, reason)
        if orig_id and self.pending is not None and self.pending.id == order.id:
            before, self.pending = self.pending, None
            before.client_id, before.extras = order.client_id, order.extras
            self._traders[order.session].tell_and_copy(
                ChangePending(change, before, instrument, report.exec_id, orig_id)
            )
        self._traders[order.session].tell_and_copy(report)

    def _bust(self, bust: TradeBusted, order: Order) -> None:
        exec_id = self.next_exec_id() if bust.new_id is None else 0
        report = FillBusted(bust, order, self._markets[order.symbol].instrument, exec_id)
        self._traders[order.session].tell_and_copy(report)

    def _hand_over(self, order: Order) -> None:
        """The new owner's own open order of that ClOrdID, if it has one, keeps the name."""
        namesake = self._ledger.orders.get(self._traders[order.session].client_ids.order_of(order.client_id))
        if namesake is None or not namesake.leaves or namesake.session != order.session:
            self._name(order)
        self.status(order)

    def _name(self, order: Order) -> None:
        self._traders[order.session].name(order)

    def next_notice(self) -> int:
        self.last_notice += 1
        return self.last_notice

    def next_exec_id(self) -> int:
        self.last_exec_id += 1
        return self.last_exec_id


def _notify(traders: list[Trader], notice: Report) -> None:
    for trader in traders:
        if trader.is_connected:
            trader.tell(notice)
