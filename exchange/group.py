"""A trading group: instruments that share a market model, a phase and a timetable."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from typing import TypeAlias

from exchange.busts import bust
from exchange.commands import (
    Bust,
    Cancel,
    ChangePhase,
    Command,
    Cross,
    EndDay,
    Evict,
    Halt,
    NewOrder,
    Replace,
    Resume,
    Settle,
    TakeOut,
    Transfer,
    Wake,
)
from exchange.errors import ErrorCode, Refusal
from exchange.events import AuctionsBegan, PhaseChanged, Transferred
from exchange.floor import Floor
from exchange.listing import Instrument
from exchange.market import Market
from exchange.orders import Order
from exchange.rules import GroupRules
from exchange.schedule import CALLS, Phase, Time
from exchange.shared import Shared

Appointment: TypeAlias = tuple[Time, Callable[[], None]]


class Group:
    """A market model subclasses this to make its own kind of Market, and to take its own commands."""

    def __init__(self, rules: GroupRules, shared: Shared, now: Time) -> None:
        self.id = rules.id
        self.rules = rules
        self.zone = shared.zone
        self.markets: dict[str, Market] = {}
        self.floor = Floor(shared, self._first_phase(shared.ledger.day, now), now)
        self.saved_phase: Phase | None = None
        self._agenda = [item for item in self._plan(shared.ledger.day) if item[0] > now]

    @property
    def phase(self) -> Phase:
        return self.floor.phase

    @property
    def takes_quotes(self) -> bool:
        return False

    def add(self, instrument: Instrument) -> Market:
        market = self.markets[instrument.symbol] = self._new_market(instrument)
        market.start()
        return market

    def deadline(self) -> Time | None:
        """When the group next needs a Wake."""
        alarm = self.floor.alarms.earliest
        if not self._agenda:
            return alarm
        return self._agenda[0][0] if alarm is None else min(alarm, self._agenda[0][0])

    def execute(self, command: Command) -> None:
        match command:
            case NewOrder():
                self._market(command.symbol).enter(command)
            case Cancel():
                order = self._open_order(command.order_id)
                self._market(order.symbol).cancel(order, command.client_id, command.reason, command.route)
            case Replace():
                order = self._open_order(command.order_id)
                market, quantity = self._market(order.symbol), command.terms.quantity
                if (
                    command.may_finish
                    and quantity is not None
                    and market.instrument.quantity(quantity) <= order.filled
                ):
                    market.finish(order, command.terms)
                else:
                    market.replace(order, command.terms)
            case Cross():
                self._market(command.terms.symbol).cross(command)
            case Transfer():
                order = self._open_order(command.order_id)
                self.floor.ledger.transfer(order, command.session)
                self.floor.ledger.note(order)
                if not command.is_silent:
                    self.floor.events.append(Transferred(order.copy()))
            case TakeOut():
                for order in map(self._open_order, command.order_ids):
                    self.markets[order.symbol].take_out([order], command.reason)
            case Settle():
                unsettled, self.floor.unsettled = self.floor.unsettled, {}
                for symbol in unsettled:
                    self.markets[symbol].settle()
            case Evict():
                for market in self.markets.values():
                    market.evict(command.scope, command.reason)
            case Bust():
                trade = self.floor.ledger.trades.get(command.trade_id)
                if trade is None:
                    raise Refusal(
                        ErrorCode.UNKNOWN_ORDER, f"there has been no trade {command.trade_id} today"
                    )
                bust(self._market(self.floor.ledger.parties(trade)[0].symbol), trade, command)
            case Wake():
                self._wake()
            case Halt():
                self._market(command.symbol).halt()
            case Resume():
                self._market(command.symbol).resume(command.at)
            case ChangePhase():
                self._change_phase(command.phase)
            case EndDay():
                for symbol in self.markets:
                    self._market(symbol).end_day()
                self._agenda = self._plan(self.floor.ledger.day + timedelta(days=1))
            case _:
                self._execute_own(command)

    def _new_market(self, instrument: Instrument) -> Market:
        raise NotImplementedError

    def _execute_own(self, command: Command) -> None:
        raise Refusal(ErrorCode.UNSUPPORTED, f"the market model of group {self.id} has no such function")

    def _market(self, symbol: str) -> Market:
        market = self.markets.get(symbol)
        if market is None:
            raise Refusal(ErrorCode.UNKNOWN_SYMBOL, f"symbol {symbol} is not in group {self.id}")
        market.touch()
        return market

    def _open_order(self, order_id: int) -> Order:
        order = self.floor.ledger.orders.get(order_id)
        if order is None:
            raise Refusal(ErrorCode.UNKNOWN_ORDER, f"there is no order {order_id}")
        if not order.leaves:
            raise Refusal(ErrorCode.TOO_LATE, f"too late: the order is already {order.status}")
        return order

    def _change_phase(self, phase: Phase) -> None:
        floor, previous = self.floor, self.floor.phase
        if phase is previous:
            return
        floor.phase = phase
        leaves_call = previous in CALLS and phase is not Phase.HALTED
        resumes = previous in (Phase.HALTED, Phase.CLOSED) and phase in (
            Phase.CONTINUOUS,
            Phase.TRADE_AT_LAST,
        )
        if leaves_call or resumes:
            floor.events.append(AuctionsBegan(self.id, closing=previous is Phase.CLOSING_CALL))
        for symbol in self.markets:
            self._market(symbol).follow_phase()
        floor.events.append(PhaseChanged(self.id, phase))

    def _wake(self) -> None:
        floor = self.floor
        while (alarm := floor.alarms.earliest) is not None and alarm <= floor.now:
            market = self._market(floor.alarms.pop())
            market.expire_due()
            market.wake()
        while self._agenda and self._agenda[0][0] <= floor.now:
            self._agenda.pop(0)[1]()

    def _timetable(self, day: date) -> list[tuple[Time, Phase]]:
        return self.rules.schedule.on(day, self.zone) if self.rules.schedule else []

    def _plan(self, day: date) -> list[Appointment]:
        """What the group does by itself on that day, in order."""
        return [(at, partial(self._change_phase, phase)) for at, phase in self._timetable(day)]

    def _first_phase(self, day: date, now: Time) -> Phase:
        if self.rules.schedule is None:
            return self.rules.phase
        begun = [phase for at, phase in self._timetable(day) if at <= now]
        return begun[-1] if begun else Phase.CLOSED
