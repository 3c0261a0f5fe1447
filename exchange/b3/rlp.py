"""One instrument's RLP orders: hidden, pegged, and open only to the retail flow that they are entitled to."""

from collections.abc import Iterator

from exchange.b3.accounting import Accounting
from exchange.b3.programme import RetailProgramme
from exchange.commands import NewOrder
from exchange.entry import check_replacement, check_standing
from exchange.errors import ErrorCode, Refusal
from exchange.events import TradeBusted, TradeKind
from exchange.order_driven.annex import Annex
from exchange.order_driven.bands import Band
from exchange.order_driven.market import OrderDrivenMarket
from exchange.orders import BUY, DAY, SELL, AccountType, Order, Place, Side, is_retail
from exchange.prices import Price
from exchange.schedule import Phase


class RlpBook(Annex):
    def __init__(self, market: OrderDrivenMarket, programme: RetailProgramme) -> None:
        self.accounting = Accounting(market.instrument, market.rules, programme, market.ledger)
        self._market = market
        self._programme = programme
        self._orders: dict[tuple[str, Side], Order] = {}

    # The provider's orders

    def orders(self) -> Iterator[Order]:
        return iter(self._orders.values())

    def check(self, order: Order) -> None:
        if order.firm not in self._programme.firms:
            raise Refusal(ErrorCode.RLP_NOT_ENABLED, f"firm {order.firm} is not enabled for RLP orders")
        if order.validity is not DAY:
            raise Refusal(
                ErrorCode.UNSUPPORTED, f"an RLP order lasts for the day, and cannot be {order.validity}"
            )
        if (order.firm, order.side) in self._orders:
            text = f"firm {order.firm} already has an RLP order to {order.side} {order.symbol}: replace it"
            raise Refusal(ErrorCode.RLP_EXISTS, text)
        order.place = Place.RLP

    def enter(self, order: Order) -> None:
        self.put_back(order)

    def replace(self, order: Order, terms: NewOrder) -> None:
        if terms.symbol != order.symbol:
            raise Refusal(ErrorCode.CANNOT_CHANGE, f"an RLP order cannot move to {terms.symbol}")
        check_standing(order, terms)
        wanted = self._market.read(terms)
        check_replacement(order, wanted)
        if wanted.validity is not DAY:
            raise Refusal(ErrorCode.CANNOT_CHANGE, f"an RLP order cannot become {wanted.validity}")
        wanted.account = wanted.account or order.account
        self._market.check_risk(wanted, order)
        order.improvement, order.account = wanted.improvement, wanted.account
        self._market.amend(order, wanted)

    def remove(self, order: Order) -> None:
        del self._orders[order.firm, order.side]

    def put_back(self, order: Order) -> None:
        self._orders[order.firm, order.side] = order

    # Retail orders

    def offers(self, order: Order, band: Band) -> list[tuple[Order, Price]]:
        market, programme = self._market, self._programme
        if not (
            is_retail(order) and market.is_continuous and programme.takes_part(order.firm, order.account)
        ):
            return []
        side = SELL if order.side is BUY else BUY
        best, facing = market.book.side(side).best_limit(), market.book.opposite(side).best_limit()
        if best is None or self._is_blocked(order.firm):
            return []
        providers = [firm for firm in programme.providers(order.firm) if not self._is_blocked(firm)]
        rlps = [self._orders[firm, side] for firm in providers if (firm, side) in self._orders]
        priced = [(rlp, self._pegged_price(rlp, best, facing)) for rlp in rlps]
        offers = [
            (rlp, price) for rlp, price in priced if order.accepts(price) and band[0] <= price <= band[1]
        ]
        return sorted(offers, key=lambda offer: offer[1] if side is SELL else -offer[1])

    def intercept(self, order: Order, band: Band) -> None:
        market = self._market
        offers = self.offers(order, band)
        if not offers:
            return
        lit = market.book.opposite(order.side)
        lit_price = lit.best_limit()
        assert lit_price is not None
        # A resting market order gives at least as good a price, and comes before any limit.
        while order.leaves and (first := lit.best()) is not None and first.price is None:
            market.match_once(order, band)
        for rlp, price in offers:
            for client in self._clients_at(price, rlp, order):
                while client.leaves and order.leaves and market.match_once(order, band):
                    pass
            if order.leaves:
                self._trade(order, rlp, price, lit_price)

    def count_trade(self, buy: Order, sell: Order, quantity: int) -> None:
        self.accounting.count_trade(buy, sell, quantity)

    def count_bust(self, bust: TradeBusted) -> None:
        self.accounting.count_bust(bust)
        if self._market.floor.phase is Phase.CLOSED:
            self.publish_totals()

    def publish_totals(self) -> None:
        self._market.floor.events += self.accounting.take_changed_totals()

    def end_day(self) -> None:
        self.publish_totals()
        self.accounting.end_day()

    def _is_blocked(self, firm: str) -> bool:
        return self._market.rules.rlp_cap_blocks and self.accounting.is_over_cap(firm)

    def _pegged_price(self, rlp: Order, best: Price, facing: Price | None) -> Price:
        """The best price on its side, improved as far as it asks while it stays a tick from the other."""
        ticks = self._market.instrument.ticks
        price, step = best, ticks.above if rlp.side is BUY else ticks.below
        for _ in range(0 if facing is None else rlp.improvement):
            if step(price) == facing:
                break
            price = step(price)
        return price

    def _clients_at(self, price: Price, rlp: Order, retail: Order) -> list[Order]:
        """The lit orders that the RLP order must not pass: those of either firm's clients, at its price."""
        firms = (retail.firm, rlp.firm)
        return [
            order
            for level in self._market.book.side(rlp.side).top(1)
            if level.price == price
            for order in level.orders()
            if order.firm in firms and order.account_type is AccountType.CLIENT
        ]

    def _trade(self, retail: Order, rlp: Order, price: Price, lit_price: Price) -> None:
        market, quantity = self._market, min(retail.leaves, rlp.leaves)
        savings = [
            (count, abs(lit - price)) for count, lit in self._lit_alternative(retail, quantity, lit_price)
        ]
        if contracts := sum(count for count, saving in savings if saving):
            self.accounting.count_benefit(retail, contracts, sum(count * saving for count, saving in savings))
        market.fill(retail, quantity, price)
        market.fill(rlp, quantity, price)
        if not rlp.leaves:
            self.remove(rlp)
        buy, sell = (retail, rlp) if retail.side is BUY else (rlp, retail)
        market.report_trade(buy, sell, price, quantity, TradeKind.RLP, retail.side)

    def _lit_alternative(self, retail: Order, quantity: int, lit_price: Price) -> Iterator[tuple[int, Price]]:
        """What the lit book would have charged for the contracts that the RLP order supplies.

        They are the last that the retail order would have reached. Those that the book could not have
        supplied within its limit count at the last price that it could.
        """
        supplied = 0
        for level in self._market.book.opposite(retail.side).levels():
            if level.price is None or not retail.accepts(level.price) or supplied >= retail.leaves:
                break
            first = max(supplied, retail.leaves - quantity)
            supplied, lit_price = min(supplied + level.quantity, retail.leaves), level.price
            yield max(supplied - first, 0), lit_price
        yield min(retail.leaves - supplied, quantity), lit_price
