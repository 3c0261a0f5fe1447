"""Listeners that join late, lose packets, or cannot be reached by multicast."""

import json
import socket
import subprocess
import sys
from contextlib import closing, suppress
from itertools import islice

import pytest

from tests.support import feed
from tests.support.feed import RecoveryClient, request, verdict
from tests.support.process import address
from tests.support.venues import PLAIN
from venuewire.feed import FeedBook, follow, join


@pytest.fixture
def tcp(market):
    return address(market.process.ready["feed_tcp"])


def data_of(packets):
    return [packet.raw for packet in packets if packet.type != feed.HEARTBEAT]


def trade(broker, *bids):
    for price in ("0.20", *bids):
        broker.buy(5, price)
        broker.sync()


def read_until_quiet(packets, book):
    """Returns the DeliveryFlags of what came before the next heartbeat."""
    flags = set()
    for packet in islice(packets, 100):
        if packet.type == feed.HEARTBEAT and flags:
            return flags
        if packet.type != feed.HEARTBEAT:
            book.apply(packet)
            flags.add(packet.delivery_flag)
    raise AssertionError("the feed never fell quiet")


def lose_everything(receiver):
    receiver.setblocking(False)
    with suppress(BlockingIOError):
        while True:
            receiver.recv(1 << 16)


def shown(book):
    return tuple(
        [(level.size, level.price) for level in side] for side in (book[PLAIN].bids, book[PLAIN].asks)
    )


def test_the_whole_day_is_retransmitted_with_only_its_flag_changed(market, tcp):
    day = data_of(market.start_of_day)
    with RecoveryClient(tcp) as client:
        client.send(request(20, 1, len(day), seq=7))
        assert verdict(client.read()) == (10, 7, "A", 0)
        assert [client.read() for _ in day] == [raw[:14] + b"\2" + raw[15:] for raw in day]


def test_tcp_and_multicast_carry_the_same_packets(market, tcp, broker, quote):
    with RecoveryClient(tcp) as client:
        client.send(request(30))
        refresh = client.refresh()
        trade(broker, "0.11", "0.12")
        market.post("/api/reset")
        multicast = market.feed.packets()
        assert {(packet.seq, packet.delivery) for packet in refresh} == {(refresh[0].messages[0].last, 1)}
        assert feed.decode(data_of(multicast)[0]).seq == refresh[0].seq + 1
        carried = []
        while len(data_of(carried)) < len(data_of(multicast)):
            carried.append(feed.decode(client.read()))
        assert data_of(carried) == data_of(multicast)
        assert feed.decode(client.read()).type == feed.HEARTBEAT


def test_a_late_listener_that_loses_packets_comes_level_in_a_quiet_market(market, tcp, broker, quote):
    book = FeedBook()
    with join(*market.process.feed_address) as receiver:
        packets = follow(receiver, tcp)
        assert read_until_quiet(packets, book) == {1}
        assert shown(book) == market.book()

        trade(broker, "0.11", "0.12")
        lose_everything(receiver)
        assert shown(book) != market.book()
        assert read_until_quiet(packets, book) == {2}
        assert (shown(book), book[PLAIN].volume) == (market.book(), 5)

        market.post("/api/reset")
        lose_everything(receiver)
        read_until_quiet(packets, book)
        assert (shown(book), book[PLAIN].volume) == (([], []), 0)


def listen(*options):
    command = [sys.executable, "-m", "venuesim", "listen", "--json", *options]
    return subprocess.run(command, capture_output=True, text=True, timeout=30)


@pytest.mark.parametrize("transport", ["multicast", "tcp"])
def test_listen_joins_late(market, broker, quote, tmp_path, transport):
    trade(broker)
    ready, ready_file = market.process.ready, tmp_path / "ready.json"
    ready_file.write_text(json.dumps(ready))
    options = ("--tcp", ready["feed_tcp"]) if transport == "tcp" else ("--ready-file", ready_file)

    # 580, 550, five 553s, 551, three 516s, five 505s, and then the first instrument's trade and quote.
    *_, last, level = map(json.loads, listen(*options, "--count", "18").stdout.splitlines())

    assert (last["Symbol"], last["Price"], last["DeliveryFlag"]) == (PLAIN, "0.2", 1)
    assert (level["BidSize"], level["AskSize"]) == (100, 95)


def test_listen_says_when_the_tcp_port_is_not_there(market):
    group, port = market.process.feed_address
    with closing(socket.socket()) as deaf:
        deaf.bind(("127.0.0.1", 0))
        absent = f"127.0.0.1:{deaf.getsockname()[1]}"
        multicast = listen(
            "--group", group, f"--port={port}", "--recovery", absent, "--heartbeats", "--count=1"
        )
        subscriber = listen("--tcp", absent)

    assert json.loads(multicast.stdout)["PacketType"] == feed.HEARTBEAT
    assert f"no recovery from {absent}" in multicast.stderr
    assert subscriber.returncode == 2
    assert subscriber.stderr == f"error: cannot subscribe to {absent}: Connection refused\n"
