"""B3's three cross rules."""

from decimal import Decimal

import pytest

from exchange import commands
from exchange.errors import ErrorCode, Refusal
from exchange.order_driven.rules import CrossRule
from exchange.orders import BUY, CrossPurpose
from tests.support.b3 import new_future, quoted_future
from tests.support.core import trade, triggered


def cross(future, price, quantity=500, purpose=None):
    return future.venue.execute(commands.Cross("G", future.terms("X", BUY, quantity, price), purpose))


def check(future, allowed, purpose=None):
    book = future.book()
    for price in range(74_990, 75_020, 5):
        if price in allowed:
            assert cross(future, price, purpose=purpose) == [trade(500, price, aggressor=None, kind="cross")]
        else:
            future.refuses(
                ErrorCode.CROSS_PRICE, f"rule: price {price}", cross, future, price, purpose=purpose
            )
    assert future.book() == book


@pytest.mark.parametrize("purpose", [None, *CrossPurpose])
@pytest.mark.parametrize("rule", CrossRule)
@pytest.mark.parametrize(("ask", "between"), [(75_000, []), (75_010, [75_000, 75_005])])
def test_where_each_rule_allows_a_cross(ask, between, rule, purpose):
    at_best = {"bovespa": True, "bmf": not between, "unified": purpose is not None}[rule]
    future = quoted_future(ask=ask, cross_rule=rule, instrument={"cross_min_quantity": 500})
    check(future, between + [74_995, ask] * at_best, purpose)


@pytest.mark.parametrize("rule", CrossRule)
def test_an_empty_side_sets_no_bound(rule):
    future = new_future(cross_rule=rule)
    future.rlp_ask("A")
    check(future, range(74_990, 75_020))
    future.bid("C", 1, 75_000)
    check(future, range(75_000 if rule is CrossRule.BOVESPA else 75_005, 75_020))


@pytest.mark.parametrize("purpose", CrossPurpose)
@pytest.mark.parametrize("rule", CrossRule)
def test_only_the_unified_rules_block_and_average_price_exceptions_need_size(rule, purpose):
    future = quoted_future(cross_rule=rule, instrument={"cross_min_quantity": 500})
    if rule is CrossRule.UNIFIED and purpose in (CrossPurpose.BLOCK, CrossPurpose.AVERAGE_PRICE):
        future.refuses(ErrorCode.CROSS_TOO_SMALL, "500 .* not 499", cross, future, 75_000, 499, purpose)
    else:
        assert cross(future, 75_000, 499, purpose) == [trade(499, 75_000)]


@pytest.mark.parametrize("rule", CrossRule)
@pytest.mark.parametrize(("edge", "beyond"), [(75_750, 75_755), (74_250, 74_245)])
@pytest.mark.parametrize(
    ("band", "code"),
    [
        ("rejection_band", ErrorCode.OUTSIDE_BAND),
        ("daily_limit", ErrorCode.OUTSIDE_DAILY_LIMIT),
        ("auction_band", ErrorCode.WOULD_START_CALL),
    ],
)
def test_a_cross_stays_inside_the_bands(band, code, edge, beyond, rule):
    future = new_future(cross_rule=rule, **{band: Decimal(1)})
    future.refuses(code, "74250 to 75750", cross, future, beyond, purpose=CrossPurpose.ERROR_CORRECTION)
    assert cross(future, edge) == [trade(500, edge)]


@pytest.mark.parametrize("phase", ["pre_open", "closing_call", "trade_at_last", "halted", "closed"])
def test_a_cross_needs_continuous_trading(phase):
    future = new_future()
    future.change_phase(phase)
    future.refuses(ErrorCode.WRONG_PHASE, "cross|closed", cross, future, 75_000)


def test_a_cross_is_a_lit_trade_on_the_grid():
    future = quoted_future(ask=75_020)
    future.bid("E", 1, 75_010, stop=75_010)
    with pytest.raises(Refusal, match="75011"):
        cross(future, 75_011)
    assert cross(future, 75_010) == [trade(500, 75_010), triggered("3")]
    assert future.points(future.market.state.reference) == 75_010
