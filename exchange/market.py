"""One instrument's market: what every model does with orders, trades, calls and halts."""

from collections.abc import Iterator
from typing import Final, TypeAlias

from msgspec import structs

from exchange.book import Book, BookSide
from exchange.commands import Cross, NewOrder
from exchange.entry import check_replacement, keeps_priority, read_order
from exchange.errors import ErrorCode, Refusal
from exchange.events import (
    Accepted,
    Action,
    AuctionEnded,
    Cancelled,
    Expired,
    Replaced,
    Restated,
    StateChanged,
    Trade,
    TradeKind,
)
from exchange.floor import Floor
from exchange.listing import Instrument
from exchange.orders import BUY, IN_BOOK, LIMIT, MARKET, SELL, Order, Side, Status, Validity
from exchange.prices import Price
from exchange.pricing import Auction, auction_price, market_order_price, volume_at
from exchange.risk.exposure import scopes_of
from exchange.schedule import CALLS, Phase, Time
from exchange.state import (
    CALL,
    CLOSED,
    OPEN,
    RESERVED,
    HaltReason,
    MarketState,
    SavedMarket,
    TradeRecord,
    TradingState,
)
from exchange.stops import Stops

# A displayed level: price (None for market orders), quantity, number of orders, and whether the LP is there.
Row: TypeAlias = tuple[Price | None, int, int, bool]

_DARK: Final = TradeKind.DARK


class Market:
    """A market model is a subclass that fills in the methods under "The model's rules"."""

    def __init__(self, instrument: Instrument, floor: Floor) -> None:
        self.instrument = instrument
        self.symbol = instrument.symbol
        self.floor = floor
        self.ledger = floor.ledger
        self.book = Book()
        self.stops = Stops()
        self.state = MarketState(instrument.reference_price, instrument.reference_price)

    # What others may see

    def depth(self, count: int) -> tuple[list[Row], list[Row]]:
        """The best displayed bids and asks."""
        return self._rows(self.book.bids, count, None), self._rows(self.book.asks, count, None)

    def indicative(self) -> Auction | None:
        """What the auction would come to now, if the instrument is in a call."""
        return auction_price(self.book, self._reference()) if self.state.trading is CALL else None

    @property
    def is_volume_capped(self) -> bool:
        """Under the double volume cap, only large-in-scale orders trade in the dark."""
        return False

    def collars(self) -> tuple[Price, Price] | None:
        """The lowest and highest prices that trade without a call, in a model that publishes them."""
        return None

    def status(self, action: Action | None = None) -> StateChanged:
        state = self.state
        return StateChanged(
            self.symbol, state.trading, state.reason, action, None, state.since, state.opens_at
        )

    def orders(self) -> Iterator[Order]:
        """Everything that rests here, displayed or not."""
        yield from self.book.bids.orders()
        yield from self.book.asks.orders()
        yield from self.stops

    # Restarts

    def save(self) -> SavedMarket:
        return SavedMarket(self.symbol, self.state, None)

    def restore(self, saved: SavedMarket, orders: list[Order]) -> None:
        """Put everything back where it was. No rule runs, so a corrected rule cannot rewrite the past."""
        self.state = saved.state
        for order in sorted(orders, key=lambda order: order.priority):
            self._put_back(order)
        self._set_alarm(self.state.opens_at)

    def _put_back(self, order: Order) -> None:
        if order.place is IN_BOOK:
            self.book.side(order.side).add(order)
        else:
            self.stops.add(order)

    # Members' requests

    def enter(self, terms: NewOrder) -> None:
        order = self.read(terms)
        self._check_order(order, None)
        self.check_risk(order, None)
        self._number(order)
        self.floor.events.append(Accepted(self.ledger.record(order)))
        self._place(order)
        self._settle()

    def replace(self, order: Order, terms: NewOrder) -> None:
        if terms.symbol != self.symbol:
            raise Refusal(ErrorCode.CANNOT_CHANGE, f"an order in {self.symbol} cannot move to {terms.symbol}")
        wanted = self.read(terms)
        check_replacement(order, wanted)
        self._check_order(wanted, order)
        self.check_risk(wanted, order)
        previous_id, stays = order.client_id, keeps_priority(order, wanted)
        order.client_id, order.type, order.peak = wanted.client_id, wanted.type, wanted.peak
        order.validity, order.expires = wanted.validity, wanted.expires
        order.account = wanted.account or order.account
        if stays:
            self._shrink(order, wanted.quantity)
        else:
            self._remove(order)
            order.price, order.stop_price, order.place = wanted.price, wanted.stop_price, wanted.place
            order.quantity, order.leaves = wanted.quantity, wanted.quantity - order.filled
            order.priority = order.arrival = self.ledger.next_priority()
        self.floor.events.append(Replaced(self.ledger.record(order), previous_id))
        if not stays:
            self._place(order)
        self._settle()

    def cancel(self, order: Order, client_id: str | None, reason: str) -> None:
        self._remove(order)
        previous_id = None
        if client_id is not None:
            previous_id, order.client_id = order.client_id, client_id
        self.report_cancel(order, reason, previous_id)
        self._settle()

    def cross(self, command: Cross) -> None:
        order = self.read(command.terms)
        if order.type is not LIMIT or order.price is None or order.peak:
            raise Refusal(ErrorCode.CROSS_NOT_ALLOWED, "a cross must be a plain limit order")
        if self.state.trading is not OPEN:
            raise Refusal(
                ErrorCode.WRONG_PHASE,
                f"a cross needs {self.symbol} open, but its state is {self.state.trading}",
            )
        self._check_cross(order, order.price, command)
        self.check_risk(order, None, rests=False)
        buy, sell = order, structs.replace(order)
        buy.side, sell.side = BUY, SELL
        self._number(buy)
        self._number(sell)
        self.fill(buy, order.quantity, order.price)
        self.fill(sell, order.quantity, order.price)
        self.report_trade(buy, sell, order.price, order.quantity, TradeKind.CROSS, None)
        self._settle()

    # The operator, the schedule and the clock

    def start(self) -> None:
        """Begin in the group's phase, with no auction and no announcement."""
        self.state.trading = self._due_state()
        self.state.opening_due = self.state.trading is not OPEN

    def touch(self) -> None:
        """Called before anything that may change this market."""
        self.floor.touched[self.symbol] = None

    def halt(self) -> None:
        if self.state.reason is HaltReason.MANUAL and self.state.opens_at is None:
            raise Refusal(ErrorCode.WRONG_PHASE, f"{self.symbol} is already halted")
        self._suspend()
        self.state.opens_at = None
        trading = CLOSED if self.state.trading is CLOSED else TradingState.HALTED
        self._become(trading, HaltReason.MANUAL, Action.HALTED)

    def resume(self, at: Time | None) -> None:
        if self.state.reason is not HaltReason.MANUAL:
            raise Refusal(ErrorCode.WRONG_PHASE, f"{self.symbol} is not halted by the operator")
        if at is not None and at < self.floor.now:
            raise Refusal(ErrorCode.WRONG_PHASE, "the opening time is before the market clock's time")
        if at is None or at == self.floor.now:
            self._release()
        else:
            self._schedule_opening(at)

    def evict(self, scope: tuple[str, ...], reason: str) -> None:
        """All leave before the market settles, so that none trades because another has gone."""
        if self._evict_party(scope, reason):
            for blocked, why in self.floor.risk.blocks.rows.items():  # One trade may have tripped several.
                self._evict_party(blocked, why)
            self._settle()

    def follow_phase(self) -> None:
        """The group's phase has changed."""
        state, due = self.state, self._due_state()
        if due is OPEN:
            if state.trading is OPEN or state.trading is RESERVED:
                self._settle()
            else:
                self._open()
            return
        if state.trading is CALL and due is not TradingState.HALTED and not self._call_goes_on():
            self._run_auction()
        if due is CLOSED:
            self._close()
        else:
            self._suspend()
        if due is CLOSED or self.floor.phase is Phase.PRE_OPEN:
            state.opening_due = True
        if state.reason is HaltReason.MANUAL:
            state.trading = due
        else:
            state.opens_at = None
            self._become(due, None, None)

    def wake(self) -> None:
        if self.state.opens_at is not None and self.state.opens_at <= self.floor.now:
            self._release()

    def end_day(self) -> None:
        self._expire()
        self.state.previous_close = self.state.reference

    # The model's rules

    def _check_order(self, order: Order, replaces: Order | None) -> None:
        """Refuse an order that this model does not take."""
        raise NotImplementedError

    def _check_cross(self, order: Order, price: Price, command: Cross) -> None:
        raise NotImplementedError

    def _arrive(self, order: Order) -> None:
        """An order reaches the book: it is new, it lost its priority, or it was a stop."""
        raise NotImplementedError

    def _settle(self) -> None:
        """Do whatever the last change has made possible, such as triggering stops."""
        raise NotImplementedError

    def _run_auction(self) -> Price | None:
        """Uncross the book. Returns the price, if anything traded."""
        raise NotImplementedError

    def _open(self) -> None:
        """Begin trading, with an auction."""
        raise NotImplementedError

    def _quote_beside(self, order: Order) -> Order | None:
        """The quote that would still stand on the order's side, in a model that has quotes."""
        return None

    def _suspend(self) -> None:
        """Trading stops, for a halt or a call."""

    def _close(self) -> None:
        self._expire()

    def _call_goes_on(self) -> bool:
        """Whether a call of the instrument's own flows into its group's, with no auction between."""
        return self.state.reason is not None and self.floor.phase in CALLS

    # Orders

    def read(self, terms: NewOrder) -> Order:
        if self.state.trading is CLOSED:
            raise Refusal(ErrorCode.WRONG_PHASE, f"{self.symbol} is closed")
        return read_order(terms, self.instrument, self.ledger.day)

    def check_risk(self, order: Order, replaces: Order | None, rests: bool = True) -> None:
        risk = self.floor.risk
        if order.firm in risk.watched:
            risk.check(
                order, self.instrument, self.state.reference, replaces, rests, self._quote_beside(order)
            )

    def amend(self, order: Order, wanted: Order) -> None:
        """Give an order that is in no book its new name and quantity, and report the replace."""
        previous_id, order.client_id = order.client_id, wanted.client_id
        order.quantity, order.leaves = wanted.quantity, wanted.quantity - order.filled
        self.floor.events.append(Replaced(self.ledger.record(order), previous_id))

    def _evict_party(self, scope: tuple[str, ...], reason: str) -> bool:
        orders = [order for order in self.orders() if scope in scopes_of(order)]
        if orders:
            self.touch()
            self._evict(sorted(orders, key=lambda order: order.id), reason)
        return bool(orders)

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
        order.shown = order.next_slice()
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
        self.send_to_book(stop, "stop triggered")

    def send_to_book(self, order: Order, reason: str) -> None:
        """An order that was out of sight arrives as a new limit or market order."""
        order.place = IN_BOOK
        order.priority = order.arrival = self.ledger.next_priority()
        order.type = MARKET if order.price is None else LIMIT
        self.floor.events.append(Restated(self.ledger.record(order), reason))
        self._arrive(order)

    def report_cancel(self, order: Order, reason: str, previous_id: str | None = None) -> None:
        """End an order that is in no book."""
        self.ledger.end(order, Status.CANCELLED)
        self.floor.events.append(Cancelled(self.ledger.record(order), previous_id, reason))

    def _expire(self) -> None:
        today = self.ledger.day
        for order in sorted(self.orders(), key=lambda order: order.id):
            if order.validity is not Validity.GTC and (order.expires or today) <= today:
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
                self.ledger.record(order)
        for side in Side if price is not None else ():
            self.book.side(side).insert([order for order in orders if order.side is side])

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
            self._renew_slice(self.book.bids.best())
            self._renew_slice(self.book.asks.best())
            self.floor.events.append(AuctionEnded(self.symbol, price, volume, kind))
        return volume

    def fill(self, order: Order, quantity: int, price: Price) -> None:
        """Fill an order that is in no book."""
        order.filled += quantity
        order.value += quantity * price
        order.leaves -= quantity
        if not order.leaves:
            self.ledger.end(order, Status.FILLED)

    def _fill_resting(self, order: Order, quantity: int, price: Price) -> None:
        side = self.book.side(order.side)
        if quantity == order.leaves:
            side.remove(order)
            self.fill(order, quantity, price)
        else:
            side.resize(order, order.leaves - quantity, max(order.shown - quantity, 0))
            order.filled += quantity
            order.value += quantity * price

    def _renew_slice(self, order: Order | None) -> None:
        """An iceberg whose slice is used up shows the next at the back of its level."""
        if order is not None and order.leaves and not order.shown:
            self.book.side(order.side).remove(order)
            order.priority = self.ledger.next_priority()
            self._rest(order)
            self.ledger.record(order)

    def report_trade(
        self, buy: Order, sell: Order, price: Price, quantity: int, kind: TradeKind, aggressor: Side | None
    ) -> None:
        ledger = self.ledger
        if kind is not _DARK:
            self.state.reference = price
        trade_id, buy, sell = ledger.next_trade_id(), ledger.record(buy), ledger.record(sell)
        buyer, seller = buy if buy.is_quote else buy.id, sell if sell.is_quote else sell.id
        ledger.add_trade(TradeRecord(trade_id, self.floor.now, price, quantity, kind, buyer, seller))
        self.floor.events.append(Trade(self.symbol, trade_id, price, quantity, buy, sell, kind, aggressor))

    # States

    def _due_state(self) -> TradingState:
        phase = self.floor.phase
        if phase is Phase.CLOSED:
            return CLOSED
        if phase is Phase.HALTED or self.state.reason is HaltReason.MANUAL:
            return TradingState.HALTED
        return CALL if phase in CALLS else OPEN

    def _become(self, trading: TradingState, reason: HaltReason | None, action: Action | None) -> None:
        """Change state, and say so unless the instrument has merely followed its group."""
        state = self.state
        is_news = action is not None or reason is not state.reason
        state.trading, state.reason = trading, reason
        state.since = None if reason is None else self.floor.now
        if is_news:
            self.floor.events.append(self.status(action))

    def _schedule_opening(self, at: Time) -> None:
        self.state.opens_at = at
        self._set_alarm(at)
        self.floor.events.append(self.status())

    def _release(self) -> None:
        """End the instrument's own halt or call, and rejoin the group."""
        state = self.state
        state.reason = state.since = state.opens_at = None
        due = self._due_state()
        if due is OPEN:
            self._open()
        else:
            state.trading = due
            self.floor.events.append(self.status())

    def _set_alarm(self, at: Time | None) -> None:
        if at is not None:
            self.floor.alarms.add((at, self.symbol))

    @staticmethod
    def _rows(side: BookSide, count: int, lp_price: Price | None) -> list[Row]:
        return [
            (level.price, level.shown, len(level.orders), lp_price is not None and level.price == lp_price)
            for level in side.top(count)
        ]
