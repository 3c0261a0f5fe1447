"""The dark book of one instrument."""

from collections.abc import Iterator
from typing import Final

from exchange import reasons
from exchange.commands import NewOrder
from exchange.entry import check_replacement
from exchange.errors import ErrorCode, Refusal
from exchange.events import TradeKind, VolumeCapChanged
from exchange.midpoint.book import DarkSide
from exchange.midpoint.checks import check_same_order, check_terms
from exchange.midpoint.matching import Counterparties, Match, is_enough, is_prevented
from exchange.midpoint.terms import NO_LIMIT, reach_at
from exchange.midpoint.waking import Turns, Woken
from exchange.order_driven.annex import Annex
from exchange.order_driven.bands import check_bands
from exchange.order_driven.market import IMMEDIATE, OrderDrivenMarket
from exchange.orders import BUY, NO_INSTRUCTIONS, SELL, Order, Place, Side
from exchange.prices import Price, format_scaled

_DARK: Final = TradeKind.DARK


class DarkPool(Annex):
    def __init__(self, market: OrderDrivenMarket) -> None:
        self.midpoint: Price | None = None  # None while nothing may match.
        self._market = market
        self._buys, self._sells = DarkSide(), DarkSide()

    def set_volume_cap(self, is_on: bool) -> None:
        market, was_on = self._market, self._market.is_volume_capped
        market.lit.volume_cap = is_on
        if is_on != was_on:
            market.floor.events.append(VolumeCapChanged(market.symbol, is_on))
        if was_on and not is_on:
            self._wake(None, small_only=True)

    def orders(self) -> Iterator[Order]:
        yield from self._buys.in_rank()
        yield from self._sells.in_rank()

    def glance(self) -> list[tuple[Iterator[Order], int]]:
        return [self._buys.glance(), self._sells.glance()]

    def check(self, order: Order) -> None:
        market = self._market
        check_terms(order, market.is_continuous)
        if _is_sweep(order) and order.price is not None:
            check_bands(order.price, market.rules, market.state, market.instrument.ticks)
        self._check_size(order)
        order.place = Place.DARK

    def enter(self, order: Order) -> None:
        self._arrive(order)
        if not order.leaves:
            return
        if _is_sweep(order):
            order.minimum = 0
            self._market.send_to_book(order, reasons.SWEPT)
        elif order.validity in IMMEDIATE:
            self._market.report_cancel(order, reasons.NOT_AT_ONCE)

    def replace(self, order: Order, terms: NewOrder) -> None:
        market = self._market
        check_same_order(order, terms)
        wanted = market.read(terms)
        check_replacement(order, wanted)
        self._check_size(wanted)
        wanted.account = order.account
        market.check_risk(wanted, order)
        self.remove(order)
        if wanted.quantity > order.quantity:
            order.priority = order.arrival = market.ledger.next_priority()
        order.price, order.is_large = wanted.price, wanted.is_large
        market.amend(order, wanted)
        self._arrive(order)

    def remove(self, order: Order) -> None:
        self._side(order.side).remove(order)

    def put_back(self, order: Order) -> None:
        self._side(order.side).add(order)

    def follow_lit(self, is_restoring: bool = False) -> None:
        book, before = self._market.book, self.midpoint
        bid, ask = book.bids.best_limit(), book.asks.best_limit()
        if bid is None or ask is None or not self._market.is_continuous:
            self.midpoint = None
            return
        self.midpoint = midpoint = (bid + ask) // 2
        if midpoint != before and not is_restoring:
            self._wake(before, small_only=False)

    def _side(self, side: Side) -> DarkSide:
        return self._buys if side is BUY else self._sells

    def _opposite(self, side: Side, midpoint: Price) -> Counterparties:
        other = SELL if side is BUY else BUY
        return Counterparties(
            self._side(other).tree, reach_at(other, midpoint), self._market.is_volume_capped
        )

    def _check_size(self, order: Order) -> None:
        """Judge whether the order is large in scale, and refuse a small pure dark one under the cap."""
        instrument = self._market.instrument
        threshold, scale = instrument.lis_threshold, instrument.ticks.scale
        value = order.quantity * (self.midpoint or self._market.state.reference)
        order.is_large = threshold is not None and value >= threshold.scaleb(scale)
        if self._market.is_volume_capped and not order.is_large and not _is_sweep(order):
            text = "the double volume cap is in force, and this instrument has no large-in-scale waiver"
            if threshold is not None:
                shortfall = (
                    f"{format_scaled(value, scale)} is below the large-in-scale threshold {threshold:f}"
                )
                text = f"the double volume cap is in force, and the order's value {shortfall}"
            raise Refusal(ErrorCode.VOLUME_CAP, text)

    def _wake(self, before: Price | None, small_only: bool) -> None:
        """Match the orders that accept the midpoint and did not accept the one before."""
        midpoint = self.midpoint
        if midpoint is None or not (self._buys.may_reach(midpoint) and self._sells.may_reach(-midpoint)):
            return
        woken = []
        for side in (BUY, SELL):
            low, high = reach_at(side, midpoint), NO_LIMIT + 1 if before is None else reach_at(side, before)
            if low < high:
                woken.append(Woken(self._side(side), low, high, self._opposite(side, midpoint), small_only))
        self._match_again(Turns(woken))

    def _arrive(self, order: Order) -> None:
        """Match an order that is in no book, and then those whose minimum fell."""
        matches, meets_itself = self._clear_the_way(order)
        if fallen := self._match(order, matches, meets_itself):
            turns = Turns([])
            turns.add(fallen)
            self._match_again(turns)

    def _match_again(self, turns: Turns) -> None:
        while (order := turns.take()) is not None:
            matches, meets_itself = self._clear_the_way(order)
            if matches or meets_itself:
                self.remove(order)
                turns.add(self._match(order, matches, meets_itself))

    def _match(self, order: Order, matches: list[Match], meets_itself: bool) -> list[Order]:
        """Fill an order that is in no book, and rest it if it may. Returns those whose minimum fell."""
        fallen = []
        for resting, quantity in matches:
            self._trade(order, resting, quantity)
            if 0 < resting.leaves < resting.minimum:
                fallen.append(resting)
        if meets_itself:
            self._market.report_cancel(order, reasons.SELF_TRADE)
        elif order.leaves and not _is_sweep(order) and order.validity not in IMMEDIATE:
            self.put_back(order)
        return fallen

    def _clear_the_way(self, order: Order) -> tuple[list[Match], bool]:
        """The fills to make, and whether the order must then be cancelled.

        Of two orders that would trade with themselves, the older goes. That is the incoming one only if it
        is matching again, and it then keeps the fills that came first, provided that they meet its minimum.
        """
        midpoint = self.midpoint
        if midpoint is None or not order.leaves or not order.accepts(midpoint):
            return [], False
        if not (self._sells.may_reach(-midpoint) if order.side is BUY else self._buys.may_reach(midpoint)):
            return [], False
        opposite = self._opposite(order.side, midpoint)
        if opposite.large_only and not order.is_large:
            return [], False
        while matches := opposite.plan(order):
            own = _first_prevented(order, matches)
            if own is None:
                return matches, False
            resting = matches[own][0]
            if order.priority < resting.priority:
                return matches[:own] if is_enough(order, matches[:own]) else [], True
            self.remove(resting)
            self._market.report_cancel(resting, reasons.SELF_TRADE)
        return [], False

    def _trade(self, order: Order, resting: Order, quantity: int) -> None:
        market, price = self._market, self.midpoint
        assert price is not None
        self.remove(resting)
        market.fill(order, quantity, price)
        market.fill(resting, quantity, price)
        if resting.leaves:
            self.put_back(resting)
        buy, sell = (order, resting) if order.side is BUY else (resting, order)
        market.report_trade(buy, sell, price, quantity, _DARK, order.side)


def _is_sweep(order: Order) -> bool:
    return (order.instructions or NO_INSTRUCTIONS).sweep


def _first_prevented(order: Order, matches: list[Match]) -> int | None:
    for place, match in enumerate(matches):
        if is_prevented(order, match[0]):
            return place
    return None
