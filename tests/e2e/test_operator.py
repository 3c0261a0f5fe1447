"""The control API's market operations."""

import pytest

from exchange.errors import ErrorCode
from tests.support import feed
from tests.support.outcomes import (
    AUCTION,
    HALTED,
    OPENED,
    RESERVED,
    ack,
    ask_for_quote,
    book,
    expired,
    fill,
    of_type,
    published,
    quoted,
    rejected,
    told,
    trade,
)
from tests.support.venues import IN_TENS, PLAIN


def test_a_halt_stops_trading_and_resuming_is_an_auction(market, issuer, broker, quote):
    market.operate("halt")
    assert market.state() == "halted"
    assert published(market.feed.messages()) == [HALTED]
    buy = broker.buy(10, "0.20")
    assert told(broker) == [ack(buy)]

    market.operate("resume")

    assert sorted(published(market.feed.messages())) == [OPENED, trade(10, "0.20")]
    assert told(broker) == [fill(buy, 10, "0.20", AUCTION)]
    assert told(issuer) == [fill(quote, 10, "0.20", AUCTION)]
    assert market.state() == "open"


def test_a_quote_does_not_lift_a_halt(market, issuer):
    market.operate("halt")

    quote = issuer.quote((100, "0.10"), (100, "0.20"))

    assert told(issuer) == [quoted(quote)]
    assert market.state() == "halted"


def test_a_scheduled_resumption_asks_an_absent_lp_two_seconds_before(market, issuer):
    market.operate("halt")
    market.operate("resume", at="2026-03-02T08:01:00")
    assert of_type(market.feed.messages(), feed.STATE)[-1].opening_time == "080100"

    market.advance(57)
    assert told(issuer) == []
    market.advance(1)
    assert told(issuer) == [ask_for_quote(PLAIN, "S")]
    issuer.quote((100, "0.10"), (100, "0.20"))
    issuer.sync()
    assert market.state() != "open"

    market.advance(2)
    assert market.state() == "open"


def test_cancelling_the_quotes_asks_with_reason_c(market, issuer, quote):
    market.operate("cancel-quotes")

    assert published(market.feed.messages()) == [RESERVED]
    assert market.feed.book() == market.book() == book()
    assert told(issuer) == [ask_for_quote(PLAIN, "C")]


def test_a_group_is_halted_resumed_and_closed_as_one(market, broker, quote):
    order = broker.buy(10, "0.12")
    broker.sync()

    for phase, code, states in [
        ("halted", "HALT", ["halted", "halted"]),
        ("continuous", "COCO", ["open", "reserved"]),
        ("closed", "CLSD", ["closed", "closed"]),
    ]:
        market.phase("W1", phase)
        change = of_type(market.feed.messages(), feed.GROUP_STATE)[-1]
        assert (change.group, change.state) == ("W1", code)
        assert [market.state(PLAIN), market.state(IN_TENS)] == states

    late = broker.buy(10, "0.12")
    assert told(broker) == [expired(order), rejected(late, ErrorCode.WRONG_PHASE)]


def test_a_reset_returns_to_the_configured_start(market, broker):
    broker.buy(10, "0.12", tags={11: "FIRST"})
    (before,) = broker.sync()
    market.advance(90)

    market.post("/api/reset")

    assert [message.type for message in broker.until_closed()] == ["5"]
    assert market.book() == book()
    again = market.connect("BROKER1")
    assert again.logon()[34] == "1"
    again.buy(10, "0.12", tags={11: "FIRST"})
    (after,) = again.sync()
    assert after.pick(150, 37, 17, 21004, 60) == before.pick(150, 37, 17, 21004, 60)


@pytest.mark.parametrize(
    ("path", "body", "statuses", "cause"),
    [
        ("/api/instruments/UNLISTED/halt", None, {404}, "UNLISTED"),
        ("/api/groups/W9/phase", {"phase": "closed"}, {404}, "W9"),
        ("/api/groups/W1/phase", {"phase": "lunch"}, {400, 422}, "phase"),
        ("/api/groups/W1/phase", {"phase": "trade_at_last"}, {400, 409, 422}, "trade_at_last"),
        ("/api/clock/advance", {"seconds": -1}, {400, 422}, "seconds"),
    ],
)
def test_a_bad_request_names_its_cause_and_changes_nothing(market, path, body, statuses, cause):
    response = market.process.http.post(path, json=body)

    assert response.status_code in statuses
    assert cause in response.text
    assert market.feed.messages() == []


def test_the_api_describes_itself(market):
    assert market.process.http.get("/api/health").status_code == 200
    assert {"/api/health", "/api/clock/advance", "/api/reset"} <= market.get("/openapi.json")["paths"].keys()
