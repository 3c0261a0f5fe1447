"""Past each limit of [fix] the refusal is clear, and other members do not notice."""

import re
import socket
from itertools import islice

import pytest

from tests.support.fix import BUY, frame
from tests.support.outcomes import AGGRESSOR, ack, book, fill, told
from tests.support.venues import PLAIN, STANDARD, with_fix_settings

SMALL = with_fix_settings(STANDARD, max_message_bytes=512, max_gap_messages=5, max_resend_messages=100)
BATCH = 500


@pytest.fixture
def market(open_venue):
    return open_venue(SMALL, symbol=PLAIN)


def ask_status(client, order, count):
    """The cheapest way to be sent many reports."""
    client.send_raw(b"".join(frame(f"{client.head('H')}11={order}|55={PLAIN}|54=1|") for _ in range(count)))


def gather_reports(client, count):
    order = client.buy(10, "0.12")
    reports = [client.receive().raw]
    for _ in range(count // BATCH):
        ask_status(client, order, BATCH)
        reports += islice(client.raw_frames(), BATCH)
    return reports


def unchanging(raw):
    return re.sub(rb"\x01(9|10|43|52|122)=[^\x01]*", b"", raw)


def test_a_message_may_reach_the_size_limit_but_not_pass_it(broker, other):
    def send_heartbeat(size):
        broker.send_raw(frame(f"{broker.head('0')}112=".ljust(size - 1, "X") + "|"))

    send_heartbeat(512)
    assert broker.sync() == []

    send_heartbeat(513)

    (logout,) = broker.until_closed()
    assert logout.type == "5" and "512" in logout[58]
    assert other.sync() == []


def test_a_gap_that_is_never_filled_ends_in_a_logout_that_says_why(market, broker, other):
    broker.next_seq += 1
    for _ in range(6):
        broker.buy(10, "0.12")

    request, logout = broker.until_closed()
    assert (request.type, logout.type) == ("2", "5")
    assert "more than 5 messages" in logout[58] and "MsgSeqNum 2" in logout[58]
    assert (market.book(), other.sync()) == (book(), [])


def test_a_connection_that_does_not_log_on_in_time_is_closed(open_venue):
    market = open_venue(with_fix_settings(STANDARD, logon_seconds=1))
    member = market.logon("BROKER1")
    silent, halfway = market.connect("BROKER2"), market.connect("BROKER2")
    halfway.send_raw(b"8=FIX.4.2\x019=70\x0135=A\x01")

    assert silent.until_closed() == halfway.until_closed() == member.sync() == []
    assert "no Logon within 1 seconds" in market.process.log


def test_a_connection_past_the_limit_is_closed_until_another_ends(open_venue):
    market = open_venue(with_fix_settings(STANDARD, max_connections=2))
    first, second = market.logon("BROKER1"), market.logon("BROKER2")

    assert market.connect("ISSUER1").until_closed() == first.sync() == []
    assert "the limit is 2 connections" in market.process.log

    second.drop()
    first.sync()
    assert market.logon("ISSUER1").sync() == []


def test_what_is_older_than_the_resend_cap_is_gap_filled(broker):
    reports = gather_reports(broker, 3_000)

    gap, *resent = broker.ask_again(1)

    assert 100 <= len(resent) < 1_500
    assert gap.pick(35, 34, 36) == ("4", "1", resent[0][34])
    assert [unchanging(each.raw) for each in resent] == list(map(unchanging, reports[-len(resent) :]))


def test_a_resend_of_100_000_messages_arrives_whole_and_before_what_follows(open_venue):
    broker = open_venue(STANDARD, symbol=PLAIN).logon("BROKER1")
    reports = gather_reports(broker, 100_000)

    broker.send("2", {7: 2, 16: 0})
    later = broker.buy(10, "0.11")

    for original, resent in zip(reports, islice(broker.raw_frames(), len(reports)), strict=True):
        assert b"\x0143=Y\x01" in resent and unchanging(resent) == unchanging(original)
    assert told(broker) == [ack(later)]


def test_a_member_that_stops_reading_is_cut_off_and_recovers_by_resend(open_venue):
    market = open_venue(with_fix_settings(STANDARD, max_send_buffer_bytes=200_000), symbol=PLAIN)
    market.logon("ISSUER1").quote((100, "0.10"), (100, "0.20"))
    slow, other = market.logon("BROKER1"), market.logon("BROKER2")
    slow.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65_536)
    slow.order(BUY, 1_000_000, "0.12")
    slow.sync()

    trades = 0
    while "more than 200000 bytes unread" not in market.process.log:
        assert trades < 100_000, "the reader was never cut off"
        terms = f"55={PLAIN}|54=2|60=20260302-07:00:00|38=1|40=2|44=0.12|"
        other.send_raw(b"".join(frame(f"{other.head('D')}11={trades + n}|{terms}") for n in range(BATCH)))
        assert sum(b"\x01150=2\x01" in raw for raw in islice(other.raw_frames(), 2 * BATCH)) == BATCH
        trades += BATCH
    order = other.sell(1, "0.12")
    assert told(other) == [ack(order), fill(order, 1, "0.12", AGGRESSOR)]

    received = list(slow.raw_frames())
    assert len(received) < trades
    again = market.come_back(slow)
    again.send("2", {7: 4 + len(received), 16: 0})
    received += islice(again.raw_frames(), trades + 1 - len(received))
    assert [int(re.search(rb"\x0114=(\d+)", raw)[1]) for raw in received] == list(range(1, trades + 2))


def test_answers_that_wait_for_the_feed_do_not_count_against_their_reader(open_venue):
    market = open_venue(with_fix_settings(STANDARD, max_send_buffer_bytes=1_024), symbol=PLAIN)
    broker = market.logon("BROKER1")
    order = frame(f"{broker.head('D')}11=A|55={PLAIN}|54=1|60=20260302-07:00:00|38=1|40=2|44=0.12|")

    broker.send_raw(order + b"".join(frame(f"{broker.head('1')}112=T{n}|") for n in range(40)))

    assert [broker.receive().get(112) for _ in range(41)] == [None, *(f"T{n}" for n in range(40))]
