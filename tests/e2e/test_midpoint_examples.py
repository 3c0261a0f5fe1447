"""The twelve examples of Euronext's Mid-Point Match, version 1.2, over FIX.

They leave out the lit orders that form the midpoint. Here those are 1,000 a side, and swept orders meet them.
"""

import pytest

from exchange.errors import ErrorCode
from tests.support.fix import BUY, SELL, midpoint
from tests.support.outcomes import book, dark_orders, dark_trade, published, summary, trade
from tests.support.venues import DARK, SHARES, session

FIRMS = ["AAA", "BBB", "CCC", "DDD", "EEE"]
VENUE_FILE = SHARES + "".join(map(session, FIRMS))
NOT_CONTINUOUS = pytest.mark.parametrize("phase", ["pre_open", "closing_call", "trade_at_last"])


class Example:
    """Orders go by the examples' numbers. Order 1 is the lit bid, and 2 the lit offer."""

    def __init__(self, market, bid=8, ask=12):
        self.market = market
        self.members = {firm: market.logon(firm) for firm in [*FIRMS, "BROKER1"]}
        self.lit = [(1000, bid)], [(1000, ask)]
        self.reports = []
        self._send("BROKER1", 1, BUY, 1000, bid, {})
        self._send("BROKER1", 2, SELL, 1000, ask, {})

    def enter(self, firm, number, side, quantity, price=None, **instructions):
        self._send(firm, number, side, quantity, price, midpoint(**instructions))

    def _send(self, firm, number, side, quantity, price, tags):
        self.members[firm].order(side, quantity, price, tags=tags | {11: number})
        for member in [self.members[firm], *self.members.values()]:
            self.reports += member.sync()

    def check(self, *, trades=(), dark=(), bids=None, asks=None, refused=()):
        """A trade is (buy order, sell order, what the feed shows). A lit side left out is as it began."""
        assert published(self.market.feed.messages()) == [shown for *_, shown in trades]
        for position, side in enumerate((BUY, SELL)):
            fills = [each for each in self.reports if each[150] in "12" and each[54] == side]
            assert [(*summary(each)[1:4], each[21010]) for each in fills] == [
                (str(orders[position]), quantity, price, "33" if condition == "D" else "1")
                for *orders, (_, quantity, price, condition) in trades
            ]
        assert [(int(each[11]), int(each[9955])) for each in self.reports if each[150] == "8"] == [
            (number, ErrorCode.WRONG_PHASE) for number in refused
        ]
        resting = [order for member in self.members.values() for order in dark_orders(member).items()]
        assert {int(number): left for number, left in resting} == dict(dark)
        assert self.market.book() == self.market.feed.book() == book(bids or self.lit[0], asks or self.lit[1])


@pytest.fixture
def market(open_venue):
    return open_venue(VENUE_FILE, symbol=DARK)


@pytest.fixture
def example(market):
    return Example(market)


def test_1_dark_orders_interact(example):
    example.enter("BBB", 4, BUY, 110)
    example.enter("AAA", 5, SELL, 5, sweep=True)
    example.enter("CCC", 6, SELL, 45)
    example.enter("DDD", 7, SELL, 30)
    example.enter("EEE", 8, SELL, 20)

    sold = {5: 5, 6: 45, 7: 30, 8: 20}
    example.check(trades=[(4, order, dark_trade(size, 10)) for order, size in sold.items()], dark={4: 10})


def test_2_a_resting_minimum_is_met_by_one_fill(example):
    example.enter("BBB", 4, BUY, 110, minimum=50)
    example.enter("AAA", 5, SELL, 5, sweep=True)
    example.enter("CCC", 6, SELL, 45)
    example.enter("DDD", 7, SELL, 55)
    example.enter("EEE", 8, SELL, 20)

    example.check(
        trades=[(1, 5, trade(5, 8)), (4, 7, dark_trade(55, 10))], dark={4: 55, 6: 45, 8: 20}, bids=[(995, 8)]
    )


def test_3_what_sweeps_leave_goes_to_the_lit_book(example):
    example.enter("BBB", 4, BUY, 10, each_fill=True)
    example.enter("AAA", 5, SELL, 15, 10, sweep=True)
    example.enter("CCC", 6, SELL, 15, sweep=True)

    example.check(
        trades=[(4, 5, dark_trade(10, 10)), (1, 6, trade(15, 8))], bids=[(985, 8)], asks=[(5, 10), (1000, 12)]
    )


@NOT_CONTINUOUS
def test_4_outside_continuous_trading_a_sweep_is_refused_and_the_dark_order_stays(market, example, phase):
    market.phase("E1", phase)
    example.enter("AAA", 4, SELL, 5, each_fill=True)
    example.enter("BBB", 5, BUY, 110, sweep=True)

    example.check(dark={4: 5}, refused=[5])


def test_5_two_sweeps_meet_in_the_lit_book(example):
    example.enter("AAA", 4, SELL, 100, 10, sweep=True)
    example.enter("BBB", 5, BUY, 110, 10, sweep=True)

    example.check(trades=[(5, 4, trade(100, 10))], bids=[(10, 10), (1000, 8)])


def test_6_two_dark_orders_meet_at_the_midpoint(example):
    example.enter("AAA", 4, SELL, 5)
    example.enter("BBB", 5, BUY, 110)

    example.check(trades=[(5, 4, dark_trade(5, 10))], dark={5: 105})


@pytest.mark.parametrize(
    ("sizes", "trades", "dark"),
    [
        ((20, 10, 100), [(5, 4, dark_trade(20, 10)), (6, 7, dark_trade(10, 10))], {4: 80, 7: 90}),
        ((10, 5, 5), [(6, 7, dark_trade(5, 10))], {4: 100, 5: 10}),
    ],
    ids=["printed quantities", "printed outcome"],
)
def test_7_minimums_on_both_sides(example, sizes, trades, dark):
    example.enter("AAA", 4, SELL, 100, minimum=20)
    example.enter("BBB", 5, BUY, sizes[0], minimum=10)
    example.enter("CCC", 6, BUY, sizes[1], minimum=5)
    example.enter("DDD", 7, SELL, sizes[2], minimum=5)

    example.check(trades=trades, dark=dark)


def test_8_sweeps_lose_their_minimums(example):
    example.enter("AAA", 4, SELL, 20, 10, sweep=True, minimum=10)
    example.enter("BBB", 5, BUY, 110, sweep=True, minimum=10)

    example.check(trades=[(5, 4, trade(20, 10)), (5, 2, trade(90, 12))], asks=[(910, 12)])


@NOT_CONTINUOUS
def test_9_outside_continuous_trading_dark_orders_wait(market, example, phase):
    market.phase("E1", phase)
    example.enter("AAA", 4, SELL, 5)
    example.enter("BBB", 5, BUY, 110)

    example.check(dark={4: 5, 5: 110})


@NOT_CONTINUOUS
def test_10_outside_continuous_trading_sweeps_are_refused(market, example, phase):
    market.phase("E1", phase)
    example.enter("AAA", 4, SELL, 5, 10, sweep=True)
    example.enter("BBB", 5, BUY, 110, sweep=True)

    example.check(refused=[4, 5])


def test_11_a_midpoint_outside_a_limit_makes_no_trade(market):
    example = Example(market, bid=7, ask=9)
    example.enter("AAA", 4, SELL, 5, 10)
    example.enter("BBB", 5, BUY, 110)

    example.check(dark={4: 5, 5: 110})


def test_12_a_midpoint_inside_a_limit_is_the_price(market):
    example = Example(market, bid=14, ask=16)
    example.enter("AAA", 4, SELL, 5, 10)
    example.enter("BBB", 5, BUY, 110)

    example.check(trades=[(5, 4, dark_trade(5, 15))], dark={5: 105})
