"""A warrant's market: nothing trades without the LP, or outside its quote."""

from collections.abc import Container, Iterator
from typing import Final

from msgspec import convert, structs

from exchange.commands import BulkQuote, Cross, StartOneSide
from exchange.events import (
    Action,
    AfqReason,
    AskForQuote,
    OneSideAccepted,
    RequestForExecution,
    StateChanged,
    TradeKind,
    Valuation,
)
from exchange.floor import Floor
from exchange.listing import Instrument
from exchange.market import Market
from exchange.orders import BUY, IN_BOOK, LIMIT, SELL, AccountType, Order, Place, Side, Validity
from exchange.prices import Price
from exchange.pricing import Auction, auction_price, volume_at
from exchange.schedule import Time
from exchange.state import CALL, CLOSED, OPEN, RESERVED, HaltReason, SavedMarket, TradingState
from exchange.warrants import checks
from exchange.warrants.bounds import Bounds, bounds_of, confine, is_present
from exchange.warrants.quotes import SideUpdate
from exchange.warrants.rules import WarrantRules
from exchange.warrants.state import LpState, Tally
from exchange.warrants.tally import accrue, count_answer

_COUNTS_ON_THE_LP: Final = (HaltReason.OUTSIDE_COLLARS, HaltReason.RESUMING)


class WarrantMarket(Market):
    def __init__(self, instrument: Instrument, floor: Floor, rules: WarrantRules) -> None:
        super().__init__(instrument, floor)
        self.rules = rules
        self.lp = LpState()
        self.waiting: dict[int, Order] = {}  # Orders that came during a request for execution.

    # What others may see

    def bounds(self) -> Bounds | None:
        return bounds_of(self.lp, self.instrument.ticks, self.rules)

    def marks_quote(self, side: Side, indicative: Auction | None) -> bool:
        """Not in a call, on a side that would trade at the opening price."""
        quote = self.lp.bid if side is BUY else self.lp.ask
        return indicative is None or quote is None or not quote.accepts(indicative.price)

    def status(self, action: Action | None = None) -> StateChanged:
        return structs.replace(super().status(action), one_side=self.lp.one_side)

    def orders(self) -> Iterator[Order]:
        yield from super().orders()
        yield from self.waiting.values()

    def tally(self, now: Time) -> Tally:
        tally = structs.replace(self.lp.tally)
        accrue(tally, self.lp, self.state.trading, self.instrument.lp_min_quantity, now)
        return tally

    # Restarts

    def save(self) -> SavedMarket:
        return SavedMarket(self.symbol, self.state, self.lp)

    def restore(self, saved: SavedMarket, orders: list[Order]) -> None:
        lp = self.lp = convert(saved.model, LpState)
        super().restore(saved, orders + [quote for quote in (lp.bid, lp.ask) if quote is not None])
        for due in (lp.rfe_deadline, lp.repeat_afq_at, lp.opening_afq_at):
            self._set_alarm(due)

    def _put_back(self, order: Order) -> None:
        if order.place is Place.WAITING:
            self.waiting[order.id] = order
        else:
            super()._put_back(order)

    # The LP's requests

    def quote(self, bid: SideUpdate, ask: SideUpdate, bulk: BulkQuote) -> None:
        """Apply both sides of an accepted entry, and then match."""
        lp = self.lp
        waited: Container[int] = ()
        if lp.rfe_deadline is not None:
            count_answer(lp.tally, self.floor.now - (lp.rfe_deadline - self.rules.refresh_period))
            waited = set(self.waiting)
            self._end_wait()
        if bid is not None:
            lp.bid = self._requote(lp.bid, BUY, bid[0], bid[1], bulk)
        if ask is not None:
            lp.ask = self._requote(lp.ask, SELL, ask[0], ask[1], bulk)
        if lp.one_side is not None and lp.bid is not None and lp.ask is not None:
            self._end_one_side()
        if not is_present(lp):
            self._note_absence(AfqReason.CANCELLED_BY_LP)
            return
        lp.repeat_afq_at = None
        self._act_on_quote(waited)

    def start_one_side(self, command: StartOneSide) -> None:
        checks.check_one_side(command.firm, self.instrument, self.state.trading, self.lp, self.ledger.day)
        self.floor.events.append(
            OneSideAccepted(command.session, command.client_id, self.symbol, command.side)
        )
        if self.lp.one_side is not command.side:
            self._end_one_side()
            self.lp.one_side = command.side
            self.floor.events.append(self.status(Action.ONE_SIDE_BEGINS))

    def withdraw(self, reason: AfqReason, session: str | None = None) -> None:
        """Take out the quote, or only the sides that one session set."""
        had_quote = self.lp.bid is not None or self.lp.ask is not None
        self._delete_quotes(session)
        if is_present(self.lp) or self._note_absence(reason):
            return
        if had_quote and reason is AfqReason.CANCELLED_BY_OPERATOR:  # It has no other way to learn of it.
            self._ask_for_quote(reason)

    # The operator, the schedule and the clock

    def start(self) -> None:
        super().start()
        accrue(self.lp.tally, self.lp, CLOSED, 0, self.floor.now)
        if self.state.trading is OPEN:
            self.state.trading, self.state.reason, self.state.since = (
                RESERVED,
                HaltReason.NO_LP,
                self.floor.now,
            )
            self._plan_repeat()

    def announce(self) -> None:
        if self.state.trading is RESERVED:
            self._ask_for_quote(AfqReason.SECONDS_TO_OPENING)

    def follow_phase(self) -> None:
        if self.state.reason is HaltReason.RESUMING:  # The LP has not had its say, so no auction may run.
            self.state.trading = TradingState.HALTED
        super().follow_phase()

    def touch(self) -> None:
        self.floor.touched[self.symbol] = self
        accrue(self.lp.tally, self.lp, self.state.trading, self.instrument.lp_min_quantity, self.floor.now)

    def remind(self, reason: AfqReason) -> None:
        """The group's opening is near."""
        if self.instrument.has_expired(self.ledger.day):
            return
        if self.state.trading in (CALL, CLOSED) and self.state.reason is None and not is_present(self.lp):
            self._ask_for_quote(reason)

    def wake(self) -> None:
        lp, now = self.lp, self.floor.now
        if lp.rfe_deadline is not None and lp.rfe_deadline <= now:
            self._end_wait()
            self._act_on_quote(())
        if lp.opening_afq_at is not None and lp.opening_afq_at <= now:
            lp.opening_afq_at = None
            if self.state.opens_at is not None and not is_present(lp):
                self._ask_for_quote(AfqReason.SECONDS_TO_OPENING)
        super().wake()
        if lp.repeat_afq_at is not None and lp.repeat_afq_at <= now:
            if self.state.trading in (CALL, RESERVED):
                self._ask_for_quote(AfqReason.REPEAT)
            else:
                self._plan_repeat()

    def end_day(self) -> None:
        if self.ledger.day == self.instrument.expiry:  # Nobody is asked to quote what will not open again.
            self._delete_quotes(None)
            self._end_one_side()
        else:
            self.withdraw(AfqReason.SECONDS_TO_OPENING)
        super().end_day()
        self.lp.tally = Tally(until=self.lp.tally.until)

    def _schedule_opening(self, at: Time) -> None:
        super()._schedule_opening(at)
        if self.rules.afq_last:
            self.lp.opening_afq_at = max(at - self.rules.afq_last, self.floor.now)
            self._set_alarm(self.lp.opening_afq_at)
            self.wake()

    # Orders

    def _check_order(self, order: Order, replaces: Order | None) -> None:
        checks.check_order(order, self.floor.phase, replaces)
        if order.stop_price is not None and (bounds := self.bounds()):
            checks.check_stop(order.side, order.stop_price, bounds, self.lp.one_side, self.instrument.ticks)

    def _check_cross(self, order: Order, price: Price, command: Cross) -> None:
        checks.check_order(order, self.floor.phase, None)
        bounds = self.bounds()
        assert bounds is not None
        checks.check_cross(price, bounds, self.book, self.rules, self.instrument.ticks)

    def _quote_beside(self, order: Order) -> Order | None:
        if order.is_quote:
            return None
        return self.lp.bid if order.side is BUY else self.lp.ask

    def _arrive(self, order: Order) -> None:
        if self.lp.rfe_deadline is None and self.rules.rfe and self._could_trade(order):
            self._request_execution()
        if self.lp.rfe_deadline is None:
            self._rest(order)
            self._match(())
        else:
            order.place = Place.WAITING
            self.waiting[order.id] = order

    def _remove(self, order: Order) -> None:
        if self.waiting.pop(order.id, None) is None:
            super()._remove(order)

    def _evict(self, orders: list[Order], reason: str) -> None:
        super()._evict([order for order in orders if not order.is_quote], reason)
        if any(order.is_quote for order in orders):
            self.withdraw(AfqReason.CANCELLED_BY_OPERATOR)

    def _settle(self) -> None:
        if self.lp.rfe_deadline is not None and not self.waiting:
            if self.state.reason is not HaltReason.RESUMING:
                self._end_wait()
            elif self._opening_price() is None:
                self._end_wait()
                self._open()
        while reached := self._reached_stops():
            for stop in reached:
                self._trigger(stop)

    def _reached_stops(self) -> list[Order]:
        """In order of entry. Only a quote that stands in an open instrument reaches any."""
        if not self.stops.count or self.state.trading is not OPEN or (bounds := self.bounds()) is None:
            return []
        if self.lp.one_side is not SELL:
            return self.stops.reached(bounds[1], bounds[0])
        unseen = [order.price or 0 for order in self.waiting.values() if order.side is BUY]
        return self.stops.reached(bounds[1], max([self.book.bids.best_limit() or 0, *unseen]))

    # Matching

    def _execution_price(self, earlier: Order, later: Order, bounds: Bounds) -> Price | None:
        """The earlier order sets the price, and the LP's quote confines it."""
        price = confine(self._match_price(earlier, later), bounds)
        return price if earlier.accepts(price) and later.accepts(price) else None

    def _could_trade(self, order: Order) -> bool:
        resting, bounds = self.book.opposite(order.side).best(), self.bounds()
        if resting is None or bounds is None or self.state.trading is not OPEN:
            return False
        return self._execution_price(resting, order, bounds) is not None

    def _act_on_quote(self, waited: Container[int]) -> None:
        """The quote is new, confirmed or past its deadline. `waited` has the ids of the orders that asked."""
        if self.state.reason is HaltReason.RESUMING:
            self._open()
            return
        reopens = self.state.trading is RESERVED
        if reopens:
            self._become(OPEN, None, Action.OPENED)
        reached = self._reached_stops()  # Now, since matching may use the quote up.
        price = self._match(waited)
        if reopens:
            self._finish_opening(price, with_valuation=False)
        for stop in reached:
            self._trigger(stop)
        self._settle()

    def _match(self, waited: Container[int]) -> Price | None:
        """The one loop behind continuous trading, reopening and the end of a request for execution.

        Returns the price of the first trade.
        """
        first_price = None
        resliced: dict[int, Order] = {}
        while self.book.is_crossed() and self.state.trading is OPEN:
            buy, sell, bounds = self.book.bids.best(), self.book.asks.best(), self.bounds()
            assert buy is not None and sell is not None and bounds is not None
            earlier, later = (buy, sell) if buy.arrival < sell.arrival else (sell, buy)
            if later.is_quote and earlier.id in waited:  # An answer to an order does not take its place.
                earlier, later = later, earlier
            price = self._execution_price(earlier, later, bounds)
            if price is None:
                break
            # An iceberg offers one slice at a time, but takes with all that it has.
            quantity = min(earlier.shown, later.leaves)
            if later.shown <= quantity < later.leaves:
                resliced[later.id] = later
            self._fill_resting(earlier, quantity, price)
            self._fill_resting(later, quantity, price)
            self._renew_slice(earlier)
            if later.leaves:
                self.book.side(later.side).resize(later, later.leaves, later.next_slice())
            self.report_trade(buy, sell, price, quantity, TradeKind.CONTINUOUS, later.side)
            self._drop_filled_quotes()
            first_price = first_price or price
        for iceberg in resliced.values():
            if iceberg.leaves:
                self._requeue(iceberg)
        return first_price

    def _request_execution(self) -> None:
        self.lp.rfe_deadline = self.floor.now + self.rules.refresh_period
        self.lp.tally.rfes += 1
        self._set_alarm(self.lp.rfe_deadline)
        self.floor.events.append(RequestForExecution(self.symbol, self.instrument.lp))

    def _end_wait(self) -> None:
        self.lp.rfe_deadline = None
        for order in self.waiting.values():
            order.place = IN_BOOK
            self._rest(order)
            self.ledger.record(order)
        self.waiting.clear()

    # Opening and closing

    def _open(self) -> None:
        if not is_present(self.lp):
            self._reserve(HaltReason.NO_LP, AfqReason.SECONDS_TO_OPENING)
        elif self._is_top_refused():
            self._reserve(HaltReason.OUTSIDE_COLLARS, AfqReason.SECONDS_TO_OPENING)
        elif self.rules.rfe and self.state.trading is TradingState.HALTED and self._opening_price():
            self.state.opens_at = None
            self._become(CALL, HaltReason.RESUMING, None)
            self._request_execution()
        else:
            price = self._run_auction()
            self._become(OPEN, None, Action.OPENED)
            self._finish_opening(price, with_valuation=True)
            self._drop_filled_quotes()
            if self.state.trading is OPEN:
                self._act_on_quote(())

    def _is_top_refused(self) -> bool:
        """The brochure's rule: an opening price outside the quote reserves the instrument."""
        if not self.rules.reserve_if_top_outside_quote:
            return False
        auction, bounds = auction_price(self.book, self._reference()), self.bounds()
        return auction is not None and bounds is not None and confine(auction.price, bounds) != auction.price

    def _opening_price(self) -> Price | None:
        """Where an auction would trade now, if it would."""
        auction, bounds = auction_price(self.book, self._reference()), self.bounds()
        if auction is None or bounds is None or self._is_top_refused():
            return None
        price = confine(auction.price, bounds)
        return price if volume_at(self.book, price) else None

    def _run_auction(self) -> Price | None:
        price = self._opening_price()
        if price is not None:
            self._uncross(price)
            self._forget_filled_quotes()
        return price

    def _finish_opening(self, price: Price | None, with_valuation: bool) -> None:
        if not self.state.opening_due:
            return
        self.state.opening_due = False
        on_opening = [order for order in self.orders() if order.validity is Validity.AT_OPENING]
        self._set_limits(on_opening, price, "the instrument opened with no trade")
        if price is None and with_valuation:
            self._value(opening=True)

    def _value(self, opening: bool) -> None:
        bounds = self.bounds()
        if bounds is None or self.lp.one_side is SELL:
            return
        bid, ask = self.book.bids.best_limit(), self.book.asks.best_limit()
        price = bounds[0] if self.lp.one_side is BUY or bid is None or ask is None else (bid + ask) // 2
        price = self.state.reference = confine(price, bounds)  # A halted book may be crossed.
        self.floor.events.append(Valuation(self.symbol, self.ledger.next_trade_id(), price, opening))

    def _suspend(self) -> None:
        self._end_wait()

    def _close(self) -> None:
        self._value(opening=False)
        self._end_wait()
        self._delete_quotes(None)
        if not self.rules.one_side_overnight:
            self._end_one_side()
        self.lp.repeat_afq_at = None
        super()._close()

    # The LP's presence

    def _requote(
        self, quote: Order | None, side: Side, price: Price, size: int, bulk: BulkQuote
    ) -> Order | None:
        """A side that has fills and loses its place becomes a new order, so that its CumQty starts again."""
        book_side = self.book.side(side)
        if quote is not None and size and price == quote.price and size <= quote.leaves:
            book_side.resize(quote, size, size)
        elif quote is not None and size and not quote.filled:
            book_side.move(quote, price, size)
            quote.priority = quote.arrival = self.ledger.next_priority()
        else:
            if quote is not None:
                book_side.remove(quote)
            if not size:
                return None
            quote = Order(
                self.ledger.next_order_id(), "", bulk.firm, "", self.symbol, side, LIMIT, price, size, size
            )
            quote.priority = quote.arrival = self.ledger.next_priority()
            quote.account_type, quote.shown, quote.is_quote = AccountType.LIQUIDITY_PROVIDER, size, True
            book_side.add(quote)
        quote.quantity = quote.filled + size
        quote.session, quote.client_id, quote.account = bulk.session, bulk.quote_id, bulk.account
        return quote

    def _delete_quotes(self, session: str | None) -> None:
        lp = self.lp
        if lp.bid is not None and session in (None, lp.bid.session):
            self.book.bids.remove(lp.bid)
            lp.bid = None
        if lp.ask is not None and session in (None, lp.ask.session):
            self.book.asks.remove(lp.ask)
            lp.ask = None

    def _forget_filled_quotes(self) -> None:
        lp = self.lp
        if lp.bid is not None and not lp.bid.leaves:
            lp.bid = None
        if lp.ask is not None and not lp.ask.leaves:
            lp.ask = None

    def _drop_filled_quotes(self) -> None:
        self._forget_filled_quotes()
        if not is_present(self.lp):
            self._note_absence(AfqReason.EXHAUSTED)

    def _end_one_side(self) -> None:
        if self.lp.one_side is not None:
            self.floor.events.append(self.status(Action.ONE_SIDE_ENDS))
            self.lp.one_side = None

    def _note_absence(self, why: AfqReason) -> bool:
        """Returns whether that reserved the instrument."""
        self._end_wait()
        if self.state.trading is not OPEN and self.state.reason not in _COUNTS_ON_THE_LP:
            return False
        self._reserve(HaltReason.NO_LP, why)
        return True

    def _reserve(self, reason: HaltReason, why: AfqReason) -> None:
        self._become(RESERVED, reason, Action.RESERVED)
        self._ask_for_quote(why)

    def _ask_for_quote(self, why: AfqReason) -> None:
        self.floor.events.append(AskForQuote(self.symbol, self.instrument.lp, why))
        self._plan_repeat()

    def _plan_repeat(self) -> None:
        if self.rules.afq_repeat and not is_present(self.lp):
            self.lp.repeat_afq_at = self.floor.now + self.rules.afq_repeat
            self._set_alarm(self.lp.repeat_afq_at)
