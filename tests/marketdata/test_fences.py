"""What waits for the publisher and what does not, on a venue in this process and over loopback."""

import asyncio
import errno
import socket
from contextlib import closing, suppress

import pytest

from exchange.commands import Halt, Resume
from exchange.errors import Refusal
from marketdata import publisher as publisher_module
from marketdata.publisher import Publisher
from tests.support.fix import frame, timestamp
from tests.support.process import address
from tests.support.venues import LIT, SHARES, with_fix_settings
from venuesim.runtime.venue import Venue
from venuesim.settings import load
from venuewire.faults import FaultKind, InjectedFault

PACKET = "packet"
MANY = [b"packet"] * 500  # More than the publisher sends in one turn.


# The publisher alone


@pytest.fixture
def passed():
    """The packets that have left the queue, and the fences that have opened."""
    return []


@pytest.fixture
def publisher(passed):
    """No packet reaches its socket."""
    with closing(Publisher("239.195.77.2", 0, "127.0.0.1", 0)) as publisher:
        publisher.on_packets, publisher.instead_of = passed.extend, lambda packet: []
        yield publisher


@pytest.fixture
def fence(publisher, passed):
    return lambda name: publisher.after_backlog(lambda: passed.append(name))


async def run_until_idle(publisher):
    task = asyncio.create_task(publisher.run(lambda wall: b"heartbeat"))
    async with asyncio.timeout(10):
        while publisher.has_backlog:
            await asyncio.sleep(0)
    task.cancel()


def socket_is_full(packet):
    raise BlockingIOError(errno.EAGAIN, "full")


async def test_a_fence_opens_between_the_packets_before_it_and_those_after(publisher, passed, fence):
    fence("idle")
    publisher.publish(MANY)
    fence("first")
    fence("second")
    publisher.publish([b"later"])
    fence("third")
    assert passed == ["idle"]

    await run_until_idle(publisher)

    assert passed == ["idle", *MANY, "first", "second", b"later", "third"]


async def test_a_waiter_that_fails_holds_up_no_other(publisher, passed, fence):
    publisher.publish([b"1"])
    publisher.after_backlog(lambda: 1 / 0)
    fence("next")
    publisher.publish([b"2"])

    await run_until_idle(publisher)

    assert passed == [b"1", "next", b"2"]


async def test_a_socket_that_stays_full_loses_its_packets_and_not_its_fences(
    publisher, passed, fence, monkeypatch
):
    monkeypatch.setattr(publisher_module, "PATIENCE_SECONDS", 0.01)
    publisher.instead_of = socket_is_full
    publisher.publish([b"1", b"2"])
    fence("fence")

    await run_until_idle(publisher)

    assert (passed, publisher.lost) == ([b"1", b"2", "fence"], 2)


def test_so_does_a_queue_that_overflows_or_is_closed(publisher, passed, fence, monkeypatch):
    monkeypatch.setattr(publisher_module, "MAX_QUEUED", 2)
    publisher.instead_of = socket_is_full
    publisher.publish([b"1"])
    fence("first")
    publisher.publish([b"2", b"3", b"4"])
    fence("second")
    assert (passed, publisher.lost) == ([b"1", "first", b"2"], 2)

    publisher.close()

    assert (passed[3:], publisher.lost) == ([b"3", b"4", "second"], 4)


# A whole venue


class Observer:
    """A member that also sees each packet leave. `seen` has the packets and its MsgTypes, as they were sent.

    Loopback delivers within the sender's call, so whatever it can read as a packet leaves was sent before.
    """

    def __init__(self, venue):
        self.seen = []
        self._number = 0
        self._socket = socket.create_connection(address(venue.addresses["fix"]))
        self._socket.setblocking(False)
        publisher = venue.utp.publisher
        self._instead_of, publisher.instead_of = publisher.instead_of, self._see_packet

    def send(self, *messages):
        """In one write. Each is a MsgType and a body."""
        data = b""
        for type, body in messages:
            self._number += 1
            data += frame(f"35={type}|34={self._number}|49=BROKER1|56=VENUE|52={timestamp()}|{body}")
        self._socket.sendall(data)

    async def next(self, count):
        async with asyncio.timeout(10):
            while len(self.read()) < count:
                await asyncio.sleep(0.001)
        seen, self.seen = self.seen, []
        return seen

    def read(self):
        with suppress(BlockingIOError):
            fields = self._socket.recv(2**20).decode().split("\x01")
            self.seen += [field[3:] for field in fields if field.startswith("35=")]
        return self.seen

    def close(self):
        self._socket.close()

    def _see_packet(self, packet):
        if len(packet) > 16:  # Not a heartbeat.
            self.read().append(PACKET)
        return self._instead_of(packet)


def order(price):
    return "D", f"11={price}|55={LIT}|54=1|38=1|40=2|44={price}|60={timestamp()}|"


TEST_REQUEST, LOGOUT = ("1", "112=x|"), ("5", "")


@pytest.fixture
async def venue(tmp_path):
    (tmp_path / "venue.toml").write_text(with_fix_settings(SHARES, max_send_buffer_bytes=16_384))
    venue = Venue(load(tmp_path / "venue.toml"))
    await venue.start()
    yield venue
    await venue.stop()


@pytest.fixture
async def member(venue):
    with closing(Observer(venue)) as member:
        member.send(("A", "98=0|108=0|"))
        assert await member.next(1) == ["A"]
        yield member


def queue_a_backlog(venue):
    packets = [bytes(17)] * len(MANY)
    venue.utp.publisher.publish(packets)
    return [PACKET] * len(packets)


async def test_an_acknowledgement_waits_for_no_packet(member):
    member.send(order(9))

    assert await member.next(2) == ["8", PACKET]


@pytest.mark.parametrize(("barrier", "answer"), [(TEST_REQUEST, "0"), (LOGOUT, "5")])
async def test_a_barriers_answer_comes_after_the_packets(member, barrier, answer):
    member.send(order(9), barrier)

    assert await member.next(3) == ["8", PACKET, answer]


async def test_each_barrier_waits_for_its_own_packets_and_answers_keep_their_order(member):
    member.send(order(9), TEST_REQUEST, order(8), TEST_REQUEST)

    assert await member.next(6) == ["8", PACKET, "0", "8", PACKET, "0"]


async def test_waiting_barriers_do_not_make_a_member_a_slow_reader(member):
    member.send(order(9), *[TEST_REQUEST] * 20)

    assert await member.next(22) == ["8", PACKET, *["0"] * 20]


async def test_a_packet_that_is_lost_on_demand_holds_up_no_barrier(venue, member):
    await venue.inject(InjectedFault(kind=FaultKind.LOSE_PACKET))
    member.send(order(9), TEST_REQUEST)

    assert await member.next(3) == ["8", PACKET, "0"]
    assert venue.faults.armed == []


async def test_a_fault_strikes_no_packet_from_before_it_was_armed(venue, member):
    queue_a_backlog(venue)

    await venue.inject(InjectedFault(kind=FaultKind.LOSE_PACKET))

    assert [fault.kind for fault in venue.faults.armed] == [FaultKind.LOSE_PACKET]


async def test_an_operators_command_returns_after_every_packet(venue, member):
    backlog = queue_a_backlog(venue)

    await venue.execute(Halt("E1", LIT))

    assert member.read() == [*backlog, PACKET]


async def test_so_does_one_that_is_refused(venue, member):
    backlog = queue_a_backlog(venue)

    with pytest.raises(Refusal):
        await venue.execute(Resume("E1", LIT, None))

    assert member.read() == backlog


async def test_a_reset_logs_out_between_the_old_packets_and_the_new(venue, member):
    backlog = queue_a_backlog(venue)

    await venue.reset()

    assert member.read()[: len(backlog) + 2] == [*backlog, "5", PACKET]
    assert not venue.utp.publisher.has_backlog


async def test_a_venue_that_stops_sends_every_packet_and_then_its_logouts(venue, member):
    backlog = queue_a_backlog(venue)

    await venue.stop()

    assert (member.read(), venue.utp.publisher.lost) == ([*backlog, "5"], 0)
