"""The worked examples in the annex of the Warrants & Certificates Market Model, version 2.4."""

from decimal import Decimal

import pytest

from tests.support import feed
from tests.support.fix import BUY, SELL
from tests.support.outcomes import (
    AGGRESSOR,
    AUCTION,
    BID_ONLY,
    OFFER_ONLY,
    OPENED,
    RESERVED,
    RESTING,
    ack,
    ask_for_quote,
    book,
    fill,
    of_type,
    one_side_accepted,
    one_side_notice,
    period,
    published,
    quoted,
    told,
    trade,
)
from tests.support.venues import group, venue_file, warrant

REFERENCES = ["0.10", "0.12", "0.13", "0.15", "0.20"]
IN_CALL = [f"CALL{number}" for number in range(len(REFERENCES))]
IN_SESSION = [f"SESSION{number}" for number in range(len(REFERENCES))]
SYMBOLS = IN_CALL + IN_SESSION

ANNEX = venue_file(
    group("CAL", 'phase = "pre_open"'),
    group("CON"),
    *(warrant(name, "CAL", reference=price) for name, price in zip(IN_CALL, REFERENCES, strict=True)),
    *(warrant(name, "CON", reference=price) for name, price in zip(IN_SESSION, REFERENCES, strict=True)),
)

# The reference price, by its place in REFERENCES, and the price at which two market orders then meet.
MARKET_ORDER_PRICES = [(0, "0.12"), (1, "0.12"), (2, "0.13"), (3, "0.15"), (4, "0.15")]


@pytest.fixture
def start(open_venue):
    def on(symbol):
        market = open_venue(ANNEX, symbol=symbol)
        return market, market.logon("ISSUER1"), market.logon("BROKER1"), SYMBOLS.index(symbol) + 1

    return on


def rest(broker, *orders):
    """Enters each (side, quantity, price) in turn, none of which trades."""
    identifiers = [broker.order(*order) for order in orders]
    assert told(broker) == [ack(identifier) for identifier in identifiers]
    return identifiers


def declare(issuer, broker, side):
    request = issuer.one_side_only(side)
    notice = one_side_notice(issuer.symbol, side, "B")
    assert told(issuer) == [one_side_accepted(request, side), notice]
    assert told(broker) == [notice]


def test_4_1_an_opening_price_outside_the_quote_moves_to_the_crossed_side(start):
    market, issuer, broker, index = start(IN_CALL[0])
    prices = ["0.10", "0.07", "0.08", "0.09", "0.11"]
    first, second, third, fourth, _ = rest(broker, *((SELL, 5, price) for price in prices))
    quote = issuer.quote((18, "0.12"), (5, "0.15"))
    assert told(issuer) == [quoted(quote)]

    indicative = of_type(market.feed.messages(), feed.INDICATIVE)[-1]
    assert (indicative.index, indicative.price, indicative.volume) == (index, Decimal("0.10"), 18)
    asks = [(5, price) for price in [*sorted(prices), "0.15"]]
    assert market.feed.book(index) == market.book() == book([(18, "0.12")], asks)
    # The LP's bid would trade at the opening price, so only its offer is marked.
    assert [market.feed.level(number, index).lp for number in range(1, 7)] == list("000001")
    assert market.state() == "call"

    market.phase("CAL", "continuous")

    assert told(broker) == [
        fill(second, 5, "0.12", AUCTION),
        fill(third, 5, "0.12", AUCTION),
        fill(fourth, 5, "0.12", AUCTION),
        fill(first, 3, "0.12", AUCTION),
    ]
    assert told(issuer) == [
        *(fill(quote, quantity, "0.12", AUCTION) for quantity in (5, 5, 5, 3)),
        ask_for_quote(market.symbol, "X"),
        *(ask_for_quote(unquoted, "S") for unquoted in IN_CALL[1:]),
    ]
    messages = market.feed.messages()
    assert [event for event in published(messages, index) if event != OPENED] == [
        *(trade(quantity, "0.12") for quantity in (5, 5, 5, 3)),
        RESERVED,
    ]
    trades = of_type(messages, feed.TRADE)
    assert [(each.cumulative, each.opening) for each in trades] == [(5, "O"), (10, "O"), (15, "O"), (18, "O")]
    assert [each.last_of_run == "1" for each in trades] == [False, False, False, True]
    (auction,) = of_type(messages, feed.AUCTION_SUMMARY)
    assert (auction.index, auction.last, auction.cumulative) == (index, Decimal("0.12"), 18)
    assert market.feed.book(index) == market.book() == book([], [(2, "0.10"), (5, "0.11"), (5, "0.15")])
    assert market.state() == "reserved"


def test_4_2_1_a_quote_uncrosses_a_reserved_book_by_price_and_time(start):
    market, issuer, broker, index = start(IN_SESSION[0])
    first, second, third, _, fifth, sixth = rest(
        broker,
        (BUY, 10, "0.11"),
        (BUY, 5, "0.10"),
        (SELL, 10, "0.08"),
        (BUY, 10, "0.08"),
        (SELL, 20, "0.08"),
        (SELL, 10, "0.07"),
    )
    assert published(market.feed.messages(), index) == []

    quote = issuer.quote((10, "0.09"), (10, "0.10"))

    assert told(issuer) == [
        quoted(quote),
        fill(quote, 5, "0.09", AGGRESSOR),
        fill(quote, 5, "0.09", AGGRESSOR),
        ask_for_quote(market.symbol, "X"),
    ]
    reports = told(broker)
    assert set(reports[0:2]) == {fill(first, 10, "0.10", RESTING), fill(sixth, 10, "0.10", AGGRESSOR)}
    assert set(reports[2:4]) == {fill(second, 5, "0.10", RESTING), fill(third, 5, "0.10", AGGRESSOR)}
    assert reports[4:] == [fill(third, 5, "0.09", RESTING), fill(fifth, 5, "0.09", RESTING)]
    assert published(market.feed.messages(), index) == [
        OPENED,
        trade(10, "0.10"),
        trade(5, "0.10"),
        trade(5, "0.09"),
        trade(5, "0.09"),
        RESERVED,
    ]
    assert market.feed.book(index) == market.book() == book([(10, "0.08")], [(15, "0.08"), (10, "0.10")])
    assert market.state() == "reserved"


@pytest.mark.parametrize(("reference", "price"), MARKET_ORDER_PRICES)
def test_4_2_2_market_orders_reopen_at_the_reference_price_inside_the_quote(start, reference, price):
    market, issuer, broker, index = start(IN_SESSION[reference])
    sell, buy = rest(broker, (SELL, 20), (BUY, 20))
    market.feed.packets()
    assert market.feed.book(index) == market.book() == book([(20, None)], [(20, None)])
    assert (market.feed.level(1, index).bid_type, market.feed.level(1, index).ask_type) == (1, 1)

    quote = issuer.quote((10, "0.12"), (10, "0.15"))

    assert told(issuer) == [quoted(quote)]
    assert sorted(told(broker)) == sorted([fill(sell, 20, price, RESTING), fill(buy, 20, price, AGGRESSOR)])
    assert published(market.feed.messages(), index) == [OPENED, trade(20, price)]
    assert market.feed.book(index) == market.book() == book([(10, "0.12")], [(10, "0.15")])
    assert market.state() == "open"


@pytest.mark.parametrize(("reference", "price"), MARKET_ORDER_PRICES)
def test_4_2_2_the_opening_auction_finds_the_same_price(start, reference, price):
    market, issuer, broker, index = start(IN_CALL[reference])
    sell, buy = rest(broker, (SELL, 20), (BUY, 20))
    quote = issuer.quote((10, "0.12"), (10, "0.15"))
    assert told(issuer) == [quoted(quote)]
    indicative = of_type(market.feed.messages(), feed.INDICATIVE)[-1]
    assert (indicative.price, indicative.volume) == (Decimal(price), 20)

    market.phase("CAL", "continuous")

    assert sorted(told(broker)) == sorted([fill(sell, 20, price, AUCTION), fill(buy, 20, price, AUCTION)])
    assert sorted(published(market.feed.messages(), index)) == [OPENED, trade(20, price)]
    assert market.feed.book(index) == market.book() == book([(10, "0.12")], [(10, "0.15")])


def test_4_3_1_offer_only_trades_from_one_tick_up_to_the_offer(start):
    market, issuer, broker, index = start(IN_SESSION[0])
    declare(issuer, broker, OFFER_ONLY)
    quote = issuer.quote(ask=(10_000, "0.08"))
    assert told(issuer) == [quoted(quote)]
    bid, near, far = rest(broker, (BUY, 10_000, "0.02"), (SELL, 1_000, "0.04"), (SELL, 5_000, "0.05"))

    assert published(market.feed.messages(), index) == [period("Y", OFFER_ONLY), OPENED]
    asks = [(1_000, "0.04"), (5_000, "0.05"), (10_000, "0.08")]
    assert market.feed.book(index) == market.book() == book([(10_000, "0.02")], asks)
    assert [market.feed.level(number, index).lp for number in (1, 2, 3)] == ["0", "0", "1"]
    assert market.state() == "open"

    (lowest,) = rest(broker, (BUY, 100, "0.01"))
    sell = broker.sell(10_100)
    buy = broker.buy(6_500, "0.09")

    reports = told(broker)
    assert [report for report in reports if report[1] in {sell, buy}] == [
        ack(sell),
        fill(sell, 10_000, "0.02", AGGRESSOR),
        fill(sell, 100, "0.01", AGGRESSOR),
        ack(buy),
        fill(buy, 1_000, "0.04", AGGRESSOR),
        fill(buy, 5_000, "0.05", AGGRESSOR),
        fill(buy, 500, "0.08", AGGRESSOR),
    ]
    assert [report[1] for report in reports if report[-1] == RESTING] == [bid, lowest, near, far]
    assert told(issuer) == [fill(quote, 500, "0.08", RESTING)]
    assert published(market.feed.messages(), index) == [
        trade(10_000, "0.02"),
        trade(100, "0.01"),
        trade(1_000, "0.04"),
        trade(5_000, "0.05"),
        trade(500, "0.08"),
    ]
    assert market.feed.book(index) == market.book() == book([], [(9_500, "0.08")])


def test_4_3_2_bid_only_trades_up_to_a_virtual_offer_that_follows_the_bid(start):
    market, issuer, broker, index = start(IN_SESSION[0])
    seller = market.logon("BROKER2")
    declare(issuer, broker, BID_ONLY)
    assert told(seller) == [one_side_notice(market.symbol, BID_ONLY, "B")]
    quote = issuer.quote(bid=(1_000, "0.74"))
    assert told(issuer) == [quoted(quote)]
    rest(broker, (BUY, 100, "0.76"))
    near, _ = rest(seller, (SELL, 50, "0.79"), (SELL, 1_000, "1.50"))

    assert published(market.feed.messages(), index) == [period("Y", BID_ONLY), OPENED]
    shown = book([(100, "0.76"), (1_000, "0.74")], [(50, "0.79"), (1_000, "1.50")])
    assert market.feed.book(index) == market.book() == shown
    assert [market.feed.level(number, index).lp for number in (1, 2)] == ["0", "2"]

    # The virtual offer is 0.74 + 0.06, which puts the seller at 1.50 out of reach.
    buy = broker.buy(150, "1.50")
    assert told(broker) == [ack(buy), fill(buy, 50, "0.79", AGGRESSOR)]
    at, above = seller.sell(40, "0.80"), seller.sell(10, "0.81")
    assert told(seller) == [
        fill(near, 50, "0.79", RESTING),
        ack(at),
        fill(at, 40, "0.80", AGGRESSOR),
        ack(above),
    ]

    # Now it is 0.75 + 0.08.
    quote = issuer.quote(bid=(1_000, "0.75"))
    assert told(issuer) == [quoted(quote)]
    assert told(seller) == [fill(above, 10, "0.83", AGGRESSOR)]
    assert told(broker) == [fill(buy, 40, "0.80", RESTING), fill(buy, 10, "0.83", RESTING)]
    assert published(market.feed.messages(), index) == [
        trade(50, "0.79"),
        trade(40, "0.80"),
        trade(10, "0.83"),
    ]
    shown = book([(50, "1.50"), (100, "0.76"), (1_000, "0.75")], [(1_000, "1.50")])
    assert market.feed.book(index) == market.book() == shown
