"""The whole market: every group, and what they share."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from itertools import groupby, islice
from typing import Any, Final, final

from exchange.commands import (
    Bust,
    Command,
    EndDay,
    Evict,
    RiskCommand,
    Settle,
    StartDay,
    TakeOut,
    Wake,
    WithdrawQuotes,
)
from exchange.errors import ErrorCode, Refusal
from exchange.events import DayStarted, Event
from exchange.group import Group
from exchange.listing import Instrument
from exchange.market import Market
from exchange.orders import IN_BOOK, Order
from exchange.risk.controls import Eviction
from exchange.saved import SavedExchange, SavedMarket, SavedRow
from exchange.saving import (
    order_row,
    restore_numbers,
    restore_order,
    restore_trade,
    save_numbers,
    save_trade,
)
from exchange.schedule import Phase, Time, start_of
from exchange.shared import Shared
from exchange.state import TradeRecord

_A_PIECE: Final = 1_000  # Orders or trades. A market counts for five.


@final
class Changes:
    """What may differ since the changes were last taken."""

    def __init__(self, orders: list[Order], markets: list[Market], trades: list[TradeRecord]) -> None:
        self.orders = orders
        self.markets = markets
        self.trades = trades


class Exchange:
    """The same commands at the same times always give the same events. `models.new_exchange` makes one."""

    def __init__(self, shared: Shared, groups: Iterable[Group], instruments: Iterable[Instrument]) -> None:
        self.shared = shared
        self.zone, self.ledger, self.risk = shared.zone, shared.ledger, shared.risk
        self.follow_ups: deque[Command] = deque()  # To be executed before any other command.
        self.groups: dict[str, Group] = {group.id: group for group in groups}
        self.markets: dict[str, Market] = {}
        self.symbols_by_isin: dict[str, str] = {}  # Of the first instrument that has each.
        self._groups = list(self.groups.values())
        self._by_number: list[Market] = []
        for instrument in instruments:
            self._list(instrument)
        self._midnight = self._next_midnight()
        self._tables = list(self.ledger.tables.values())

    def market(self, symbol: str) -> Market:
        market = self.markets.get(symbol)
        if market is None:
            raise Refusal(ErrorCode.UNKNOWN_SYMBOL, f"symbol {symbol} is not listed")
        return market

    def add(self, instrument: Instrument, now: Time) -> list[Event]:
        """List a new instrument, in its group's phase."""
        group = self.groups[instrument.group]
        group.floor.now, group.floor.events = now, []
        market = self._list(instrument)
        market.touch()
        market.announce()
        return group.floor.events

    def removal(self, orders: Iterable[Order], reason: str, quoters: Sequence[str] = ()) -> list[Command]:
        """The commands that cancel these orders, and those sessions' quotes, before anything can trade."""
        commands: list[Command] = [
            WithdrawQuotes(group.id, session, reason)
            for group in self.groups.values()
            if group.takes_quotes
            for session in quoters
        ]
        hidden_first = sorted(orders, key=lambda order: order.place is IN_BOOK)
        for group, run in groupby(hidden_first, lambda order: self.markets[order.symbol].instrument.group):
            commands.append(TakeOut(group, [order.id for order in run], reason))
        return commands + [Settle(group) for group in dict.fromkeys(command.group for command in commands)]

    def execute(self, command: Command, now: Time) -> list[Event]:
        """Apply a command, or raise Refusal. Whatever was due by `now` must have been run first."""
        group = self.groups.get(command.group)
        if group is None:
            return self._execute_for_venue(command)
        floor = group.floor
        floor.now = now
        events = floor.events = []
        group.execute(command)
        if floor.watched:
            if isinstance(command, Bust):
                self.risk.rebuild()
            self._evict(self.risk.observe(events, now))
        return events

    def deadline(self) -> Time:
        """The next time at which something happens by itself."""
        earliest = self._midnight
        for group in self._groups:
            deadline = group.deadline()
            if deadline is not None and deadline < earliest:
                earliest = deadline
        return earliest

    def due(self, at: Time) -> Iterator[Command]:
        """The commands to execute at `at`, which is the deadline."""
        if at >= self._midnight:
            yield from [EndDay(group_id) for group_id in self.groups]
            yield StartDay("")
        for group in self.groups.values():
            deadline = group.deadline()
            if deadline is not None and deadline <= at:
                yield Wake(group.id)

    def take_changes(self) -> Changes:
        markets: list[Market] = []
        for group in self._groups:
            touched = group.floor.touched
            if touched:
                for number in touched:
                    market = self._by_number[number]
                    market.is_touched = False
                    markets.append(market)
                touched.clear()
        trades, self.ledger.changed_trades = self.ledger.changed_trades, []
        return Changes(self.ledger.take_changed(), markets, trades)

    def save(self, changes: Changes | None = None) -> SavedExchange:
        """The state of what has changed, or else of everything. It is fit only to be encoded."""
        ledger = self.ledger
        if changes is None:
            saved = self._save_rest()
            saved.markets = [market.save() for market in self._by_number]
            saved.orders, saved.trades = [*ledger.orders.saved()], [*map(save_trade, ledger.trades.values())]
            return saved
        phases: dict[str, Phase] = {}
        for group in self._groups:
            if group.saved_phase is not group.floor.phase:
                phases[group.id] = group.saved_phase = group.floor.phase
        rows: list[SavedRow] = []
        for table in self._tables:
            if table.has_changed:
                rows.extend(table.save(everything=False))
        markets: list[SavedMarket] = []
        amendments: list[tuple[str, object]] = []
        for market in changes.markets:
            amendment = market.amendment()
            if amendment is None:
                markets.append(market.save())
            else:
                amendments.append((market.symbol, amendment))
        return SavedExchange(
            save_numbers(ledger.numbers),
            phases,
            markets,
            [order_row(order) for order in changes.orders],
            [save_trade(trade) for trade in changes.trades],
            rows,
            amendments,
        )

    def save_in_pieces(self) -> Iterator[SavedExchange]:
        """Everything that there is now, fit only to be encoded. Each piece is as it stands when it is read.

        If trading goes on meanwhile, the pieces are right only with all the changes from now on after them.
        """
        ledger = self.ledger
        return _pieces(self._save_rest(), [*self._by_number], ledger.orders.rows(), [*ledger.trades.values()])

    def restore(self, saved: SavedExchange) -> None:
        """Take up a saved state. The exchange must be new, and made for the time of the save."""
        self.ledger.numbers = restore_numbers(saved.numbers)
        resting: defaultdict[str, list[Order]] = defaultdict(list)
        for order in map(restore_order, saved.orders):
            self.ledger.add(order)
            if order.leaves:
                resting[order.symbol].append(order)
        for trade in map(restore_trade, saved.trades):
            self.ledger.add_trade(self.ledger.parties(trade)[0].symbol, trade)
        self.ledger.changed_trades.clear()
        for row in saved.rows:
            self.ledger.tables[row.table].restore(row)
        self.risk.rebuild()
        for group_id, phase in saved.phases.items():
            self.groups[group_id].floor.phase = phase
        known = {market.symbol: market for market in saved.markets}
        for symbol, market in self.markets.items():
            if symbol in known:
                market.restore(known[symbol], resting[symbol])
            else:  # Newly listed: it must start in the phase that its group was saved in.
                self._list(market.instrument)

    def _save_rest(self) -> SavedExchange:
        """Everything but the markets, the orders and the trades."""
        phases: dict[str, Phase] = {}
        for group in self._groups:
            phases[group.id] = group.saved_phase = group.floor.phase
        rows = [row for table in self._tables for row in table.save(everything=True)]
        return SavedExchange(save_numbers(self.ledger.numbers), phases, [], [], [], rows)

    def _list(self, instrument: Instrument) -> Market:
        """Make its market, in place of any that it has."""
        before, market = self.markets.get(instrument.symbol), self.groups[instrument.group].add(instrument)
        if before is None:
            market.number = len(self._by_number)
            self._by_number.append(market)
        else:
            market.number = before.number
            self._by_number[market.number] = market
        self.markets[instrument.symbol] = market
        if instrument.isin:
            self.symbols_by_isin.setdefault(instrument.isin, instrument.symbol)
        return market

    def _execute_for_venue(self, command: Command) -> list[Event]:
        match command:
            case StartDay():
                self.ledger.start_day(self.ledger.day + timedelta(days=1))
                for facility in self.shared.facilities:
                    facility.start_day(self.ledger.day)
                self.risk.rebuild()
                for group in self.groups.values():
                    group.floor.events = []  # A day's expiries would otherwise hold on to its memory.
                self._midnight = self._next_midnight()
                return [DayStarted(self.ledger.day)]
            case RiskCommand():
                self._evict(self.risk.execute(command))
            case _:
                if not any(facility.execute(command) for facility in self.shared.facilities):
                    raise Refusal(ErrorCode.UNKNOWN_GROUP, f"there is no group {command.group}")
        return []

    def _evict(self, evictions: list[Eviction]) -> None:
        """Only a group's own task may change its books, so each gets a command of its own."""
        if evictions:
            step = [Evict(group, *eviction) for eviction in evictions for group in self.groups]
            self.follow_ups.extendleft(reversed(step))  # Before any settling that an earlier step has left.
            self.follow_ups.extend(Settle(group) for group in self.groups)

    def _next_midnight(self) -> Time:
        return start_of(self.ledger.day + timedelta(days=1), self.zone)


def _pieces(
    first: SavedExchange, markets: list[Market], orders: Iterator[Any], trades: list[TradeRecord]
) -> Iterator[SavedExchange]:
    yield first
    for start in range(0, len(markets), _A_PIECE // 5):
        yield SavedExchange(
            first.numbers, {}, [each.save() for each in markets[start : start + _A_PIECE // 5]], []
        )
    while piece := list(islice(orders, _A_PIECE)):
        yield SavedExchange(first.numbers, {}, [], piece)
    for start in range(0, len(trades), _A_PIECE):
        yield SavedExchange(
            first.numbers, {}, [], [], [save_trade(each) for each in trades[start : start + _A_PIECE]]
        )
