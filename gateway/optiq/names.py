"""How Optiq names instruments, orders and prices."""

from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Final, final

from exchange.market import Market
from gateway.orders.manager import OrderManager

EPOCH: Final = date(1970, 1, 1)
NO_SUCH_ORDER: Final = -1

_DAYS: Final = 65_536  # An orderID has 16 bits for the date.
_REFUSED: Final = 1 << 44  # Marks the numbers of refused orders, which the market never gives out.
_MAX_REMEMBERED: Final = 100_000


@final
class Names:
    def __init__(self, orders: OrderManager) -> None:
        self.exchange = orders.exchange
        self.sessions = {  # By logicalAccessID.
            trader.member.logical_access_id: comp_id
            for comp_id, trader in orders.traders.items()
            if trader.member.logical_access_id is not None
        }
        self.next_report_number = orders.reporter.next_exec_id
        self._days = orders.reporter.entry_days
        self._markets: dict[int, Market] = {}
        self._prices: list[dict[int, Decimal]] = []  # By scale.
        self._day, self._day_number = EPOCH, 0

    def market(self, index: int) -> Market | None:
        market = self._markets.get(index)
        if market is None and len(self._markets) < len(self.exchange.markets):
            for listed in islice(self.exchange.markets.values(), len(self._markets), None):
                self._markets[listed.instrument.index] = listed
            return self._markets.get(index)
        return market

    def price(self, units: int, scale: int) -> Decimal:
        """Remembered, since the market looks a Decimal up by its hash, which is slow the first time."""
        while len(self._prices) <= scale:
            self._prices.append({})
        prices = self._prices[scale]
        price = prices.get(units)
        if price is None:
            if len(prices) >= _MAX_REMEMBERED:
                prices.clear()
            price = prices[units] = Decimal(units).scaleb(-scale)
        return price

    def forget(self) -> None:
        self._prices = []

    @property
    def today(self) -> int:
        return self._number_of(self.exchange.ledger.day)

    def order_id(self, number: int) -> int:
        """The market's number for an order, and its date of entry."""
        return order_id_on(self._number_of(self._days.of(number)), number)

    def refused_order_id(self, report_number: int) -> int:
        return self.order_id(_REFUSED + report_number)

    def number_in(self, order_id: int) -> int:
        number = order_id // _DAYS
        return number if number and self.order_id(number) == order_id else NO_SUCH_ORDER

    def _number_of(self, day: date) -> int:
        if day is not self._day:
            self._day, self._day_number = day, (day - EPOCH).days % _DAYS
        return self._day_number


def order_id_on(day: int, number: int) -> int:
    return number * _DAYS + day
