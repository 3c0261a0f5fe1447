"""The request for execution (RFE): orders wait out of sight while the LP may refresh its quote."""

from collections.abc import Container, Iterator

from exchange.events import (
    AfqReason,
    RequestForExecution,
)
from exchange.floor import Floor
from exchange.listing import Instrument
from exchange.orders import IN_BOOK, Order, Place
from exchange.warrants.presence import QuotedMarket
from exchange.warrants.rules import WarrantRules
from exchange.warrants.tally import count_answer


class RfeMarket(QuotedMarket):
    """Holds the orders that wait. It never decides when to ask, or what trades afterwards."""

    def __init__(self, instrument: Instrument, floor: Floor, rules: WarrantRules) -> None:
        super().__init__(instrument, floor, rules)
        self.waiting: dict[int, Order] = {}  # Orders that came during a request for execution.

    def orders(self) -> Iterator[Order]:
        yield from super().orders()
        yield from self.waiting.values()

    def _request_execution(self) -> None:
        self.lp.rfe_deadline = self.floor.now + self.rules.refresh_period
        self.lp.tally.rfes += 1
        self._set_alarm(self.lp.rfe_deadline)
        self.floor.events.append(RequestForExecution(self.symbol, self.instrument.lp))

    def _hold(self, order: Order) -> None:
        order.place = Place.WAITING
        self.waiting[order.id] = order

    def _take_answer(self) -> Container[int]:
        """A quote answers the request, if there is one. Returns the ids of the orders that waited."""
        deadline = self.lp.rfe_deadline
        if deadline is None:
            return ()
        count_answer(self.lp.tally, self.floor.now - (deadline - self.rules.refresh_period))
        waited = set(self.waiting)
        self._end_wait()
        return waited

    def _end_wait(self) -> None:
        self.lp.rfe_deadline = None
        for order in self.waiting.values():
            order.place = IN_BOOK
            self._rest(order)
            self.ledger.note(order)
        self.waiting.clear()

    def _put_back(self, order: Order) -> None:
        if order.place is Place.WAITING:
            self.waiting[order.id] = order
        else:
            super()._put_back(order)

    def _remove(self, order: Order) -> None:
        if self.waiting.pop(order.id, None) is None:
            super()._remove(order)

    def _suspend(self) -> None:
        self._end_wait()

    def _note_absence(self, why: AfqReason) -> bool:
        self._end_wait()
        return super()._note_absence(why)
