"""The lit book's rules at their plainest: one list of orders, sorted anew for every question.

It shares no logic with the exchange. Prices are decimals, on a tick of one cent.
"""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import count, groupby

from exchange.orders import BUY, SELL, AccountType, Instructions, OrderType, Place, Side, StpRule, Validity

TICK = Decimal("0.01")
OTHER = {BUY: SELL, SELL: BUY}
SIGN = {BUY: 1, SELL: -1}
IMMEDIATE = (Validity.IOC, Validity.FOK)


@dataclass(eq=False)
class PlainOrder:
    firm: str
    side: Side
    type: OrderType
    price: Decimal | None
    quantity: int
    validity: Validity
    expires: date | None
    account_type: AccountType
    stop: Decimal | None
    peak: int
    minimum: int
    asks: Instructions
    place: Place
    id: int = 0
    time: int = 0
    filled: int = 0
    shown: int = 0
    is_large: bool = False

    @property
    def leaves(self):
        return self.quantity - self.filled

    def accepts(self, price):
        return self.price is None or SIGN[self.side] * (self.price - price) >= 0

    def is_kin(self, other):
        """Whether a trade between the two would be a self-trade."""
        ids = {self.asks.stp_id, other.asks.stp_id} - {""}
        both_house = self.account_type is other.account_type is AccountType.HOUSE
        return self.firm == other.firm and both_house and len(ids) < 2


def within(price, band):
    return band is None or band[0] <= price <= band[1]


class PlainBook:
    def __init__(self, reference, seen):
        self.orders = []  # All that rest, wherever they do.
        self.reference = reference
        self.trades = []
        self.has_traded = False
        self.prices = []  # Of the lit trades that stops have yet to be held against.
        self.clock = count(1)
        self.seen = seen  # Counts the rules that came into play.

    def scratch(self):
        """A copy to try something on."""
        copy = PlainBook(self.reference, Counter())
        copy.orders, copy.clock = [replace(order) for order in self.orders], self.clock
        return copy

    def at(self, place):
        return sorted((order for order in self.orders if order.place is place), key=lambda order: order.time)

    def queue(self, side):
        orders = [order for order in self.at(Place.BOOK) if order.side is side]
        return sorted(orders, key=lambda order: (order.price is not None, -SIGN[side] * (order.price or 0)))

    def best_limit(self, side):
        return next((order.price for order in self.queue(side) if order.price), None)

    def displayed(self, side):
        levels = [(price, list(orders)) for price, orders in groupby(self.queue(side), lambda o: o.price)]
        return [(price, sum(order.shown for order in orders), len(orders)) for price, orders in levels]

    def rest(self, order):
        order.shown = min(order.peak or order.leaves, order.leaves)
        self.orders.append(order)

    def drop(self, order):
        if order in self.orders:
            self.orders.remove(order)

    def trade(self, one, other, quantity, price, kind, aggressor=None):
        buy, sell = (one, other) if one.side is BUY else (other, one)
        self.trades.append((buy.id, sell.id, quantity, price, kind, aggressor))
        if kind != "dark":
            self.reference, self.has_traded = price, True
            self.prices.append(price)
        for order in (buy, sell):
            order.filled += quantity
            order.shown = max(order.shown - quantity, 0)
            if not order.leaves:
                self.drop(order)

    def renew_slices(self):
        for order in self.at(Place.BOOK):
            if not order.shown:
                self.seen["new slice"] += 1
                order.shown, order.time = min(order.peak, order.leaves), next(self.clock)

    def match(self, order, band, only_price):
        """Trade an incoming order. Returns "band" or "self-trade" if one of those stopped it."""
        while order.leaves and (queue := self.queue(OTHER[order.side])):
            resting = queue[0]
            price = only_price or resting.price or self._market_price(resting, order)
            if not (order.accepts(price) and resting.accepts(price)):
                break
            rule = order.asks.stp_rule
            if rule and rule is resting.asks.stp_rule and order.is_kin(resting):
                self.seen[rule] += 1
                if rule is not StpRule.CANCEL_INCOMING:
                    self.drop(resting)
                if rule is not StpRule.CANCEL_RESTING:
                    return "self-trade"
            elif not within(price, band):
                return "band"
            else:
                self.trade(order, resting, min(order.leaves, resting.shown), price, "continuous", order.side)
                self.renew_slices()
        return None

    def _market_price(self, resting, order):
        self.seen["resting market order"] += 1
        prices = filter(None, (self.reference, self.best_limit(resting.side), order.price))
        return max(prices) if resting.side is BUY else min(prices)

    def auction(self):
        """The price and volume, by trying every limit and a price on either side of each."""
        queues, step = [self.queue(side) for side in Side], TICK / 2
        limits = {order.price for queue in queues for order in queue if order.price} | {self.reference}
        merits = {}
        for price in {limit + offset for limit in limits for offset in (-step, 0, step)}:
            demand, supply = (sum(o.leaves for o in queue if o.accepts(price)) for queue in queues)
            merits[price] = min(demand, supply), -abs(demand - supply)
        best = max(merits.values())
        prices = [price for price, merit in merits.items() if merit == best]
        low, high = min(prices), max(prices)
        low, high = low - low % TICK, high + high % TICK  # The range's two ends are included.
        return (min(max(self.reference, low), high), best[0]) if best[0] else None

    def uncross(self):
        price, volume = self.auction() or (None, 0)
        while volume:
            buy, sell = self.queue(BUY)[0], self.queue(SELL)[0]
            volume -= (quantity := min(buy.leaves, sell.leaves))
            self.trade(buy, sell, quantity, price, "auction")
        self.renew_slices()
        for order in self.at(Place.BOOK):
            if order.type is OrderType.MARKET_TO_LIMIT:
                self.seen["market-to-limit in an auction"] += 1
                order.type, order.price = OrderType.LIMIT, price
                if price is None:
                    self.drop(order)
