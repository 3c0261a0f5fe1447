"""The order manager on an exchange, with no protocol, socket or event loop."""

from exchange.errors import Refusal
from exchange.models import new_exchange
from exchange.order_driven.rules import OrderDrivenRules
from exchange.warrants.rules import WarrantRules
from gateway.jobs import Step
from gateway.orders.manager import OrderManager
from tests.support.core import ZONE, listed, moment

START = moment("10:00")
ISIN = "FR0000000002"  # T's.


class Trading:
    """The shares S and T are in the group E. The warrant W is in the group G, and its LP is ISSUER."""

    def __init__(self, members, times, start=START, rfe=False, shares=None, warrants=None, **terms):
        """`shares` and `warrants` are their groups' rules, and `terms` are S's."""
        groups = [
            OrderDrivenRules(id="E", **(shares or {})),
            WarrantRules(id="G", rfe=rfe, **(warrants or {})),
        ]
        instruments = [
            listed("S", "E", 1, reference="10.00", **terms),
            listed("T", "E", 2, reference="10.00", isin=ISIN, currency="EUR"),
            listed("W", "G", 3, reference="10.00", lp="ISSUER"),
        ]
        times.set(start, start)
        self.times = times
        self.exchange = new_exchange(groups, instruments, ZONE, start)
        self.orders = OrderManager(members, self.exchange, times)

    def run(self, job):
        """Runs a job to its end, as the runtime would, and commits."""
        refusal = None
        while True:
            try:
                step = next(job) if refusal is None else job.throw(refusal)
            except StopIteration:
                return self.commit()
            refusal = self.commit() if isinstance(step, Step) else self._execute(step)

    def advance(self, duration):
        end = self.times.market + duration
        while (deadline := self.exchange.deadline()) <= end:
            self.times.market = deadline
            self.run(self.exchange.due(deadline))
        self.times.market = end

    def commit(self):
        """With no protocol, there is nothing to send."""

    def _execute(self, command):
        try:
            self.orders.reporter.report(self.exchange.execute(command, self.times.market))
        except Refusal as refusal:
            return refusal
        return self._execute(self.exchange.follow_ups.popleft()) if self.exchange.follow_ups else None
