import asyncio

import pytest

from examples.reference_member.broker import Broker
from tests.certify.bench import assert_caught, assert_certified


class CancelsByOrderId(Broker):
    async def send(self, type, client_id, terms):
        await super().send(type, client_id, {**terms, 41: "1"} if type == "F" else terms)


class BooksFillsAtTheLimit(Broker):
    async def about_order(self, order):
        return await super().about_order(order) | {"mean_price": self.orders[order].terms[44]}


class KeepsOnlyTheLastFill(Broker):
    def on_report(self, order, report):
        if report[150] in "12":
            order.fills.clear()
        super().on_report(order, report)


class KeepsTheFirstClOrdId(Broker):
    def on_report(self, order, report):
        first = order.client_id
        super().on_report(order, report)
        order.client_id = first


class ReplacesBeforeTheAnswer(Broker):
    def new_terms(self, order, quantity, price):
        order.terms = super().new_terms(order, quantity, price)
        return order.terms


class ReusesARejectedClOrdId(Broker):
    def new_id(self):
        return next(
            (name for name, order in self.orders.items() if order.state == "rejected"), super().new_id()
        )


class TakesAnyAnswerAsCancelled(Broker):
    def on_cancel_reject(self, order, reject):
        order.state = "cancelled"


class IgnoresCancelsNotAskedFor(Broker):
    def on_report(self, order, report):
        if report[150] != "4" or 41 in report:
            super().on_report(order, report)


class IgnoresExpiry(Broker):
    def on_report(self, order, report):
        if report[150] != "C":
            super().on_report(order, report)


class DropsTheValidity(Broker):
    def terms(self, **instruction):
        return super().terms(**instruction) | {59: None}


class MassCancelsEverything(Broker):
    async def do_mass_cancel(self, symbol):
        await self.session.mass_cancel()


class RepeatsAnOrderThatDidNotTrade(Broker):
    async def do_order(self, **instruction):
        await super().do_order(**instruction)
        if not any(order.filled for order in self.orders.values()):
            await super().do_order(**instruction)


class MissesTheEndOfAPeriod(Broker):
    def on_one_side_notice(self, notice):
        if notice[9971] == "B":
            super().on_one_side_notice(notice)


class SendsABatchAtOnce(Broker):
    async def do_orders(self, orders, rate, burst):
        await asyncio.gather(*(self.do_order(**instruction) for instruction in orders))


class IgnoresBusinessRejects(Broker):
    def on_business_reject(self, order, reject):
        pass


class IgnoresBusts(Broker):
    def on_report(self, order, report):
        if report[20] != "1":
            super().on_report(order, report)


BUGS = {
    "enter-and-cancel": (CancelsByOrderId, "OrigClOrdID(41)=1,"),
    "fill": (BooksFillsAtTheLimit, "mean_price as 48.00, but it is 48.08"),
    "partial-fills": (KeepsOnlyTheLastFill, "filled as 25, but it is 55"),
    "replace-chain": (KeepsTheFirstClOrdId, "OrigClOrdID(41)"),
    "replace-refused": (ReplacesBeforeTheAnswer, "price as 47.95, but it is 47.90"),
    "reject": (ReusesARejectedClOrdId, "has already been used"),
    "cancel-loses-to-fill": (TakesAnyAnswerAsCancelled, "state as cancelled, but it is filled"),
    "unsolicited-cancel": (IgnoresCancelsNotAskedFor, "state as open, but it is cancelled"),
    "expiry": (IgnoresExpiry, "state as open, but it is expired"),
    "immediate-or-cancel": (DropsTheValidity, "TimeInForce(59)=<absent>"),
    "mass-cancel": (MassCancelsEverything, "(530)=7"),
    "reserved-instrument": (RepeatsAnOrderThatDidNotTrade, "sent another request"),
    "one-side-notices": (MissesTheEndOfAPeriod, "period as offer_only, but it is two_sided"),
    "throttle": (SendsABatchAtOnce, "throttled"),
    "throttle-reject": (IgnoresBusinessRejects, "state as pending, but it is rejected"),
    "bust-and-correction": (IgnoresBusts, "filled as 50, but it is 20"),
}


async def test_the_reference_member_is_certified():
    await assert_certified("broker")


@pytest.mark.parametrize("case", BUGS)
async def test_a_member_with_the_bug_fails_the_case(case):
    await assert_caught("broker", case, *BUGS[case])
