"""What must hold of RLP orders on any flow. The lit book is rebuilt from the events alone."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from random import Random

from exchange import commands, events
from exchange.errors import Refusal
from exchange.orders import BUY, AccountType, OrderType, Place, Validity, is_retail
from tests.support import b3
from tests.support.core import Desk, Venue
from tests.support.encoding import Encoding

PROVIDERS = {"A": "A", "B": "AB", "C": "C", "D": ""}


def run(kind, seed, steps):
    dice = Random(seed)
    groups, instruments, firms = b3.listings({name: dice.choice(each) for name, each in b3.OPTIONS.items()})
    venue = kind(groups, instruments, firms=firms)
    for _ in range(steps):
        with suppress(Refusal):
            b3.act(Desk(venue, "S"), dice)
    return venue


class WatchedVenue(Venue):
    def __init__(self, *listings, firms):
        super().__init__(*listings, firms=firms)
        self.seen, self.orders, self.choices = Counter(), {}, {("A", "out"): False, ("C", "in"): True}

    def execute(self, command):
        first, worded = len(self.log), super().execute(command)
        if isinstance(command, commands.ChooseRlp):
            self.choices[command.firm, command.account] = command.takes_part
        cause = type(command).__name__
        for event in self.log[first:]:
            if isinstance(event, events.Restated):
                cause = event.reason
            if isinstance(event, events.Trade):
                self.check(event, cause)
                self.orders |= {event.buy.id: event.buy, event.sell.id: event.sell}
            elif hasattr(event, "order"):
                self.orders[event.order.id] = event.order
        self.orders = {order.id: order for order in self.orders.values() if order.leaves}
        return worded

    def takes_part(self, order):
        return self.choices.get((order.firm, order.account), order.firm != "C")

    def check(self, trade, cause):
        retail, rlp = (trade.buy, trade.sell) if trade.aggressor is BUY else (trade.sell, trade.buy)
        assert retail.type is not OrderType.RLP
        assert (rlp.type is OrderType.RLP) == (trade.kind is events.TradeKind.RLP)
        others = [order for order in self.orders.values() if order.side is rlp.side and order.leaves]
        if rlp.type is not OrderType.RLP:
            hidden = any(o.place is Place.RLP and o.firm in PROVIDERS.get(retail.firm, "") for o in others)
            if hidden and trade.kind is events.TradeKind.CONTINUOUS and is_retail(retail):
                self.seen["opted out"] += not self.takes_part(retail)
                self.seen["client first"] += self.takes_part(retail) and rlp.firm == retail.firm
            return
        assert trade.aggressor is not None
        assert is_retail(retail)
        assert self.takes_part(retail)
        assert rlp.firm in PROVIDERS[retail.firm]
        assert retail.accepts(trade.price)
        lit = [order for order in others if order.place is Place.BOOK]
        sign = 1 if retail.side is BUY else -1
        assert all(sign * order.price >= sign * trade.price for order in lit)
        passed = [order for order in lit if order.price == trade.price]
        clients = {order.firm for order in passed if order.account_type is AccountType.CLIENT}
        assert not clients & {retail.firm, rlp.firm}
        self.seen.update([cause, retail.side, retail.validity, "passed" if passed else "alone"])
        self.seen.update(["consolidated"] * (rlp.firm != retail.firm) + ["iceberg"] * bool(retail.peak))


def test_it_meets_only_its_own_flow_at_no_worse_a_price_and_behind_its_clients():
    seen = sum((run(WatchedVenue, seed, 400).seen for seed in range(80)), Counter())
    cases = ["NewOrder", "Replace", "stop triggered", "swept to the lit book", "buy", "sell", "iceberg"]
    cases += [Validity.IOC, Validity.FOK, "passed", "alone", "consolidated", "opted out", "client first"]
    assert [case for case in cases if seen[case] < 5] == [], seen


class PublishedVenue(Venue):
    def __init__(self, *listings, firms):
        super().__init__(*listings, firms=firms)
        self.encoder = Encoding(self.exchange, 1)
        self.encoder.start(self.now)

    def publish(self, first):
        self.encoder.encode(self.log[first:], self.now)
        packets = self.encoder.flush(self.exchange.take_changes().markets, self.now, self.now)
        return packets, list(self.encoder.refresh(self.now, self.now))


class TwinVenue(PublishedVenue):
    """Until an RLP order trades, repeats each command on a twin that never hears of RLP orders."""

    def __init__(self, *listings, firms):
        super().__init__(*listings, firms=firms)
        self.twin, self.compared, self.has_traded = PublishedVenue(*listings, firms=firms), 0, False

    def execute(self, command):
        first, worded = len(self.log), super().execute(command)
        self.has_traded |= any(getattr(e, "kind", None) is events.TradeKind.RLP for e in self.log[first:])
        if not self.has_traded:
            self.twin.now, twins_first = self.now, len(self.twin.log)
            self.repeat(command)
            assert self.publish(first) == self.twin.publish(twins_first)
            self.compared += any(order.place is Place.RLP for order in self.exchange.markets["S"].orders())
        return worded

    def repeat(self, command):
        if isinstance(command, commands.Replace | commands.Cancel):
            order = self.exchange.ledger.orders[command.order_id]
            if order.type is not OrderType.RLP:
                self.twin.execute(replace(command, order_id=self.twin.ids[order.client_id]))
        elif getattr(command, "type", None) is not OrderType.RLP:
            self.twin.execute(command)


def test_the_feed_is_the_same_without_it_until_it_trades():
    venues = [run(TwinVenue, seed, 100) for seed in range(100)]
    assert sum(venue.compared for venue in venues) > 1000
    assert sum(venue.has_traded for venue in venues) > 20
