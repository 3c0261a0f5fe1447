"""What a session's settings turn on: drop copy, cancel on disconnect, throttles, resets, plain FIX."""

import pytest

from tests.support.fix import BUY, FixClient, duplicate_header
from tests.support.outcomes import BID_ONLY, RESTING, ack, book, cancelled, fill, summary, told
from tests.support.venues import IN_TENS, LEVERAGED, PLAIN, SERVICES

HOUR = 3_600
ENVELOPE = {8, 9, 10, 34, 35, 43, 49, 52, 56, 122}
LAST_STOCK_TAG = 446


@pytest.fixture
def market(open_venue):
    return open_venue(SERVICES, symbol=PLAIN)


def body(message):
    return {tag: value for tag, value in message.fields if tag not in ENVELOPE}


def copies(client, reports):
    return [body(report) | {109: client.comp_id} for report in reports if report.pick(35, 20) == ("8", "0")]


def reports_in(messages):
    return [message for message in messages if message.type == "8"]


def test_a_drop_copy_gets_its_firms_reports_and_no_others(market, issuer, broker, quote):
    bank_copy, issuer_copy = market.logon("BANK_COPY"), market.logon("ISSUER_COPY")
    expected = []
    for desk in (market.logon("DESK1"), market.logon("DESK2")):
        order = desk.replace(desk.buy(10, "0.12", tags={109: "CLIENT"}), BUY, 20, "0.12")
        desk.status(order, BUY)
        desk.cancel(order, BUY)
        desk.cancel(order, BUY)
        desk.buy(10, "0.20")
        desk.buy(10, "0.125")
        expected += copies(desk, desk.sync())
    broker.buy(10, "0.20")
    broker.sync()

    assert [report[150] for report in expected] == list("054028" * 2)
    assert list(map(body, bank_copy.sync())) == expected
    fills = copies(issuer, issuer.sync())
    assert len(fills) == 3 and list(map(body, issuer_copy.sync())) == fills


def test_a_drop_copy_that_was_away_catches_up_by_resend(market):
    desk = market.logon("DESK1")
    desk.buy(10, "0.12")
    expected = copies(desk, desk.sync())

    assert list(map(body, reports_in(market.logon("BANK_COPY").ask_again(1)))) == expected


def test_a_drop_copy_cannot_trade(market):
    copy = market.logon("BANK_COPY")

    copy.buy(10, "0.12")
    copy.send("q", {11: "MASS", 530: 7})
    copy.send("U18", {11: "MINE"})

    assert [each.pick(35, 380) for each in copy.sync()] == [("j", "3")] * 3


@pytest.mark.parametrize("leave", [FixClient.drop, FixClient.logout])
def test_orders_are_cancelled_on_disconnect_and_reported_after_the_next_logon(market, broker, quote, leave):
    wary = market.logon("WARY")
    orders = [wary.buy(10, "0.12"), wary.buy(10, "0.12", symbol=LEVERAGED)]
    wary.sync()
    broker.buy(5, "0.11")
    broker.sync()
    assert market.feed.messages() and market.feed.book()[0][0][0] == 10

    leave(wary)
    broker.sync()

    market.feed.packets()
    assert market.feed.book() == market.book() == book([(5, "0.11"), (100, "0.10")], [(100, "0.20")])
    assert list(map(summary, reports_in(market.come_back(wary).ask_again(4)))) == list(map(cancelled, orders))


@pytest.mark.parametrize("leave", [FixClient.drop, FixClient.logout])
def test_only_the_leaving_sessions_quotes_are_cancelled_on_disconnect(market, issuer, quote, leave):
    wary = market.logon("WARY_LP")
    wary.quote((100, "0.10"), (100, "0.20"), symbol=IN_TENS)
    wary.sync()
    assert market.state(IN_TENS) == "open"

    leave(wary)
    issuer.sync()

    assert (market.book(IN_TENS), market.state(IN_TENS)) == (book(), "reserved")
    assert market.book() == book([(100, "0.10")], [(100, "0.20")])


def test_a_refused_second_connection_cancels_nothing(market):
    wary = market.logon("WARY")
    wary.buy(10, "0.12")
    wary.sync()
    second = market.connect("WARY")

    second.send("A", {98: 0, 108: 0})

    assert second.until_closed() == wary.sync() == []
    assert market.book() == book([(10, "0.12")])


def test_a_rejecting_throttle_counts_application_messages_by_the_wall_clock(market):
    client = market.logon("REFUSED")
    for _ in range(3):
        client.sync()
    orders = [client.buy(10, "0.12") for _ in range(2)]
    assert told(client) == list(map(ack, orders))
    market.advance(HOUR)

    excess = client.buy(10, "0.12")

    assert [each.pick(35, 372, 379, 9955) for each in client.sync()] == [("j", "D", excess, "1007")]
    assert market.book() == book([(20, "0.12")])


def test_a_throttled_order_may_be_sent_again_under_its_clordid(market):
    client = market.logon("RETRYING")
    orders = [client.order_fields(BUY, 10, "0.12") for _ in range(20)]
    client.send_raw(b"".join(client.encode("D", order) for order in orders))
    answer = client.sync()[-1]
    assert answer.get(9955) == "1007"

    while answer.get(9955) == "1007":
        client.send("D", orders[-1])
        (answer,) = client.sync()

    assert summary(answer) == ack(orders[-1][11])


@pytest.mark.parametrize("finish", [FixClient.sync, FixClient.logout])
def test_a_queueing_throttle_keeps_every_message_in_order(market, finish):
    client = market.logon("QUEUED")

    orders = [client.buy(10, "0.12") for _ in range(50)]

    assert list(map(summary, finish(client))) == list(map(ack, orders))


def test_a_queueing_throttle_with_nothing_queued_does_not_hold_session_messages(market):
    client = market.logon("STALLED")

    orders = [client.buy(10, "0.12") for _ in range(2)]

    assert told(client) == list(map(ack, orders))
    assert client.logout() == []


def test_what_a_throttle_has_queued_survives_a_dropped_connection(market):
    client = market.logon("QUEUED")
    orders = [client.order_fields(BUY, 1, "0.12") for _ in range(50)]
    client.send_raw(b"".join(client.encode("D", order) for order in orders))
    client.drop()
    taken = sum(size for size, _ in market.book()[0])

    again = market.come_back(client)

    if taken < len(orders):
        assert again.receive().pick(35, 7) == ("2", str(2 + taken))
        for number, order in enumerate(orders[taken:], 2 + taken):
            again.send("D", order, seq=number, header=duplicate_header())
    again.sync()
    assert market.book() == book([(50, "0.12")])


def test_the_daily_reset_logs_out_and_restarts_both_numbers_each_day(market, broker):
    market.advance(14 * HOUR - 1)
    for _ in range(2):
        client = market.connect("NIGHTLY")
        assert (client.logon()[34], client.sync()) == ("1", [])

        market.advance(1)

        assert [message.type for message in client.until_closed()] == ["5"]
        market.advance(24 * HOUR - 1)
    assert broker.sync() == []


def test_the_daily_reset_renumbers_reports_that_were_never_sent(market, broker, quote):
    client = market.logon("NIGHTLY")
    order = client.buy(10, "0.12")
    client.logout()
    broker.sell(10, "0.12")
    broker.sync()

    market.advance(48 * HOUR)

    again = market.connect("NIGHTLY")
    assert again.logon()[34] == "2"
    assert list(map(summary, again.ask_again(1, 1))) == [fill(order, 10, "0.12", RESTING)]


def test_a_plain_session_gets_only_stock_tags_and_types(market, issuer, quote):
    client, copy, desk = market.logon("STOCK"), market.logon("PLAIN_COPY"), market.logon("DESK1")
    issuer.one_side_only(BID_ONLY, symbol=IN_TENS)
    issuer.sync()
    desk.buy(10, "0.20")
    desk.buy(10, "0.125")
    assert desk.sync()[0].type == "UV"

    client.buy(10, "0.20")
    client.buy(10, "0.125")
    client.cancel("UNKNOWN", BUY)
    client.buy(10, "0.12")
    client.send("AF", {584: "ASK", 585: 7})
    client.send("q", {11: "MASS", 530: 7})
    client.quote((1, "0.10"))

    received = client.sync() + copy.sync()
    assert "".join(message.type for message in received) == "8889888j" + "888"
    assert max(tag for message in received for tag, _ in message.fields) <= LAST_STOCK_TAG
