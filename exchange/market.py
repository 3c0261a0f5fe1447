"""One instrument's market: what every model does with requests, phases, calls and halts."""

from collections.abc import Iterable
from dataclasses import replace

from exchange.book import unmarked
from exchange.commands import Cross, NewOrder
from exchange.entry import check_expiry_time, check_replacement, check_standing, keeps_priority, read_order
from exchange.errors import ErrorCode, Refusal
from exchange.events import Accepted, Action, Replaced, StateChanged, TradeKind
from exchange.icebergs import SliceBudget
from exchange.level import Row
from exchange.orders import (
    BUY,
    LIMIT,
    NO_EXTRAS,
    SELL,
    Order,
    OrderType,
    Side,
    Status,
    expiry_time_of,
    extras_after_replace,
)
from exchange.prices import Price
from exchange.pricing import Auction, auction_price
from exchange.risk.exposure import scopes_of
from exchange.saved import SavedMarket
from exchange.saving import restore_state, save_state
from exchange.schedule import CALLS, Phase, Time
from exchange.state import CALL, CLOSED, OPEN, RESERVED, HaltReason, Life, TradingState
from exchange.timed_orders import TimedOrders
from exchange.trading import Trading


class Market(Trading):
    """A market model is a subclass that fills in `_arrive` and the methods under "The model's rules"."""

    # What others may see

    def depth(self, count: int) -> tuple[list[Row], list[Row]]:
        """The best displayed bids and asks."""
        auction = self.indicative()
        bids, asks = (
            [
                row if self.marks_quote(side, auction) else unmarked(row)
                for row in self.book.side(side).rows(count)
            ]
            for side in (BUY, SELL)
        )
        return bids, asks

    def marks_quote(self, side: Side, indicative: Auction | None) -> bool:
        """Whether the market may know which level of that side has the quote."""
        return True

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

    @property
    def life(self) -> Life:
        return Life.ACTIVE

    def quotes(self) -> tuple[Order | None, Order | None]:
        """The LP's bid and offer, in a model that has them. They are for its eyes only."""
        return None, None

    def status(self, action: Action | None = None) -> StateChanged:
        state = self.state
        return StateChanged(
            self.symbol, state.trading, state.reason, action, since=state.since, opens_at=state.opens_at
        )

    # Restarts

    def save(self) -> SavedMarket:
        return SavedMarket(self.symbol, save_state(self.state), None)

    def amendment(self) -> object | None:
        """What a batch may store in place of the whole market, if the model has that."""
        return None

    def restore(self, saved: SavedMarket, orders: list[Order]) -> None:
        """Put everything back where it was. No rule runs, so a corrected rule cannot rewrite the past."""
        self.state = restore_state(saved.state)
        for order in sorted(orders, key=lambda order: order.priority):
            self._put_back(order)
        self._set_alarm(self.state.opens_at)
        self._time_all(orders)

    # Members' requests

    def enter(self, terms: NewOrder) -> None:
        order = self.read(terms)
        self._check_order(order, None)
        self._check_slices(order, None)
        self.check_risk(order, None)
        if order.extras is not None:
            self._check_post_only(order, None)
        self._number(order)
        if order.extras is not None:
            self._time(order)
        self.floor.events.append(Accepted(self.ledger.record(order)))
        self._place(order)
        self._settle()

    def replace(self, order: Order, terms: NewOrder) -> None:
        if terms.symbol != self.symbol:
            raise Refusal(ErrorCode.CANNOT_CHANGE, f"an order in {self.symbol} cannot move to {terms.symbol}")
        check_standing(order, terms)
        wanted = self.read(terms)
        check_replacement(order, wanted)
        self._check_order(wanted, order)
        self._check_slices(wanted, order)
        if not terms.is_whole:
            wanted.account = wanted.account or order.account
        self.check_risk(wanted, order)
        previous_id, stays = order.client_id, keeps_priority(order, wanted)
        if order.extras is not None or wanted.extras is not None:
            wanted.extras = extras_after_replace(order.extras, wanted.extras)
            self._check_post_only(wanted, order)
            had_time, order.extras = expiry_time_of(order), wanted.extras
            if expiry_time_of(order) != had_time:
                self._time(order)
        order.client_id, order.type, order.peak = wanted.client_id, wanted.type, wanted.peak
        order.validity, order.expires = wanted.validity, wanted.expires
        order.account = wanted.account
        if terms.is_whole:
            order.instructions = wanted.instructions
            self.ledger.transfer(order, wanted.session)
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

    def finish(self, order: Order, terms: NewOrder) -> None:
        """A replace has asked for no more than is filled, so the order is complete as it stands."""
        self._remove(order)
        previous_id, order.client_id, order.quantity = order.client_id, terms.client_id, order.filled
        order.extras = extras_after_replace(order.extras, terms.extras)
        self.ledger.end(order, Status.FILLED)
        self.floor.events.append(Replaced(self.ledger.record(order), previous_id))
        self._settle()

    def cancel(self, order: Order, client_id: str | None, reason: str, route: str = "") -> None:
        self._remove(order)
        previous_id = None
        if client_id is not None:
            previous_id, order.client_id = order.client_id, client_id
            if route or order.extras is not None:
                order.extras = replace(order.extras or NO_EXTRAS, route=route)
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
        for best in (self.book.bids.best(), self.book.asks.best()):
            if best is not None and best.price is None:
                text = f"a cross may not pass the market order to {best.side} that rests in {self.symbol}"
                raise Refusal(ErrorCode.CROSS_PRICE, text)
        if order.extras is not None and order.extras.is_post_only:
            raise Refusal(
                ErrorCode.UNSUPPORTED, "a cross trades on arrival, so it cannot be post only (18=6)"
            )
        self.check_risk(order, None, rests=False)
        buy, sell = order, order.copy()
        if command.sell is not None:
            sell = self.read(command.sell)
            self._check_cross(sell, order.price, command)
            self.check_risk(sell, None, rests=False)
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
        self.state.opening_due = self.state.trading is not OPEN and self.floor.phase is not Phase.CLOSING_CALL

    def announce(self) -> None:
        """The instrument has been listed while the venue runs."""

    def touch(self) -> None:
        """Called before anything that may change this market."""
        if not self.is_touched:
            self.is_touched = True
            self.floor.touched.append(self.number)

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
        self._lift_halt()
        if at is None or at == self.floor.now:
            self._release()
        else:
            self._schedule_opening(at)

    def take_out(self, orders: list[Order], reason: str) -> None:
        """Cancel orders that leave together with others. Nothing follows from it until `settle`."""
        self.touch()
        self.floor.unsettled[self.symbol] = None
        self._evict(orders, reason)

    def evict(self, scope: tuple[str, ...], reason: str) -> None:
        if orders := [order for order in self.orders() if scope in scopes_of(order)]:
            self.take_out(sorted(orders, key=lambda order: order.id), reason)

    def settle(self) -> None:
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

    def expire_due(self) -> None:
        """All that expire at one instant go before anything can trade."""
        if self.timed is None:
            return
        due = self.timed.take_due(self.floor.now, self.ledger)
        self._set_alarm(self.timed.earliest)
        for order in due:
            self._report_expiry(order)
        if due:
            self._settle()

    def wake(self) -> None:
        if self.state.opens_at is not None and self.state.opens_at <= self.floor.now:
            self._release()

    def end_day(self) -> None:
        if self.ledger.day == self.instrument.expiry:
            self._close()
            self.state.opens_at = None
            self._become(CLOSED, None, None)
        self._expire()
        if self.timed is not None:
            self._time_all(self.orders())
        self.state.previous_close = self.state.reference

    # The model's rules

    def _check_order(self, order: Order, replaces: Order | None) -> None:
        """Refuse an order that this model does not take."""
        raise NotImplementedError

    def _check_cross(self, order: Order, price: Price, command: Cross) -> None:
        raise NotImplementedError

    def _would_trade(self, order: Order) -> bool:
        """Whether the order would trade on arrival, in a model that takes post-only orders."""
        raise Refusal(ErrorCode.UNSUPPORTED, "this market model takes no post-only orders (18=6)")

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

    def _lift_halt(self) -> None:
        """The operator resumes the instrument, now or at a set time."""

    def _close(self) -> None:
        self._expire()

    def _call_goes_on(self) -> bool:
        """Whether a call of the instrument's own flows into its group's, with no auction between."""
        return self.state.reason is not None and self.floor.phase in CALLS

    # Admission

    def read(self, terms: NewOrder) -> Order:
        if self.state.trading is CLOSED:
            raise Refusal(ErrorCode.WRONG_PHASE, self.instrument.why_closed(self.ledger.day))
        order = read_order(terms, self.instrument, self.ledger.day)
        if order.extras is not None:
            check_expiry_time(order, self.floor.now)
        return order

    def _check_post_only(self, order: Order, replaces: Order | None) -> None:
        if order.extras is None or not order.extras.is_post_only or order.type is OrderType.RLP:
            return  # An RLP order never takes liquidity.
        if order.type is not LIMIT:
            raise Refusal(
                ErrorCode.UNSUPPORTED, f"a {order.type} order cannot be post only (18=6): send a limit order"
            )
        if (replaces is None or not keeps_priority(replaces, order)) and self._would_trade(order):
            raise Refusal(
                ErrorCode.UNSUPPORTED,
                "the order is post only (18=6), and at this price would trade on arrival",
            )

    def _time(self, order: Order) -> None:
        if (at := expiry_time_of(order)) is not None:
            self.timed = self.timed or TimedOrders([])
            self.timed.add(order, at)
            self._set_alarm(self.timed.earliest)

    def _time_all(self, orders: Iterable[Order]) -> None:
        timed = TimedOrders(orders)
        self.timed = None if timed.earliest is None else timed
        self._set_alarm(timed.earliest)

    def _check_slices(self, order: Order, replaces: Order | None) -> None:
        if order.peak:
            self.slices = self.slices or SliceBudget()
            self.slices.check(order, replaces, self.orders)

    def check_risk(self, order: Order, replaces: Order | None, rests: bool = True) -> None:
        if order.firm in self.floor.watched:
            self.floor.risk.check(
                order, self.instrument, self.state.reference, replaces, rests, self._quote_beside(order)
            )

    # States

    def _due_state(self) -> TradingState:
        phase = self.floor.phase
        if phase is Phase.CLOSED or self.instrument.has_expired(self.ledger.day):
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
            self.floor.alarms.add(at, self.symbol)
