"""An order-driven market: the lit book, its auctions and its bands."""

from collections.abc import Callable, Iterator
from typing import Final, TypeAlias

from msgspec import convert

from exchange import reasons
from exchange.book import Book
from exchange.commands import Cross, NewOrder
from exchange.errors import ErrorCode, Refusal
from exchange.events import Action, TradeBusted, TradeKind
from exchange.floor import Floor
from exchange.listing import Instrument
from exchange.market import Market
from exchange.order_driven.annex import Annex
from exchange.order_driven.bands import Band, band_around, check_bands, outside
from exchange.order_driven.rules import OrderDrivenRules
from exchange.order_driven.saved import SavedLitState
from exchange.order_driven.self_trades import lit_prevention
from exchange.order_driven.state import LitState
from exchange.orders import (
    BUY,
    DAY,
    LIMIT,
    MARKET,
    NO_INSTRUCTIONS,
    CrossPurpose,
    Order,
    OrderType,
    Place,
    Side,
    StpRule,
    Validity,
)
from exchange.prices import MAX_PRICE, Price
from exchange.pricing import auction_price
from exchange.saved import SavedMarket
from exchange.saving import save_state
from exchange.schedule import Phase
from exchange.state import CALL, OPEN, HaltReason, TradingState

# Refuses a cross of that price, quantity and purpose, if the book's best prices do not allow it.
CrossCheck: TypeAlias = Callable[[Price, int, CrossPurpose | None, Book, Instrument], None]

IMMEDIATE: Final = frozenset({Validity.IOC, Validity.FOK})

_AT_LAST: Final = Phase.TRADE_AT_LAST
_CONTINUOUS: Final = TradeKind.CONTINUOUS
_DARK: Final = TradeKind.DARK
_TO_LIMIT: Final = OrderType.MARKET_TO_LIMIT
_NO_BAND: Final = (0, MAX_PRICE)
_NO_ANNEX: Final = {
    OrderType.MIDPOINT: (ErrorCode.NOT_DARK, "has no dark book"),
    OrderType.RLP: (ErrorCode.RLP_NOT_ENABLED, "is not enabled for RLP orders"),
}


class OrderDrivenMarket(Market):
    def __init__(
        self, instrument: Instrument, floor: Floor, rules: OrderDrivenRules, cross_check: CrossCheck
    ) -> None:
        super().__init__(instrument, floor)
        self.rules = rules
        self.lit = LitState()
        self._auction_band = rules.auction_band
        self._has_price_limits = rules.daily_limit is not None or rules.rejection_band is not None
        self.annexes: dict[OrderType, Annex] = {}
        self._cross_check = cross_check
        self._highest_trade = 0  # Since stops were last looked at.
        self._lowest_trade = MAX_PRICE + 1

    @property
    def is_continuous(self) -> bool:
        return self.state.trading is OPEN and self.floor.phase is not _AT_LAST

    @property
    def is_volume_capped(self) -> bool:
        return self.instrument.volume_cap if self.lit.volume_cap is None else self.lit.volume_cap

    def collars(self) -> Band | None:
        percent = self._auction_band
        return None if percent is None else band_around(self.state.reference, percent, self.instrument.ticks)

    def orders(self) -> Iterator[Order]:
        yield from super().orders()
        for annex in self.annexes.values():
            yield from annex.orders()

    # Restarts

    def save(self) -> SavedMarket:
        lit = SavedLitState(self.lit.has_traded, self.lit.volume_cap, self.lit.is_at_last)
        return SavedMarket(self.symbol, save_state(self.state), lit)

    def restore(self, saved: SavedMarket, orders: list[Order]) -> None:
        lit = convert(saved.model, SavedLitState)
        self.lit = LitState(lit.has_traded, lit.volume_cap, lit.is_at_last)
        super().restore(saved, orders)
        for annex in self.annexes.values():
            annex.follow_lit(is_restoring=True)

    def _put_back(self, order: Order) -> None:
        if order.type in self.annexes:
            self.annexes[order.type].put_back(order)
        else:
            super()._put_back(order)

    # What is refused

    def replace(self, order: Order, terms: NewOrder) -> None:
        given = terms.instructions or NO_INSTRUCTIONS
        if order.type in self.annexes:
            if order.type is OrderType.MIDPOINT and terms.extras is not None and terms.extras.is_post_only:
                raise Refusal(ErrorCode.UNSUPPORTED, "a mid-point order cannot be post only (18=6)")
            self.annexes[order.type].replace(order, terms)
            self._settle()
        elif terms.type is OrderType.MIDPOINT or given.dark or given.sweep:
            raise Refusal(ErrorCode.UNKNOWN_ORDER, "unknown order: it is in the lit book, not the dark one")
        else:
            super().replace(order, terms)

    def _check_order(self, order: Order, replaces: Order | None) -> None:
        if order.type is not LIMIT and order.type is not MARKET:
            if order.type in self.annexes:
                if order.type is OrderType.RLP and self.floor.phase is _AT_LAST:
                    self._check_at_last(order)
                self.annexes[order.type].check(order)
                return
            self._check_type(order)
        if self.floor.phase is _AT_LAST:
            self._check_at_last(order)
        elif self._has_price_limits and order.price is not None and order.type is not _TO_LIMIT:
            check_bands(order.price, self.rules, self.state, self.instrument.ticks)
        if order.validity is not DAY:
            self._check_validity(order)

    def _check_type(self, order: Order) -> None:
        if order.type in _NO_ANNEX:
            code, lack = _NO_ANNEX[order.type]
            raise Refusal(code, f"{self.symbol} {lack}")
        if order.stop_price is not None and self.is_continuous and self.lit.has_traded:
            last, ticks = self.state.reference, self.instrument.ticks
            if order.stop_price <= last if order.side is BUY else order.stop_price >= last:
                rule = (
                    f"a {order.side} stop must be {'above' if order.side is BUY else 'below'} the last trade"
                )
                raise Refusal(ErrorCode.EXECUTABLE_STOP, f"executable price: {rule}, {ticks.text(last)}")
        if order.type is _TO_LIMIT and self.is_continuous:
            order.price = self.book.opposite(order.side).best_limit()
            if order.price is None:
                raise Refusal(
                    ErrorCode.NO_OPPOSITE_PRICE, "a market-to-limit order needs a limit on the other side"
                )

    def _check_at_last(self, order: Order) -> None:
        closing = self._reference()
        if order.type is not LIMIT or order.price != closing:
            text = f"trade at last takes only limit orders at {self.instrument.ticks.text(closing)}"
            raise Refusal(ErrorCode.NOT_CLOSING_PRICE, text)

    def _check_validity(self, order: Order) -> None:
        if order.validity is Validity.AT_OPENING:
            raise Refusal(ErrorCode.UNSUPPORTED, "the order-driven model takes no at-the-opening orders")
        if order.validity not in IMMEDIATE:
            return
        if order.place is Place.STOPS:
            raise Refusal(ErrorCode.UNSUPPORTED, f"a stop order cannot be {order.validity}")
        if self.state.trading is not OPEN:
            text = (
                f"an {order.validity} order needs {self.symbol} open, but its state is {self.state.trading}"
            )
            raise Refusal(ErrorCode.WRONG_PHASE, text)
        if order.validity is Validity.FOK:
            for price in self._prices_to_fill(order):
                self._check_starts_no_call(price)

    def _check_cross(self, order: Order, price: Price, command: Cross) -> None:
        if not self.is_continuous:
            raise Refusal(ErrorCode.WRONG_PHASE, "a cross is taken in continuous trading only")
        check_bands(price, self.rules, self.state, self.instrument.ticks)
        self._check_starts_no_call(price)
        self._cross_check(price, order.quantity, command.purpose, self.book, self.instrument)

    def _would_trade(self, order: Order) -> bool:
        if self.state.trading is not OPEN:
            return False
        resting = self.book.opposite(order.side).best()
        if resting is not None and self._price_between(resting, order) is not None:
            return True
        return any(annex.offers(order, self._band()) for annex in self.annexes.values())

    def _check_starts_no_call(self, price: Price) -> None:
        band = self._band()
        if not band[0] <= price <= band[1]:
            raise outside(ErrorCode.WOULD_START_CALL, price, "the auction band", band, self.instrument.ticks)

    # Continuous trading

    def _place(self, order: Order) -> None:
        if order.type in self.annexes:
            self.annexes[order.type].enter(order)
        else:
            super()._place(order)

    def _remove(self, order: Order) -> None:
        if order.type in self.annexes:
            self.annexes[order.type].remove(order)
        else:
            super()._remove(order)

    def _arrive(self, order: Order) -> None:
        if order.type is _TO_LIMIT and order.price is not None:
            order.type = LIMIT
        is_immediate = order.validity in IMMEDIATE
        if is_immediate and order.validity is Validity.FOK and not self._prices_to_fill(order):
            self.report_cancel(order, reasons.NOT_WHOLE)
            return
        band = self._band()
        for annex in self.annexes.values():
            annex.intercept(order, band)
        while order.leaves and self.state.trading is OPEN and self.match_once(order, band):
            pass
        if order.leaves and is_immediate:
            self.report_cancel(order, reasons.REST_NOT_AT_ONCE)
        elif order.leaves:
            self._rest(order)

    def match_once(self, order: Order, band: Band) -> bool:
        """Meet the best order on the other side. Returns whether there may be more to do."""
        resting = self.book.opposite(order.side).best()
        price = None if resting is None else self._price_between(resting, order)
        if resting is None or price is None:
            return False
        if order.instructions is not None and (rule := lit_prevention(order, resting)):
            self._prevent(order, resting, rule)
        elif band[0] <= price <= band[1]:
            quantity = min(order.leaves, resting.shown)
            self.fill(order, quantity, price)
            self._fill_resting(resting, quantity, price)
            is_refilled = self._renew_slice(resting)
            buy, sell = (order, resting) if order.side is BUY else (resting, order)
            self.report_trade(buy, sell, price, quantity, _CONTINUOUS, order.side)
            if is_refilled:
                self._report_refill(resting)
        else:
            self._start_call()
        return True

    def report_trade(
        self, buy: Order, sell: Order, price: Price, quantity: int, kind: TradeKind, aggressor: Side | None
    ) -> None:
        super().report_trade(buy, sell, price, quantity, kind, aggressor)
        for annex in self.annexes.values():
            annex.count_trade(buy, sell, quantity)
        if kind is not _DARK:
            self.lit.has_traded = True
            if self.stops.count:
                self._highest_trade = max(self._highest_trade, price)
                self._lowest_trade = min(self._lowest_trade, price)

    def unfill(self, buy: Order, sell: Order, quantity: int, value: int) -> None:
        hidden = [order for order in (buy, sell) if order.leaves and order.type in self.annexes]
        for order in hidden:
            self._remove(order)
        super().unfill(buy, sell, quantity, value)
        for order in hidden:
            order.busted += quantity
            self._put_back(order)

    def report_bust(self, bust: TradeBusted) -> None:
        super().report_bust(bust)
        for annex in self.annexes.values():
            annex.count_bust(bust)

    def _band(self) -> Band:
        return (None if self.floor.phase is _AT_LAST else self.collars()) or _NO_BAND

    def _price_between(self, resting: Order, order: Order) -> Price | None:
        if self.floor.phase is _AT_LAST:
            closing = self._reference()
            return closing if resting.accepts(closing) else None
        price = self._match_price(resting, order)
        return price if order.accepts(price) else None

    def _prices_to_fill(self, order: Order) -> list[Price]:
        """The prices at which the whole order would trade now. Empty if it could not."""
        offers = [offer for annex in self.annexes.values() for offer in annex.offers(order, self._band())]
        prices, needed = (
            [price for _, price in offers],
            order.leaves - sum(hidden.leaves for hidden, _ in offers),
        )
        if needed <= 0:
            return prices
        for level in self.book.opposite(order.side).levels():
            price = self._price_between(level.first, order)
            if price is None:
                break
            available, is_blocked = _reachable(order, list(level.orders()))
            if available:
                prices.append(price)
            needed -= available
            if needed <= 0:
                return prices
            if is_blocked:
                break
        return []

    def _prevent(self, order: Order, resting: Order, rule: StpRule) -> None:
        if rule is not StpRule.CANCEL_INCOMING:
            self._remove(resting)
            self.report_cancel(resting, reasons.SELF_TRADE)
        if rule is not StpRule.CANCEL_RESTING:
            self.report_cancel(order, reasons.SELF_TRADE)

    def _start_call(self) -> None:
        self.state.opens_at = self.floor.now + self.rules.call_duration
        self._set_alarm(self.state.opens_at)
        self._become(CALL, HaltReason.OUTSIDE_COLLARS, Action.RESERVED)

    def _settle(self) -> None:
        """Every price that has traded counts for the stops, not only the last of a sweep."""
        while self._highest_trade:
            reached = self.stops.reached(self._highest_trade, self._lowest_trade)
            self._forget_trades()
            for stop in reached if self.floor.phase is not _AT_LAST else ():
                self._trigger(stop)
        for annex in self.annexes.values():
            annex.follow_lit()

    def _forget_trades(self) -> None:
        self._highest_trade, self._lowest_trade = 0, MAX_PRICE + 1

    # Auctions

    def follow_phase(self) -> None:
        super().follow_phase()
        if self.state.trading is not TradingState.HALTED:
            self.lit.is_at_last = self.floor.phase is _AT_LAST
        self._forget_trades()  # An auction that trading does not follow triggers no stop.
        self._settle()

    def halt(self) -> None:
        super().halt()
        self._settle()

    def end_day(self) -> None:
        super().end_day()
        for annex in self.annexes.values():
            annex.end_day()
        self._settle()

    def _run_auction(self) -> Price | None:
        auction = auction_price(self.book, self._reference())
        price = None if auction is None else auction.price
        if price is not None and self.lit.is_at_last and self.floor.phase is _AT_LAST:
            price = self._reference()
        if price is not None and not self._uncross(price):
            price = None
        unpriced = [
            order
            for side in (self.book.bids, self.book.asks)
            for level in side.top(1)
            for order in level.orders()
            if order.type is _TO_LIMIT
        ]
        self._set_limits(unpriced, price, reasons.NO_AUCTION_PRICE)
        self.state.opening_due = False
        return price

    def _open(self) -> None:
        self._run_auction()
        self.state.opens_at, self.lit.is_at_last = None, self.floor.phase is _AT_LAST
        self._become(OPEN, None, Action.OPENED)
        self._settle()


def _reachable(order: Order, level: list[Order]) -> tuple[int, bool]:
    """How much of a level the order can take, and whether self-trade prevention then cancels it."""
    hidden = shown = 0
    for resting in level:
        rule = lit_prevention(order, resting)
        if rule is None:
            shown += resting.shown
            hidden += resting.leaves - resting.shown
        elif rule is not StpRule.CANCEL_RESTING:
            return shown, True  # Icebergs' next slices queue behind the order that blocks.
    return shown + hidden, False
