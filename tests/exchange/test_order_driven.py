"""The lit order-driven book: order types, validities, auctions, bands and self-trade prevention."""

import pytest

from exchange.errors import ErrorCode
from exchange.orders import AccountType, Instructions, OrderType, StpRule, Validity
from tests.support.core import accepted, auction, cancelled, opened, refilled, state, trade, triggered
from tests.support.share import new_share, trades

TO_LIMIT = {"type": OrderType.MARKET_TO_LIMIT}
IOC, FOK = {"validity": Validity.IOC}, {"validity": Validity.FOK}
CALL_BEGINS = state("call", "outside collars", "reserved")


def offered(**settings):
    """Orders 1 to 3 each sell 10, at 10.00, 10.20 and 10.30."""
    share = new_share(**settings)
    for price in ("10.00", "10.20", "10.30"):
        share.sell(10, price)
    return share


def house(rule):
    return {"account_type": AccountType.HOUSE, "instructions": Instructions(stp_rule=rule)}


def test_the_rest_of_a_market_order_waits_for_a_seller():
    share = offered()
    assert len(trades(share.buy(35))) == 3
    assert share.book() == ([(5, None)], [])
    assert trades(share.sell(5, "10.10")) == [trade(5, "10.30", "4", "5")]


def test_an_iceberg_shows_its_next_slice_at_the_back():
    share = new_share()
    share.sell(30, "10", peak=10)
    share.sell(5, "10")
    assert share.buy(18, "10") == [
        accepted(18),
        trade(10, "10", sell="1"),
        refilled("1"),
        trade(5, "10", sell="2"),
        trade(3, "10", sell="1"),
    ]
    assert share.book() == ([], [(7, "10.00")])


def test_market_to_limit_takes_the_best_price_only():
    share = offered()
    share.refuses(ErrorCode.NO_OPPOSITE_PRICE, "other side", share.sell, 5, **TO_LIMIT)
    assert share.buy(15, **TO_LIMIT) == [accepted(15), trade(10, "10.00")]
    assert share.book()[0] == [(5, "10.00")]


def test_market_to_limit_takes_the_auction_price():
    share = offered(phase="pre_open")
    share.buy(35, **TO_LIMIT)
    assert share.indicative() == (30, "10.30")
    assert auction(30, "10.30") in share.change_phase("continuous")
    assert share.book() == ([(5, "10.30")], [])


def test_market_to_limit_is_cancelled_by_an_auction_with_no_price():
    share = new_share("pre_open")
    share.buy(5, **TO_LIMIT)
    assert cancelled("1") in share.change_phase("continuous")


def test_immediate_orders():
    share = offered()
    assert share.buy(21, "10.20", **FOK) == [accepted(21), cancelled("4")]
    assert share.buy(15, "10.20", **FOK)[1:] == [trade(10, "10.00"), trade(5, "10.20")]
    assert share.buy(15, "10.20", **IOC)[1:] == [trade(5, "10.20"), cancelled("6")]


@pytest.mark.parametrize("validity", [IOC, FOK])
def test_immediate_orders_are_refused_on_stops_and_in_a_call(validity):
    share = offered()
    share.refuses(ErrorCode.UNSUPPORTED, "stop order", share.buy, 5, stop="11", **validity)
    share.change_phase("closing_call")
    share.refuses(ErrorCode.WRONG_PHASE, "state is call", share.buy, 5, "10", **validity)


def test_every_price_of_a_sweep_counts_for_stops_which_trigger_in_order_of_entry():
    share = offered()
    share.sell(1, "10.50", stop="10.00")
    share.buy(1, stop="10.20")
    assert share.buy(20, "10.20")[3:] == [triggered("4"), triggered("5"), trade(1, "10.30", "5", "3")]


def test_a_stop_that_the_last_trade_has_reached_is_refused():
    share = offered()
    share.buy(1, "10")
    for enter in (share.buy, share.sell):
        share.refuses(ErrorCode.EXECUTABLE_STOP, "last trade, 10.00", enter, 1, stop="10.00")


def test_trade_at_last_keeps_to_the_closing_price_and_triggers_no_stop():
    share = offered(phase="closing_call")
    share.buy(1, stop="10.10")
    share.buy(15, "10.20")
    closing = share.change_phase("trade_at_last")
    assert trades(closing) == [trade(10, "10.20"), trade(5, "10.20")]
    assert triggered("4") not in closing
    for price in ("10.30", None):
        share.refuses(ErrorCode.NOT_CLOSING_PRICE, "at 10.20", share.buy, 1, price)
    assert share.buy(9, "10.20") == [accepted(9), trade(5, "10.20")]


def test_with_no_closing_auction_trade_at_last_is_at_the_reference_price():
    share = new_share("closing_call")
    share.sell(5, "9.90")
    share.change_phase("trade_at_last")
    assert trades(share.buy(5, "10.00")) == [trade(5, "10.00")]


def test_the_rejection_band_follows_trades_and_the_daily_limit_follows_the_close():
    share = offered(rejection_band="5", daily_limit="6")
    share.refuses(ErrorCode.OUTSIDE_BAND, "band, 9.50 to 10.50", share.buy, 1, "9.49")
    share.buy(30, "10.50")
    assert share.sell(1, "10.60") == [accepted(1)]
    share.refuses(ErrorCode.OUTSIDE_DAILY_LIMIT, "limit, 9.40 to 10.60", share.sell, 1, "10.61")
    share.refuses(ErrorCode.OUTSIDE_BAND, "band, 9.79 to 10.81", share.replace, "5", 1, "9.78")
    share.advance_to("2026-03-03 10:00")
    assert share.sell(1, "10.81") == [accepted(1)]


def test_the_auction_band_is_fixed_on_arrival_and_starts_a_timed_call():
    share = offered(auction_band="2")
    assert share.buy(30)[1:] == [trade(10, "10.00"), trade(10, "10.20"), CALL_BEGINS]
    assert share.indicative() == (10, "10.30")
    assert share.advance(119) == []
    assert share.advance(1) == [trade(10, "10.30"), auction(10, "10.30", "auction"), opened()]


def test_at_the_auction_band_an_fok_is_refused_and_an_ioc_starts_the_call():
    share = offered(auction_band="2")
    share.refuses(ErrorCode.WOULD_START_CALL, "auction band, 9.80 to 10.20", share.buy, 21, **FOK)
    assert share.buy(21, **IOC)[3:] == [CALL_BEGINS, cancelled("4")]


@pytest.mark.parametrize(
    ("resting", "incoming", "outcome"),
    [
        (StpRule.CANCEL_RESTING, StpRule.CANCEL_RESTING, [cancelled("1")]),
        (StpRule.CANCEL_INCOMING, StpRule.CANCEL_INCOMING, [cancelled("2")]),
        (StpRule.CANCEL_BOTH, StpRule.CANCEL_BOTH, [cancelled("1"), cancelled("2")]),
        (StpRule.CANCEL_RESTING, StpRule.CANCEL_BOTH, [trade(5, "10")]),
        (None, StpRule.CANCEL_BOTH, [trade(5, "10")]),
    ],
)
def test_self_trade_prevention_needs_the_same_rule_on_both_orders(resting, incoming, outcome):
    share = new_share()
    share.sell(5, "10", **house(resting))
    assert share.buy(5, "10", **house(incoming))[1:] == outcome


def test_an_fok_does_not_count_on_the_firms_own_order():
    share = new_share()
    share.sell(5, "10", **house(StpRule.CANCEL_RESTING))
    share.sell(5, "10")
    assert share.buy(10, "10", **FOK, **house(StpRule.CANCEL_RESTING)) == [accepted(10), cancelled("3")]
    assert share.book() == ([], [(10, "10.00")])


def test_a_halt_in_trade_at_last_leaves_the_closing_price_alone():
    share = new_share("closing_call")
    share.sell(100, "9.90")
    share.change_phase("trade_at_last")
    share.sell(100, "10.00")
    share.halt()
    share.buy(50, "10.00")

    assert trades(share.resume()) == [trade(50, "10.00")]


def test_a_cross_may_not_pass_a_resting_market_order():
    share = new_share()
    share.sell(5)
    share.refuses(ErrorCode.CROSS_PRICE, "market order to sell", share.cross, 5, "10.00")


@pytest.mark.parametrize("named", [Instructions(StpRule.CANCEL_BOTH), Instructions(stp_id="DESK")])
def test_a_replace_that_names_other_self_trade_terms_is_refused(named):
    share = new_share()
    share.sell(5, "10.00", instructions=Instructions(StpRule.CANCEL_RESTING))
    share.refuses(ErrorCode.CANNOT_CHANGE, "STP", share.replace, "1", 4, "10.00", instructions=named)
