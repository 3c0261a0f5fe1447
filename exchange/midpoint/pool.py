"""The dark book of one instrument."""

from collections.abc import Iterable, Iterator
from heapq import heapify, heappop, heappush

from exchange.commands import NewOrder
from exchange.entry import check_replacement
from exchange.errors import ErrorCode, Refusal
from exchange.events import TradeKind, VolumeCapChanged
from exchange.listing import MAX_QUANTITY
from exchange.midpoint.book import DarkSide
from exchange.midpoint.checks import check_same_order, check_terms
from exchange.midpoint.matching import Match, is_enough, is_prevented, plan
from exchange.order_driven.annex import Annex
from exchange.order_driven.bands import check_bands
from exchange.order_driven.market import IMMEDIATE, OrderDrivenMarket
from exchange.orders import BUY, NO_INSTRUCTIONS, SELL, Order, Place
from exchange.prices import Price, format_scaled


class DarkPool(Annex):
    def __init__(self, market: OrderDrivenMarket) -> None:
        self.midpoint: Price | None = None  # None while nothing may match.
        self._market = market
        self._sides = {BUY: DarkSide(BUY), SELL: DarkSide(SELL)}

    def set_volume_cap(self, is_on: bool) -> None:
        market, was_on = self._market, self._market.is_volume_capped
        market.lit.volume_cap = is_on
        if is_on != was_on:
            market.floor.events.append(VolumeCapChanged(market.symbol, is_on))
        if was_on and not is_on:
            self._match_again(order for order in self.orders() if not order.is_large)

    def orders(self) -> Iterator[Order]:
        yield from self._sides[BUY]
        yield from self._sides[SELL]

    def glance(self) -> list[tuple[Iterator[Order], int]]:
        return [side.glance() for side in self._sides.values()]

    def check(self, order: Order) -> None:
        market = self._market
        check_terms(order, market.is_continuous)
        if _is_sweep(order) and order.price is not None:
            check_bands(order.price, market.rules, market.state, market.instrument.ticks)
        self._check_size(order)
        order.place = Place.DARK

    def enter(self, order: Order) -> None:
        self._match_again(self._match(order))
        if not order.leaves:
            return
        if _is_sweep(order):
            order.minimum = 0
            self._market.send_to_book(order, "swept to the lit book")
        elif order.validity in IMMEDIATE:
            self._market.report_cancel(order, "the order could not be filled at once")

    def replace(self, order: Order, terms: NewOrder) -> None:
        market = self._market
        check_same_order(order, terms)
        wanted = market.read(terms)
        check_replacement(order, wanted)
        self._check_size(wanted)
        market.check_risk(wanted, order)
        self.remove(order)
        if wanted.quantity > order.quantity:
            order.priority = order.arrival = market.ledger.next_priority()
        order.price, order.is_large = wanted.price, wanted.is_large
        market.amend(order, wanted)
        self.put_back(order)
        self._match_again([order])

    def remove(self, order: Order) -> None:
        self._sides[order.side].remove(order)

    def put_back(self, order: Order) -> None:
        self._sides[order.side].add(order)

    def follow_lit(self, is_restoring: bool = False) -> None:
        book, before = self._market.book, self.midpoint
        bid, ask = book.bids.best_limit(), book.asks.best_limit()
        if bid is None or ask is None or not self._market.is_continuous:
            self.midpoint = None
            return
        self.midpoint = (bid + ask) // 2
        if self.midpoint == before or not all(self._sides.values()):
            return  # With a side empty nothing can match, so the other follows only once it is needed.
        if before is not None:
            for side in self._sides.values():
                side.move(before)
        woken = [order for side in self._sides.values() for order in side.move(self.midpoint)]
        if before is None and all(side.could_take(MAX_QUANTITY) for side in self._sides.values()):
            woken = [order for side in self._sides.values() for order in side.inside()]
        if not is_restoring:
            self._match_again(woken)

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

    def _match_again(self, orders: Iterable[Order]) -> None:
        """Resting orders that have just become executable count as incoming, oldest first."""
        waiting = {order.priority: order for order in orders}
        queue = list(waiting)
        heapify(queue)
        while queue:
            order = waiting.pop(heappop(queue))
            if order.leaves:
                self.remove(order)
                for woken in self._match(order):
                    if woken.priority not in waiting:
                        waiting[woken.priority] = woken
                        heappush(queue, woken.priority)

    def _match(self, order: Order) -> list[Order]:
        """Match an order that is in no book, and rest it if it may. Returns those whose minimum fell."""
        matches, meets_itself = self._clear_the_way(order)
        woken = []
        for resting, quantity in matches:
            self._trade(order, resting, quantity)
            if 0 < resting.leaves < resting.minimum:
                woken.append(resting)
        if meets_itself:
            self._market.report_cancel(order, "self-trade prevention")
        elif order.leaves and not _is_sweep(order) and order.validity not in IMMEDIATE:
            self.put_back(order)
        return woken

    def _clear_the_way(self, order: Order) -> tuple[list[Match], bool]:
        """The fills to make, and whether the order must then be cancelled.

        Of two orders that would trade with themselves, the older goes. That is the incoming one only if it
        is matching again, and it then keeps the fills that came first, provided that they meet its minimum.
        """
        if (
            self.midpoint is None
            or not order.accepts(self.midpoint)
            or (self._market.is_volume_capped and not order.is_large)
        ):
            return [], False
        opposite = self._sides[SELL if order.side is BUY else BUY]
        opposite.move(self.midpoint)
        while matches := plan(order, opposite, self._market.is_volume_capped):
            own = next((place for place, match in enumerate(matches) if is_prevented(order, match[0])), None)
            if own is None:
                return matches, False
            resting = matches[own][0]
            if order.priority < resting.priority:
                return matches[:own] if is_enough(order, matches[:own]) else [], True
            self.remove(resting)
            self._market.report_cancel(resting, "self-trade prevention")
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
        market.report_trade(buy, sell, price, quantity, TradeKind.DARK, order.side)


def _is_sweep(order: Order) -> bool:
    return (order.instructions or NO_INSTRUCTIONS).sweep
