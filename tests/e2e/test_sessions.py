"""The FIX session, and input that must not stop the venue."""

import contextlib
import random
import re

import pytest

from tests.support.fix import BUY, duplicate_header, frame
from tests.support.outcomes import AGGRESSOR, ack, book, fill, summary, told
from tests.support.venues import PLAIN, STANDARD

LOGON = {98: 0, 108: 30}


def test_a_logon_is_answered_and_nothing_follows_it(market):
    client = market.connect("BROKER1")

    assert client.logon(heartbeat=30).pick(49, 56, 34, 98, 108) == ("VENUE", "BROKER1", "1", "0", "30")
    assert client.sync() == []


@pytest.mark.parametrize(("sender", "target"), [("STRANGER", "VENUE"), ("BROKER1", "ELSEWHERE")])
def test_a_logon_with_a_wrong_compid_is_refused(market, sender, target):
    client = market.connect(sender, target=target)

    client.send("A", LOGON)

    assert {message.type for message in client.until_closed()} <= {"5"}


def test_an_order_before_the_logon_ends_the_connection(market):
    client = market.connect("BROKER1")

    client.buy(10, "0.12")

    assert {message.type for message in client.until_closed()} <= {"5"}
    assert market.book() == book()


def test_a_second_connection_is_refused_and_the_first_goes_on(market, broker):
    second = market.connect("BROKER1")

    second.send("A", LOGON | {141: "Y"})

    assert {message.type for message in second.until_closed()} <= {"5"}
    broker.buy(10, "0.12")
    assert [report.pick(34, 150) for report in broker.sync()] == [("2", "0")]
    broker.drop()
    assert market.come_back(broker).sync() == []


def test_a_silent_member_gets_heartbeats_then_a_test_request_and_is_dropped(market):
    client = market.logon("BROKER1", heartbeat=1)

    assert re.fullmatch("0+10*5?", "".join(message.type for message in client.until_closed()))


def test_a_resend_repeats_reports_and_fills_the_gaps_between_them(issuer):
    issuer.bulk_quote([(PLAIN, (1, "0.105"), None), ("UNLISTED", (1, "0.10"), None)])
    (original,) = issuer.sync()

    issuer.send("2", {7: 1, 16: 999})

    before, repeated, after = issuer.sync()
    assert [gap.pick(35, 34, 43, 123, 36) for gap in (before, after)] == [
        ("4", "1", "Y", "Y", "2"),
        ("4", "3", "Y", "Y", "4"),
    ]
    assert repeated.pick(43, 122) == ("Y", original[52])
    first, second = (
        [field for field in message.fields if field[0] not in {9, 10, 43, 52, 122}]
        for message in (original, repeated)
    )
    assert first == second


def test_a_gap_is_asked_for_and_the_orders_are_taken_in_sequence(broker):
    lost = broker.order_fields(BUY, 10, "0.12")
    broker.next_seq += 1
    early = broker.buy(10, "0.11")
    assert broker.receive().pick(35, 7) == ("2", "2")

    broker.send("D", lost, seq=2, header=duplicate_header())

    assert told(broker) == [ack(lost[11]), ack(early)]


def test_a_number_too_low_ends_the_session_unless_it_is_a_possible_duplicate(market, broker):
    broker.send("D", broker.order_fields(BUY, 10, "0.12"), seq=1, header=duplicate_header())
    assert broker.sync() == []

    broker.send("D", broker.order_fields(BUY, 10, "0.12"), seq=1)

    (logout,) = broker.until_closed()
    assert logout.type == "5" and "MsgSeqNum" in logout[58]
    assert market.book() == book()


@pytest.mark.parametrize(
    ("tags", "tag", "reason"),
    [
        ({55: None}, 55, 1),
        ({44: "1e2"}, 44, 6),
        ({44: "NaN"}, 44, 6),
        ({38: "ten"}, 38, 6),
        ({60: "yesterday"}, 60, 6),
        ({54: "Z"}, 54, 5),
        ({58: ""}, 58, 4),
        ({112: "MISPLACED"}, 112, 2),
    ],
    ids=str,
)
def test_a_malformed_order_gets_a_reject_and_the_session_goes_on(broker, tags, tag, reason):
    broker.buy(10, "0.12", tags=tags)
    good = broker.buy(10, "0.12")

    reject, report = broker.sync()
    assert reject.pick(35, 45, 371, 372, 373) == ("3", "2", str(tag), "D", str(reason))
    assert summary(report) == ack(good)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
def test_text_outside_ascii_comes_back_byte_for_byte(broker, encoding):
    identifier = "£1".encode(encoding)

    broker.buy(10, "0.12", tags={11: identifier, 58: identifier})

    assert told(broker) == [ack(identifier.decode("latin-1"))]


def test_an_order_may_arrive_a_byte_at_a_time(broker, other):
    order = broker.order_fields(BUY, 10, "0.12")

    for byte in broker.encode("D", order):
        broker.send_raw(bytes([byte]))
        other.sync()  # Gives the venue a turn in which to read that byte alone.

    assert told(broker) == [ack(order[11])]


@pytest.mark.parametrize("logged_on", [False, True], ids=["before logon", "after logon"])
@pytest.mark.parametrize(
    "garbage",
    [
        random.Random(1).randbytes(20_000),
        b"GET / HTTP/1.1\r\n\r\n",
        b"8=FIX.4.2\x019=99999999999999999999\x0135=D\x01",
        b"8=FIX.4.2\x019=-5\x0135=D\x0110=000\x01",
        b"8=FIX.4.2\x01" * 2_000,
    ],
    ids=["noise", "http", "huge length", "negative length", "only beginnings"],
)
def test_garbage_on_one_connection_does_not_disturb_the_others(market, broker, quote, garbage, logged_on):
    noisy = market.logon("BROKER2") if logged_on else market.connect("BROKER2")
    with contextlib.suppress(ConnectionError):
        noisy.send_raw(garbage)
    broker.sync()

    order = broker.buy(10, "0.20")

    assert told(broker) == [ack(order), fill(order, 10, "0.20", AGGRESSOR)]
    assert "Traceback" not in market.process.log


def test_every_order_with_an_odd_value_gets_one_answer_and_none_an_internal_error(market, broker):
    values = [
        "0",
        "-1",
        "1",
        "8",
        "0.5",
        ".",
        "-",
        "9" * 40,
        "0." + "0" * 40 + "1",
        "99999999",
        "20260230",
        "é",
    ]
    for tag in (1, 21, 38, 40, 44, 47, 54, 55, 59, 60, 99, 111, 432, 6399):
        for value in values:
            broker.buy(10, "0.12", tags={tag: value})
            (answer,) = broker.sync()
            assert answer.type in {"3", "8"} and answer.get(9955) != "9999", (tag, value)
    assert "Traceback" not in market.process.log


def test_a_refused_logon_in_mid_sequence_gets_no_logout_for_an_engine_to_count(open_venue):
    market = open_venue(STANDARD)
    first = market.logon("BROKER1")
    first.logout()
    second = market.connect("BROKER1", next_seq=first.next_seq)

    second.send("A", {98: 0, 108: 90_000})

    assert second.until_closed() == []


def test_a_repeated_sequence_number_is_rejected_under_the_first(open_venue):
    broker = open_venue(STANDARD).logon("BROKER1")

    broker.send_raw(frame(broker.head("0") + "34=99|"))

    assert [message.pick(35, 45, 371) for message in broker.sync()] == [("3", "2", "34")]


def test_many_resend_requests_at_once_are_all_served(open_venue):
    broker = open_venue(STANDARD).logon("BROKER1")

    broker.send_raw(b"".join(broker.encode("2", {7: 1, 16: 1}) for _ in range(400)))

    assert [message.type for message in broker.sync()] == ["4"] * 400
