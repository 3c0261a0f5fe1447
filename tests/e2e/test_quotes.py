"""Bulk quotes, the LP's presence, and one-side-only periods."""

import pytest

from exchange.errors import ErrorCode
from tests.support.outcomes import (
    AGGRESSOR,
    BID_ONLY,
    OFFER_ONLY,
    OPENED,
    RESERVED,
    RESTING,
    ack,
    ask_for_quote,
    book,
    fill,
    one_side_notice,
    one_side_rejected,
    period,
    published,
    quote_rejected,
    quoted,
    told,
    trade,
)
from tests.support.venues import IN_TENS, LEVERAGED, PLAIN, RIVALS, group, venue_file, warrant

BID, ASK, DELETE = (100, "0.10"), (100, "0.20"), (0, None)


def test_the_first_quote_opens_the_instrument(market, issuer):
    assert market.state() == "reserved"

    quote = issuer.quote(BID, ASK)

    assert told(issuer) == [quoted(quote)]
    assert market.state() == "open"
    assert published(market.feed.messages()) == [OPENED]
    assert market.feed.book() == market.book() == book([BID], [ASK])
    assert market.feed.level(1).lp == "3"


def test_nothing_trades_without_both_sides_of_the_quote(market, issuer, broker):
    issuer.quote(ask=ASK)
    issuer.sync()

    buy, sell = broker.buy(10, "0.20"), broker.sell(10, "0.15")

    assert told(broker) == [ack(buy), ack(sell)]
    assert market.state() == "reserved"


@pytest.mark.parametrize(
    ("entry", "errors"),
    [
        ((IN_TENS, (100, "0.105"), ASK), (ErrorCode.OFF_TICK, None)),
        ((IN_TENS, BID, (15, "0.20")), (None, ErrorCode.OFF_LOT)),
        ((IN_TENS, (100, None), ASK), (ErrorCode.MISSING_FIELD, None)),
        ((RIVALS, BID, ASK), (ErrorCode.NOT_THE_LP, ErrorCode.NOT_THE_LP)),
    ],
)
def test_an_error_refuses_both_sides_of_that_entry_alone(market, issuer, entry, errors):
    quote = issuer.bulk_quote([entry, (PLAIN, BID, ASK)])

    assert told(issuer) == [quoted(quote, (entry[0], *errors))]
    assert market.book(entry[0]) == book()
    assert market.book(PLAIN) == book([BID], [ASK])


def test_an_unlisted_symbol_refuses_its_entry_alone(market, issuer):
    quote = issuer.bulk_quote([("UNLISTED", BID, None), (PLAIN, BID, ASK)])

    assert told(issuer) == [quoted(quote, ("UNLISTED", ErrorCode.UNKNOWN_SYMBOL, None))]
    assert market.state() == "open"


def test_a_bid_must_stay_below_the_standing_offer(market, issuer, quote):
    crossing = issuer.quote(bid=(100, "0.20"))

    assert told(issuer) == [quoted(crossing, (PLAIN, ErrorCode.CROSSED_QUOTE, None))]
    assert market.book() == book([BID], [ASK])


def test_the_last_entry_for_an_instrument_wins(market, issuer):
    issuer.bulk_quote([(PLAIN, BID, ASK), (PLAIN, (5, "0.11"), (6, "0.12"))])
    issuer.sync()

    assert market.book() == book([(5, "0.11")], [(6, "0.12")])


def test_instruments_of_two_groups_are_refused_whole(market, issuer):
    quote = issuer.bulk_quote([(PLAIN, BID, ASK), (LEVERAGED, BID, ASK)])

    assert told(issuer) == [quote_rejected(quote, ErrorCode.MIXED_GROUPS)]
    assert market.feed.messages() == []


def test_a_bulk_quote_holds_150_instruments_and_no_more(open_venue):
    symbols = [f"W{number}" for number in range(151)]
    market = open_venue(venue_file(group("W1"), *(warrant(symbol, "W1") for symbol in symbols)))
    issuer = market.logon("ISSUER1")
    entries = [(symbol, BID, ASK) for symbol in symbols]

    too_many, full = issuer.bulk_quote(entries), issuer.bulk_quote(entries[:150])

    assert told(issuer) == [quote_rejected(too_many, ErrorCode.BULK_SIZE), quoted(full)]
    market.feed.packets()
    assert [market.feed.book(index) for index in range(1, 152)] == [book([BID], [ASK])] * 150 + [book()]


def test_a_fill_carries_the_quoteid_that_last_set_its_side(issuer, broker, quote):
    newer = issuer.quote(ask=(50, "0.19"))
    issuer.sync()

    broker.buy(10)
    broker.sell(10)
    broker.sync()

    assert told(issuer) == [fill(newer, 10, "0.19", RESTING), fill(quote, 10, "0.10", RESTING)]


def test_deleting_a_side_asks_every_session_of_the_lp_with_reason_a(market, issuer, broker, quote):
    colleague, rival = market.logon("ISSUER2"), market.logon("RIVAL")

    deletion = issuer.quote(bid=DELETE)

    assert told(issuer) == [quoted(deletion), ask_for_quote(PLAIN, "A")]
    assert told(colleague) == [ask_for_quote(PLAIN, "A")]
    assert told(rival) == told(broker) == []
    assert published(market.feed.messages()) == [RESERVED]
    assert market.feed.book() == book([], [ASK])


def test_using_up_a_side_stops_the_trading_and_asks_with_reason_x(market, issuer, broker, other, quote):
    other.sell(10, "0.20")
    other.sync()

    buy = broker.buy(110, "0.20")

    assert told(broker) == [ack(buy), fill(buy, 100, "0.20", AGGRESSOR)]
    assert told(issuer) == [fill(quote, 100, "0.20", RESTING), ask_for_quote(PLAIN, "X")]
    assert published(market.feed.messages()) == [trade(100, "0.20"), RESERVED]
    assert market.book() == book([(10, "0.20"), BID], [(10, "0.20")])


def test_one_side_only_is_refused_while_a_quote_stands_or_to_another_firm(market, issuer, broker, quote):
    standing, foreign = issuer.one_side_only(BID_ONLY), issuer.one_side_only(BID_ONLY, symbol=RIVALS)

    assert told(issuer) == [
        one_side_rejected(standing, ErrorCode.QUOTES_STANDING),
        one_side_rejected(foreign, ErrorCode.NOT_THE_LP),
    ]
    assert told(broker) == []
    assert market.feed.messages() == []


def test_a_period_opens_on_its_own_side_and_ends_when_both_stand(market, issuer, broker):
    issuer.one_side_only(BID_ONLY)
    issuer.quote(ask=ASK)
    issuer.sync()
    assert market.state() == "reserved"

    issuer.quote(BID, DELETE)
    issuer.sync()
    assert market.state() == "open"

    both = issuer.quote(ask=ASK)
    assert told(issuer) == [quoted(both), one_side_notice(PLAIN, BID_ONLY, "E")]
    assert told(broker) == [one_side_notice(PLAIN, BID_ONLY, edge) for edge in "BE"]
    assert published(market.feed.messages()) == [period("Y", BID_ONLY), OPENED, period("Z", BID_ONLY)]


def test_a_period_for_the_other_side_ends_the_first(issuer, broker):
    issuer.one_side_only(BID_ONLY)
    issuer.one_side_only(OFFER_ONLY)
    issuer.sync()

    assert told(broker) == [
        one_side_notice(PLAIN, BID_ONLY, "B"),
        one_side_notice(PLAIN, BID_ONLY, "E"),
        one_side_notice(PLAIN, OFFER_ONLY, "B"),
    ]


@pytest.mark.parametrize("place", [1, 7], ids=["before the entries", "after them"])
def test_a_bulk_quote_may_carry_its_clearing_aggregate(market, issuer, place):
    fields = [(117, "Q"), (295, 1), (55, market.symbol), (132, "0.10"), (134, 5), (133, "0.20"), (135, 7)]
    fields[place:place] = [(439, "CLEARER"), (440, "ACCOUNT")]

    issuer.send("UB", fields)

    assert told(issuer) == [quoted("Q")]
    assert market.book() == book([(5, "0.10")], [(7, "0.20")])
