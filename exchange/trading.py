"""The mechanics under a market: orders rest, leave and fill, and each step is recorded and told."""

from collections.abc import Iterator
from datetime import date
from typing import Final

from exchange import reasons
from exchange.book import Book
from exchange.events import (
    AuctionEnded,
    Cancelled,
    Expired,
    Refilled,
    Replaced,
    Restated,
    Trade,
    TradeBusted,
    TradeKind,
)
from exchange.floor import Floor
from exchange.icebergs import SliceBudget
from exchange.listing import Instrument
from exchange.orders import (
    IN_BOOK,
    LIMIT,
    MARKET,
    Order,
    Side,
    Status,
    Validity,
    expiry_time_of,
    extras_after_replace,
)
from exchange.prices import Price
from exchange.pricing import market_order_price, volume_at
from exchange.state import MarketState, TradeRecord
from exchange.stops import Stops
from exchange.timed_orders import TimedOrders

_DARK: Final = TradeKind.DARK


class Trading:
    """It never decides whether something may happen. That is left to Market and the models."""

    def __init__(self, instrument: Instrument, floor: Floor) -> None:
        self.instrument = instrument
        self.symbol = instrument.symbol
        self.number = 0  # Its place among the exchange's markets, once it is listed.
        self.is_touched = False
        self.floor = floor
        self.ledger = floor.ledger
        self.book = Book()
        self.stops = Stops()
        self.slices: SliceBudget | None = None  # Most instruments never have an iceberg.
        self.timed: TimedOrders | None = None  # Nor an order with an expiry time.
        self.state = MarketState(instrument.reference_price, instrument.reference_price)
        self._priced_on: date | None = None  # The day of its latest lit trade since the venue started.
        self._is_making_first_price = False

    def orders(self) -> Iterator[Order]:
        """Everything that rests here, displayed or not."""
        yield from self.book.bids.orders()
        yield from self.book.asks.orders()
        yield from self.stops

    def _arrive(self, order: Order) -> None:
        """An order reaches the book: it is new, it lost its priority, or it was a stop."""
        raise NotImplementedError

    # Orders

    def amend(self, order: Order, wanted: Order) -> None:
        """Give an order that is in no book its new name and quantity, and report the replace."""
        previous_id, order.client_id = order.client_id, wanted.client_id
        order.extras = extras_after_replace(order.extras, wanted.extras)
        if wanted.session != order.session:
            self.ledger.transfer(order, wanted.session)
        order.quantity, order.leaves, order.busted = wanted.quantity, wanted.quantity - order.filled, 0
        self.floor.events.append(Replaced(self.ledger.record(order), previous_id))

    def _evict(self, orders: list[Order], reason: str) -> None:
        for order in orders:
            self._remove(order)
            self.report_cancel(order, reason)

    def _number(self, order: Order) -> None:
        order.id = self.ledger.next_order_id()
        order.priority = order.arrival = self.ledger.next_priority()
        self.ledger.add(order)

    def _place(self, order: Order) -> None:
        if order.place is IN_BOOK:
            self._arrive(order)
        else:
            self.stops.add(order)

    def _rest(self, order: Order) -> None:
        order.shown = order.next_slice() if order.peak else order.leaves
        self.book.side(order.side).add(order)

    def _remove(self, order: Order) -> None:
        if order.place is IN_BOOK:
            self.book.side(order.side).remove(order)
        else:
            self.stops.remove(order)

    def _shrink(self, order: Order, quantity: int) -> None:
        order.quantity, leaves = quantity, quantity - order.filled
        if order.place is IN_BOOK:
            shown = min(order.shown, order.peak, leaves) if order.peak else leaves
            self.book.side(order.side).resize(order, leaves, shown)
        else:
            order.leaves = leaves

    def _trigger(self, stop: Order) -> None:
        self.stops.remove(stop)
        self.send_to_book(stop, reasons.TRIGGERED)

    def send_to_book(self, order: Order, reason: str) -> None:
        """An order that was out of sight arrives as a new limit or market order."""
        order.place = IN_BOOK
        order.priority = order.arrival = self.ledger.next_priority()
        order.type = MARKET if order.price is None else LIMIT
        self.floor.events.append(Restated(self.ledger.record(order), reason, self.state.trading))
        self._arrive(order)

    def report_cancel(self, order: Order, reason: str, previous_id: str | None = None) -> None:
        """End an order that is in no book."""
        self.ledger.end(order, Status.CANCELLED)
        self.floor.events.append(Cancelled(self.ledger.record(order), previous_id, reason))

    def _expire(self) -> None:
        today = self.ledger.day
        is_last_day = today == self.instrument.expiry
        for order in sorted(self.orders(), key=lambda order: order.id):
            if is_last_day or _ends_today(order, today):
                self._report_expiry(order)

    def _report_expiry(self, order: Order) -> None:
        self._remove(order)
        self.ledger.end(order, Status.EXPIRED)
        self.floor.events.append(Expired(self.ledger.record(order)))

    def _set_limits(self, orders: list[Order], price: Price | None, reason: str) -> None:
        """Give market orders the price of an auction as their limit. With no price, cancel them."""
        for order in orders:
            self._remove(order)
            if price is None:
                self.report_cancel(order, reason)
            else:
                order.type, order.price = LIMIT, price
                if order.validity is Validity.AT_OPENING:
                    order.validity = Validity.DAY
                self.floor.events.append(
                    Restated(self.ledger.record(order), reasons.LIMITED, self.state.trading)
                )
        for side in Side if price is not None else ():
            self.book.side(side).insert([order for order in orders if order.side is side])

    def _put_back(self, order: Order) -> None:
        if order.place is IN_BOOK:
            self.book.side(order.side).add(order)
        else:
            self.stops.add(order)

    # Trades

    def _reference(self) -> Price:
        return self.instrument.ticks.floor(self.state.reference)

    def _match_price(self, earlier: Order, later: Order) -> Price:
        if earlier.price is not None:
            return earlier.price
        return market_order_price(earlier, later, self.book, self._reference())

    def _uncross(self, price: Price) -> int:
        """Trade all that the price allows, in book priority. Returns the quantity."""
        volume = volume_at(self.book, price)
        kind = TradeKind.OPENING if self.state.opening_due else TradeKind.AUCTION
        left = volume
        while left:
            buy, sell = self.book.bids.best(), self.book.asks.best()
            assert buy is not None
            assert sell is not None
            quantity = min(buy.leaves, sell.leaves)
            self._fill_resting(buy, quantity, price)
            self._fill_resting(sell, quantity, price)
            self.report_trade(buy, sell, price, quantity, kind, None)
            left -= quantity
        if volume:
            for best in (self.book.bids.best(), self.book.asks.best()):
                if best is not None and self._renew_slice(best):
                    self._report_refill(best)
            self.floor.events.append(AuctionEnded(self.symbol, price, volume, kind))
        return volume

    def fill(self, order: Order, quantity: int, price: Price) -> None:
        """Fill an order that is in no book."""
        order.filled += quantity
        order.value += quantity * price
        order.leaves -= quantity
        if not order.leaves:
            self.ledger.end(order, Status.FILLED)

    def unfill(self, buy: Order, sell: Order, quantity: int, value: int) -> None:
        """Undo part or all of a trade. An open order shrinks by as much, so what is left of it stays."""
        for order in (buy, sell):
            order.filled -= quantity
            order.value -= value
            if order.leaves:
                order.quantity -= quantity
            elif quantity and order.status is Status.FILLED:
                order.status = Status.CANCELLED

    def _fill_resting(self, order: Order, quantity: int, price: Price) -> None:
        side = self.book.side(order.side)
        if quantity == order.leaves:
            side.remove(order)
            self.fill(order, quantity, price)
        else:
            side.resize(order, order.leaves - quantity, max(order.shown - quantity, 0))
            order.filled += quantity
            order.value += quantity * price

    def _renew_slice(self, order: Order) -> bool:
        """Returns whether it is an iceberg whose slice was used up. The next is at the back of its level."""
        if order.shown or not order.leaves:
            return False
        self._requeue(order)
        return True

    def _report_refill(self, order: Order) -> None:
        self.floor.events.append(Refilled(order.copy(), self.state.trading))

    def _requeue(self, order: Order) -> None:
        self.book.side(order.side).remove(order)
        order.priority = self.ledger.next_priority()
        self._rest(order)
        self.ledger.note(order)

    def report_trade(
        self, buy: Order, sell: Order, price: Price, quantity: int, kind: TradeKind, aggressor: Side | None
    ) -> None:
        ledger, is_first = self.ledger, False
        if kind is not _DARK:
            self.state.reference = price
            if self._is_making_first_price or self._priced_on is not ledger.day:
                is_first = self._is_making_first_price = self._is_first_price(price)
        trade_id, buy, sell = ledger.next_trade_id(), ledger.record(buy), ledger.record(sell)
        buyer, seller = buy if buy.is_quote else buy.id, sell if sell.is_quote else sell.id
        ledger.add_trade(
            self.symbol, TradeRecord(trade_id, self.floor.now, price, quantity, kind, buyer, seller)
        )
        self.floor.events.append(
            Trade(self.symbol, trade_id, price, quantity, buy, sell, kind, aggressor, is_first)
        )

    def _is_first_price(self, price: Price) -> bool:
        """The day's first lit trade makes it, with those at that price that follow in the same command."""
        ledger = self.ledger
        if self._priced_on is not ledger.day:
            self._priced_on = ledger.day
            return all(ledger.trades[id].kind == _DARK for id in ledger.trade_ids.get(self.symbol, []))
        for event in reversed(self.floor.events):
            if isinstance(event, Trade) and event.symbol == self.symbol and event.kind is not _DARK:
                return event.price == price
        return False

    def report_bust(self, bust: TradeBusted) -> None:
        self.floor.events.append(bust)


def _ends_today(order: Order, today: date) -> bool:
    if order.expires is not None:
        return order.expires <= today
    return order.validity is not Validity.GTC and expiry_time_of(order) is None
