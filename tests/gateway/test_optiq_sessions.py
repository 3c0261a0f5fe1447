"""Optiq's session layer, in memory."""

import struct

import pytest

from exchange.schedule import SECOND
from gateway.members import ThrottleRules
from tests.support.optiq import BUY, CLOSED, GTC, OEG, SPARED, pick
from tests.support.optiq_in_memory import OptiqVenue, access
from venuewire.faults import FaultKind, InjectedFault
from venuewire.optiq.framing import frames_in

DAY = 86_400 * SECOND


@pytest.fixture
def venue():
    return OptiqVenue()


def frame(template, block=b"", groups=b"", schema=0, version=367, block_length=None):
    length = len(block) if block_length is None else block_length
    return (
        struct.pack("<5H", 10 + len(block) + len(groups), length, template, schema, version) + block + groups
    )


def logon(access=1, last=0, queueing=1):
    return struct.pack("<IHI8sB", access, 1, last, b"", queueing)


def test_a_logon_and_its_answer_byte_for_byte(venue):
    member = venue.dial()
    member.send_bytes(bytes.fromhex("1d00 1300 6400 0000 6f01  01000000 0700 00000000 0000000000000000 01"))

    assert member.data == bytes.fromhex("1600 0c00 6500 0000 6f01") + b"EURONEXT" + bytes(4)


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (frame(100, logon(access=99)), 1),
        (frame(100, logon(last=1)), 3),
        (frame(100, logon(access=3)), 4),
        (frame(100, logon(queueing=2)), 6),
        (frame(100, logon(queueing=255)), 6),
        (frame(100, logon(), version=108), 7),
    ],
)
def test_a_refused_logon_is_told_why_and_changes_nothing(venue, data, code):
    other = venue.enter("B1")

    assert venue.dial().send_bytes(data) == [f"LogonReject {code}", CLOSED]
    assert other.send("TestRequest") == ["Heartbeat"]
    venue.enter("A1")


def test_a_logon_reject_gives_both_numbers(venue):
    member = venue.enter()
    member.buy(10, "10", clMsgSeqNum=41, **SPARED)
    member.hang_up()
    again = venue.dial()
    again.log_on(1, last=2)

    assert pick(again.last("LogonReject"), "exchangeID", "lastClMsgSeqNum", "lastMsgSeqNum") == (
        "EURONEXT",
        41,
        1,
    )


@pytest.mark.parametrize(
    "data",
    [frame(106), frame(999), frame(100, logon()[:-1]), frame(100, logon(), schema=1), b"8=FIX.4.2\x019=5"],
)
def test_anything_but_a_whole_logon_is_not_answered(venue, data):
    assert venue.dial().send_bytes(data) == [CLOSED]


def test_a_connection_that_never_logs_on_is_closed(venue):
    member = venue.dial()

    assert (member.wait(9.9), member.wait(0.1)) == ([], [CLOSED])


def test_a_second_logon_on_one_connection_is_refused(venue):
    assert venue.enter().log_on(1) == ["LogonReject 4", CLOSED]


@pytest.mark.parametrize(
    "damage",
    [
        lambda order: b"\x09\x00",
        lambda order: order[:6] + b"\x01" + order[7:],  # schemaId
        lambda order: order[:2] + b"\xff" + order[3:],  # blockLength
        lambda order: struct.pack("<H", len(order) - 1) + order[2:-1],  # The last group's header.
        lambda order: order[:-1] + b"\x01",  # An entry that is not there.
        lambda order: struct.pack("<H", 1_001),
    ],
)
def test_a_broken_frame_closes_the_connection_after_what_came_before(damage):
    venue = OptiqVenue(max_message_bytes=1_000)
    member = venue.enter()
    sound, broken = (member.framed("NewOrder", **member.terms(BUY, 10, "10"), **SPARED) for _ in range(2))

    assert member.send_bytes(sound + damage(broken)) == ["Ack 0 1", CLOSED]
    assert venue.dial().log_on(1, last=1) == ["LogonAck 1"]
    assert venue.exchange.ledger.numbers.order == 1


def test_a_message_may_come_a_byte_at_a_time(venue):
    member = venue.enter()
    order = member.framed("NewOrder", **member.terms(BUY, 10, "10"))

    assert [answer for at in range(len(order)) for answer in member.send_bytes(order[at : at + 1])] == [
        "Ack 0 1"
    ]


@pytest.mark.parametrize(
    ("data", "answer"),
    [
        (frame(999, b"abcdefgh"), "TechnicalReject 3100 None 999"),
        (frame(10, struct.pack("<I", 77)), "TechnicalReject 3100 77 10"),  # QuoteRequest
        (frame(101, bytes(12)), "TechnicalReject 3100 None 101"),
        (frame(12, struct.pack("<I", 78), version=108), "TechnicalReject 3100 78 12"),
    ],
)
def test_a_template_that_is_not_taken_is_refused_unnumbered(venue, data, answer):
    member = venue.enter()

    assert member.send_bytes(data) == [answer]
    assert member.buy(10, "10") == ["Ack 0 1"]
    assert member.last("Ack")["msgSeqNum"] == 1


def test_older_and_newer_senders_are_read_by_their_own_lengths(venue):
    member = venue.enter()
    block = member.framed("NewOrder", **member.terms(BUY, 10, "10", type=10))[
        10 : 10 + OEG["NewOrder"].block.size
    ]
    options = struct.pack("<qqQ", -(2**63), -(2**63), 4)  # As far as disclosedQty.
    older = frame(1, block[:-10], bytes(4) + bytes((24, 1)) + options + bytes(6), version=109)
    padded = frame(1, block[:-10] + b"\x07" * 10, bytes(4) + bytes((24, 1)) + options + bytes(6), version=109)
    newer = frame(
        1, block + b"tail", b"\xff\0" * 2 + bytes((24, 1)) + options + bytes(10) + b"\x03\x01new", version=400
    )

    assert member.send_bytes(older + padded + newer) == ["Ack 0 1"] * 3
    assert [order.peak for order in venue.exchange.ledger.open_orders("A1")] == [4, 4, 4]
    assert {message.version for message in member.heard} == {367}


def test_a_replay_repeats_the_bytes_above_the_last_number(venue):
    member = venue.enter()
    for _ in range(600):  # Several pages.
        member.buy(10, "10", **SPARED)
    sent = frames_in(member.data)[1:]
    assert member.send("Logout", logOutReasonCode=0) == [CLOSED]
    venue.times.market += SECOND

    for last in (0, 399, 600):
        again = venue.dial()
        assert again.log_on(1, last=last)[0] == "LogonAck 600"
        assert frames_in(again.data)[1:] == sent[last:]
        again.hang_up()


def test_with_a_null_last_number_only_what_was_never_sent_comes(venue):
    member = venue.enter()
    member.buy(10, "10")
    member.hang_up()
    second = venue.dial()

    assert second.log_on(1, last=None) == ["LogonAck 1", "Kill 11 None"]
    assert second.last("Kill")["msgSeqNum"] == 2
    second.hang_up()
    assert venue.dial().log_on(1, last=None) == ["LogonAck 1"]


def test_a_silent_member_is_probed_and_then_dropped(venue):
    member = venue.enter()

    assert [member.wait(29.9), member.wait(0.1)] == [[], ["Heartbeat", "TestRequest"]]
    assert [member.wait(29.9), member.wait(0.1)] == [[], [CLOSED]]


def test_a_member_that_beats_gets_only_heartbeats(venue):
    member, heard = venue.enter(), []
    for _ in range(5):
        heard += member.wait(20) + member.send("Heartbeat")

    assert heard == ["Heartbeat"] * 3


def throttled(queueing):
    venue = OptiqVenue(access("A1", "A", 1, throttle=ThrottleRules(rate=1, burst=2)))
    member = venue.enter(queueing=queueing)
    return member, b"".join(member.framed("NewOrder", **member.terms(BUY, 10, "10")) for _ in range(4))


def test_the_excess_is_queued_and_marked_if_the_logon_asks():
    member, orders = throttled(queueing=1)

    assert [member.send_bytes(orders), member.wait(1), member.wait(9)] == [
        ["Ack 0 1", "Ack 0 2"],
        ["Ack 0 3"],
        ["Ack 0 4"],
    ]
    member.buy(10, "10")
    assert [ack["ackQualifiers"] for ack in member.heard[1:]] == [0, 0, 2, 2, 0]


def test_or_else_it_is_refused_by_its_number():
    member, orders = throttled(queueing=0)

    assert member.send_bytes(orders) == [
        "Ack 0 1",
        "Ack 0 2",
        "TechnicalReject 2007 3 1",
        "TechnicalReject 2007 4 1",
    ]


def test_a_disconnection_takes_quotes_and_the_orders_that_did_not_ask_to_stay(venue):
    member, lp = venue.enter(), venue.enter("LP")
    member.buy(10, "10", **SPARED)
    member.buy(20, "10")
    member.buy(30, "10", **SPARED)
    member.replace(3, BUY, 30, "10")
    lp.quote((10, "9.90"), (10, "10.10"))

    assert (member.send("Logout", logOutReasonCode=0), lp.hang_up()) == ([CLOSED], [CLOSED])
    assert [order.quantity for order in venue.exchange.ledger.orders.open()] == [10]
    assert venue.dial().log_on(1, last=4) == ["LogonAck 4", "Kill 11 None", "Kill 11 None"]
    assert venue.dial("LP").log_on(4, last=1) == ["LogonAck 1", "Kill 11 None", "Kill 11 None"]


def test_cancel_on_disconnect_can_be_switched_off():
    venue = OptiqVenue(access("A1", "A", 1, cancel_on_disconnect=False))
    member = venue.enter()
    member.buy(10, "10")
    member.hang_up()

    assert venue.dial().log_on(1, last=1) == ["LogonAck 1"]


def test_midnight_logs_out_restarts_the_numbers_and_spares_older_orders(venue):
    member, away = venue.enter(), venue.enter("B1")
    member.buy(10, "10")
    member.buy(20, "10", timeInForce=GTC)
    order_id = member.last("Ack")["orderID"]
    away.sell(5, "11")
    away.hang_up()
    venue.advance(DAY)

    assert member.read() == ["Kill 2 None", "Logout 1", CLOSED]
    back = venue.dial("B1")
    assert back.log_on(3) == ["LogonAck 0", "Kill 11 None"]
    assert back.last("Kill")["msgSeqNum"] == 1
    venue.enter().hang_up()
    venue.advance(3 * DAY)
    member = venue.enter()
    assert member.cancel(None, orderID=order_id) == ["Kill 1 1"]
    assert pick(member.last("Kill"), "msgSeqNum", "orderID") == (1, order_id)
    member.buy(10, "10")
    assert member.last("Ack")["orderID"] % 65_536 == order_id % 65_536 + 4


def test_what_is_owed_over_midnight_has_a_bound():
    venue = OptiqVenue(max_owed_messages=2)
    member = venue.enter()
    for _ in range(5):
        member.buy(10, "10")
    member.hang_up()
    venue.advance(DAY)
    back = venue.dial()

    assert back.log_on(1) == ["LogonAck 0", "Kill 11 None", "Kill 11 None"]
    assert [kill["orderID"] >> 16 for kill in back.heard[1:]] == [4, 5]


@pytest.mark.parametrize(
    ("kind", "heard", "replayed"),
    [
        (FaultKind.LOSE_MESSAGE, [], ["LogonAck 1", "Ack 0 1"]),
        (FaultKind.DUPLICATE_MESSAGE, ["Ack 0 1"] * 2, ["LogonAck 1", "Ack 0 1"]),
        (FaultKind.IGNORE_MESSAGE, [], ["LogonAck 0"]),
        (FaultKind.REFUSE_ORDER, ["Reject 2008 1"], ["LogonAck 1", "Reject 2008 1"]),
    ],
)
def test_a_fault_spares_the_barrier_and_the_store(venue, kind, heard, replayed):
    member = venue.enter()
    venue.context.faults.armed.append(InjectedFault(kind=kind, session="A1"))

    assert member.send("TestRequest") == ["Heartbeat"]
    assert member.buy(10, "10", **SPARED) == heard
    member.hang_up()
    assert venue.dial().log_on(1) == replayed


def test_skipped_numbers_come_in_a_replay(venue):
    member = venue.enter()
    venue.run(venue.optiq.inject(InjectedFault(kind=FaultKind.SKIP_SEQUENCE, session="A1", count=2)))
    member.buy(10, "10", **SPARED)

    assert [message["msgSeqNum"] for message in member.heard[1:]] == [3]
    member.hang_up()
    assert venue.dial().log_on(1) == ["LogonAck 1", *["InstrumentSynchronizationList"] * 2, "Ack 0 1"]
