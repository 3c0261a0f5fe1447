"""The record that all groups share: today's orders and trades, and the identifiers given out."""

from collections import defaultdict
from datetime import date
from typing import Any

from exchange.day_orders import DayOrders
from exchange.orders import Order, Status
from exchange.state import Numbers, TradeRecord
from exchange.tables import Table, V


class Ledger:
    def __init__(self, day: date) -> None:
        self.day = day
        self.numbers = Numbers()
        self.orders = DayOrders()  # Open, or ended today. Quotes are not kept here.
        self.changed: dict[int, Order] = {}
        self.trades: dict[int, TradeRecord] = {}
        self.trade_ids: defaultdict[str, list[int]] = defaultdict(list)  # By symbol.
        self.changed_trades: list[TradeRecord] = []
        self.tables: dict[str, Table[Any]] = {}
        self._open: defaultdict[str, dict[int, Order]] = defaultdict(dict)

    def open_orders(self, session: str) -> list[Order]:
        return sorted(self._open[session].values(), key=lambda order: order.id)

    def open_by_id(self, session: str) -> dict[int, Order]:
        """The session's open orders as they are kept, latest last: to be read, not changed."""
        return self._open.get(session, {})

    def table(self, name: str, kind: type[V]) -> Table[V]:
        table = self.tables[name] = Table(name, kind)
        return table

    def parties(self, trade: TradeRecord) -> list[Order]:
        """The buyer's order and the seller's. One that has ended may be a copy."""
        return [self.orders[side] if isinstance(side, int) else side for side in (trade.buy, trade.sell)]

    def add_trade(self, symbol: str, trade: TradeRecord) -> None:
        self.trade_ids[symbol].append(trade.id)
        self.amend_trade(trade)

    def amend_trade(self, trade: TradeRecord) -> None:
        self.trades[trade.id] = trade
        self.changed_trades.append(trade)

    def next_order_id(self) -> int:
        self.numbers.order += 1
        return self.numbers.order

    def next_priority(self) -> int:
        self.numbers.priority += 1
        return self.numbers.priority

    def next_trade_id(self) -> int:
        self.numbers.trade += 1
        return self.numbers.trade

    def add(self, order: Order) -> None:
        self.orders.add(order)
        if order.leaves:
            self._open[order.session][order.id] = order

    def end(self, order: Order, status: Status) -> None:
        order.status = status
        order.leaves = order.shown = 0
        self._open[order.session].pop(order.id, None)
        self.orders.end(order)

    def transfer(self, order: Order, session: str) -> None:
        del self._open[order.session][order.id]
        order.session = session
        self._open[session][order.id] = order

    def note(self, order: Order) -> None:
        """The order has changed, and must be stored again."""
        if not order.is_quote:
            self.changed[order.id] = order

    def record(self, order: Order) -> Order:
        """Note that the order has changed, and return a copy of it for an event."""
        self.note(order)
        return order.copy()

    def start_day(self, day: date) -> None:
        self.day = day
        self.trades, self.changed_trades = {}, []
        self.trade_ids.clear()
        self.orders.start_day()
        self._open = defaultdict(dict, {session: {**orders} for session, orders in self._open.items()})
