"""Day limit orders in ten symbols from one session: as fast as they go, and one at a time."""

import time
from random import Random
from typing import Final, NamedTuple

from benchmarks.protocols import FIX, Way
from benchmarks.venues import Running
from benchmarks.wire import Member, Tally

SYMBOLS: Final = [f"SHARE{number}" for number in range(10)]
WINDOW: Final = 256


def venue_file(way: Way) -> str:
    shares = "".join(
        f'[[instruments]]\nsymbol = "{symbol}"\ngroup = "E1"\ntick = 0.01\nreference_price = 100\n'
        for symbol in SYMBOLS
    )
    session = way.session("BROKER", "broker")
    return f'{way.section}[[groups]]\nid = "E1"\nmodel = "order_driven"\n{session}{shares}'


VENUE: Final = venue_file(FIX)


class Throughput(NamedTuple):
    orders_a_second: float
    fills: int


class Latency(NamedTuple):
    p50: float  # In seconds.
    p99: float
    fills: int


def throughput(venue: Running, count: int, way: Way = FIX) -> Throughput:
    with way.connect(venue, "BROKER") as client:
        return send_all(client, count)


def send_all(client: Member, count: int, first: int = 0) -> Throughput:
    orders, acks, replies, sent = _orders(client, count, first), Tally(client.ack), [], 0
    began = time.perf_counter()
    while acks.count < count:
        allowed = min(acks.count + WINDOW, count)
        if allowed > sent:
            client.socket.sendall(b"".join(orders[sent:allowed]))
            sent = allowed
        replies.append(client.read())
        acks.add(replies[-1])
    seconds = time.perf_counter() - began
    return Throughput(count / seconds, _fills(client, replies))


def latency(venue: Running, count: int, way: Way = FIX) -> Latency:
    with way.connect(venue, "BROKER") as client:
        acks, replies, times = Tally(client.ack), [], []
        for number, order in enumerate(_orders(client, count), 1):
            began = time.perf_counter()
            client.socket.sendall(order)
            while acks.count < number:
                replies.append(client.read())
                acks.add(replies[-1])
            times.append(time.perf_counter() - began)
        return Latency(percentile(times, 50), percentile(times, 99), _fills(client, replies))


def percentile(values: list[float], rank: int) -> float:
    return sorted(values)[min(len(values) * rank // 100, len(values) - 1)]


def _orders(client: Member, count: int, first: int = 0) -> list[bytes]:
    random = Random(1 + first)
    return [
        client.order(
            f"O{number}",
            random.choice(SYMBOLS),
            random.randint(1, 2),
            random.randint(100, 500),
            f"{random.randint(9_990, 10_010) / 100:.2f}",
        )
        for number in range(first, first + count)
    ]


def _fills(client: Member, replies: list[bytes]) -> int:
    everything = b"".join([*replies, client.barrier()])
    return sum(Tally(pattern).add(everything) for pattern in client.fills)
