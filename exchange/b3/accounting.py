"""Keeps one instrument's RLP tallies as it trades."""

from datetime import timedelta
from decimal import Decimal

from exchange.b3.programme import RetailProgramme, month_of
from exchange.b3.state import Usage
from exchange.events import RlpTotal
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
        """Volume counts by sides. A firm's own side of an RLP trade is left out, but a customer's is not."""
        share = self._programme.shares.edit((self._symbol,))
        for order, other in ((buy, sell), (sell, buy)):
            if order.type is OrderType.RLP:
                self._count_rlp(order, other, quantity)
            if order.type is not OrderType.RLP or self._is_customers(order):
                share.total_today += quantity
            if is_retail(order):
                share.retail_today += quantity
                self._usage(order.firm).retail_volume += quantity

    def count_benefit(self, retail: Order, contracts: int, gain: Price) -> None:
        """`gain` is the sum, over those contracts, of the price saved."""
        key = (month_of(self._ledger.day), retail.firm, self._symbol, retail.account)
        benefit = self._programme.benefits.edit(key)
        benefit.orders += benefit.last_order != retail.id
        benefit.last_order = retail.id
        benefit.contracts += contracts
        benefit.amount += Decimal(gain).scaleb(-self._instrument.ticks.scale) * self._instrument.multiplier

    def take_day_totals(self) -> list[RlpTotal]:
        table = self._programme.day_totals
        totals = {key: total for key, total in sorted(table.rows.items()) if key[0] == self._symbol}
        for key in totals:
            table.drop(key)
        return [
            RlpTotal(symbol, firm, total.quantity, total.trades) for (symbol, firm), total in totals.items()
        ]

    def end_day(self) -> None:
        share = self._programme.shares.edit((self._symbol,))
        if share.total_today:
            share.daily_shares += Decimal(share.retail_today) / share.total_today
            share.days += 1
        share.retail_today = share.total_today = 0
        if (self._ledger.day + timedelta(days=1)).day == 1 and share.days:
            share.x = share.daily_shares / share.days
            share.daily_shares, share.days = Decimal(0), 0

    def _count_rlp(self, rlp: Order, retail: Order, quantity: int) -> None:
        firms, usage = self._programme.firms, self._usage(retail.firm)
        usage.rlp_volume += quantity
        if self._is_customers(rlp):
            usage.rlp_volume += quantity
            self._usage(rlp.firm).fees_received += quantity * firms[rlp.firm].rlp_customer_fee
        if rlp.firm != retail.firm:
            fee = quantity * firms[retail.firm].rlp_provider_fee
            usage.fees_received += fee
            self._usage(rlp.firm).fees_paid += fee
        total = self._programme.day_totals.edit((self._symbol, rlp.firm))
        total.quantity += quantity
        total.trades += quantity > 0

    def _is_customers(self, rlp: Order) -> bool:
        return rlp.account == self._programme.firms[rlp.firm].rlp_customer

    def _usage(self, firm: str) -> Usage:
        usage = self._programme.usage.edit((month_of(self._ledger.day), firm, self._symbol))
        usage.x, usage.y = self.x, self._rules.rlp_market_share / 100
        return usage
