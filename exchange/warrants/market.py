"""A warrant's market: nothing trades without the LP, or outside its quote."""

from collections.abc import Container
from typing import final

from exchange import reasons
from exchange.commands import BulkQuote, Cross, QuoteEntry
from exchange.errors import Refusal
from exchange.events import Action, AfqReason, TakenEntry, TradeKind, Valuation
from exchange.orders import BUY, SELL, Order, Validity
from exchange.prices import Price
from exchange.pricing import auction_price, volume_at
from exchange.state import CALL, OPEN, RESERVED, HaltReason, Life, TradingState
from exchange.warrants import checks
from exchange.warrants.bounds import Bounds, confine, is_present
from exchange.warrants.life import LeverageMarket
from exchange.warrants.quotes import SideUpdate, id_of


@final
class WarrantMarket(LeverageMarket):
    """Decides what trades, at what price, and when the instrument opens."""

    def quote(self, bid: SideUpdate, ask: SideUpdate, bulk: BulkQuote, taken: TakenEntry | None) -> None:
        """Apply both sides of an accepted entry, and then match."""
        lp = self.lp
        waited = self._take_answer() if bulk.answers_rfe else ()
        self._set_quote(bid, ask, bulk)
        if taken is not None:
            taken.bid_after, taken.ask_after = id_of(lp.bid), id_of(lp.ask)
        if not is_present(lp):
            self._note_absence(AfqReason.CANCELLED_BY_LP)
            return
        lp.repeat_afq_at = lp.last_afq = None
        if lp.rfe_deadline is None:
            self._act_on_quote(waited)
        else:
            self._settle()  # It was no answer, so the stops that it reaches join the wait.

    def move_quote(self, entry: QuoteEntry, bulk: BulkQuote) -> bool:
        """The short way for what most entries do: move both sides of a quote that nothing waits on.

        Returns False, with nothing changed, for any other entry, sound or not.
        """
        lp, instrument = self.lp, self.instrument
        is_quiet = self.state.trading is OPEN and lp.rfe_deadline is None and not self.stops.count
        if not (is_quiet and _is_movable(lp.bid, bulk) and _is_movable(lp.ask, bulk)):
            return False
        if (
            entry.bid_price is None
            or entry.bid_size is None
            or entry.ask_price is None
            or entry.ask_size is None
        ):
            return False
        try:
            bid_price, bid_size = (
                instrument.ticks.quoted(entry.bid_price),
                instrument.quantity(entry.bid_size),
            )
            ask_price, ask_size = (
                instrument.ticks.quoted(entry.ask_price),
                instrument.quantity(entry.ask_size),
            )
        except Refusal:
            return False
        if bid_price >= ask_price or min(bid_size, ask_size) < instrument.lp_min_quantity:
            return False
        self._move_quote(bid_price, bid_size, ask_price, ask_size, bulk)
        if self.book.is_crossed():
            self.touch()
            self._act_on_quote(())
        return True

    # The operator, the schedule and the clock

    def follow_phase(self) -> None:
        if self.state.reason is HaltReason.RESUMING:  # The LP has not had its say, so no auction may run.
            self.state.trading = TradingState.HALTED
        super().follow_phase()

    def wake(self) -> None:
        lp, now = self.lp, self.floor.now
        if lp.rfe_deadline is not None and lp.rfe_deadline <= now:
            waited = set(self.waiting)
            self._end_wait()
            self._act_on_quote(waited)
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

    # Orders

    def _check_order(self, order: Order, replaces: Order | None) -> None:
        life = self.lp.life
        if life is Life.KNOCKED_OUT or (life is Life.PAYING and order.side is BUY):
            raise checks.past_its_life(self.symbol, life)
        checks.check_order(order, self.floor.phase, replaces)
        if order.stop_price is not None and (bounds := self.bounds()):
            checks.check_stop(order.side, order.stop_price, bounds, self.lp.one_side, self.instrument.ticks)

    def _check_cross(self, order: Order, price: Price, command: Cross) -> None:
        if self.lp.life is not Life.ACTIVE:
            raise checks.past_its_life(self.symbol, self.lp.life)
        checks.check_order(order, self.floor.phase, None)
        bounds = self.bounds()
        assert bounds is not None
        checks.check_cross(price, bounds, self.book, self.rules, self.instrument.ticks)

    def _arrive(self, order: Order) -> None:
        if self.lp.rfe_deadline is None and self.rules.rfe and self._could_trade(order):
            self._request_execution()
        if self.lp.rfe_deadline is None:
            self._rest(order)
            self._match(())
        else:
            self._hold(order)

    def _settle(self) -> None:
        if self.lp.rfe_deadline is not None and not self.waiting:
            if self.state.reason is not HaltReason.RESUMING:
                self._end_wait()
                self._act_on_quote(())  # A quote that was no answer may have crossed the book meanwhile.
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

    def _would_trade(self, order: Order) -> bool:
        """An order that waits for the LP is ahead of it too."""
        bounds = self.bounds()
        if bounds is None or self.state.trading is not OPEN:
            return False
        waiting = [each for each in self.waiting.values() if each.side is not order.side]
        return self._could_trade(order) or any(
            self._execution_price(each, order, bounds) is not None for each in waiting
        )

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
            is_refilled = self._renew_slice(earlier)
            if later.leaves:
                self.book.side(later.side).resize(later, later.leaves, later.next_slice())
            self.report_trade(buy, sell, price, quantity, TradeKind.CONTINUOUS, later.side)
            if is_refilled:
                self._report_refill(earlier)
            self._drop_filled_quotes()
            first_price = first_price or price
        for iceberg in resliced.values():
            if iceberg.leaves:
                self._requeue(iceberg)
                self._report_refill(iceberg)
        return first_price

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

    def _close(self) -> None:
        self._value(opening=False)
        self._end_wait()
        self._delete_quotes(reasons.CLOSE)
        if not self.rules.one_side_overnight and self.lp.life is not Life.PAYING:
            self._end_one_side()
        self.lp.repeat_afq_at = None
        super()._close()


def _is_movable(side: Order | None, bulk: BulkQuote) -> bool:
    return (
        side is not None
        and (bulk.is_itemised or not side.filled)
        and side.session == bulk.session
        and side.account == bulk.account
        and (side.extras is bulk.extras or side.extras == bulk.extras)
    )
