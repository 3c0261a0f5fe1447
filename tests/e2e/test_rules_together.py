"""Where two rules meet, as members and listeners see it on the real process."""

import pytest

from tests.support import feed
from tests.support.fix import BUY, SELL, midpoint, retail, rlp
from tests.support.outcomes import (
    AGGRESSOR,
    AUCTION,
    ack,
    ask_for_quote,
    cancel_rejected,
    fill,
    fills,
    of_type,
    rejected,
    request_for_execution,
    told,
)
from tests.support.venues import DARK, FUTURES, LEVERAGED, PLAIN, SHARES, WIN

DAY = 86_400
QUOTE = (100, "0.10"), (100, "0.20")


def rlp_totals(market):
    return [(each.firm, each.volume, each.trades) for each in of_type(market.feed.messages(), feed.RLP_TOTAL)]


@pytest.fixture
def futures(open_venue):
    """Firm A has made one RLP trade, of 10."""
    market = open_venue(FUTURES, symbol=WIN)
    market.member = member = market.logon("A")
    member.sell(1, 75_000, tags={6399: 2})
    member.sell(100, 75_100)
    member.sell(100, tags=rlp())
    member.buy(10, tags=retail())
    assert fills(member) == [(10, 75_000, "106")] * 2
    return market


def test_a_bust_after_the_close_corrects_the_rlp_totals_and_midnight_passes(futures):
    futures.phase("F1", "closed")
    assert rlp_totals(futures) == [("A", 10, 1)]
    futures.post("/api/trades/1/bust")
    assert rlp_totals(futures) == [("A", 0, 0)]
    futures.advance(DAY)
    assert rlp_totals(futures) == []
    assert futures.get("/api/clock")["day"] == "2026-03-03"


def test_a_bust_before_the_close_leaves_no_trade_in_the_totals(futures):
    futures.post("/api/trades/1/bust")
    futures.phase("F1", "closed")
    assert rlp_totals(futures) == [("A", 0, 0)]


def test_the_report_holds_the_markets_share_against_y(futures):
    (line,) = futures.get("/api/firms/A/rlp-report")["instruments"]
    assert (line["market_rlp_share"], line["market_over_cap"]) == ("1", True)
    futures.logon("B").buy(101, 75_100)
    futures.post("/api/trades/1/correct", quantity=8)
    (line,) = futures.get("/api/firms/A/rlp-report")["instruments"]
    assert line["market_over_cap"] is False


@pytest.mark.parametrize("tags", [{35487: 0}, {6399: 2}, {47: "P"}, {35487: 1, 6399: 2}])
def test_a_replace_cannot_make_a_retail_order_another_kind(futures, tags):
    member = futures.member
    order = member.buy(5, 74_000, tags=retail())
    request = member.replace(order, BUY, 5, 75_000, tags=tags)
    assert told(member) == [ack(order), cancel_rejected(request, 2103)]


def test_a_resumption_asks_the_lp_before_its_auction(market, issuer, broker):
    issuer.quote(*QUOTE, symbol=LEVERAGED)
    issuer.sync()
    market.operate("halt", LEVERAGED)
    order = broker.buy(10, "0.20", symbol=LEVERAGED)
    broker.sync()
    market.advance(3600)
    market.feed.packets()

    market.operate("resume", LEVERAGED)

    assert (told(issuer), told(broker)) == ([request_for_execution(LEVERAGED)], [])
    (state,) = of_type(market.feed.messages(), feed.STATE)
    assert (state.state, market.state(LEVERAGED)) == ("A", "call")
    market.advance(0.6)
    assert (told(broker), market.state(LEVERAGED)) == ([fill(order, 10, "0.20", AUCTION)], "open")


def test_the_buyer_is_the_aggressor_each_time_that_the_lp_confirms(issuer, broker):
    issuer.quote(*QUOTE, symbol=LEVERAGED)
    for _ in range(2):
        issuer.sync()
        order = broker.buy(10, "0.20", symbol=LEVERAGED)
        broker.sync()
        issuer.quote(*QUOTE, symbol=LEVERAGED)
        issuer.sync()
        assert told(broker) == [fill(order, 10, "0.20", AGGRESSOR)]


def test_the_lp_is_asked_to_quote_a_warrant_that_is_listed_while_its_group_trades(market, issuer):
    terms = {"tick": "0.01", "reference_price": "1", "lp": "ISSUER"}
    market.post("/api/instruments", symbol="LATER", group="W3", **terms)
    market.post("/api/instruments", symbol="NOW", group="W1", **terms)
    assert told(issuer) == [ask_for_quote("NOW", "S")]


def test_the_lp_hears_of_a_quote_cancelled_in_a_halt(market, issuer, quote):
    market.operate("halt")
    market.operate("cancel-quotes")
    assert told(issuer) == [ask_for_quote(PLAIN, "C")]


def test_an_offer_taken_below_the_minimum_is_no_presence(market, issuer, broker):
    terms = {"tick": "0.01", "reference_price": "1", "lp": "ISSUER", "lp_min_quantity": 1000}
    market.post("/api/instruments", symbol="BIG", group="W1", **terms)
    issuer.quote((1000, "0.99"), (1000, "1.01"), symbol="BIG")
    issuer.sync()
    broker.buy(999, symbol="BIG")
    broker.sync()
    market.advance(3600)
    assert market.get("/api/instruments/BIG/indicators")["presence"] == 0
    issuer.quote(None, (1000, "1.01"), symbol="BIG")
    issuer.sync()
    market.advance(1200)
    assert market.get("/api/instruments/BIG/indicators")["presence"] == 0.25


def test_a_member_is_told_of_the_limit_that_an_auction_gives_its_order(open_venue):
    market = open_venue(SHARES, symbol=DARK)
    market.phase("E1", "pre_open")
    broker = market.logon("BROKER1")
    order = broker.buy(30, tags={40: "K"})
    broker.sell(10, "10.02")
    broker.sync()
    market.phase("E1", "continuous")
    assert broker.sync()[-1].pick(11, 150, 39, 40, 44, 151) == (order, "D", "1", "2", "10.02", "20")


@pytest.mark.parametrize(("side", "tags"), [(SELL, {}), (SELL, midpoint()), (BUY, midpoint())])
def test_a_low_limit_does_not_get_an_order_past_the_limit_on_value(open_venue, side, tags):
    market = open_venue(SHARES, symbol=DARK)
    market.post("/api/firms/BROKER1/limits", order_value="1000")
    broker = market.logon("BROKER1")
    orders = [broker.order(side, quantity, "0.01", tags=tags) for quantity in (100_000, 101, 100)]
    assert told(broker) == [rejected(orders[0], 6004), rejected(orders[1], 6004), ack(orders[2])]


def test_a_mass_cancel_is_one_step(open_venue):
    """The midpoint would pass the dark buy's limit between the two cancels."""
    market = open_venue(SHARES, symbol=DARK)
    leaver, other = market.logon("BROKER1"), market.logon("BROKER2")
    other.buy(10, "9.00")
    other.sell(10, "11.00")
    other.sync()
    leaver.buy(10, "9.90")
    leaver.sell(10, "10.10")
    leaver.sync()
    other.buy(10, "9.60", tags=midpoint())
    other.sell(10, tags=midpoint())
    other.sync()
    leaver.send("q", {11: "ALL", 530: 7})
    assert leaver.sync()[-1][533] == "2"
    assert market.get("/api/trades") == []
