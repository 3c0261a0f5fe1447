import pytest

from examples.reference_member.broker import Broker
from examples.reference_member.rlp import RetailBroker
from tests.certify.bench import assert_caught, assert_certified


class TakesATradesOtherSideAsADuplicate(RetailBroker):
    def on_report(self, order, report):
        trades = {exec_id[:-1] for known in self.orders.values() for exec_id in known.fills}
        if report[150] not in "12" or report[17][:-1] not in trades:
            super().on_report(order, report)


class AssumesThatItTakesAllItsRetailFlow(RetailBroker):
    async def about_order(self, order):
        answer = await super().about_order(order)
        if self.orders[order].terms[40] == "W":
            answer["filled"] = sum(known.filled for known in self.orders.values() if known.terms[35487])
        return answer


class ReplacesWithTheOpenQuantity(RetailBroker):
    def new_terms(self, order, quantity, price):
        return super().new_terms(order, quantity - order.filled, price)


class CountsBothFillsOfACross(RetailBroker):
    on_report = Broker.on_report


def always_sends(fields, when=lambda terms: True):
    class Stuck(RetailBroker):
        def terms(self, **instruction):
            terms = super().terms(**instruction)
            return terms | fields if when(terms) else terms

    return Stuck


BUGS = {
    "rlp-order": (always_sends({40: "P"}), "OrdType(40)=P"),
    "retail-fill": (TakesATradesOtherSideAsADuplicate, "the member gave"),
    "retail-flag": (always_sends({35487: 1}, when=lambda terms: terms[40] == 2), "an institution's order"),
    "clients-first": (AssumesThatItTakesAllItsRetailFlow, "filled as 10, but it is 4"),
    "improvement": (always_sends({211: None}), "(211)=<absent>"),
    "rlp-replace": (ReplacesWithTheOpenQuantity, "OrderQty(38)=240"),
    "cross": (CountsBothFillsOfACross, "filled as 40, but it is 20"),
    "block-cross": (always_sends({2523: None}), "(2523)=<absent>"),
}


async def test_the_reference_member_is_certified():
    await assert_certified("rlp")


@pytest.mark.parametrize("case", BUGS)
async def test_a_member_with_the_bug_fails_the_case(case):
    await assert_caught("rlp", case, *BUGS[case])
