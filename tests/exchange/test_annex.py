"""The worked examples in the annex of the warrants market model, version 2.4."""

import pytest

from exchange.orders import BUY, SELL
from tests.support.core import (
    accepted,
    ask_for_quote,
    auction,
    auctions_began,
    new_warrant,
    opened,
    phase,
    quoted,
    reserved,
    trade,
)


def test_4_1_an_opening_price_outside_the_quote_moves_to_the_crossed_side():
    warrant = new_warrant(phase="pre_open")
    for price in ("0.10", "0.07", "0.08", "0.09", "0.11"):
        warrant.sell(5, price)
    warrant.quote(bid=(18, "0.12"), ask=(5, "0.15"))

    assert warrant.indicative() == (18, "0.10")
    assert warrant.change_phase("continuous") == [
        auctions_began(),
        *(
            trade(size, "0.12", "LP", seller, None, "opening auction")
            for size, seller in [(5, "2"), (5, "3"), (5, "4"), (3, "1")]
        ),
        auction(18, "0.12"),
        opened(),
        reserved(),
        ask_for_quote("X"),
        phase("continuous"),
    ]
    assert warrant.book() == ([], [(2, "0.10"), (5, "0.11"), (5, "0.15", "LP")])


def test_4_2_1_reopening_uncrosses_pair_by_pair():
    warrant = new_warrant()
    warrant.buy(10, "0.11")
    warrant.buy(5, "0.10")
    warrant.sell(10, "0.08")
    warrant.buy(10, "0.08")
    warrant.sell(20, "0.08")
    warrant.sell(10, "0.07")

    assert warrant.quote(bid=(10, "0.09"), ask=(10, "0.10")) == [
        quoted(),
        opened(),
        trade(10, "0.10", "1", "6", SELL),
        trade(5, "0.10", "2", "3", SELL),
        trade(5, "0.09", "LP", "3", BUY),
        trade(5, "0.09", "LP", "5", BUY),
        reserved(),
        ask_for_quote("X"),
    ]
    assert warrant.book() == ([(10, "0.08")], [(15, "0.08"), (10, "0.10", "LP")])


@pytest.mark.parametrize("start", ["continuous", "pre_open"])
@pytest.mark.parametrize(
    ("reference", "price"),
    [("0.10", "0.12"), ("0.12", "0.12"), ("0.13", "0.13"), ("0.15", "0.15"), ("0.20", "0.15")],
)
def test_4_2_2_market_orders_trade_at_the_reference_price_inside_the_quote(start, reference, price):
    warrant = new_warrant(phase=start, instrument={"reference": reference})
    warrant.sell(20)
    warrant.buy(20)
    happened = warrant.quote(bid=(10, "0.12"), ask=(10, "0.15"))

    if start == "continuous":
        assert happened == [quoted(), opened(), trade(20, price, "2", "1")]
    else:
        assert warrant.indicative() == (20, price)
        assert warrant.change_phase("continuous") == [
            auctions_began(),
            trade(20, price, "2", "1"),
            auction(20, price),
            opened(),
            phase("continuous"),
        ]
    assert warrant.book() == ([(10, "0.12", "LP")], [(10, "0.15", "LP")])


def test_4_3_1_offer_only_trades_from_one_tick_to_the_offer():
    warrant = new_warrant()
    warrant.one_side(SELL)
    assert warrant.quote(ask=(10_000, "0.08")) == [quoted(), opened()]
    warrant.buy(10_000, "0.02")
    warrant.sell(1_000, "0.04")
    warrant.sell(5_000, "0.05")
    assert warrant.book() == ([(10_000, "0.02")], [(1_000, "0.04"), (5_000, "0.05"), (10_000, "0.08", "LP")])

    assert warrant.sell(10_100, "0.01") == [accepted(10_100), trade(10_000, "0.02")]
    assert warrant.buy(6_200, "0.09") == [
        accepted(6_200),
        trade(100, "0.01"),
        trade(1_000, "0.04"),
        trade(5_000, "0.05"),
        trade(100, "0.08", sell="LP"),
    ]


def test_4_3_2_bid_only_trades_from_the_bid_to_the_virtual_offer():
    warrant = new_warrant()
    warrant.one_side(BUY)
    warrant.quote(bid=(1_000, "0.74"))
    warrant.buy(100, "0.76")
    warrant.sell(50, "0.79")
    warrant.sell(1_000, "1.50")
    assert warrant.book() == ([(100, "0.76"), (1_000, "0.74", "LP")], [(50, "0.79"), (1_000, "1.50")])

    assert warrant.buy(80, "1.50") == [accepted(80), trade(50, "0.79")]
    assert warrant.sell(10, "0.80") == [accepted(10), trade(10, "0.80")]
    assert warrant.sell(10, "0.81") == [accepted(10)]
    assert warrant.quote(bid=(1_000, "0.75")) == [quoted(), trade(10, "0.83", "4", "6")]


@pytest.mark.parametrize(
    ("bid", "offer"),
    [
        ("0.09", "0.11"),
        ("0.10", "0.14"),
        ("0.19", "0.23"),
        ("0.20", "0.26"),
        ("0.74", "0.80"),
        ("0.75", "0.83"),
        ("1.24", "1.32"),
        ("1.25", "1.35"),
        ("1.99", "2.09"),
        ("2", "2.14"),
        ("4.99", "5.13"),
        ("5", "5.30"),
        ("9.99", "10.29"),
        ("10", "11.50"),
        ("49.99", "51.49"),
        ("50", "53"),
        ("99.99", "102.99"),
        ("100", "105"),
    ],
)
def test_4_3_2_the_table_of_virtual_offers(bid, offer):
    warrant = new_warrant()
    warrant.one_side(BUY)
    warrant.quote(bid=(10, bid))
    warrant.buy(5, "200")

    assert warrant.sell(5, bid) == [accepted(5), trade(5, offer)]
