"""A cheap FIX member for the soak: raw bytes, recovery in both directions, and its own record of orders."""

import socket
import time
from collections import Counter
from random import Random
from typing import Final, NamedTuple

from venuewire.fix.framing import SOH, Framer, frame

LP_BID: Final = 97  # In cents, like every price here.
LP_ASK: Final = 103
LP_SIZE: Final = 1_000_000_000
BUY: Final = "1"
SELL: Final = "2"


class Disagreement(Exception):
    """The venue lost, doubled or misreported something."""


class Resting(NamedTuple):
    client_id: str
    symbol: str
    side: str
    price: str
    leaves: int
    filled: int


class Tally:
    """What all the members have done and been told."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.volume: Counter[tuple[str, str, str]] = Counter()  # By symbol, side and price.


class Member:
    def __init__(self, comp_id: str, tally: Tally) -> None:
        self.comp_id = comp_id
        self.socket: socket.socket | None = None
        self.orders: dict[str, Resting] = {}  # By OrderID.
        self.quote_fills: Counter[tuple[str, str]] = Counter()  # By symbol and side.
        self.unanswered: set[str] = set()
        self.is_logged_on = self.is_waiting = False
        self._tally = tally
        self._requests = self._barriers = 0
        self._framer = Framer(65_536)
        self.restart_numbers()

    def restart_numbers(self) -> None:
        self._next_in = self._next_out = 1
        self._unconfirmed: dict[int, tuple[str, str, str]] = {}  # Type, SendingTime and body.

    def connect(self, address: tuple[str, int]) -> None:
        self.socket = socket.create_connection(address, timeout=120)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._framer = Framer(65_536)
        self.is_waiting = True
        self.write(self._number("A", "98=0\x01108=0\x01", timestamp()))

    def drop(self) -> None:
        assert self.socket is not None
        self.socket.close()
        self.socket, self.is_logged_on, self.is_waiting = None, False, False

    def write(self, data: bytes) -> None:
        assert self.socket is not None
        self.socket.sendall(data)

    def barrier(self) -> bytes:
        """Only the latest counts, as a gap fill may swallow an earlier one or its answer."""
        self._barriers += 1
        self.is_waiting = True
        return self._number("1", f"112={self._barriers}\x01", timestamp())

    # Requests

    def quote(self, symbol: str) -> bytes:
        sides = f"132={price(LP_BID)}\x01134={LP_SIZE}\x01133={price(LP_ASK)}\x01135={LP_SIZE}\x01"
        return self._request("UB", 117, f"295=1\x0155={symbol}\x01{sides}", timestamp())

    def burst(self, random: Random, symbols: list[str], orders: int) -> bytes:
        """New orders, with cancels and replaces of resting ones, some of which will come too late."""
        now, counts = timestamp(), self._tally.counts
        requests = []
        for symbol in random.choices(symbols, k=orders):
            side = BUY if random.random() < 0.5 else SELL
            terms = _terms(random, side, 1)
            if random.random() < 0.05:
                terms = f"38=200\x0140=2\x0144={price(LP_ASK if side == BUY else LP_BID)}\x01"
            requests.append(self._request("D", 11, f"55={symbol}\x0154={side}\x0160={now}\x01{terms}", now))
        counts["orders"] += orders
        for order in random.sample([*self.orders.values()], min(len(self.orders), (orders + 1) // 2)):
            target = f"41={order.client_id}\x0155={order.symbol}\x0154={order.side}\x0160={now}\x01"
            is_cancel = random.random() < 0.75
            terms = "" if is_cancel else _terms(random, order.side, order.filled + 1)
            requests.append(self._request("F" if is_cancel else "G", 11, target + terms, now))
            counts["cancels" if is_cancel else "replaces"] += 1
        return b"".join(requests)

    def _request(self, type: str, id_tag: int, body: str, now: str) -> bytes:
        self._requests += 1
        self.unanswered.add(str(self._requests))
        body = f"{id_tag}={self._requests}\x01{body}"
        self._unconfirmed[self._next_out] = type, now, body
        return self._number(type, body, now)

    def _number(self, type: str, body: str, now: str) -> bytes:
        self._next_out += 1
        return self._frame(type, self._next_out - 1, now, body)

    def _frame(self, type: str, number: int, now: str, body: str) -> bytes:
        return frame(f"35={type}\x0134={number}\x0149={self.comp_id}\x0156=VENUE\x0152={now}\x01{body}")

    # Replies

    def receive(self, data: bytes) -> None:
        self._framer.feed(data)
        while (text := self._framer.next()) is not None:
            parts = iter(text.replace("=", SOH).split(SOH))  # The soak's own values hold no "=".
            fields = dict(zip(parts, parts, strict=False))
            type, number = fields["35"], int(fields["34"])
            if type == "A":
                self._logged_on(number)
            elif type == "2":
                self._resend(int(fields["7"]))
            if number == self._next_in:
                self._next_in += 1
                self._take(type, fields)
            elif number < self._next_in or not self.is_waiting:
                raise Disagreement(f"{self.comp_id} expected MsgSeqNum {self._next_in}: {fields}")

    def _logged_on(self, number: int) -> None:
        self.is_logged_on = True
        if number > self._next_in:
            self._tally.counts["resends by the venue"] += 1
            self.write(self._number("2", f"7={self._next_in}\x0116=0\x01", timestamp()))
        self.write(self.barrier())

    def _resend(self, first: int) -> None:
        self._tally.counts["resends by members"] += 1
        now, again = timestamp(), []
        for number in range(first, self._next_out):
            gap_fill = "4", now, f"123=Y\x0136={number + 1}\x01"
            type, sent, body = self._unconfirmed.get(number, gap_fill)
            again.append(self._frame(type, number, now, f"43=Y\x01122={sent}\x01{body}"))
        self.write(b"".join(again) + self.barrier())

    def _take(self, type: str, fields: dict[str, str]) -> None:
        if type == "8":
            self._report(fields)
        elif type == "9":
            self._answer(fields["11"], fields)
        elif type == "UJ" and fields["297"] == "0":
            self._answer(fields["117"], fields)
        elif type == "4":
            self._next_in = int(fields["36"])
        elif type == "0" and fields["112"] == str(self._barriers):
            self.is_waiting = False
            self._unconfirmed.clear()
        elif type not in ("0", "2", "A", "UL"):
            raise Disagreement(f"{self.comp_id} did not expect {fields}")

    def _answer(self, request: str, fields: dict[str, str]) -> None:
        if request not in self.unanswered:
            raise Disagreement(f"{self.comp_id} had a second answer to one request: {fields}")
        self.unanswered.remove(request)

    def _report(self, fields: dict[str, str]) -> None:
        self._tally.counts["execution reports"] += 1
        kind, symbol, side, last = fields["150"], fields["55"], fields["54"], int(fields["32"])
        if last:
            self._tally.volume[symbol, side, fields["31"]] += last
        if self.comp_id == "ISSUER":
            self.quote_fills[symbol, side] += last
            return
        before = self.orders.pop(fields["37"], None)
        leaves, filled = int(fields["151"]), int(fields["14"])
        if (before is None) != (kind == "0") or filled != (before.filled if before else 0) + last:
            raise Disagreement(f"{self.comp_id} had {before}, and was then told {fields}")
        if before is None or before.client_id != fields["11"]:
            self._answer(fields["11"], fields)
        if leaves:
            self.orders[fields["37"]] = Resting(fields["11"], symbol, side, fields["44"], leaves, filled)


def timestamp() -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


def price(cents: int) -> str:
    return f"{cents // 100}.{cents % 100:02d}"


def _terms(random: Random, side: str, least: int) -> str:
    through = int(random.random() * 15) - 12  # How far past the middle: most orders rest, and some trade.
    cents = 100 + through if side == BUY else 100 - through
    return f"38={least + int(random.random() * 100)}\x0140=2\x0144={price(cents)}\x01"
