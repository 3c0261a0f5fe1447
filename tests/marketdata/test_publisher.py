"""The publisher, and `venuesim listen`, over loopback multicast."""

import asyncio
import json
import signal
import subprocess
import sys
from contextlib import ExitStack, closing
from functools import partial

import pytest

from marketdata import publisher as publisher_module
from marketdata.publisher import Publisher
from marketdata.utp.feed import UtpFeed
from marketdata.utp.packets import heartbeat, number_of, packet
from marketdata.utp.rules import RecoveryRules
from venuewire.feed import MAX_DATAGRAM, FeedDecoder, join, layouts

GROUP = "239.195.77.1"
LISTEN = [sys.executable, "-m", "venuesim", "listen"]
REFERENCE = layouts.REFERENCE_DATA.build(SymbolIndex=1, InstrumentCode="W1")
TRADE = layouts.TRADE.build(
    SymbolIndex=1, SourceTime=32_700_250, Price=105, PriceScaleCode=3, Volume=10, CumulativeQuantity=30
)


def data(number, message=TRADE):
    return packet(501, number, 0, 9, 1, message)


def send(publisher, *packets):
    async def run():
        task = asyncio.create_task(publisher.run(partial(heartbeat, 0, service_id=9)))
        sent = asyncio.Event()
        publisher.publish(list(packets))
        publisher.after_backlog(sent.set)
        await sent.wait()
        task.cancel()

    asyncio.run(run())


@pytest.fixture
def publisher():
    with closing(Publisher(GROUP, 0, "127.0.0.1", 0)) as publisher:
        yield publisher


@pytest.fixture
def receiver(publisher):
    with join(*publisher.address) as receiver:
        receiver.settimeout(10)
        yield receiver


@pytest.fixture
def listener(publisher, tmp_path):
    ready_file = tmp_path / "ready.json"
    ready_file.write_text(json.dumps({"feed": "{}:{}".format(*publisher.address)}))

    def start(*options):
        command = [*LISTEN, "--ready-file", ready_file, *options]
        process = stack.enter_context(
            subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        )
        stack.callback(process.kill)
        assert process.stderr.readline().startswith("listening to")
        return process

    with ExitStack() as stack:
        yield start


class FullSocket:
    """Refuses the first sends. On loopback a real socket's buffer never fills."""

    def __init__(self, socket, refusals):
        self.socket, self.refusals, self.close = socket, refusals, socket.close

    def send(self, packet):
        self.refusals -= 1
        if self.refusals >= 0:
            raise BlockingIOError(publisher_module.errno.EAGAIN, "full")
        return self.socket.send(packet)


async def test_the_task_outlasts_a_full_buffer_and_then_repeats_the_last_number(publisher, receiver):
    publisher._socket = FullSocket(publisher._socket, 3)
    feed = UtpFeed(RecoveryRules(service_id=9), publisher)
    task = asyncio.create_task(publisher.run(feed.heartbeat))
    feed.history.add([data(4), data(5)])
    publisher.publish([data(4), data(5)])

    received = [await asyncio.to_thread(receiver.recv, MAX_DATAGRAM) for _ in range(4)]
    task.cancel()

    assert received[:2] == [data(4), data(5)]
    heartbeats = [FeedDecoder().decode(raw) for raw in received[2:]]
    assert [(p.type, p.number, p.service_id) for p in heartbeats] == [(2, 5, 9)] * 2


def test_the_queue_is_bounded_and_loses_its_oldest(publisher, receiver, monkeypatch):
    monkeypatch.setattr(publisher_module, "MAX_QUEUED", 3)
    publisher._socket = FullSocket(publisher._socket, 4)
    forwarded = []
    publisher.on_packets = forwarded.extend

    send(publisher, *(data(number) for number in range(1, 6)))

    assert [number_of(receiver.recv(MAX_DATAGRAM)) for _ in range(3)] == [3, 4, 5]
    assert publisher.lost == 2
    assert list(map(number_of, forwarded)) == [1, 2, 3, 4, 5]


def test_a_bad_interface_is_refused():
    with pytest.raises(OSError, match="illegal IP address"):
        Publisher(GROUP, 0, "nonsense", 0)


def test_two_listeners_print_the_feed_and_report_gaps(publisher, listener):
    as_json, as_text = listener("--json", "--count", "2"), listener("--count", "2")

    send(publisher, data(2, REFERENCE), data(3)[:-1], data(5), data(6))

    out, err = as_json.communicate(timeout=20)
    _, trade = map(json.loads, out.splitlines())
    assert trade.items() >= {"PacketSeqNum": 5, "MsgType": 240, "Symbol": "W1", "Price": "0.105"}.items()
    assert err.splitlines() == [
        "skipped a malformed packet: PacketLength is 80, but the packet has 79 bytes",
        "gap: missed packets 3 to 4",
    ]
    line = as_text.communicate(timeout=20)[0].splitlines()[1]
    assert " ".join(line.split()) == "09:05:00.250 W1 trade 10 at 0.105, day's volume 30"
    assert as_json.returncode == as_text.returncode == 0


def test_listen_stops_quietly_on_an_interrupt_and_on_a_closed_pipe(publisher, listener):
    interrupted, piped = listener("--heartbeats"), listener()
    piped.stdout.close()

    send(publisher, packet(2, 1, 0, 9, 0, b""), data(2))
    assert interrupted.stdout.readline().strip() == "heartbeat, packet 1"
    interrupted.send_signal(signal.SIGINT)

    assert [(process.wait(20), process.stderr.read()) for process in (interrupted, piped)] == [(0, "")] * 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--group", "127.0.0.1"], "not a multicast address"),
        (["--port", "70000"], "not between 1 and 65535"),
        (["--tcp", "nonsense"], "--tcp: expected HOST:PORT"),
        (["--recovery", "127.0.0.1:70000"], "--recovery: expected HOST:PORT"),
        (["--ready-file", "missing.json"], "cannot read missing.json"),
        (["--ready-file", __file__], "is not a ready file"),
    ],
)
def test_listen_explains_bad_options_in_one_line(options, cause):
    result = subprocess.run([*LISTEN, *options], capture_output=True, text=True, timeout=20)

    [line] = result.stderr.splitlines()
    assert result.returncode == 2 and cause in line


def test_listen_can_keep_to_one_symbol(publisher, listener):
    process = listener("--json", "--symbol", "W1", "--count", "2")

    send(publisher, data(1), data(2, REFERENCE), data(3))  # The first trade comes before its symbol is known.

    lines = process.communicate(timeout=20)[0].splitlines()
    assert [json.loads(line)["PacketSeqNum"] for line in lines] == [2, 3]
