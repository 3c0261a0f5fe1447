"""Faults on demand, as a member's engine and a feed listener meet them."""

import pytest

from tests.support.fix import duplicate_header
from tests.support.manual import blocks
from tests.support.outcomes import ack, rejected, told
from tests.support.venues import LIT, SHARES


@pytest.fixture
def market(open_venue):
    return open_venue(SHARES, symbol=LIT)


@pytest.fixture
def broker(market):
    return market.logon("BROKER1")


def fault(market, kind, **options):
    session = {} if kind.endswith("_packet") else {"session": "BROKER1"}
    return market.post("/api/faults", kind=kind, **session, **options)


def numbers(messages):
    return [(message.type, int(message[34]), message.get(43)) for message in messages]


def test_a_dropped_connection_has_no_logout_and_keeps_the_orders(market, broker):
    broker.buy(10, "9.99")
    broker.sync()

    fault(market, "drop_connection")

    assert broker.until_closed() == []
    assert len(market.book()[0]) == 1


def test_skipped_numbers_are_gap_filled(market, broker):
    fault(market, "skip_sequence", count=3)

    broker.buy(10, "9.99")

    assert numbers(broker.sync()) == [("8", 5, None)]
    assert [message.pick(35, 34, 36) for message in broker.ask_again(2, 4)] == [("4", "2", "5")]


def test_a_lost_message_comes_by_resend(market, broker):
    fault(market, "lose_message", after=1)

    orders = [broker.buy(10, "9.99") for _ in range(3)]

    assert numbers(broker.sync()) == [("8", 2, None), ("8", 4, None)]
    assert [message[11] for message in broker.ask_again(3, 3)] == [orders[1]]


def test_a_duplicate_says_that_it_may_be_one(market, broker):
    fault(market, "duplicate_message")

    broker.buy(10, "9.99")

    first, second = broker.sync()
    assert numbers([first, second]) == [("8", 2, None), ("8", 2, "Y")]
    assert second.pick(17, 122) == first.pick(17, 52)


def test_a_delay_holds_one_session_and_keeps_its_order(market, broker):
    other = market.logon("BROKER2")
    fault(market, "delay_message", seconds=3600)
    broker.buy(10, "9.99")
    broker.send("1", {112: "LATE"})

    while not market.book()[0]:
        assert other.sync() == []

    broker.socket.setblocking(False)
    with pytest.raises(BlockingIOError):
        broker.socket.recv(1)


def test_a_delayed_message_arrives_in_the_end(market, broker):
    fault(market, "delay_message", seconds=0.01)

    orders = [broker.buy(10, "9.99") for _ in range(2)]

    assert told(broker) == [ack(order) for order in orders]


def test_a_garbled_message_fails_its_checksum_and_is_resent_whole(market, broker):
    fault(market, "garble_message")
    order = broker.buy(10, "9.99")

    with pytest.raises(AssertionError, match="wrong CheckSum"):
        broker.receive()

    assert [message[11] for message in broker.ask_again(2, 2)] == [order]


def test_an_ignored_message_is_asked_for(market, broker):
    fault(market, "ignore_message")
    fields = broker.order_fields("1", 10, "9.99")
    broker.send("D", fields)
    broker.send("0")

    assert broker.receive().pick(35, 7, 16) == ("2", "2", "0")
    broker.send("D", fields, seq=2, header=duplicate_header())
    assert told(broker) == [ack(fields[11])]


def test_only_the_next_order_is_refused(market, broker):
    fault(market, "refuse_order")

    first, second = broker.buy(10, "9.99"), broker.buy(10, "9.99")

    assert told(broker) == [rejected(first, 1008), ack(second)]
    assert market.get("/api/faults") == []
    broker.buy(10, "9.99", tags={11: first})
    assert told(broker) == [rejected(first, 1002)]


def test_withheld_heartbeats_leave_the_venues_test_request_to_come_first(market):
    fault(market, "withhold_heartbeats")

    broker = market.logon("BROKER1", heartbeat=1)

    assert numbers([broker.receive()]) == [("1", 2, None)]


def test_ignored_test_requests_use_no_number(market, broker):
    fault(market, "ignore_test_requests", count=1)

    broker.send("1", {112: "FIRST"})
    broker.send("1", {112: "SECOND"})

    assert broker.receive().pick(34, 112) == ("2", "SECOND")


def test_the_same_seed_strikes_the_same_messages(open_venue):
    def survivors(seed):
        market = open_venue(SHARES, symbol=LIT)
        broker = market.logon("BROKER1")
        fault(market, "lose_message", count=None, probability=0.5, seed=seed)
        for _ in range(30):
            broker.buy(1, "9.99")
        return numbers(broker.sync())

    assert 0 < len(survivors(1)) < 30
    assert survivors(1) == survivors(1) != survivors(2)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [("lose_packet", [2, 3]), ("duplicate_packet", [1, 1, 2, 3]), ("reorder_packet", [2, 1, 3])],
)
def test_feed_packets_are_lost_doubled_or_swapped(market, broker, kind, expected):
    last = market.start_of_day[-1].seq
    fault(market, kind)

    for price in ("9.97", "9.98", "9.99"):
        broker.buy(10, price)
        broker.sync()

    assert [
        packet.seq - last for packet in market.feed.packets(in_order=False) if packet.messages
    ] == expected


@pytest.mark.parametrize(
    ("body", "status", "detail"),
    [
        ({"kind": "lose_message"}, 422, "session: lose_message needs one"),
        ({"kind": "lose_packet", "session": "BROKER1"}, 422, "session: lose_packet takes none"),
        ({"kind": "lose_message", "session": "NOBODY"}, 404, 'there is no session "NOBODY"'),
        (
            {"kind": "refuse_order", "session": "BROKER1", "seconds": 1},
            422,
            "seconds: refuse_order has no use",
        ),
        (
            {"kind": "lose_message", "session": "BROKER1", "msg_type": "D"},
            422,
            "a member sends NewOrderSingle",
        ),
        ({"kind": "lose_message", "session": "BROKER1", "msg_type": "ExecReport"}, 422, '"ExecutionReport"?'),
    ],
)
def test_a_fault_that_cannot_work_is_refused(market, body, status, detail):
    response = market.process.http.post("/api/faults", json=body)

    assert response.status_code == status
    assert detail in response.json()["detail"]


def test_a_message_may_go_by_its_name(market, broker):
    fault(market, "duplicate_message", msg_type="executionreport")

    broker.buy(10, "9.99")

    assert numbers(broker.sync()) == [("8", 2, None), ("8", 2, "Y")]


def test_clearing_and_resetting_disarm(market):
    for path in ("/api/faults/clear", "/api/reset"):
        assert len(fault(market, "refuse_order")) == 1
        market.post(path)
        assert market.get("/api/faults") == []


def test_the_manuals_example_passes(venue):
    (example,) = blocks("faults.md", "python")
    namespace = {}
    exec(example, namespace)

    namespace["test_a_lost_acknowledgement_is_resent"](venue)
