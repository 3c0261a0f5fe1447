"""Descriptors, TLS, slow readers and stalls, on both event loops."""

import ctypes
import os
import signal
import socket
import sys
import time
from contextlib import ExitStack, suppress
from itertools import islice
from pathlib import Path

import pytest

from tests.support.fix import FixClient, frame
from tests.support.launched import Launched, choose_loop, cpu_seconds, eventually, with_tls
from tests.support.process import address
from tests.support.venues import PLAIN, STANDARD, with_fix_settings

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it uses /proc and prlimit")

PATIENT = with_fix_settings(STANDARD, logon_seconds=600)


@pytest.fixture(params=["uvloop", "asyncio"])
def folder(request, tmp_path):
    choose_loop(tmp_path, request.param)
    return tmp_path


@pytest.fixture
def connect():
    with ExitStack() as stack:
        yield lambda venue, port: stack.enter_context(
            socket.create_connection(address(venue.ready[port]), timeout=10)
        )


def test_a_low_soft_limit_of_files_is_raised(tmp_path, connect):
    with Launched(tmp_path, PATIENT, shell='ulimit -Sn 256; exec "$@"') as venue:
        for _ in range(400):
            connect(venue, "fix")

        venue.assert_trades()
        assert "open files" not in venue.log


def test_under_a_low_hard_limit_the_store_keeps_its_descriptors(folder, connect):
    text, tls = with_tls(folder, PATIENT + "[data]\nsnapshot_bytes = 4096\n")
    with (
        Launched(folder, text, "--data", "data", shell='ulimit -n 256; exec "$@"') as venue,
        venue.member(tls=tls) as member,
    ):
        assert "the limit of open files is too low" in venue.log
        idle = [connect(venue, port) for port in ("feed_tcp", "fix") for _ in range(100)]
        eventually(lambda: "the limit is 256 open files" in venue.log)
        assert connect(venue, "fix").recv(1) == b""
        assert venue.get("/api/health") == {"status": "ok"}
        idle += [connect(venue, "http") for _ in range(100)]
        assert idle[-1].recv(1) == b""

        before = set((folder / "data").glob("snapshot-*"))
        for _ in range(200):
            member.buy(10, "0.10")
            assert len(member.sync()) == 1
        eventually(lambda: set((folder / "data").glob("snapshot-*")) - before)

        for each in idle:
            each.close()
        eventually(lambda: len(list(Path(f"/proc/{venue.process.pid}/fd").iterdir())) < 50)
        venue.member("BROKER2", tls).logout()
        venue.assert_stops()


def test_an_accept_that_fails_neither_spins_nor_closes_the_port(folder):
    import resource

    with Launched(folder) as venue:
        venue.assert_trades()
        pid = venue.process.pid
        limits = resource.prlimit(pid, resource.RLIMIT_NOFILE)
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (3, limits[1]))
        with FixClient(venue.fix_address, "BROKER1") as member:
            eventually(lambda: "Too many open files" in venue.log)
            before = cpu_seconds(pid)
            time.sleep(0.5)
            assert cpu_seconds(pid) - before < 0.1

            resource.prlimit(pid, resource.RLIMIT_NOFILE, limits)
            member.logon()
        assert venue.log.count("cannot accept connections") == 1


def test_tls_handshakes_in_progress_are_bounded_in_number_and_time(folder, connect):
    text, tls = with_tls(folder, with_fix_settings(STANDARD, max_connections=3, logon_seconds=1))
    with Launched(folder, text) as venue, venue.member(tls=tls) as member:
        silent = [connect(venue, "fix") for _ in range(5)]

        assert [each.recv(1) for each in silent] == [b""] * 5
        assert venue.log.count("the limit is 3 TLS handshakes at once") == 2
        assert venue.log.count("no TLS handshake within 1 seconds") == 3
        assert member.sync() == []
        venue.member("BROKER2", tls).logout()
    assert "Traceback" not in venue.log


def test_no_connection_delays_small_writes(folder, connect):
    pidfd_getfd = 438
    with Launched(folder, PATIENT) as venue, ExitStack() as stack:
        peers = {connect(venue, port).getsockname() for port in ("fix", "feed_tcp", "http")}
        venue.assert_trades()
        process, delays = os.pidfd_open(venue.process.pid), {}
        stack.callback(os.close, process)
        for path in Path(f"/proc/{venue.process.pid}/fd").iterdir():
            with suppress(OSError):
                if not path.readlink().name.startswith("socket:"):
                    continue
                if (copy := ctypes.CDLL(None).syscall(pidfd_getfd, process, int(path.name), 0)) < 0:
                    pytest.skip("this system does not let a parent look at its child's sockets")
                theirs = stack.enter_context(socket.socket(fileno=copy))
                delays[theirs.getpeername()] = not theirs.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)

    assert [delays[peer] for peer in peers] == [False] * 3


def test_all_arrives_over_tls_when_it_is_read_slowly_after_a_logout(tmp_path):
    text, tls = with_tls(tmp_path, STANDARD)
    with Launched(tmp_path, text) as venue, venue.member(tls=tls) as member:
        for _ in range(200):  # The answers come to 12 MB.
            member.send_raw(frame(f"{member.head('1')}112={'X' * 60_000}|"))
        member.send("5")
        eventually(lambda: not any(each["connected"] for each in venue.get("/api/sessions")))

        frames, arrived = member.raw_frames(), []
        for raw in islice(frames, 55):  # At 300 kB/s, for twice as long as the venue waits for a sign.
            arrived.append(raw)
            time.sleep(0.2)
        member.send("0")
        arrived += frames

    assert len(arrived) == 201 and b"\x0135=5\x01" in arrived[-1]


def test_one_large_batch_cuts_off_no_member_that_reads(tmp_path):
    text, orders = with_fix_settings(STANDARD, max_send_buffer_bytes=200_000), 20_000
    with Launched(tmp_path, text) as venue, venue.member() as member:
        terms = f"55={PLAIN}|54=1|60=20260302-07:00:00|38=1|40=2|44=0.12|"
        for first in range(0, orders, 200):
            ids = (f"{number:0250}" for number in range(first, first + 200))
            member.send_raw(b"".join(frame(f"{member.head('D')}11={id}|{terms}") for id in ids))
            assert len(list(islice(member.raw_frames(), 200))) == 200

        member.send("q", {11: "ALL", 530: 7, 60: "20260302-07:00:00"})  # 10 MB, more than the kernel takes.
        member.send("1", {112: "AFTER"})
        eventually(
            lambda: venue.get("/api/messages?type=0&search=AFTER")["entries"] or "cut off" in venue.log
        )

        arrived = list(islice(member.raw_frames(), orders + 2))
        assert sum(b"\x01150=4\x01" in raw for raw in arrived) == orders
        assert b"112=AFTER" in arrived[-1]


def test_a_stall_logs_nobody_out(folder):
    with (
        Launched(folder) as venue,
        venue.member("ISSUER1", heartbeat=1) as probed,
    ):
        probe = next(each for each in iter(probed.receive, None) if each.type == "1")
        with venue.member("BROKER1", heartbeat=1) as silent, venue.member("BROKER2", heartbeat=1) as beating:
            venue.process.send_signal(signal.SIGSTOP)
            try:
                time.sleep(1.5)
                probed.send("0", {112: probe[112]})
                beating.send("0")
                time.sleep(1.5)
            finally:
                venue.process.send_signal(signal.SIGCONT)

            assert silent.receive().type == "1"
            for member in (silent, probed, beating):
                assert {each.type for each in member.sync()} <= {"0", "1"}
