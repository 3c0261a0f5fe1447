"""RLP's fees, cap, totals and report."""

from decimal import Decimal as D

import pytest

from exchange.b3.report import Improvement
from exchange.commands import Bust
from exchange.events import RlpTotal
from exchange.orders import OrderType
from exchange.schedule import Phase
from tests.support.b3 import firm, quoted_future


def line(future, name, month="2026-03"):
    (only,) = future.report(name, month).lines
    return only


def test_a_provider_pays_each_firm_whose_flow_it_meets():
    fees = {"B": D("0.05"), "E": D("0.2")}
    members = [firm(name, rlp_provider="A", rlp_provider_fee=fee) for name, fee in fees.items()]
    future = quoted_future(firms=[firm("A"), *members])
    future.rlp_ask("A")
    for name, quantity in (("A", 7), ("B", 20), ("E", 10)):
        future.retail(name, quantity)
    usages = [line(future, name).usage for name in "ABE"]
    assert [(u.rlp_volume, u.fees_received, u.fees_paid) for u in usages] == [
        (7, 0, 3),
        (20, 1, 0),
        (10, 2, 0),
    ]


@pytest.mark.parametrize(("account", "sides", "fee", "x"), [("77", 20, 3, "0.5"), ("house", 10, 0, "1")])
def test_a_customer_who_provides_pays_a_fee_and_counts_as_volume(account, sides, fee, x):
    future = quoted_future(firms=[firm("A", rlp_customer="77", rlp_customer_fee=D("0.3"))])
    future.rlp_ask("A", account=account)
    future.retail("A", 10)
    usage = line(future, "A").usage
    assert (usage.retail_volume, usage.rlp_volume, usage.fees_received) == (10, sides, fee)
    future.advance_to("2026-04-01 10:00")
    future.ask("D", 1, 75_000)
    future.retail("A", 1)
    assert line(future, "A", "2026-04").usage.x == D(x)


@pytest.mark.parametrize(("blocks", "seller"), [(False, "RLP A"), (True, "D")])
def test_two_months_of_the_cap(blocks, seller):
    future = quoted_future(rlp_cap_blocks=blocks)  # March's cap is 15/50.
    future.retail("A", 70)
    future.rlp_ask("A", 30)
    future.retail("A", 30)  # The day has 100 retail sides of 170.
    march = line(future, "A")
    assert (march.cap, march.rlp_share, march.cap_used) == (D("0.3"), D("0.3"), 1)
    assert not march.usage.is_over_cap()
    future.bid("C", 15, 75_000)  # And now 100 of 200.
    future.advance_to("2026-03-31 10:00")
    future.ask("D", 100, 75_000)
    future.retail("B", 50)
    future.bid("C", 50)  # 50 of 200. X is the mean of 0.5 and 0.25, and the cap 15/37.5.

    future.advance_to("2026-04-01 10:00")
    future.bid("C", 1, 74_995)
    future.ask("D", 1000, 75_000)
    future.retail("A", 60)
    future.rlp_ask("A")
    assert future.retail("A", 40) == [("A", "RLP A", 40, 75_000)]
    assert future.retail("A", 1) == [("A", "RLP A", 1, 75_000)]  # At the cap is not over it.
    april = line(future, "A", "2026-04")
    assert (april.usage.x, april.cap, april.usage.is_over_cap()) == (D("0.375"), D("0.4"), True)
    assert future.retail("A", 2) == [("A", seller, 2, 75_000)]
    assert future.retail("A", 2) == [("A", "RLP A", 2, 75_000)]  # If blocked, 41 of 103 is under again.
    assert line(future, "A").cap == D("0.3")

    future.advance_to("2026-05-04 10:00")
    future.ask("D", 1, 75_000)
    future.retail("A", 1)
    assert line(future, "A", "2026-05").usage.x == D(105) / (105 + (62 if blocks else 60))


@pytest.mark.parametrize("closes", [True, False])
def test_totals_are_told_once_after_the_close_or_at_midnight(closes):
    future = quoted_future()
    future.rlp_ask("A")
    future.rlp_ask("B")
    for name, quantity in (("B", 2), ("A", 3), ("A", 4)):
        future.retail(name, quantity)

    def told():
        return [event for event in future.venue.log if isinstance(event, RlpTotal)]

    totals = [RlpTotal("WIN", "A", 7, 2), RlpTotal("WIN", "B", 2, 1)]
    future.change_phase("closed" if closes else "closing_call")
    assert told() == (totals if closes else [])
    future.advance(2 * 86_400)
    assert told() == totals


@pytest.mark.parametrize("mirrored", [False, True])
def test_benefit_is_what_the_lit_book_would_have_cost(mirrored):
    future = quoted_future(mirrored, instrument={"multiplier": D("0.2")})
    future.ask("F", 100, 75_010)
    future.rlp_ask("A")
    future.retail("A", 100, account="even")
    future.retail("A", 130, account="deep")  # 30 would have paid 10 points more: 60 reais.
    future.cancel("2")
    future.retail("A", 10, account="deep")  # 5 points each: 10 reais.
    future.retail("A", 4, 75_005, account="limit")  # 5 points inside the best ask: 4 reais.
    figures = future.report("A")
    assert figures.total == line(future, "A").improvement == Improvement(3, 44, 2, 74, 37)
    assert figures.customers == {"deep": Improvement(2, 40, 1, 70, 70), "limit": Improvement(1, 4, 1, 4, 4)}
    assert future.report("B").total == Improvement(0, 0, 0, 0, None)


def totals(happened):
    return [(each.firm, each.quantity, each.trades) for each in happened if isinstance(each, RlpTotal)]


@pytest.mark.parametrize("phase", [phase.value for phase in Phase])
@pytest.mark.parametrize(
    ("change", "total"), [({}, (7, 1)), ({"quantity": 4}, (11, 2)), ({"price": D(74_995)}, (17, 2))]
)
def test_the_last_totals_published_follow_a_bust_or_a_correction_in_any_phase(phase, change, total):
    future = quoted_future()
    future.rlp_ask("A")
    future.retail("A", 10)
    future.retail("A", 7)
    before = future.change_phase(phase)

    at_once = future.venue.execute(Bust("G", 1, **change))
    at_midnight = future.advance(86_400)

    published = [totals(events) for events in (before, at_once, at_midnight)]
    right = [("A", *total)]
    assert published == ([[("A", 17, 2)], right, []] if phase == "closed" else [[], [], right])
    assert line(future, "A").usage.rlp_volume == total[0]


def test_a_second_close_gives_the_whole_days_totals():
    future = quoted_future()
    for quantity, total in ((10, ("A", 10, 1)), (7, ("A", 17, 2))):
        future.ask("D", 1, 75_000)
        future.rlp_ask("A")
        future.retail("A", quantity)
        assert totals(future.change_phase("closed")) == [total]
        future.change_phase("continuous")


def test_a_bust_takes_back_what_the_trade_counted_though_the_account_has_changed():
    future = quoted_future(firms=[firm("A", rlp_customer="77", rlp_customer_fee=D("0.3"))])
    future.rlp_ask("A", account="77")
    future.retail("A", 10)
    future.replace("3", 1000, type=OrderType.RLP, account="house")
    future.venue.execute(Bust("G", 1, quantity=4))
    future.venue.execute(Bust("G", 2))
    usage = line(future, "A").usage
    assert (usage.retail_volume, usage.rlp_volume, usage.fees_received) == (0, 0, 0)


def test_the_report_gives_the_whole_markets_rlp_share():
    future = quoted_future()
    future.rlp_ask("A")
    future.rlp_ask("B")
    future.retail("A", 10)
    future.retail("B", 30)
    future.bid("C", 80, 75_000)
    assert [line(future, name).market_rlp_share for name in "AB"] == [D("0.2")] * 2  # 40 sides of 200.
