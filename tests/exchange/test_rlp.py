"""RLP orders: the seven scenarios of B3's circular 050/2018-VOP, and the rules of its section 3."""

from decimal import Decimal

import pytest

from exchange.errors import ErrorCode
from exchange.firms import AccountRules
from exchange.orders import AccountType, Instructions, OrderType, Validity
from tests.support.b3 import RETAIL, firm, new_future, quoted_future
from tests.support.core import expired, trade

both_sides = pytest.mark.parametrize("mirrored", [False, True], ids=["retail buys", "retail sells"])

BIDS = [("C", 5, 74_995), ("D", 10, 74_990), ("E", 5, 74_985)]
D5, D20, A10 = ("D", 5, 75_000), ("D", 20, 75_000), ("A", 10, 75_000)
F, G = ("F", 10, 75_005), ("G", 5, 75_010)
RLP_BIDS = [("RLP A", 1000), ("RLP B", 1000)]

# A's RLP ask, the lit asks, A's retail bid at 75,000; then who sells how much, and the asks that are left.
CLOSED_SPREAD = {
    1: (1000, [D20, F, G], 10, [("RLP A", 10)], [("RLP A", 990), D20, F, G]),
    2: (1000, [A10, F, G], 10, [("A", 10)], [("RLP A", 1000), F, G]),
    3: (1000, [("F", 5, 75_000), ("A", 5, 75_000), G], 10, [("F", 5), ("A", 5)], [("RLP A", 1000), G]),
    4: (1000, [A10, F, G], 15, [("A", 10), ("RLP A", 5)], [("RLP A", 995), F, G]),
    5: (10, [D5, F, G], 15, [("RLP A", 10), ("D", 5)], [F, G]),
    6: (10, [D5, F, G], 20, [("RLP A", 10), ("D", 5)], [F, G]),
}


def annex_book(mirrored, bids, asks, rlp_asks):
    future = new_future(mirrored)
    for name in "AB":
        future.rlp_bid(name)
    for name, quantity in rlp_asks.items():
        future.rlp_ask(name, quantity)
    for order in bids:
        future.bid(*order)
    for order in asks:
        future.ask(*order)
    return future


@both_sides
@pytest.mark.parametrize("scenario", CLOSED_SPREAD)
def test_scenarios_1_to_6(mirrored, scenario):
    hidden, asks, quantity, sellers, left = CLOSED_SPREAD[scenario]
    future = annex_book(mirrored, BIDS, asks, {"A": hidden})
    assert future.retail("A", quantity, 75_000) == [("A", *seller, 75_000) for seller in sellers]
    assert future.resting(future.far) == left
    assert future.resting(future.near) == RLP_BIDS + [("A", 5, 75_000)] * (scenario == 6) + BIDS


@both_sides
def test_scenario_7(mirrored):
    bids = [("C", 5, 75_000), ("D", 10, 74_995), ("E", 5, 74_990)]
    asks = [("B", 10, 75_010), ("F", 10, 75_015), ("G", 5, 75_020)]
    future = annex_book(mirrored, bids, asks, {"A": 1000, "B": 1000})
    assert future.retail("B", 10, 75_010) == [("B", "RLP B", 10, 75_005)]
    assert future.resting(future.far) == [("RLP A", 1000), ("RLP B", 990), *asks]
    assert future.resting(future.near) == RLP_BIDS + bids


@both_sides
@pytest.mark.parametrize(
    ("ask", "improvement", "price"),
    [
        (75_000, 3, 75_000),
        (75_005, 3, 75_000),
        (75_020, None, 75_015),
        (75_020, 3, 75_005),
        (75_020, 9, 75_000),
    ],
)
def test_improvement_stops_a_tick_from_the_other_side(mirrored, ask, improvement, price):
    future = quoted_future(mirrored, ask=ask)
    future.rlp_ask("A", improvement=improvement and Decimal(improvement))
    assert future.retail("A", 1, price - 5, validity=Validity.IOC) == []
    assert future.retail("A", 1, price) == [("A", "RLP A", 1, price)]


@both_sides
def test_only_the_firms_flagged_orders_meet_it(mirrored):
    future = quoted_future(mirrored)
    future.rlp_ask("A")
    assert future.bid("A", 1, 75_000) == [("A", "D", 1, 75_000)]
    assert future.retail("B", 1, 75_000) == [("B", "D", 1, 75_000)]
    assert future.retail("E", 1, 75_000) == [("E", "D", 1, 75_000)]
    assert future.retail("A", 1) == [("A", "RLP A", 1, 75_000)]


@both_sides
def test_it_needs_a_lit_price_on_its_own_side_only(mirrored):
    future = new_future(mirrored)
    future.ask("D", 1, 75_000)
    future.ask("D", 100, 75_100)
    future.rlp_ask("A", improvement=Decimal(2))
    assert future.retail("A", 10) == [("A", "RLP A", 10, 75_000)]
    future.bid("C", 101)
    future.bid("C", 1, 74_995)
    assert future.retail("A", 1, 75_000) == []


@both_sides
def test_it_passes_the_firms_house_orders_but_no_part_of_a_clients_iceberg(mirrored):
    future = quoted_future(mirrored)
    future.cancel("2")
    future.rlp_ask("A")
    future.ask("A", 3, 75_000, account_type=AccountType.HOUSE)
    assert future.retail("A", 1, 75_000) == [("A", "RLP A", 1, 75_000)]
    future.ask("A", 4, 75_000, peak=2)
    future.ask("D", 1, 75_000)
    sellers = [("A", 3), ("A", 2), ("D", 1), ("A", 2), ("RLP A", 2)]
    assert future.retail("A", 10, 75_005) == [("A", *seller, 75_000) for seller in sellers]


@both_sides
def test_fill_or_kill_counts_it(mirrored):
    future = quoted_future(mirrored)
    future.rlp_ask("A", 10)
    assert future.retail("A", 111, 75_000, validity=Validity.FOK) == []
    filled = future.retail("A", 110, 75_000, validity=Validity.FOK)
    assert filled == [("A", "RLP A", 10, 75_000), ("A", "D", 100, 75_000)]


@both_sides
def test_its_trades_move_the_reference_price_and_trigger_stops(mirrored):
    future = quoted_future(mirrored, ask=75_020)
    future.rlp_ask("A")
    future.bid("E", 2, stop=future.reflect(75_015))
    assert future.retail("A", 1) == [("A", "RLP A", 1, 75_015), ("E", "D", 2, 75_020)]
    future.retail("A", 1)
    assert future.points(future.market.state.reference) == 75_015


def test_it_sits_out_an_auction_and_expires_at_the_close():
    future = quoted_future()
    future.rlp_ask("A")
    future.change_phase("closing_call")
    assert future.retail("A", 150, 75_000) == []
    assert expired("3") in future.change_phase("closed")
    assert (future.order("3").filled, future.order("4").filled) == (0, 100)


def test_replace_and_cancel():
    future = quoted_future(ask=75_020)
    future.rlp_ask("A", 10)
    future.retail("A", 4)
    future.replace("3", 6, type=OrderType.RLP, firm="A", improvement=Decimal(2))
    assert future.retail("A", 3) == [("A", "RLP A", 2, 75_010), ("A", "D", 1, 75_020)]
    future.rlp_ask("A")
    future.cancel("6")
    assert future.retail("A", 1) == [("A", "D", 1, 75_020)]


def test_refusals():
    future = quoted_future()
    future.rlp_ask("A")
    refuses, rlp = future.refuses, future.rlp_bid
    refuses(ErrorCode.RLP_EXISTS, "already has", future.rlp_ask, "A")
    refuses(ErrorCode.RLP_NOT_ENABLED, "firm C", rlp, "C")
    refuses(ErrorCode.BAD_PRICE, "no price", rlp, "A", price=74_995)
    refuses(ErrorCode.UNSUPPORTED, "for the day", rlp, "A", validity=Validity.GTC)
    refuses(ErrorCode.UNSUPPORTED, "iceberg", rlp, "A", peak=5)
    refuses(ErrorCode.UNSUPPORTED, "retail", rlp, "A", instructions=RETAIL)
    refuses(ErrorCode.UNSUPPORTED, "retail", future.retail, "A", 1, account_type=AccountType.HOUSE)
    for ticks in ("0", "-1", "1.5", "1001"):
        refuses(ErrorCode.BAD_PRICE, "improvement", rlp, "A", improvement=Decimal(ticks))
    refuses(ErrorCode.CANNOT_CHANGE, "limit", future.replace, "3", 5, "75000")
    refuses(ErrorCode.CANNOT_CHANGE, "GTC", future.replace, "3", 5, type=OrderType.RLP, validity=Validity.GTC)
    refuses(ErrorCode.CANNOT_CHANGE, "WDO", future.replace, "3", 5, type=OrderType.RLP, symbol="WDO")
    future.change_phase("trade_at_last")
    refuses(ErrorCode.NOT_CLOSING_PRICE, "only limit orders", rlp, "A")
    plain = new_future(instrument={"rlp": False})
    plain.refuses(ErrorCode.RLP_NOT_ENABLED, "WIN", plain.rlp_bid, "A")


@pytest.mark.parametrize(("opt_in", "silent"), [(False, "RLP A"), (True, "D")])
def test_accounts_opt_in_and_out(opt_in, silent):
    accounts = {"in": AccountRules(rlp=True), "out": AccountRules(rlp=False)}
    future = quoted_future(firms=[firm("A", rlp_opt_in=opt_in, accounts=accounts)])
    future.rlp_ask("A")

    def sellers():
        return [future.retail("A", 1, account=account)[0][1] for account in ("in", "out", "other", "")]

    assert sellers() == ["RLP A", "D", silent, silent]
    future.choose("A", "in", False)
    future.choose("A", "out", True)
    assert sellers() == ["D", "RLP A", silent, silent]


@both_sides
def test_consolidation_protects_both_firms_clients_and_runs_one_way(mirrored):
    future = quoted_future(mirrored, firms=[firm("A"), firm("B", rlp_provider="A")])
    future.cancel("2")
    future.ask("B", 1, 75_000)
    future.ask("A", 2, 75_000)
    future.ask("D", 50, 75_000)
    future.rlp_ask("A", 4)
    future.rlp_ask("B", 3)
    sellers = [("B", 1), ("RLP B", 3), ("A", 2), ("RLP A", 4), ("D", 5)]
    assert future.retail("B", 15) == [("B", *seller, 75_000) for seller in sellers]
    future.rlp_ask("B")
    assert future.retail("A", 1) == [("A", "D", 1, 75_000)]


@both_sides
def test_the_better_priced_provider_goes_first(mirrored):
    future = quoted_future(mirrored, ask=75_020, firms=[firm("A"), firm("B", rlp_provider="A")])
    future.rlp_ask("B", 3)
    future.rlp_ask("A", 4, improvement=Decimal(2))
    assert future.retail("B", 5) == [("B", "RLP A", 4, 75_010), ("B", "RLP B", 1, 75_015)]


@both_sides
def test_a_resting_market_order_comes_before_it(mirrored):
    future = new_future(mirrored)
    future.ask("D", 100, 75_100)
    future.ask("C", 4)
    future.rlp_ask("A")
    assert future.retail("A", 10) == [("A", "C", 4, 75_000), ("A", "RLP A", 6, 75_100)]


@pytest.mark.parametrize(
    "change", [{"instructions": Instructions(retail=False)}, {"account_type": AccountType.HOUSE}]
)
def test_a_replace_cannot_take_the_retail_flag_away(change):
    future = quoted_future()
    future.rlp_ask("A")
    future.retail("A", 10, 74_000)
    future.refuses(ErrorCode.CANNOT_CHANGE, "cannot change the", future.replace, "4", 10, 75_000, **change)
    assert future.replace("4", 10, 75_000)[1:] == [trade(10, "75000", "4", "3")]


def test_a_replace_cannot_give_the_retail_flag_or_change_an_rlp_orders_account_type():
    future = quoted_future()
    future.rlp_ask("A", account_type=AccountType.HOUSE)
    future.refuses(
        ErrorCode.CANNOT_CHANGE, "retail flag", future.replace, "1", 9, 74_995, instructions=RETAIL
    )
    as_client = {"type": OrderType.RLP, "account_type": AccountType.CLIENT}
    future.refuses(ErrorCode.CANNOT_CHANGE, "account type", future.replace, "3", 9, **as_client)
