"""A group of order-driven markets, each with the hidden books that its instrument is listed for."""

from datetime import tzinfo

from exchange.commands import Command, SetVolumeCap
from exchange.errors import ErrorCode, Refusal
from exchange.group import Group
from exchange.ledger import Ledger
from exchange.listing import Instrument
from exchange.midpoint.pool import DarkPool
from exchange.order_driven.market import OrderDrivenMarket
from exchange.order_driven.rules import OrderDrivenRules
from exchange.orders import OrderType
from exchange.schedule import Time


class OrderDrivenGroup(Group):
    def __init__(self, rules: OrderDrivenRules, ledger: Ledger, zone: tzinfo, now: Time) -> None:
        self._rules = rules
        self._dark_pools: dict[str, DarkPool] = {}
        super().__init__(rules, ledger, zone, now)

    def _new_market(self, instrument: Instrument) -> OrderDrivenMarket:
        market = OrderDrivenMarket(instrument, self.floor, self._rules)
        if instrument.dark:
            market.annexes[OrderType.MIDPOINT] = self._dark_pools[instrument.symbol] = DarkPool(market)
        return market

    def _execute_own(self, command: Command) -> None:
        if not isinstance(command, SetVolumeCap):
            super()._execute_own(command)
        elif self._market(command.symbol).symbol in self._dark_pools:
            self._dark_pools[command.symbol].set_volume_cap(command.is_on)
        else:
            raise Refusal(ErrorCode.NOT_DARK, f"{command.symbol} has no dark book")
