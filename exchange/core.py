"""The whole market: every group, and what they share."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import timedelta, tzinfo
from typing import NamedTuple

from exchange.commands import Command, EndDay, StartDay, Wake
from exchange.errors import ErrorCode, Refusal
from exchange.events import DayStarted, Event
from exchange.group import Group
from exchange.ledger import Ledger
from exchange.listing import GroupRules, Instrument
from exchange.market import Market
from exchange.models import MODELS
from exchange.orders import Order
from exchange.schedule import Time, start_of, to_datetime
from exchange.state import SavedExchange


class Changes(NamedTuple):
    """What may differ since the changes were last taken."""

    orders: list[Order]
    markets: list[Market]


class Exchange:
    """The same commands at the same times always give the same events."""

    def __init__(
        self, groups: Iterable[GroupRules], instruments: Iterable[Instrument], zone: tzinfo, now: Time
    ) -> None:
        self.zone = zone
        self.ledger = Ledger(to_datetime(now, zone).date())
        self.groups: dict[str, Group] = {
            rules.id: MODELS[type(rules)](rules, self.ledger, zone, now) for rules in groups
        }
        self.markets: dict[str, Market] = {
            instrument.symbol: self.groups[instrument.group].add(instrument) for instrument in instruments
        }
        self._midnight = self._next_midnight()

    def market(self, symbol: str) -> Market:
        market = self.markets.get(symbol)
        if market is None:
            raise Refusal(ErrorCode.UNKNOWN_SYMBOL, f"symbol {symbol} is not listed")
        return market

    def execute(self, command: Command, now: Time) -> list[Event]:
        """Apply a command, or raise Refusal. Whatever was due by `now` must have been run first."""
        group = self.groups.get(command.group)
        if group is None:
            return self._execute_for_venue(command)
        floor = group.floor
        floor.now = now
        events = floor.events = []
        group.execute(command)
        return events

    def deadline(self) -> Time:
        """The next time at which something happens by itself."""
        earliest = self._midnight
        for group in self.groups.values():
            deadline = group.deadline()
            if deadline is not None and deadline < earliest:
                earliest = deadline
        return earliest

    def due(self, at: Time) -> Iterator[Command]:
        """The commands to execute at `at`, which is the deadline."""
        if at >= self._midnight:
            yield from (EndDay(group_id) for group_id in self.groups)
            yield StartDay("")
        for group in self.groups.values():
            deadline = group.deadline()
            if deadline is not None and deadline <= at:
                yield Wake(group.id)

    def take_changes(self) -> Changes:
        markets: list[Market] = []
        for group in self.groups.values():
            touched = group.floor.touched
            if touched:
                markets += [self.markets[symbol] for symbol in touched]
                touched.clear()
        orders = list(self.ledger.changed.values())
        self.ledger.changed.clear()
        return Changes(orders, markets)

    def save(self, changes: Changes | None = None) -> SavedExchange:
        """The state of what has changed, or else of everything."""
        orders, markets = changes or Changes(list(self.ledger.orders.values()), list(self.markets.values()))
        phases = {group.id: group.floor.phase for group in self.groups.values()}
        return SavedExchange(self.ledger.numbers, phases, [market.save() for market in markets], orders)

    def restore(self, saved: SavedExchange) -> None:
        """Take up a saved state. The exchange must be new, and made for the time of the save."""
        self.ledger.numbers = saved.numbers
        resting: defaultdict[str, list[Order]] = defaultdict(list)
        for order in saved.orders:
            self.ledger.add(order)
            if order.leaves:
                resting[order.symbol].append(order)
        for group_id, phase in saved.phases.items():
            self.groups[group_id].floor.phase = phase
        known = {market.symbol: market for market in saved.markets}
        for symbol, market in self.markets.items():
            if symbol in known:
                market.restore(known[symbol], resting[symbol])
            else:  # Newly listed: it must start in the phase that its group was saved in.
                instrument = market.instrument
                self.markets[symbol] = self.groups[instrument.group].add(instrument)

    def _execute_for_venue(self, command: Command) -> list[Event]:
        if not isinstance(command, StartDay):
            raise Refusal(ErrorCode.UNKNOWN_GROUP, f"there is no group {command.group}")
        self.ledger.start_day(self.ledger.day + timedelta(days=1))
        self._midnight = self._next_midnight()
        return [DayStarted(self.ledger.day)]

    def _next_midnight(self) -> Time:
        return start_of(self.ledger.day + timedelta(days=1), self.zone)
