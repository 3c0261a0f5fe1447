"""The seven scenarios in the annex of B3's circular letter 050/2018-VOP, as printed and mirrored."""

from typing import NamedTuple

import pytest

from tests.support.fix import BUY, SELL, retail, rlp
from tests.support.outcomes import LIT_FILL, RLP_FILL, ack, fills, published, rlp_orders, told, trade
from tests.support.venues import FUTURES, WIN

BIDS = [("C", 5, 74_995), ("D", 10, 74_990), ("E", 5, 74_985)]
F, G = ("F", 10, 75_005), ("G", 5, 75_010)
WIDE_BIDS = [("C", 5, 75_000), ("D", 10, 74_995), ("E", 5, 74_990)]
WIDE_ASKS = [("B", 10, 75_010), ("F", 10, 75_015), ("G", 5, 75_020)]


class Scenario(NamedTuple):
    """Orders, and trades by seller, are (firm, quantity, price). A and B each have an RLP bid of 1000."""

    asks: list
    rlp_asks: dict
    retail_bid: tuple
    trades: list
    asks_after: list
    rlp_asks_after: dict
    bids: list = BIDS
    rests: tuple = ()


SCENARIOS = {
    1: Scenario(
        [("D", 20, 75_000), F, G],
        {"A": 1000},
        ("A", 10, 75_000),
        [("RLP A", 10, 75_000)],
        [("D", 20, 75_000), F, G],
        {"A": 990},
    ),
    2: Scenario(
        [("A", 10, 75_000), F, G], {"A": 1000}, ("A", 10, 75_000), [("A", 10, 75_000)], [F, G], {"A": 1000}
    ),
    3: Scenario(
        [("F", 5, 75_000), ("A", 5, 75_000), G],
        {"A": 1000},
        ("A", 10, 75_000),
        [("F", 5, 75_000), ("A", 5, 75_000)],
        [G],
        {"A": 1000},
    ),
    # The printed book has 985 for 995, and moves F's offer.
    4: Scenario(
        [("A", 10, 75_000), F, G],
        {"A": 1000},
        ("A", 15, 75_000),
        [("A", 10, 75_000), ("RLP A", 5, 75_000)],
        [F, G],
        {"A": 995},
    ),
    5: Scenario(
        [("D", 5, 75_000), F, G],
        {"A": 10},
        ("A", 15, 75_000),
        [("RLP A", 10, 75_000), ("D", 5, 75_000)],
        [F, G],
        {},
    ),
    6: Scenario(
        [("D", 5, 75_000), F, G],
        {"A": 10},
        ("A", 20, 75_000),
        [("RLP A", 10, 75_000), ("D", 5, 75_000)],
        [F, G],
        {},
        rests=(("A", 5, 75_000),),
    ),
    7: Scenario(
        WIDE_ASKS,
        {"A": 1000, "B": 1000},
        ("B", 10, 75_010),
        [("RLP B", 10, 75_005)],
        WIDE_ASKS,
        {"A": 1000, "B": 990},
        bids=WIDE_BIDS,
    ),
}


@pytest.mark.parametrize("mirrored", [False, True], ids=["retail buys", "retail sells"])
@pytest.mark.parametrize("number", SCENARIOS)
def test_scenario(open_venue, number, mirrored):
    scenario, market = SCENARIOS[number], open_venue(FUTURES, symbol=WIN)
    near, far = (SELL, BUY) if mirrored else (BUY, SELL)
    firms = {firm: market.logon(firm) for firm in "ABCDEFG"}
    customer = firms[scenario.retail_bid[0]]

    def at(price):
        return 150_000 - price if mirrored else price

    def rest(firm, *terms, **options):
        order = firms[firm].order(*terms, **options)
        assert told(firms[firm]) == [ack(order)]

    for firm in "AB":
        rest(firm, near, 1000, tags=rlp())
    for firm, quantity in scenario.rlp_asks.items():
        rest(firm, far, quantity, tags=rlp())
    for side, orders in ((near, scenario.bids), (far, scenario.asks)):
        for firm, quantity, price in orders:
            rest(firm, side, quantity, at(price))

    _, quantity, price = scenario.retail_bid
    customer.order(near, quantity, at(price), tags=retail())

    expected, on_feed = {client: [] for client in [customer, *firms.values()]}, []
    for seller, quantity, price in scenario.trades:
        is_rlp = seller.startswith("RLP")
        on_feed.append(trade(quantity, at(price), "R" if is_rlp else "0"))
        for client in (customer, firms[seller[-1]]):
            expected[client].append((quantity, at(price), RLP_FILL if is_rlp else LIT_FILL))
    assert {client: fills(client) for client in expected} == expected
    assert published(market.feed.messages()) == on_feed
    sides = [[*scenario.rests, *scenario.bids], scenario.asks_after]
    levels = tuple([(quantity, at(price)) for _, quantity, price in side] for side in sides)
    assert market.book() == market.feed.book() == (levels[::-1] if mirrored else levels)
    for firm in "AB":
        left = scenario.rlp_asks_after.get(firm)
        assert rlp_orders(firms[firm]) == {near: 1000} | ({far: left} if left else {})
