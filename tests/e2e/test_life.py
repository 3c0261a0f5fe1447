"""A warrant's knock-out and payment, as FIX members and the feed see them."""

import pytest

from tests.support.outcomes import (
    AGGRESSOR,
    BID_ONLY,
    HALTED,
    OPENED,
    RESERVED,
    ack,
    cancelled,
    fill,
    one_side_notice,
    period,
    published,
    quoted,
    rejected,
    told,
    trade,
)
from tests.support.venues import PLAIN, SHARES
from tests.support.versions import dictionary_of


def test_a_knock_out_is_a_halt_and_payment_a_bid_only_period(market, issuer, broker, quote):
    other = market.connect(
        "BROKER2", dictionary=dictionary_of("4.2", is_plain=False)
    )  # It asks for statuses.
    other.logon()
    resting = broker.buy(10, "0.12")
    other.send("e", {324: "S", 55: PLAIN, 263: 1})
    assert told(broker) == [ack(resting)] and len(other.sync()) == 1
    market.feed.packets()

    market.operate("knock-in")
    assert market.feed.messages() + issuer.sync() + broker.sync() + other.sync() == []

    market.operate("knock-out")
    assert [market.instrument()[key] for key in ("state", "life")] == ["halted", "knocked_out"]
    assert published(market.feed.messages()) == [HALTED]
    assert [status[326] for status in other.sync()] == ["2"]  # Halted.
    late, requote = broker.sell(10, "0.12"), issuer.quote((100, "0.10"), (100, "0.20"))
    assert told(broker) == [rejected(late, 1005)]
    assert told(issuer) == [quoted(requote, (PLAIN, 1005, 1005))]

    market.operate("payment-after-knock-out")
    assert [market.instrument()[key] for key in ("state", "life")] == ["reserved", "payment_after_knock_out"]
    assert published(market.feed.messages()) == [RESERVED, period("Y", BID_ONLY)]
    notice = one_side_notice(PLAIN, BID_ONLY, "B")
    assert (told(broker), told(issuer)) == ([cancelled(resting), notice], [notice])
    assert [each[326] for each in other.sync() if each[35] == "f"] == ["4"]  # Reserved.

    bid = issuer.quote((100, "0.02"), None)
    assert told(issuer) == [quoted(bid)]
    buy, sell = broker.buy(10, "0.02"), broker.sell(10, "0.02")
    assert told(broker) == [rejected(buy, 1005), ack(sell), fill(sell, 10, "0.02", AGGRESSOR)]
    assert published(market.feed.messages()) == [OPENED, trade(10, "0.02")]


def test_a_step_out_of_turn_is_refused(market):
    answer = market.process.http.post(f"/api/instruments/{PLAIN}/payment-after-knock-out")

    assert (answer.status_code, answer.json()["code"]) == (409, 1005)
    assert [market.instrument()[key] for key in ("life", "price_decimals")] == ["active", 3]


@pytest.mark.parametrize("step", ["knock-in", "knock-out", "payment-after-knock-out"])
def test_a_share_has_no_such_life(open_venue, step):
    market = open_venue(SHARES)
    symbol = market.get("/api/instruments")[0]["symbol"]

    answer = market.process.http.post(f"/api/instruments/{symbol}/{step}")

    assert (answer.status_code, answer.json()["code"]) == (409, 1004)
