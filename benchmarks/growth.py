"""What a message costs, and memory and start-up, as one thing at a time grows tenfold."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from random import Random
from typing import Final, NamedTuple, TypeAlias

from benchmarks.venues import venuesim
from benchmarks.wire import Client, Tally

BURST: Final = 40  # Rounds between barriers.
STANDING: Final = 5_000  # Resting orders, where they are not what grows.
BUY: Final = 1
SELL: Final = 2
_DARK: Final = "40=P|1094=2|20052=1 0 0 0 1 0|"

# The fields of an order that will rest, from its side and its size in lots of 100.
Terms: TypeAlias = Callable[[Random, int, int], str]


def _price(random: Random, low: float, high: float) -> str:
    return f"{random.uniform(low, high):.2f}"


def _priced(fields: str, low: float, high: float) -> Terms:
    return lambda random, _, lots: f"38={lots * 100}|{fields}={_price(random, low, high)}|"


def _kept_apart(random: Random, side: int, lots: int) -> str:
    """The midpoint passes the limits of both sides, but no seller has a buyer's minimum."""
    quantity, minimum = (lots * 1_000, 1_000) if side == BUY else (lots * 100, 10)
    return f"38={quantity + random.randrange(500)}|110={minimum}|{_DARK}44={_price(random, 99.5, 100)}|"


_SPREAD_OUT: Final = _priced("40=2|44", 50, 90)


@dataclass(frozen=True)
class Dimension:
    name: str
    base: int
    terms: Terms = _SPREAD_OUT
    grows: str = "orders"
    sides: tuple[int, ...] = (BUY,)
    moves_midpoint: bool = False


DIMENSIONS: Final = (
    Dimension("resting orders", 10_000),
    Dimension("orders at one price", 10_000, _priced("40=2|44", 90, 90)),
    Dimension("dark orders", 10_000, _priced(f"{_DARK}110=100|44", 90, 110)),
    Dimension(
        "dark orders on both sides, with a moving midpoint",
        10_000,
        _kept_apart,
        sides=(BUY, SELL),
        moves_midpoint=True,
    ),
    Dimension("stops", 10_000, _priced("40=3|99", 120, 150)),
    Dimension("instruments", 1_000, grows="instruments"),
    Dimension("sessions", 20, grows="sessions"),
    Dimension("journal length", 10_000, grows="history"),
)


class Cost(NamedTuple):
    message_seconds: float  # Of the venue's processor time.
    resident_bytes: int
    start_seconds: float  # On the data folder that the run left.


class _Member:
    def __init__(self, client: Client, symbols: list[str], dimension: Dimension) -> None:
        self.client = client
        self._symbols, self._dimension = symbols, dimension
        self._random, self._names = Random(client.comp_id), map(str, count())
        self._resting: list[tuple[str, str, int]] = []
        self._bid = ""  # The ClOrdID of the best lit bid.

    def play(self, messages: list[bytes]) -> None:
        self.client.socket.sendall(b"".join(messages))
        replies = self.client.barrier()
        if Tally("|9955=").add(replies) or Tally("|35=3|").add(replies):
            raise RuntimeError(f"the venue refused a message: {replies[:2_000]!r}")
        if Tally("|21010=33|").add(replies):
            raise RuntimeError("dark orders traded, so the book is not of the size that it should be")

    def frame_the_book(self) -> list[bytes]:
        """A bid and an offer around the trades, so that there is a midpoint."""
        symbol, self._bid = self._symbols[0], next(self._names)
        return [
            self._request("D", self._bid, symbol, BUY, "38=1|40=2|44=99.98|"),
            self._request("D", next(self._names), symbol, SELL, "38=1|40=2|44=100.02|"),
        ]

    def add(self) -> bytes:
        random, name = self._random, next(self._names)
        symbol, side = random.choice(self._symbols), random.choice(self._dimension.sides)
        self._resting.append((name, symbol, side))
        return self._request("D", name, symbol, side, self._dimension.terms(random, side, 1))

    def churn(self) -> list[bytes]:
        """Replace a resting order, cancel it, enter another, and make one trade. The size stays."""
        at, resting = self._random.randrange(len(self._resting)), self._resting
        resting[at], resting[-1] = resting[-1], resting[at]
        (name, symbol, side), replaced = resting.pop(), next(self._names)
        changed = self._dimension.terms(self._random, side, 2)
        return [
            self._request("G", replaced, symbol, side, f"41={name}|{changed}"),
            self._request("F", next(self._names), symbol, side, f"41={replaced}|"),
            self.add(),
            *(
                self._request("D", next(self._names), symbol, each, "38=10|40=2|44=100|")
                for each in (BUY, SELL)
            ),
            *([self._move_bid()] if self._dimension.moves_midpoint else []),
        ]

    def _move_bid(self) -> bytes:
        before, self._bid = self._bid, next(self._names)
        fields = f"41={before}|38=1|40=2|44={_price(self._random, 99, 99.98)}|"
        return self._request("G", self._bid, self._symbols[0], BUY, fields)

    def _request(self, kind: str, name: str, symbol: str, side: int, fields: str) -> bytes:
        return self.client.message(kind, f"11={name}|55={symbol}|54={side}|60={self.client.now}|{fields}")


def measure(folder: Path, dimension: Dimension, size: int, rounds: int) -> Cost:
    sizes = {"orders": STANDING, "instruments": 1, "sessions": 1, "history": 0, dimension.grows: size}
    symbols = [f"S{number}" for number in range(sizes["instruments"])]
    comp_ids = [f"B{number}" for number in range(sizes["sessions"])]
    text = _venue_file(symbols, comp_ids)
    with venuesim(folder, text) as venue, ExitStack() as stack:
        clients = [stack.enter_context(Client(venue.address, comp_id)) for comp_id in comp_ids]
        members = [_Member(client, symbols, dimension) for client in clients]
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
