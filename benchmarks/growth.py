"""What a message costs, and memory and start-up, as one thing at a time grows tenfold."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from random import Random
from typing import Final, NamedTuple

from benchmarks.venues import venuesim
from benchmarks.wire import Client, Tally

BURST: Final = 40  # Rounds between barriers.
STANDING: Final = 5_000  # Resting orders, where they are not what grows.
_DARK: Final = "40=P|1094=2|20052=1 0 0 0 1 0|110=100|"


def _spread_out(random: Random) -> str:
    return f"40=2|44={random.randint(5_000, 9_000) / 100:.2f}|"


@dataclass(frozen=True)
class Dimension:
    name: str
    base: int
    terms: Callable[[Random], str] = _spread_out  # Of a buy order that will rest.
    grows: str = "orders"


DIMENSIONS: Final = (
    Dimension("resting orders", 10_000),
    Dimension("orders at one price", 10_000, lambda _: "40=2|44=90|"),
    Dimension("dark orders", 10_000, lambda random: f"{_DARK}44={random.randint(9_000, 11_000) / 100:.2f}|"),
    Dimension("stops", 10_000, lambda random: f"40=3|99={random.randint(12_000, 15_000) / 100:.2f}|"),
    Dimension("instruments", 1_000, grows="instruments"),
    Dimension("sessions", 20, grows="sessions"),
    Dimension("journal length", 10_000, grows="history"),
)


class Cost(NamedTuple):
    message_seconds: float  # Of the venue's processor time.
    resident_bytes: int
    start_seconds: float  # On the data folder that the run left.


class _Member:
    def __init__(self, client: Client, symbols: list[str], terms: Callable[[Random], str]) -> None:
        self.client = client
        self._symbols, self._terms = symbols, terms
        self._random, self._names = Random(client.comp_id), map(str, count())
        self._resting: list[tuple[str, str]] = []

    def play(self, messages: list[bytes]) -> None:
        self.client.socket.sendall(b"".join(messages))
        replies = self.client.barrier()
        if Tally("|9955=").add(replies) or Tally("|35=3|").add(replies):
            raise RuntimeError(f"the venue refused a message: {replies[:2_000]!r}")

    def frame_the_book(self) -> list[bytes]:
        """A bid and an offer around the trades, so that there is a midpoint."""
        sides = ((1, "99.98"), (2, "100.02"))
        return [self._order(self._symbols[0], side, 1, f"40=2|44={price}|") for side, price in sides]

    def add(self) -> bytes:
        symbol, name = self._random.choice(self._symbols), next(self._names)
        self._resting.append((name, symbol))
        return self.client.message("D", f"11={name}|{self._buy(symbol, 100)}")

    def churn(self) -> list[bytes]:
        """Replace a resting order, cancel it, enter another, and make one trade. The size stays."""
        at, resting = self._random.randrange(len(self._resting)), self._resting
        resting[at], resting[-1] = resting[-1], resting[at]
        (name, symbol), replaced, cancelled = resting.pop(), next(self._names), next(self._names)
        return [
            self.client.message("G", f"41={name}|11={replaced}|{self._buy(symbol, 200)}"),
            self.client.message("F", f"41={replaced}|11={cancelled}|55={symbol}|54=1|60={self.client.now}|"),
            self.add(),
            *(self._order(symbol, side, 10, "40=2|44=100|") for side in (1, 2)),
        ]

    def _buy(self, symbol: str, quantity: int) -> str:
        return f"55={symbol}|54=1|60={self.client.now}|38={quantity}|{self._terms(self._random)}"

    def _order(self, symbol: str, side: int, quantity: int, terms: str) -> bytes:
        fields = f"11={next(self._names)}|55={symbol}|54={side}|60={self.client.now}|38={quantity}|{terms}"
        return self.client.message("D", fields)


def measure(folder: Path, dimension: Dimension, size: int, rounds: int) -> Cost:
    sizes = {"orders": STANDING, "instruments": 1, "sessions": 1, "history": 0, dimension.grows: size}
    symbols = [f"S{number}" for number in range(sizes["instruments"])]
    comp_ids = [f"B{number}" for number in range(sizes["sessions"])]
    text = _venue_file(symbols, comp_ids)
    with venuesim(folder, text) as venue, ExitStack() as stack:
        clients = [stack.enter_context(Client(venue.address, comp_id)) for comp_id in comp_ids]
        members = [_Member(client, symbols, dimension.terms) for client in clients]
        members[0].play(members[0].frame_the_book())
        each = max(sizes["orders"] // len(members), 1)
        for member in members:
            for done in range(0, each, 500):
                member.play([member.add() for _ in range(min(500, each - done))])
        _churn(members, sizes["history"] // 5)
        resident = venue.resident_bytes()
        before = venue.cpu_seconds()
        messages = _churn(members, rounds)
        seconds = (venue.cpu_seconds() - before) / messages
    with venuesim(folder, text) as restarted:
        return Cost(seconds, resident, restarted.start_seconds)


def _churn(members: list[_Member], rounds: int) -> int:
    sent = 0
    for burst in range(-(-rounds // BURST)):
        member = members[burst % len(members)]
        messages = [message for _ in range(BURST) for message in member.churn()]
        member.play(messages)
        sent += len(messages)
    return sent


def _venue_file(symbols: list[str], comp_ids: list[str]) -> str:
    listing = (
        '[[instruments]]\nsymbol = "{}"\ngroup = "E1"\ntick = 0.01\nreference_price = 100\ndark = true\n'
    )
    return "".join(
        (
            '[[groups]]\nid = "E1"\nmodel = "order_driven"\n',
            *map(listing.format, symbols),
            *(f'[[sessions]]\ncomp_id = "{comp_id}"\n' for comp_id in comp_ids),
        )
    )
