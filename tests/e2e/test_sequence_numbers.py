"""Logons, gaps, duplicates and resets: the rules behind QuickFIX's acceptance suite."""

import pytest

from tests.support.fix import BUY, duplicate_header, frame, timestamp
from tests.support.outcomes import ack, book, summary, told
from tests.support.venues import PLAIN, SERVICES

LOGON = {98: 0, 108: 0}


@pytest.fixture
def market(open_venue):
    return open_venue(SERVICES, symbol=PLAIN)


def types(messages):
    return "".join(message.type for message in messages)


@pytest.mark.parametrize(
    ("fields", "header"),
    [
        ({554: "wrong"}, {}),
        ({554: None}, {}),
        ({98: 1}, {}),
        ({108: -1}, {}),
        ({108: None}, {}),
        ({}, {52: "20010101-00:00:00"}),
        ({}, {56: "ELSEWHERE"}),
        ({}, {8: "FIX.4.1"}),
        ({}, {34: 0}),
    ],
    ids=str,
)
def test_a_refused_resetting_logon_leaves_numbers_and_messages(market, fields, header):
    first = market.logon("GUARDED", tags={554: "sesame"})
    order = first.buy(10, "0.12")
    first.logout()

    refused = market.connect("GUARDED")
    refused.send("A", LOGON | {141: "Y", 554: "sesame"} | fields, header=header)
    assert types(refused.until_closed()) in {"", "5"}

    again = market.connect("GUARDED", next_seq=first.next_seq)
    assert again.logon(tags={95: 6, 96: "sesame"})[34] == "4"
    assert list(map(summary, again.ask_again(2, 2))) == [ack(order)]


@pytest.mark.parametrize("mid_session", [False, True])
def test_a_resetting_logon_restarts_both_numbers_and_keeps_orders(market, broker, mid_session):
    broker.buy(10, "0.12")
    broker.sync()
    if not mid_session:
        broker.logout()
        broker = market.connect("BROKER1")
    broker.next_seq = 1

    assert broker.logon(reset=True).pick(34, 141) == ("1", "Y")
    assert [gap.pick(35, 34, 36) for gap in broker.ask_again(1)] == [("4", "1", "2")]
    assert market.book() == book([(10, "0.12")])


def test_reset_on_logon_needs_no_flag(market):
    market.logon("FORGETFUL").logout()

    assert market.connect("FORGETFUL").logon()[34] == "1"


def test_a_logon_numbered_too_low_is_told_what_was_expected(market, broker):
    broker.logout()
    again = market.connect("BROKER1")

    again.send("A", LOGON)

    (logout,) = again.until_closed()
    assert logout.type == "5" and "expecting 3 but received 1" in logout[58]


def test_a_logon_numbered_too_high_is_answered_and_then_the_gap_is_asked_for(market):
    client = market.connect("BROKER1", next_seq=5)

    client.logon()

    assert client.receive().pick(35, 34, 7, 16) == ("2", "2", "1", "0")
    client.send("4", {123: "Y", 36: 5}, seq=1, header=duplicate_header())
    assert client.sync() == []


def test_without_heartbeats_a_session_outlasts_one_that_times_out(market, broker):
    market.logon("BROKER2", heartbeat=1).until_closed()

    assert broker.sync() == []


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        ({49: "BROKER2"}, "9"),
        ({56: "ELSEWHERE"}, "9"),
        ({52: -130}, "10"),
        ({52: 130}, "10"),
        ({43: "Y", 122: 10}, "10"),
    ],
    ids=str,
)
def test_a_wrong_compid_or_time_gets_a_reject_and_a_logout(market, broker, header, reason):
    header = {tag: timestamp(value) if tag in {52, 122} else value for tag, value in header.items()}

    broker.send("D", broker.order_fields(BUY, 10, "0.12"), header=header)

    assert [message.pick(35, 45, 373) for message in broker.until_closed()] == [
        ("3", "2", reason),
        ("5", None, None),
    ]
    assert market.book() == book()


def test_an_old_duplicate_whose_original_is_later_than_itself_ends_the_session(broker):
    broker.sync()

    broker.send("0", seq=2, header={43: "Y", 122: timestamp(10)})

    assert [message.pick(35, 373) for message in broker.until_closed()] == [("3", "10"), ("5", None)]


@pytest.mark.parametrize("header", [{8: "FIX.4.1"}, {34: None}, {34: "two"}], ids=str)
def test_another_version_or_no_number_gets_a_logout(broker, header):
    broker.send("0", header=header)

    assert types(broker.until_closed()) == "5"


def test_only_a_gap_fill_may_be_a_duplicate_without_an_original_time(market, broker):
    broker.send("4", {123: "Y", 36: 10}, header={43: "Y"})
    broker.next_seq = 10
    broker.send("D", broker.order_fields(BUY, 10, "0.12"), header={43: "Y"})

    assert [reject.pick(35, 45, 371, 373) for reject in broker.sync()] == [("3", "10", "122", "1")]
    assert market.book() == book()


@pytest.mark.parametrize("own_number", [0, 2, 99])
@pytest.mark.parametrize(("new_number", "answer"), [(25, []), (2, []), (1, [("3", "5")])])
def test_a_sequence_reset_ignores_its_own_number_and_never_goes_back(broker, own_number, new_number, answer):
    broker.send("4", {36: new_number}, seq=own_number)
    broker.next_seq = max(new_number, 2)

    assert [message.pick(35, 373) for message in broker.sync()] == answer


def test_a_gap_fill_that_goes_nowhere_is_rejected(broker):
    broker.send("4", {123: "Y", 36: 2})

    assert [reject.pick(35, 373) for reject in broker.sync()] == [("3", "5")]


def test_a_gap_fill_numbered_too_high_is_itself_a_gap(broker):
    broker.send("4", {123: "Y", 36: 20}, seq=10)

    assert broker.receive().pick(35, 7, 16) == ("2", "2", "0")


def test_a_gap_fill_numbered_too_low_is_ignored_only_as_a_duplicate(broker):
    broker.send("4", {123: "Y", 36: 20}, seq=1, header=duplicate_header())
    assert broker.sync() == []

    broker.send("4", {123: "Y", 36: 20}, seq=1)

    assert types(broker.until_closed()) == "5"


@pytest.mark.parametrize(
    ("kind", "fields"), [("3", {45: 1}), ("j", {372: "8", 380: 0}), ("0", {112: "UNASKED"})]
)
def test_a_reject_or_heartbeat_from_the_member_is_counted_and_not_answered(broker, kind, fields):
    broker.send(kind, fields)

    assert broker.sync() == []


def test_a_malformed_resent_message_is_rejected_and_the_held_ones_follow(broker):
    broker.next_seq += 1
    held = broker.buy(10, "0.12")
    assert broker.receive().type == "2"

    broker.send(
        "D", broker.order_fields(BUY, 10, "0.12", tags={126: "20260302"}), seq=2, header=duplicate_header()
    )

    reject, report = broker.sync()
    assert (reject.pick(35, 45, 371, 373), summary(report)) == (("3", "2", "126", "6"), ack(held))


def test_an_order_that_is_both_held_and_resent_runs_once(broker):
    lost, held = (broker.order_fields(BUY, 10, "0.12") for _ in range(2))
    broker.send("D", held, seq=3)
    assert broker.receive().type == "2"

    for order in (lost, held):
        broker.send("D", order, header=duplicate_header())

    assert told(broker) == [ack(lost[11]), ack(held[11])]


def test_when_both_ends_ask_for_a_resend_both_are_served_and_the_venue_asks_once(broker):
    order = broker.buy(10, "0.12")
    broker.next_seq = 5
    broker.send("0")
    broker.send("2", {7: 2, 16: 2})
    held = broker.buy(10, "0.11")

    received = [broker.receive().pick(35, 43, 11) for _ in range(3)]

    assert received == [("8", None, order), ("2", None, None), ("8", "Y", order)]
    broker.send("4", {123: "Y", 36: 5}, seq=3, header=duplicate_header())
    assert told(broker) == [ack(held)]


def test_a_resend_of_session_messages_is_one_gap_fill_that_takes_no_number(broker):
    for _ in range(3):
        broker.sync()

    broker.send("2", {7: 1, 16: 0})
    broker.buy(10, "0.12")

    assert [message.pick(35, 34, 36) for message in broker.sync()] == [("4", "1", "5"), ("8", "5", None)]


def test_a_resend_request_numbered_too_low_is_served(broker):
    broker.send("2", {7: 1, 16: 0}, seq=1)

    assert types(broker.sync()) == "4"


def test_a_logout_numbered_too_high_is_answered(broker):
    broker.send("5", seq=10)

    assert types(broker.until_closed()) == "5"


def test_unknown_tags_can_be_ignored_but_bad_values_cannot(market):
    client = market.logon("LENIENT", tags={5000: "X"})
    order = client.buy(10, "0.12", tags={5000: "X", 112: "MISPLACED"})
    client.buy(10, "1e2", tags={5000: "X"})

    report, reject = client.sync()
    assert (summary(report), reject.pick(35, 371)) == (ack(order), ("3", "44"))


def test_a_garbled_logon_ends_the_connection(market):
    client = market.connect("BROKER1")

    client.send_raw(frame(client.head("A") + "98=0|108=30|", length=40))

    assert client.until_closed() == []
