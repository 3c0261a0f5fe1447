"""The open orders that several sessions of a firm share, and the days on which they were entered."""

from bisect import bisect_left
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Final, final

from exchange.errors import ErrorCode, Refusal
from exchange.ledger import Ledger
from exchange.orders import Order

_SLACK: Final = 1_000


@final
class SharedOrders:
    """An order keeps its first client id, which need not be unique.

    Those ids are indexed only when one is asked for, and ended orders are weeded out in time.
    """

    def __init__(self, ledger: Ledger, sessions: list[str]) -> None:
        self.sessions = sessions
        self._ledger = ledger
        self._named: dict[tuple[str, str], list[int]] = {}  # By symbol and client id.
        self._unindexed: list[Order] = []
        self._latest = ledger.numbers.order
        self._room = 0
        self.weed()

    def open_orders(self) -> list[Order]:
        return sorted(self._all(), key=lambda order: order.id)

    def note(self, order: Order) -> None:
        if order.id > self._latest:
            self._unindexed.append(order)
            self._latest, self._room = order.id, self._room - 1
            if self._room < 0:
                self.weed()

    def weed(self) -> None:
        self._named, self._unindexed = {}, self._all()
        self._room = len(self._unindexed) + _SLACK

    def find(self, symbol: str, order_id: int, client_id: str) -> Order:
        """By the venue's id, or if that is 0 by the member's. Raises Refusal unless exactly one is open."""
        found = self._open([order_id] if order_id else self._index().get((symbol, client_id), []))
        if len(found) > 1:
            text = f"more than one open order in {symbol} has the id {client_id}: name it by the venue's"
            raise Refusal(ErrorCode.AMBIGUOUS_ORDER, text)
        if not found or found[0].symbol != symbol:
            raise Refusal(
                ErrorCode.UNKNOWN_ORDER, f"unknown order: the firm has no such open order in {symbol}"
            )
        return found[0]

    def _open(self, ids: list[int]) -> list[Order]:
        """The last two that are open. Those that it passes over are dropped from the list."""
        found: list[Order] = []
        while len(found) < min(len(ids), 2):
            order = self._ledger.orders.get(ids[-1 - len(found)])
            if order is not None and order.leaves and order.session in self.sessions:
                found.append(order)
            else:
                del ids[-1 - len(found)]
        return found

    def _all(self) -> list[Order]:
        return [order for each in self.sessions for order in self._ledger.open_of(each).newest_first()]

    def _index(self) -> dict[tuple[str, str], list[int]]:
        for order in self._unindexed:
            if order.leaves:
                self._named.setdefault((order.symbol, order.client_id), []).append(order.id)
        self._unindexed = []
        return self._named


@final
class EntryDays:
    """Ids only rise, so a day's last id tells which orders are its own."""

    def __init__(self, ledger: Ledger) -> None:
        self.ends: list[tuple[int, date]] = []  # Of the past days from which a shared order is still open.
        self._ledger = ledger

    def of(self, order_id: int) -> date:
        ends = self.ends
        if not ends or order_id > ends[-1][0]:
            return self._ledger.day
        return ends[bisect_left(ends, (order_id, date.min))][1]

    def start_day(self, open_orders: Iterable[Order]) -> None:
        self.ends = [*self.ends, (self._ledger.numbers.order, self._ledger.day - timedelta(days=1))]
        needed = {self.of(order.id) for order in open_orders}
        self.ends = [end for end in self.ends if end[1] in needed]
