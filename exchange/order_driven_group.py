"""A group of order-driven markets, each with the group's cross rule and the hidden books it is listed for."""

from functools import partial

from exchange.b3.crosses import check_cross
from exchange.b3.programme import RetailProgramme
from exchange.b3.rlp import RlpBook
from exchange.commands import Command, SetVolumeCap
from exchange.errors import ErrorCode, Refusal
from exchange.group import Group
from exchange.listing import Instrument
from exchange.midpoint.pool import DarkPool
from exchange.order_driven.market import OrderDrivenMarket
from exchange.order_driven.rules import OrderDrivenRules
from exchange.orders import OrderType
from exchange.schedule import Phase, Time
from exchange.shared import Shared


class OrderDrivenGroup(Group):
    def __init__(self, rules: OrderDrivenRules, shared: Shared, now: Time) -> None:
        self._rules = rules
        self._programme = shared.facility(RetailProgramme)
        self._cross_check = partial(check_cross, rules.cross_rule)
        self._rlp_books: list[RlpBook] = []
        self._dark_pools: dict[str, DarkPool] = {}
        super().__init__(rules, shared, now)

    def _new_market(self, instrument: Instrument) -> OrderDrivenMarket:
        market = OrderDrivenMarket(instrument, self.floor, self._rules, self._cross_check)
        if instrument.dark:
            market.annexes[OrderType.MIDPOINT] = self._dark_pools[instrument.symbol] = DarkPool(market)
        if instrument.rlp:
            self._rlp_books.append(RlpBook(market, self._programme))
            market.annexes[OrderType.RLP] = self._rlp_books[-1]
        return market

    def _change_phase(self, phase: Phase) -> None:
        super()._change_phase(phase)
        for book in self._rlp_books if phase is Phase.CLOSED else ():
            book.publish_totals()

    def _execute_own(self, command: Command) -> None:
        if not isinstance(command, SetVolumeCap):
            super()._execute_own(command)
        elif self._market(command.symbol).symbol in self._dark_pools:
            self._dark_pools[command.symbol].set_volume_cap(command.is_on)
        else:
            raise Refusal(ErrorCode.NOT_DARK, f"{command.symbol} has no dark book")
