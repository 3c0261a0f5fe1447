"""Members that give the order manager typed requests, and word its reports so that they compare whole."""

from decimal import Decimal

from exchange.commands import NewOrder, QuoteEntry
from exchange.orders import BUY, SELL, OrderType
from exchange.schedule import SECOND
from gateway.members import Member
from gateway.orders import reports, requests
from gateway.orders.trader import Recipient
from gateway.times import Times
from tests.support.in_memory import START, Trading


def member(comp_id, **settings):
    """Its firm is its CompID up to the first underscore."""
    return Member(comp_id=comp_id, firm=comp_id.partition("_")[0], **settings)


class OrdersVenue(Trading):
    """Every member is connected. A report is heard as its session's CompID, and then its words."""

    def __init__(self, *members, start=START):
        super().__init__(members, Times(), start)
        self.sessions = [Session(self, trader) for trader in self.orders.traders.values()]
        self.heard = []
        self.exec_ids = []

    def do(self, job):
        """Returns what everybody has heard, in order."""
        self.run(job)
        heard, self.heard = self.heard, []
        return heard

    def disconnect(self, *sessions):
        return self.do(self.orders.disconnect([session.trader for session in sessions]))

    def pass_a_day(self):
        return self.do(self._timers_until(self.times.market + 86_400 * SECOND))

    def _timers_until(self, end):
        while (deadline := self.exchange.deadline()) <= end:
            self.times.market = deadline
            yield from self.exchange.due(deadline)
        self.times.market = end


class Session(Recipient):
    def __init__(self, venue, trader):
        self.trader = trader
        self._venue = venue
        trader.recipient, trader.is_connected = self, True

    def ask(self, request, is_resend=False):
        request.is_resend = is_resend
        return self._venue.do(self._venue.orders.submit(self.trader, request))

    def buy(self, id, quantity=10, price="10", symbol="S", is_resend=False, side=BUY, **more):
        terms = self._terms(id, symbol, side, quantity, price, **more)
        return self.ask(requests.OrderRequest(id, symbol, terms), is_resend)

    def sell(self, id, quantity=10, price="10", **more):
        return self.buy(id, quantity, price, side=SELL, **more)

    def replace(self, id, orig_id, quantity, price="10"):
        terms = self._terms(id, "S", BUY, quantity, price)
        return self.ask(requests.ReplaceRequest(id, orig_id, "S", BUY, terms))

    def cancel(self, id, orig_id, symbol="S", side=BUY, order_id=0):
        return self.ask(requests.CancelRequest(id, orig_id, symbol, side, order_id))

    def status(self, id, is_resend=False):
        return self.ask(requests.StatusRequest(id, id, "S", BUY), is_resend)

    def quote(self, id, is_resend=False):
        """100 of W on each side, at 9 and 11."""
        entry = QuoteEntry("W", Decimal(9), 100, Decimal(11), 100)
        return self.ask(requests.QuoteRequest(id, [entry]), is_resend)

    def deliver(self, report, copy_of):
        copy = [f"copy of {copy_of}"] if copy_of else []
        self._venue.heard.append((self.trader.comp_id, *_words(report), *copy))
        if hasattr(report, "exec_id"):
            self._venue.exec_ids.append(report.exec_id)

    def _terms(self, id, symbol, side, quantity, price, **more):
        who = self.trader.comp_id, self.trader.member.firm
        return NewOrder("", symbol, *who, id, side, OrderType.LIMIT, quantity, Decimal(price), **more)


def _words(report):
    match report:
        case reports.OrderChanged():
            was = [f"was {report.orig_id}"] if report.orig_id else []
            return report.change.value, report.order.client_id, *was
        case reports.Fill():
            return "fill", report.order.client_id, report.trade.quantity
        case reports.FillBusted():
            return "bust", report.order.client_id
        case reports.OrderStatus():
            place = [f"{'last' if report.is_last else 'one'} of {report.total}"] if report.total else []
            return "status", report.order.client_id, report.order.leaves, *place
        case reports.OrderRefused() | reports.TargetRefused() | reports.RequestRefused():
            return "refused", report.request.id, report.refusal.code
        case reports.Declined():
            return "declined", report.request.id, report.refusal.code
        case reports.MassCancelled():
            return "mass cancelled", report.request.id, report.count
        case reports.QuotesTaken():
            return "quoted", report.quote_id, *report.refused
        case reports.QuoteKilled():
            return "quote killed", report.side.side
        case reports.QuoteWanted():
            return "quote wanted", report.symbol
        case reports.PhaseStatus():
            return "phase", report.request_id, report.group, report.phase
    return (report,)
