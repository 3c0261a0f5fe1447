import pytest

from examples.reference_member.midpoint import MidpointBroker
from tests.certify.bench import assert_caught, assert_certified


class RoundsPricesToTheTick(MidpointBroker):
    async def about_order(self, order):
        return await super().about_order(order) | {"mean_price": f"{self.orders[order].mean_price:.2f}"}


class ReplacesWithoutTheFlags(MidpointBroker):
    def new_terms(self, order, quantity, price):
        return super().new_terms(order, quantity, price) | {20052: None}


class TakesASweepAsEnded(MidpointBroker):
    def on_swept(self, order):
        order.state, order.leaves = "cancelled", 0


class KeepsASweptOrderDark(MidpointBroker):
    def on_swept(self, order):
        pass


class IgnoresRejects(MidpointBroker):
    def on_report(self, order, report):
        if report[150] != "8":
            super().on_report(order, report)


def always_sends(fields):
    class Stuck(MidpointBroker):
        def terms(self, **instruction):
            return super().terms(**instruction) | fields

    return Stuck


BUGS = {
    "dark-order": (RoundsPricesToTheTick, "mean_price as 48.00, but it is 48.005"),
    "dark-limit": (always_sends({44: None}), "Price(44)=<absent>"),
    "dark-replace": (ReplacesWithoutTheFlags, "20052 sets []"),
    "minimum-acceptable-quantity": (always_sends({110: None}), "MinQty(110)=<absent>"),
    "minimum-execution-size": (always_sends({20052: "1 0 0 0 0 0"}), "20052 sets ['dark'], not"),
    "sweep": (TakesASweepAsEnded, "state as cancelled, but it is open"),
    "sweep-replace": (KeepsASweptOrderDark, "OrdType(40)=P"),
    "volume-cap": (IgnoresRejects, "state as pending, but it is rejected"),
    "self-trade-prevention": (always_sends({6399: 1}), "the house account type"),
}


async def test_the_reference_member_is_certified():
    await assert_certified("midpoint")


@pytest.mark.parametrize("case", BUGS)
async def test_a_member_with_the_bug_fails_the_case(case):
    await assert_caught("midpoint", case, *BUGS[case])
