"""The recovery port, over real sockets."""

import asyncio
import socket
from contextlib import suppress

import pytest

from marketdata.utp.history import History
from marketdata.utp.packets import packet
from marketdata.utp.recovery import RecoveryService
from marketdata.utp.rules import RecoveryRules
from tests.support.feed import request, verdict

RULES = RecoveryRules(1, max_retransmit_packets=5, max_connections=2, max_send_buffer_bytes=100_000)


def data(number, flag=0):
    return packet(501, number, 0, 1, 0, bytes(1_000), flag)


REFRESH = [data(20, 1)] * 250


class Port:
    async def open(self):
        history = History(10)
        history.add([data(number) for number in range(1, 21)])
        self.service, self.writers = RecoveryService(history, self.refresh, RULES), []
        self.server = await asyncio.get_running_loop().create_server(self.service, "127.0.0.1", 0)

    def refresh(self, deliver):
        self.service.forward([data(20)])
        deliver(REFRESH)
        self.service.forward([data(21)])

    async def connect(self, sending=b""):
        reader, writer = await asyncio.open_connection(*self.server.sockets[0].getsockname())
        self.writers.append(writer)
        writer.write(sending)
        return reader, writer


@pytest.fixture
async def port():
    port = Port()
    await port.open()
    yield port
    for writer in port.writers:
        writer.transport.abort()
    port.server.close()
    port.service.close()
    await asyncio.sleep(0)


async def read(reader, count=1):
    packets = []
    async with asyncio.timeout(10):
        for _ in range(count):
            head = await reader.readexactly(2)
            packets.append(head + await reader.readexactly(int.from_bytes(head) - 2))
    return packets


def test_history_keeps_the_last_packets_of_the_day():
    history = History(3)
    history.add([data(number) for number in range(1, 6)])
    assert history.packets() == history.between(1, 9) == [data(3), data(4), data(5)]
    assert history.between(4, 4) == [data(4)]
    history.add([data(6), reset := packet(1, 1, 0, 1, 0, b"\0\0\0\2"), data(2)])
    assert history.packets() == [reset, data(2)]


async def test_a_request_cut_at_any_byte_is_served_once(port):
    reader, writer = await port.connect()
    for cut in range(1, 44):
        asked = request(20, 11, 15, seq=cut)
        writer.write(asked[:cut])
        await asyncio.sleep(0.001)
        writer.write(asked[cut:])
        response, *packets = await read(reader, 6)
        assert (verdict(response), response[20:40]) == ((10, cut, "A", 0), b"TESTER".ljust(20))
        assert packets == [data(number, 2) for number in range(11, 16)]


@pytest.mark.parametrize(
    ("asked", "kind", "reason"),
    [
        (request(20, 0, 1), 10, 2),
        (request(20, 15, 14), 10, 2),
        (request(20, 20, 21), 10, 2),
        (request(20, 11, 16), 10, 3),
        (request(20, 10, 11), 10, 5),
        (request(20, 11), 10, 6),
        (request(99), 10, 6),
        (request(22, 11), 23, 6),
        (request(20, 11, 11, service=2), 10, 7),
        (request(22, service=2), 23, 7),
        (request(30, service=2), 23, 7),
    ],
    ids=range(11),
)
async def test_a_rejection_gives_its_reason_and_the_connection_goes_on(port, asked, kind, reason):
    reader, _ = await port.connect(asked + request(20, 20, 20, seq=2))
    assert list(map(verdict, await read(reader, 2))) == [(kind, 1, "R", reason), (10, 2, "A", 0)]


@pytest.mark.parametrize("garbage", [bytes(16), b"GET / HTTP/1.1\r\n\r\n"])
async def test_lost_framing_is_rejected_and_closes(port, garbage):
    reader, _ = await port.connect(garbage)
    assert verdict(await asyncio.wait_for(reader.read(), 10))[2:] == ("R", 6)


async def test_many_requests_are_answered_in_order_even_after_a_half_close(port):
    asked = b"".join(request(20, 0, 0, seq=seq) for seq in range(5_000))
    reader, writer = await port.connect(request(22) + asked)
    writer.write_eof()
    response, *refresh = await read(reader, 251)
    assert (verdict(response), refresh) == ((23, 1, "A", 0), REFRESH)
    assert [verdict(each)[1] for each in await read(reader, 5_000)] == list(range(5_000))
    assert await reader.read() == b""


async def test_a_subscription_starts_where_its_refresh_ends(port):
    reader, _ = await port.connect(request(30))
    assert await read(reader, 251) == [*REFRESH, data(21)]


async def test_a_slow_subscriber_is_cut_off_and_another_is_not(port):
    quick, _ = await port.connect(request(30))
    await read(quick, 251)
    slow, writer = await port.connect(request(30))
    writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
    await read(slow, 251)
    await read(quick, 2)
    for _ in range(300):
        port.service.forward(burst := [data(22)] * 50)
        assert await read(quick, 50) == burst
    with suppress(ConnectionResetError):
        assert len(await asyncio.wait_for(slow.read(), 10)) < 300 * 50 * 1_016


async def test_a_connection_past_the_limit_is_closed(port):
    for _ in range(2):
        reader, _ = await port.connect(request(20, 0, 0))
        await read(reader)
    reader, _ = await port.connect()
    assert await asyncio.wait_for(reader.read(), 10) == b""
