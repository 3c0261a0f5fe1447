"""The mid-point book's rules at their plainest."""

from exchange.orders import Place, Side, Validity
from tests.support.plain_book import OTHER


def minimum(order):
    return min(order.minimum, order.leaves)


def is_enough(order, fills):
    needed = order.leaves if order.validity is Validity.FOK else minimum(order)
    return sum(quantity for _, quantity in fills) >= needed


class PlainDark:
    def __init__(self, book):
        self.book, self.seen = book, book.seen
        self.midpoint = None
        self.is_capped = False
        self.awake = []  # Resting orders that count as incoming again.

    def queue(self, side):
        orders = [order for order in self.book.at(Place.DARK) if order.side is side]
        return sorted(orders, key=lambda order: -order.quantity)

    def can_trade(self, order):
        return self.midpoint is not None and order.accepts(self.midpoint)

    def set_cap(self, is_on):
        if self.is_capped and not is_on:
            self.awake += [order for order in self.book.at(Place.DARK) if not order.is_large]
        self.is_capped = is_on

    def settle(self, is_continuous):
        """Follow the lit book, and match what has just become executable."""
        asleep = [order for order in self.book.at(Place.DARK) if not self.can_trade(order)]
        bid, ask = (self.book.best_limit(side) for side in Side)
        self.midpoint = (bid + ask) / 2 if bid and ask and is_continuous else None
        self.awake += [order for order in asleep if self.can_trade(order)]
        while self.awake:
            order = min(self.awake, key=lambda order: order.time)
            self.awake = [other for other in self.awake if other is not order]
            if order in self.book.orders:
                before = order.filled
                self.match(order)
                self.seen["resting dark order as incoming"] += order.filled > before

    def match(self, order):
        """Trade an incoming order. Returns whether it outlives self-trade prevention."""
        fills = self._plan(order)
        for position, (other, _) in enumerate(fills if is_enough(order, fills) else []):
            if order.is_kin(other) and (order.asks.dark_stp or other.asks.dark_stp):
                older = min(order, other, key=lambda order: order.time)
                self.seen["dark self-trade", "incoming" if older is order else "resting"] += 1
                self.book.drop(older)
                if older is other:
                    return self.match(order)
                self._trade(order, fills[:position])
                return False
        self._trade(order, fills)
        return True

    def _plan(self, order):
        """In rank if that is enough, or else beginning with the first that is enough alone."""
        others = list(filter(self._takes_part, self.queue(OTHER[order.side])))
        fills = self._in_rank(order, [*others], [])
        for other in others if self._takes_part(order) and not is_enough(order, fills) else []:
            alone = [(other, min(order.leaves, other.leaves))]
            if is_enough(order, alone) and alone[0][1] >= minimum(other):
                return self._in_rank(order, [each for each in others if each is not other], alone)
        return fills

    def _in_rank(self, order, others, fills):
        """Again and again, the best counterparty that both minimums allow, and its fill."""
        left = order.leaves - sum(quantity for _, quantity in fills)
        while left and self._takes_part(order):
            least = min(order.minimum, left) if order.asks.minimum_per_fill else 0
            fitting = [other for other in others if min(left, other.leaves) >= max(least, minimum(other))]
            if not fitting:
                break
            best = fitting[0]
            self.seen["skipped for a minimum"] += best is not others[0]
            others.remove(best)
            fills.append((best, min(left, best.leaves)))
            left -= fills[-1][1]
        return fills

    def _takes_part(self, order):
        return self.can_trade(order) and (order.is_large or not self.is_capped)

    def _trade(self, order, fills):
        if not is_enough(order, fills):
            return
        self.seen["MAQ met by several"] += fills != [] and fills[0][1] < minimum(order)
        for other, quantity in fills:
            self.book.trade(order, other, quantity, self.midpoint, "dark", order.side)
            if 0 < other.leaves < other.minimum:
                self.seen["minimum fell"] += 1
                self.awake.append(other)
