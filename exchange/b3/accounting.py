"""Keeps one instrument's RLP tallies as it trades."""

from datetime import timedelta
from decimal import Decimal

from exchange.b3.programme import RetailProgramme, month_of
from exchange.b3.state import Usage
from exchange.events import RlpTotal, TradeBusted, TradeKind
from exchange.ledger import Ledger
from exchange.listing import Instrument
from exchange.order_driven.rules import OrderDrivenRules
from exchange.orders import Order, OrderType, is_retail
from exchange.prices import Price


class Accounting:
    def __init__(
        self, instrument: Instrument, rules: OrderDrivenRules, programme: RetailProgramme, ledger: Ledger
    ) -> None:
        self._instrument = instrument
        self._symbol = instrument.symbol
        self._rules = rules
        self._programme = programme
        self._ledger = ledger

    @property
    def x(self) -> Decimal:
        """The retail share of the whole market that this month's cap rests on."""
        share = self._programme.shares.rows.get((self._symbol,))
        return self._rules.rlp_retail_share / 100 if share is None or share.x is None else share.x

    def is_over_cap(self, firm: str) -> bool:
        usage = self._programme.usage.rows.get((month_of(self._ledger.day), firm, self._symbol))
        return usage is not None and usage.is_over_cap()

    def count_trade(self, buy: Order, sell: Order, quantity: int) -> None:
        """The trade that the ledger has just numbered."""
        self._count(buy, sell, quantity, self._is_customers(buy, sell, self._ledger.numbers.trade))

    def count_bust(self, bust: TradeBusted) -> None:
        is_customers = self._is_customers(bust.buy, bust.sell, bust.id)
        if bust.new_id is not None and bust.kind is TradeKind.RLP:
            self._programme.by_customer.put((str(bust.new_id),), is_customers)
        self._count(bust.buy, bust.sell, bust.new_quantity - bust.quantity, is_customers)

    def count_benefit(self, retail: Order, contracts: int, gain: Price) -> None:
        """`gain` is the sum, over those contracts, of the price saved."""
        key = (month_of(self._ledger.day), retail.firm, self._symbol, retail.account)
        benefit = self._programme.benefits.edit(key)
        benefit.orders += benefit.last_order != retail.id
        benefit.last_order = retail.id
        benefit.contracts += contracts
        benefit.amount += Decimal(gain).scaleb(-self._instrument.ticks.scale) * self._instrument.multiplier

    def take_changed_totals(self) -> list[RlpTotal]:
        """The whole day's figures of each firm whose RLP trades have changed since they were last taken."""
        ledger, symbol, unpublished = self._ledger, self._symbol, self._programme.unpublished
        quantities: dict[str, list[int]] = {
            key[1]: [] for key in sorted(unpublished.rows) if key[0] == symbol
        }
        for trade_id in ledger.trade_ids.get(symbol, ()) if quantities else ():
            trade = ledger.trades[trade_id]
            rlp = _rlp_of(*ledger.parties(trade))
            if trade.quantity and rlp is not None and rlp.firm in quantities:
                quantities[rlp.firm].append(trade.quantity)
        for firm in quantities:
            unpublished.drop((symbol, firm))
        return [RlpTotal(symbol, firm, sum(traded), len(traded)) for firm, traded in quantities.items()]

    def end_day(self) -> None:
        share = self._programme.shares.edit((self._symbol,))
        if share.total_today:
            share.daily_shares += Decimal(share.retail_today) / share.total_today
            share.days += 1
        share.retail_today = share.total_today = 0
        if (self._ledger.day + timedelta(days=1)).day == 1 and share.days:
            share.x = share.daily_shares / share.days
            share.daily_shares, share.days = Decimal(0), 0

    def _count(self, buy: Order, sell: Order, quantity: int, is_customers: bool) -> None:
        """Volume counts by sides. A firm's own side of an RLP trade is left out, but a customer's is not."""
        rlp = _rlp_of(buy, sell)
        volume = quantity if rlp is not None and not is_customers else 2 * quantity
        share = self._programme.shares.edit((self._symbol,))
        market = self._programme.markets.edit((month_of(self._ledger.day), self._symbol))
        share.total_today += volume
        market.volume = max(market.volume + volume, 0)  # A busted trade may be older than this tally.
        for order in (buy, sell):
            if is_retail(order):
                share.retail_today += quantity
                self._usage(order.firm).retail_volume += quantity
        if rlp is not None:
            retail = sell if rlp is buy else buy
            market.rlp_volume = max(market.rlp_volume + volume, 0)
            self._usage(retail.firm).rlp_volume += volume
            self._count_fees(rlp, retail, quantity, is_customers)
            self._programme.unpublished.put((self._symbol, rlp.firm), True)

    def _count_fees(self, rlp: Order, retail: Order, quantity: int, is_customers: bool) -> None:
        firms = self._programme.firms
        if is_customers:
            self._usage(rlp.firm).fees_received += quantity * firms[rlp.firm].rlp_customer_fee
        if rlp.firm != retail.firm:
            fee = quantity * firms[retail.firm].rlp_provider_fee
            self._usage(retail.firm).fees_received += fee
            self._usage(rlp.firm).fees_paid += fee

    def _is_customers(self, buy: Order, sell: Order, trade_id: int) -> bool:
        """Whether a customer provided the trade's RLP side. The first answer is kept."""
        rlp, table, key = _rlp_of(buy, sell), self._programme.by_customer, (str(trade_id),)
        if rlp is None or (customer := self._programme.firms[rlp.firm].rlp_customer) is None:
            return False
        if key not in table.rows:
            table.put(key, rlp.account == customer)
        return table.rows[key]

    def _usage(self, firm: str) -> Usage:
        usage = self._programme.usage.edit((month_of(self._ledger.day), firm, self._symbol))
        usage.x, usage.y = self.x, self._rules.rlp_market_share / 100
        return usage


def _rlp_of(buy: Order, sell: Order) -> Order | None:
    return buy if buy.type is OrderType.RLP else sell if sell.type is OrderType.RLP else None
