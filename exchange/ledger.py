"""The record that all groups share: today's orders and trades, and the identifiers given out."""

from collections import defaultdict
from datetime import date
from typing import Any

from exchange.day_orders import DayOrders
from exchange.open_orders import OpenOrders
from exchange.orders import Order, Status
from exchange.state import Numbers, TradeRecord
from exchange.tables import Table, V


class Ledger:
    def __init__(self, day: date) -> None:
        self.day = day
        self.numbers = Numbers()
        self.orders = DayOrders()  # Open, or ended today. Quotes are not kept here.
        self._changed: list[Order] = []
        self.trades: dict[int, TradeRecord] = {}
        self.trade_ids: defaultdict[str, list[int]] = defaultdict(list)  # By symbol.
        self.changed_trades: list[TradeRecord] = []
        self.tables: dict[str, Table[Any]] = {}
        self._open: dict[str, OpenOrders] = {}

    def open_orders(self, session: str) -> list[Order]:
        return sorted(self.open_of(session).newest_first(), key=lambda order: order.id)

    def open_of(self, session: str) -> OpenOrders:
        orders = self._open.get(session)
        if orders is None:
            orders = self._open[session] = OpenOrders(session)
        return orders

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
            self.open_of(order.session).add(order)

    def end(self, order: Order, status: Status) -> None:
        order.status = status
        order.leaves = order.shown = 0
        if not order.is_quote:
            self._open[order.session].count_end()
            self.orders.end(order)

    def transfer(self, order: Order, session: str) -> None:
        self._open[order.session].hand_over(order, self.open_of(session))

    def note(self, order: Order) -> None:
        """The order has changed, and must be stored again."""
        if not order.is_noted and not order.is_quote:
            order.is_noted = True
            self._changed.append(order)

    def record(self, order: Order) -> Order:
        """Note that the order has changed, and return it as an event will show it.

        That is a copy, unless it has ended: only a bust changes it after that, in a command of its own.
        """
        self.note(order)
        return order.copy() if order.leaves or order.is_quote else order

    def take_changed(self) -> list[Order]:
        changed, self._changed = self._changed, []
        for order in changed:
            order.is_noted = False
        self.orders.pack()
        return changed

    def start_day(self, day: date) -> None:
        self.day = day
        self.trades, self.changed_trades = {}, []
        self.trade_ids.clear()
        self.orders.start_day()
        for orders in self._open.values():
            orders.weed()
