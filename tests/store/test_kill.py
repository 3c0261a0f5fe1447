"""The process is killed at seeded points under load, or its disk fills: nothing is lost or doubled."""

import itertools
import sys
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from random import Random

import httpx
import pytest

from exchange.errors import ErrorCode
from tests.store.durable import SMALL_SNAPSHOTS, as_published, lasting
from tests.store.members import Disconnected, Member
from tests.support import feed
from tests.support.fix import BUY, SELL, timestamp
from tests.support.outcomes import of_type
from tests.support.venues import group, venue_file, warrant

VENUE_FILE = venue_file(group("W1"), warrant("PLAIN", "W1"), '[[sessions]]\ncomp_id = "BROKER3"\n')
BID, ASK = Decimal("0.05"), Decimal("0.30")  # Wide, so that only brokers trade.

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit another process")


class Killed(Exception):
    pass


class Load:
    """Three brokers and an LP. `fuse` counts down what may still happen before the kill."""

    def __init__(self, venue, seed):
        self.venue, self.dice = venue, Random(seed)
        self.fuse = {}
        names = ("ISSUER1", "BROKER1", "BROKER2", "BROKER3")
        self.members = [Member(name, lambda: self.burn("messages", 1)) for name in names]
        self.issuer, *self.brokers = self.members
        self.quoted_size = None
        self._old_journals = set()
        self._orders = {broker: [] for broker in self.brokers}
        self._ids = itertools.count(1)

    def burn(self, kind, amount):
        if "snapshots" in self.fuse and self._journals() - self._old_journals:
            kind, amount = "snapshots", 1  # A new journal means that its snapshot has been begun.
        if kind in self.fuse:
            self.fuse[kind] -= amount
            if self.fuse[kind] <= 0:
                raise Killed

    def _journals(self):
        return {name for name in self.venue.files() if name.startswith("journal")}

    def connect(self):
        self._old_journals = self._journals()
        for member in self.members:
            member.log_on(self.venue.process.fix_address)
        self.catch_up()

    def run(self):
        self.connect()
        for _ in range(50):
            self.burst()

    def catch_up(self):
        for member in self.members:
            member.catch_up()

    def burst(self):
        """Each member writes many requests without waiting, in pieces that end anywhere."""
        streams = {self.issuer: self.quote()}
        streams |= {broker: b"".join(self._request(broker) for _ in range(40)) for broker in self.brokers}
        while streams:
            member, size = self.dice.choice(list(streams)), self.dice.randint(1, 1500)
            member.connection.send_raw(streams[member][:size])
            streams[member] = streams[member][size:]
            if not streams[member]:
                del streams[member]
            self.burn("bytes", size)
        self.catch_up()
        self.venue.listen()

    def quote(self):
        size = self.quoted_size = 1000 + next(self._ids)
        sides = [(132, str(BID)), (134, size), (133, str(ASK)), (135, size)]
        return self.issuer.request("UB", [(117, f"Q{size}"), (295, 1), (55, "PLAIN"), *sides])

    def _request(self, broker):
        dice, orders, name = self.dice, self._orders[broker], f"R{next(self._ids)}"
        if orders and dice.random() < 0.3:
            target, side = orders.pop(dice.randrange(len(orders)))
            return broker.request("F", {41: target, 11: name, 55: "PLAIN", 54: side, 60: timestamp()})
        side, price = dice.choice([BUY, SELL]), f"0.{dice.randint(10, 17)}"
        orders.append((name, side))
        fields = broker.connection.order_fields(side, dice.randint(1, 20), price, tags={11: name})
        return broker.request("D", fields)

    def crash(self):
        self.venue.kill()
        self.fuse = {}
        for member in self.members:
            member.hang_up()

    def audit(self):
        """Starts the venue once more, and compares the requests, the reports, the book and the feed."""
        self.venue.start()
        self.connect()
        self.burst()
        for member in self.members:
            assert lasting(member.ask_again(1)) == lasting(filter(None, member.seen.values()))
        self._check_answers()
        reports = [report for broker in self.brokers for report in broker.messages("8")]
        assert len({report[17] for report in reports}) == len(reports)
        book = self._book(reports)
        assert self.venue.book() == book
        self._check_feed(reports, book)
        self.crash()

    def _check_answers(self):
        """Every request had one answer, and they came in order."""
        asked = [dict(fields)[117] for _, fields, _ in self.issuer.requests.values()]
        assert [answer.pick(117, 297) for answer in self.issuer.messages("UJ")] == [(q, "0") for q in asked]
        for broker in self.brokers:
            answers = [m for m in broker.messages("8", "9") if m.get(150) not in ("1", "2")]
            assert [m[11] for m in answers] == [fields[11] for _, fields, _ in broker.requests.values()]
            assert {m.get(9955) for m in answers} <= {None, str(ErrorCode.TOO_LATE.value)}

    def _book(self, reports):
        filled, last = Counter(), {}
        for report in reports:
            filled[report[37]] += int(report.get(32) or 0)
            assert int(report[14]) == filled[report[37]] <= int(report[38])
            last[report[37]] = report
        sides = {BUY: Counter({BID: self.quoted_size}), SELL: Counter({ASK: self.quoted_size})}
        for report in last.values():
            sides[report[54]][Decimal(report[44])] += int(report[151])
        return tuple(
            [(size, price) for price, size in sorted(sides[side].items(), reverse=side == BUY) if size]
            for side in (BUY, SELL)
        )

    def _check_feed(self, reports, book):
        heard = self.venue.heard
        assert all(earlier.seq < later.seq for earlier, later in itertools.pairwise(heard))
        packets = self.venue.retransmitted(heard[-1].seq)
        assert as_published(packets).items() >= as_published(heard).items()
        messages = [message for packet in packets for message in packet.messages]
        trades = of_type(messages, feed.TRADE)
        assert [trade.id for trade in trades] == list(range(1, len(trades) + 1)) != []
        fills = [report for report in reports if report[150] in ("1", "2")]
        assert {fill[17]: (int(fill[32]), Decimal(fill[31])) for fill in fills} == {
            f"{trade.id}{side}": (trade.volume, trade.price) for trade in trades for side in "BS"
        }
        levels = [m for _, m in sorted({m.level: m for m in of_type(messages, feed.QUOTE)}.items())]
        assert book == (
            [(level.bid_size, level.bid) for level in levels if level.bid_size],
            [(level.ask_size, level.ask) for level in levels if level.ask_size],
        )


def test_kills_under_load_lose_and_double_nothing(venue):
    load = Load(venue, seed=1)
    limits = {"snapshots": 1, "bytes": 40_000, "messages": 500}

    for kind in ["snapshots", "snapshots", "bytes", "messages", "bytes", "messages", "bytes", "messages"]:
        venue.start(VENUE_FILE + SMALL_SNAPSHOTS)
        load.fuse = {kind: load.dice.randint(1, limits[kind])}
        with pytest.raises(Killed):
            load.run()
        load.crash()

    load.audit()
    assert sum(member.repeated_requests for member in load.members) > 0
    assert "snapshot-00000001" not in venue.files()


def limit_files(venue, size):
    import resource

    resource.prlimit(venue.process.process.pid, resource.RLIMIT_FSIZE, (size, size))


def check_stopped(venue):
    assert venue.process.process.wait(20) == 1
    assert venue.process.log.endswith(f"cannot use the data folder {venue.data}: File too large\n")
    assert "Traceback" not in venue.process.log


@linux_only
def test_when_the_journal_cannot_grow_the_venue_stops_and_restarts_whole(venue):
    load = Load(venue, seed=2)
    venue.start(VENUE_FILE)
    load.connect()
    load.burst()
    limit_files(venue, (venue.data / "journal-00000001").stat().st_size + 10_000)

    with pytest.raises((Disconnected, ConnectionError)):
        load.burst()

    check_stopped(venue)
    load.crash()
    load.audit()
    assert sum(member.repeated_requests for member in load.members) > 0


@linux_only
def test_when_the_snapshot_at_midnight_cannot_be_written_the_day_has_not_ended(venue):
    load = Load(venue, seed=3)
    venue.start(VENUE_FILE)
    load.connect()
    load.burst()
    limit_files(venue, 20_000)

    with suppress(httpx.TransportError):
        assert not venue.process.http.post("/api/clock/advance", json={"seconds": 86_400}).is_success

    check_stopped(venue)
    load.crash()
    load.audit()
