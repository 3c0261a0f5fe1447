"""Whole trading days against the real process, with dropped connections. Linux only: it reads /proc.

Exits with 1 unless the books, the members' reports and the feed agree.
"""

# mypy: allow-untyped-calls

import argparse
import re
import select
import sys
import time
from collections import Counter
from contextlib import closing, suppress
from decimal import Decimal
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Final

from benchmarks.soak_feed import Listener
from benchmarks.soak_member import BUY, LP_ASK, LP_BID, LP_SIZE, SELL, Disagreement, Member, Tally, price
from tests.support.process import FREE_PORTS, VenueProcess, address
from venuewire.feed import layouts

HOUR: Final = 3_600
PATIENCE_SECONDS: Final = 120
_SCHEDULE: Final = "schedule = { pre_open = 07:15:00, open = 09:00:00, close = 17:30:00 }"


def venue_file(brokers: list[str], symbols: list[str]) -> str:
    """It starts on a Monday. Every tenth broker has cancel on disconnect."""
    parts = [FREE_PORTS, '[clock]\nmode = "manual"\nstart = 2026-03-02T10:00:00']
    parts += [f'[[groups]]\nid = "W{group}"\nmodel = "warrants"\n{_SCHEDULE}' for group in (0, 1)]
    parts += [
        f'[[instruments]]\nsymbol = "{symbol}"\ngroup = "W{place % 2}"\n'
        'tick = "0.01"\nreference_price = "1.00"\nlp = "ISSUER"'
        for place, symbol in enumerate(symbols)
    ]
    parts.append('[[sessions]]\ncomp_id = "ISSUER"\nrole = "lp"\ndaily_reset = 22:00:00')
    parts += [
        f'[[sessions]]\ncomp_id = "{broker}"\ndaily_reset = 22:00:00\n'
        f"cancel_on_disconnect = {'false' if place % 10 else 'true'}"
        for place, broker in enumerate(brokers)
    ]
    return "\n".join(parts) + "\n"


class Soak:
    def __init__(self, venue: VenueProcess, data: Path, brokers: list[str], symbols: list[str]) -> None:
        self._venue, self._data, self._symbols = venue, data, symbols
        self._tally = Tally()
        self._issuer = Member("ISSUER", self._tally)
        self._brokers = [Member(comp_id, self._tally) for comp_id in brokers]
        self._members = [self._issuer, *self._brokers]
        self._feed_address = address(venue.ready["feed_tcp"])
        self._feed = Listener(self._feed_address, layouts.SUBSCRIBE)

    def close(self) -> None:
        self._feed.socket.close()
        for member in self._members:
            if member.socket is not None:
                member.drop()

    def day(self, random: Random, orders: int, burst: int, drop_rate: float) -> None:
        """From 10:00 to 10:00."""
        self._show_size("at the start")
        self._settle()
        self._issuer.quote_fills.clear()
        self._issuer.write(b"".join(map(self._issuer.quote, self._symbols)))
        self._settle()
        began = time.monotonic()
        for quarter in range(1, 5):
            self._trade(random, orders * quarter // 4 - orders * (quarter - 1) // 4, burst, drop_rate)
            self._compare(is_open=True)
            self._show_size(f"after {orders * quarter // 4:,} orders")
        seconds = time.monotonic() - began
        self._advance(8 * HOUR)
        self._compare(is_open=False)
        self._show_size("after the close")
        for member in self._members:
            member.drop()
            member.restart_numbers()
        self._advance(4 * HOUR + 60)
        self._show_size("after the sequence reset")
        self._advance(12 * HOUR - 60)
        self._compare(is_open=False)
        self._show_size("the next morning")
        counts = {**self._tally.counts, "trades": self._feed.trades}
        print(f"traded for {seconds:.0f} s; so far", ", ".join(f"{n:,} {what}" for what, n in counts.items()))

    def _trade(self, random: Random, orders: int, burst: int, drop_rate: float) -> None:
        while orders:
            self._connect()
            for broker in self._brokers:
                count = min(burst, orders)
                orders -= count
                data = broker.burst(random, self._symbols, count) + broker.barrier()
                if random.random() < drop_rate:  # In mid-message, and with the replies unread.
                    broker.write(data[: random.randrange(len(data))])
                    broker.drop()
                    self._tally.counts["disconnects"] += 1
                else:
                    broker.write(data)
            self._wait()

    def _advance(self, seconds: int) -> None:
        self._venue.post("/api/clock/advance", seconds=seconds)

    def _connect(self) -> None:
        """The venue turns a Logon away until it has seen the last connection end."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while absent := [member for member in self._members if member.socket is None]:
            if time.monotonic() > deadline:
                raise Disagreement(f"{absent[0].comp_id} cannot log on")
            for member in absent:
                member.connect(self._venue.fix_address)
            self._wait()

    def _settle(self) -> None:
        """Return once every member is logged on, and has read all that there is for it."""
        self._connect()
        for _ in range(2):  # The first round may still cause reports for those that it has passed.
            for member in self._members:
                member.write(member.barrier())
            self._wait()

    def _wait(self) -> None:
        connected = {member.socket.fileno(): member for member in self._members if member.socket}
        poll = select.poll()
        for descriptor in (*connected, self._feed.socket.fileno()):
            poll.register(descriptor, select.POLLIN)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while waiting := next((member for member in self._members if member.is_waiting), None):
            if time.monotonic() > deadline:
                raise Disagreement(f"{waiting.comp_id} had no answer in {PATIENCE_SECONDS} seconds")
            for descriptor, _ in poll.poll(1_000):
                if descriptor not in connected:
                    self._feed.read()
                elif not _read(connected[descriptor]):
                    poll.unregister(descriptor)

    def _compare(self, is_open: bool) -> None:
        self._settle()
        for member in self._members:
            _agree(f"{member.comp_id}'s unanswered requests", member.unanswered, set())
        refresh = Listener(self._feed_address, layouts.REFRESH_REQUEST)
        refresh.socket.close()
        while self._feed.number != refresh.number:
            self._feed.read()
        reported = self._reported_books(is_open)
        for symbol in self._symbols:
            shown = self._venue.get(f"/api/instruments/{symbol}")
            for side, name in ((BUY, "bids"), (SELL, "asks")):
                book = [(Decimal(level["price"]), level["quantity"]) for level in shown[name]]
                levels = sorted(reported.get((symbol, side), {}).items(), reverse=side == BUY)
                _agree(f"{symbol}'s {name}, by the API and by the reports", book, levels)
                for source, listener in (("live feed", self._feed), ("refresh", refresh)):
                    heard = [(level.price, level.size) for level in getattr(listener.book[symbol], name)]
                    _agree(f"{symbol}'s {name}, by the API and the {source}", book[: layouts.LEVELS], heard)
        fills = self._tally.volume.items()
        for side in (BUY, SELL):
            filled = {(symbol, Decimal(at)): size for (symbol, of, at), size in fills if of == side}
            _agree(
                f"the volume at each price, by side {side}'s fills and the feed", filled, self._feed.volume
            )

    def _reported_books(self, is_open: bool) -> dict[tuple[str, str], Counter[Decimal]]:
        books: dict[tuple[str, str], Counter[Decimal]] = {}
        for broker in self._brokers:
            for order in broker.orders.values():
                books.setdefault((order.symbol, order.side), Counter())[Decimal(order.price)] += order.leaves
        if not is_open:
            _agree("the orders left after the close", books, {})
            return books
        for symbol in self._symbols:
            for side, cents in ((BUY, LP_BID), (SELL, LP_ASK)):
                leaves = LP_SIZE - self._issuer.quote_fills[symbol, side]
                books.setdefault((symbol, side), Counter())[Decimal(price(cents))] += leaves
        return books

    def _show_size(self, moment: str) -> None:
        status = Path(f"/proc/{self._venue.process.pid}/status").read_text()
        memory = {name: int(size) // 1024 for name, size in re.findall(r"Vm(RSS|HWM):\s*(\d+)", status)}
        stored = 0
        for file in self._data.iterdir():
            with suppress(FileNotFoundError):  # A snapshot may be replacing it.
                stored += file.stat().st_size
        sizes = f"resident {memory['RSS']:>5} MiB, peak {memory['HWM']:>5} MiB, folder {stored >> 20:>5} MiB"
        print(f"{moment:<26}{sizes}", flush=True)


def _read(member: Member) -> bool:
    """Returns whether the connection is still there."""
    assert member.socket is not None
    data = b""
    with suppress(ConnectionResetError):
        data = member.socket.recv(2**18)
    if data:
        member.receive(data)
    elif member.is_logged_on:
        raise Disagreement(f"the venue disconnected {member.comp_id}")
    else:
        member.drop()
    return bool(data)


def _agree(what: str, one: object, other: object) -> None:
    if one != other:
        raise Disagreement(f"{what}:\n  {one}\n  {other}")


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--sessions", type=int, default=200, help="FIX sessions, one of them the issuer's")
    parser.add_argument("--orders", type=int, default=1_000_000, help="new orders each day")
    parser.add_argument("--instruments", type=int, default=20)
    parser.add_argument("--days", type=int, default=1, choices=range(1, 5))
    parser.add_argument("--burst", type=int, default=50, help="new orders that a session sends at once")
    parser.add_argument("--drop-rate", type=float, default=0.05, help="share of bursts that are cut short")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args(arguments)
    if min(options.sessions, options.instruments) < 2 or min(options.orders, options.burst) < 1:
        parser.error("--sessions and --instruments must be at least 2, and --orders and --burst at least 1")
    brokers = [f"BROKER{number}" for number in range(1, options.sessions)]
    symbols = [f"SOAK{number}" for number in range(options.instruments)]
    random = Random(options.seed)
    with TemporaryDirectory(prefix="soak-") as folder:
        data = Path(folder, "data")
        with VenueProcess(folder, venue_file(brokers, symbols), "--data", data) as venue:
            try:
                with closing(Soak(venue, data, brokers, symbols)) as soak:
                    for _ in range(options.days):
                        soak.day(random, options.orders, options.burst, options.drop_rate)
                _agree("tracebacks in the venue's log", venue.log.count("Traceback"), 0)
            except (Disagreement, OSError) as error:
                print(f"FAILED: {error}\nThe venue's log ends:\n{venue.log[-2_000:]}", file=sys.stderr)
                return 1
    print("The books, the reports and the feed agree.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
