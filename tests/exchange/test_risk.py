"""Pre-trade limits, market protection and the kill switch, under every market model."""

import contextlib
import random
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from exchange import commands, risk
from exchange.errors import ErrorCode, Refusal
from exchange.firms import AccountRules, FirmRules, Limits, Protection
from exchange.order_driven.rules import OrderDrivenRules
from exchange.orders import BUY, SELL, Instructions, OrderType, Validity
from exchange.schedule import SECOND, Phase
from exchange.warrants.rules import WarrantRules
from tests.support.core import Venue, Warrant, accepted, cancelled, listed, quoted, replaced, reserved
from tests.support.share import Share, pegged, trades

A, B = {"firm": "F", "account": "A"}, {"firm": "F", "account": "B"}
# For each book: its instrument, and the terms of an order that is valued at 10.00.
BOOKS = {
    "warrant": ("W", {"price": "10.00"}),
    "lit": ("S", {"price": "10.00"}),
    "stop": ("S", {"stop": "10.00"}),
    "dark": ("S", pegged()),
    "RLP": ("R", {"type": OrderType.RLP}),
}


class Desks(dict):
    """A warrant W, a share S with a dark book and a future R with RLP, in two groups. F is under test."""

    def __init__(self, rfe=False, **rules):
        groups = [
            WarrantRules(id="GW", phase=Phase.CONTINUOUS, rfe=rfe),
            OrderDrivenRules(id="G", phase=Phase.CONTINUOUS),
        ]
        instruments = [
            listed("W", "GW", 1, reference="10", lp="ISSUER"),
            listed("S", "G", 2, reference="10", dark=True),
            listed("R", "G", 3, reference="10", rlp=True),
        ]
        self.venue = Venue(groups, instruments, firms=[FirmRules(id="F", rlp=True, **rules)])
        super().__init__({symbol: Share(self.venue, symbol) for symbol in "WSR"})
        self.lp = Warrant(self.venue, "W")
        self.lp.quote((100, "9.00"), (100, "11.00"))

    def operate(self, command, *values, firm="F", account=None):
        return self.venue.execute(command("", firm, account, *values))

    def trade(self, quantity, symbol="S", who=A):
        self[symbol].sell(quantity, "10.00")
        return self[symbol].buy(quantity, "10.00", **who)


@pytest.mark.parametrize("book", BOOKS)
@pytest.mark.parametrize("whose", ["firm F", "account A of firm F"])
@pytest.mark.parametrize(
    ("limits", "code", "words"),
    [
        (Limits(order_quantity=50), 6003, "order size 51 is above the limit of 50"),
        (Limits(order_value=Decimal(500)), 6004, "order value 510 is above the limit of 500"),
        (Limits(open_quantity=50), 6005, "open quantity 51 to buy in . is above the limit of 50"),
        (Limits(net_position=50), 6006, "net position 51 .* is above the limit of 50"),
    ],
)
def test_a_limit_may_be_reached_but_not_passed(book, whose, limits, code, words):
    rules = {"limits": limits} if whose == "firm F" else {"accounts": {"A": AccountRules(limits=limits)}}
    symbol, terms = BOOKS[book]
    desk, refusal = Desks(**rules)[symbol], (ErrorCode(code), f"{words} for {whose}")
    desk.refuses(*refusal, desk.buy, 51, **terms, **A)
    assert desk.buy(40, **terms, **A) == [accepted(40)]
    desk.refuses(*refusal, desk.replace, "1", 51, **terms, firm="F")
    assert desk.replace("1", 50, **terms, **A) == [replaced(50)]


def test_open_quantity_is_summed_for_each_instrument_and_side():
    desks = Desks(limits=Limits(open_quantity=50))
    share = desks["S"]
    share.buy(30, "9.00", **A)
    share.dark_buy(20, **B)
    share.refuses(ErrorCode.OPEN_QUANTITY_LIMIT, "51", share.buy, 1, "9.00", **B)
    assert share.sell(50, "11.00", **A) == desks["R"].buy(50, "9.00", **A) == [accepted(50)]
    share.cancel("1")
    assert share.buy(30, "9.00", **B) == [accepted(30)]


def test_a_position_nets_and_ends_at_midnight_but_open_orders_go_on_counting():
    desks = Desks(limits=Limits(net_position=50))
    share = desks["S"]
    desks.trade(40)
    share.buy(10, "9.00", validity=Validity.GTC, **A)
    share.refuses(ErrorCode.POSITION_LIMIT, "position 51", share.buy, 1, "9.00", **A)
    share.refuses(ErrorCode.POSITION_LIMIT, "position 51", share.sell, 91, "11.00", **A)
    share.advance(86_400)
    share.refuses(ErrorCode.POSITION_LIMIT, "position 51", share.buy, 41, "9.00", **A)


def test_a_replace_takes_neither_fills_nor_open_quantity_round_an_accounts_limit():
    share = Desks(accounts={"A": AccountRules(limits=Limits(net_position=50))})["S"]
    share.buy(50, "10.00", **A)
    share.sell(49, "10.00")
    share.refuses(ErrorCode.CANNOT_CHANGE, "49 filled", share.replace, "1", 50, "10.00", **B)
    share.buy(5, "9.00", **B)
    share.refuses(ErrorCode.POSITION_LIMIT, "position 55", share.replace, "3", 5, "9.00", **A)


def test_a_dark_replace_cannot_borrow_another_accounts_limit():
    share = Desks(accounts={"A": AccountRules(limits=Limits(open_quantity=50))})["S"]
    share.dark_buy(50, **A)
    share.refuses(ErrorCode.UNKNOWN_ORDER, "account", share.dark_replace, "1", 500, **B)


@pytest.mark.parametrize("symbol", "WS")
def test_a_cross_is_limited_in_size_but_moves_no_position(symbol):
    desk = Desks(limits=Limits(order_quantity=50, open_quantity=0, net_position=0))[symbol]
    desk.refuses(ErrorCode.ORDER_SIZE_LIMIT, "51", desk.cross, 51, "10.00", **A)
    assert len(trades(desk.cross(50, "10.00", **A))) == 1


def test_a_quote_replaces_itself_but_counts_beside_its_firms_orders():
    desks = Desks()
    warrant = desks["W"]
    desks.operate(commands.SetLimits, Limits(open_quantity=120), firm="ISSUER")
    assert desks.lp.quote((121, "9.00"), (120, "11.00")) == [quoted(("W", 6005, None))]
    assert desks.lp.quote((110, "9.00"), (120, "11.00")) == [quoted()]
    warrant.refuses(ErrorCode.OPEN_QUANTITY_LIMIT, "121", warrant.buy, 11, "8.00", firm="ISSUER")
    assert warrant.buy(10, "8.00", firm="ISSUER") == [accepted(10)]


def test_new_limits_count_what_came_before_and_leave_it_resting():
    desks = Desks(limits=Limits(order_quantity=30))
    share = desks["S"]
    desks.trade(30)
    share.buy(30, "9.00", **A)
    assert desks.operate(commands.SetLimits, Limits(net_position=50)) == []
    share.refuses(ErrorCode.POSITION_LIMIT, "position 61", share.buy, 1, "9.00", **A)
    assert share.replace("3", 29, "9.00", **A) == [replaced(29)]
    desks.operate(commands.SetLimits, Limits())
    assert share.buy(999, "9.00", **A) == [accepted(999)]


@pytest.mark.parametrize(
    ("protection", "words"),
    [
        (Protection(SECOND, trades=2), "3 trades within 1 s passed the limit of 2"),
        (Protection(SECOND, quantity=20), "a quantity of 30 within 1 s passed the limit of 20"),
    ],
)
def test_protection_stops_one_account_in_every_group_until_it_is_reset(protection, words):
    desks = Desks(protection=protection)
    share = desks["S"]
    desks["W"].buy(1, "8.00", **A)
    share.dark_buy(1, **A)
    share.buy(1, "8.00", **B)
    desks.trade(10)
    share.advance(1)  # That trade has just left the window.
    desks.trade(10)
    assert desks.trade(10, "W")[-1][0] == "trade"
    assert desks.trade(10, "R")[-2:] == [cancelled("1"), cancelled("2")]
    share.advance(86_400)
    share.refuses(ErrorCode.MARKET_PROTECTION, f"account A of firm F: {words}", share.buy, 1, "8.00", **A)
    assert share.buy(1, "8.00", **B) == [accepted(1)]
    desks.operate(commands.ResetProtection, account="A")
    assert share.buy(1, "8.00", **A) == [accepted(1)]


def test_protection_acts_once_the_incoming_order_is_done_and_a_reset_empties_the_window():
    desks = Desks(protection=Protection(SECOND, trades=1))
    for _ in range(4):
        desks["S"].sell(1, "10.00", **A)
    happened = desks["S"].buy(3, "10.00")
    assert (len(trades(happened)), happened[-1]) == (3, cancelled("4"))
    desks.operate(commands.ResetProtection)
    desks.trade(1)
    assert desks["S"].buy(1, "8.00", **A) == [accepted(1)]


def test_an_rlp_fill_counts_for_protection():
    desks = Desks(accounts={"A": AccountRules(protection=Protection(SECOND, quantity=4))})
    future = desks["R"]
    future.buy(10, "9.99")
    future.sell(10, "10.00")
    future.sell(100, type=OrderType.RLP, **A)
    assert future.buy(5, "10.00", instructions=Instructions(retail=True), **B)[-1] == cancelled("3")


def test_two_accounts_that_trip_together_trade_no_more():
    desks = Desks(protection=Protection(SECOND, trades=0))
    share = desks["S"]
    share.buy(1, "9.00")
    share.sell(1, "10.10")
    share.buy(1, "9.90", **A)
    share.dark_buy(5, "9.80", **B)  # Executable once A's bid has gone and the mid-point has fallen.
    share.dark_sell(5)
    share.sell(1, "10.00", **B)
    assert len(trades(share.buy(1, "10.00", **A))) == 1


@pytest.mark.parametrize("book", BOOKS)
def test_the_kill_switch_cancels_and_refuses_until_it_is_off(book):
    desks, (symbol, terms) = Desks(), BOOKS[book]
    desk = desks[symbol]
    desk.buy(5, **terms, **A)
    desk.buy(5, "8.00")
    assert desks.operate(commands.KillSwitch, True) == [cancelled("1")]
    desks.operate(commands.ResetProtection)
    desk.refuses(ErrorCode.KILL_SWITCH, "kill switch is on for firm F", desk.buy, 5, **terms, **B)
    desk.refuses(ErrorCode.KILL_SWITCH, "firm F", desk.cross, 5, "10.00", **B)
    desks.operate(commands.KillSwitch, False)
    assert desk.buy(5, **terms, **A) == [accepted(5)]


def test_the_kill_switch_reaches_an_order_that_waits_for_the_lp():
    desks = Desks(rfe=True)
    desks["W"].buy(5, "11.00", **A)
    assert desks.operate(commands.KillSwitch, True) == [cancelled("1")]
    assert trades(desks.venue.advance(10)) == []


def test_a_killed_lp_loses_its_quote_before_a_waiting_order_can_take_it():
    desks = Desks(rfe=True)
    desks["W"].buy(5, "11.00", **A)
    assert reserved() in desks.operate(commands.KillSwitch, True, firm="ISSUER")
    assert desks.lp.quote((1, "9.00"), (1, "11.00")) == [quoted(("W", 6001, 6001))]
    assert trades(desks.venue.advance(10)) == []
    assert desks["W"].book() == ([(5, "11.00")], [])


@pytest.mark.parametrize("is_on", [False, True])
def test_no_risk_code_runs_while_the_controls_are_off(is_on):
    desks = Desks(limits=Limits(order_quantity=99 if is_on else None), protection=Protection())
    folders = set()
    sys.setprofile(lambda frame, *_: folders.add(Path(frame.f_code.co_filename).parent))
    try:
        for symbol, terms in BOOKS.values():
            desks[symbol].buy(5, **terms, **A)
        desks["W"].replace("1", 6, "11.00", **A)
        desks.lp.quote((1, "9.00"), (1, "11.00"))
    finally:
        sys.setprofile(None)
    assert (Path(risk.__file__).parent in folders) is is_on


@pytest.mark.parametrize("seed", range(8))
def test_random_orders_are_refused_exactly_when_a_recount_says_so(seed):
    rng, limits = random.Random(seed), {None: Limits(40, None, 120, 150), "A": Limits(30, None, 60, 70)}
    desks = Desks(rfe=bool(seed % 2), limits=limits[None], accounts={"A": AccountRules(limits=limits["A"])})
    venue, fills, refusals = desks.venue, [], 0
    ledger = venue.exchange.ledger

    def recount(account, symbol, side):
        def is_counted(order):
            return (order.firm, order.symbol) == ("F", symbol) and account in (None, order.account)

        return (
            sum(order.leaves for order in ledger.orders.open() if is_counted(order) and order.side is side),
            sum(size if order.side is side else -size for order, size in fills if is_counted(order)),
        )

    def passes_a_limit(account, symbol, side, size):
        (resting, position), limit = recount(account, symbol, side), limits[account]
        return size > limit.order_quantity or resting + size > min(
            limit.open_quantity, limit.net_position - position
        )

    for _ in range(250):
        who, side, size = rng.choice([A, B, {}]), rng.choice([BUY, SELL]), rng.randint(1, 45)
        symbol, price, roll = rng.choice("WS"), f"{rng.randint(995, 1005) / 100:.2f}", rng.random()
        resting = ledger.orders.open()
        if roll < 0.05:
            venue.advance(1)
            desks.operate(commands.ResetProtection)  # Which counts everything afresh.
        elif roll < 0.15 and resting:
            order = rng.choice(resting)
            desks[order.symbol].cancel(order.client_id)
        elif roll < 0.35 and resting:
            order = rng.choice(resting)
            terms = {"firm": order.firm, "account": rng.choice("AB")}
            terms |= pegged() if order.type is OrderType.MIDPOINT else {}
            with contextlib.suppress(Refusal):
                desks[order.symbol].replace(order.client_id, size, price, **terms)
        else:
            accounts = [None, "A"] if who is A else [None] if who else []
            terms = who | (pegged() if symbol == "S" and roll > 0.8 else {})
            if any(passes_a_limit(account, symbol, side, size) for account in accounts):
                refusals += 1
                with pytest.raises(Refusal, match="above the limit"):
                    desks[symbol].enter(side, size, price, **terms)
            else:
                desks[symbol].enter(side, size, price, **terms)
        fills += [(o, e.quantity) for e in venue.log if hasattr(e, "aggressor") for o in (e.buy, e.sell)]
        venue.log.clear()
        kept = venue.exchange.risk._exposure
        for account, limit in limits.items():
            key = (("F", account) if account else ("F",), symbol, side)
            quantity, position = recount(account, symbol, side)
            assert (kept.open_quantity(*key), kept.position(*key)) == (quantity, position)
            assert quantity <= min(limit.open_quantity, limit.net_position - position)
    assert refusals
    assert fills
