"""What must hold whatever brokers, the LP, the operator and the clock do."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import time, timedelta
from decimal import Decimal
from random import Random

import msgspec
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from exchange import commands, events
from exchange.errors import Refusal
from exchange.orders import BUY, SELL, Status, Validity
from exchange.schedule import MINUTE, Phase, Schedule
from exchange.warrants.rules import WarrantRules
from exchange.warrants.state import Tally
from tests.support.core import Venue, Warrant, listed
from tests.support.encoding import Encoding
from venuewire.feed import FeedBook, FeedDecoder

CENT = 10  # In the scale of a 0.01 tick.
SCHEDULE = Schedule(((time(8), Phase.PRE_OPEN), (time(9), Phase.CONTINUOUS), (time(23), Phase.CLOSED)))
SETTINGS = st.fixed_dictionaries(
    {
        "rfe": st.booleans(),
        "reserve_if_top_outside_quote": st.booleans(),
        "phase": st.sampled_from([Phase.CONTINUOUS, Phase.PRE_OPEN]),
        "schedule": st.sampled_from([None, None, SCHEDULE]),
        "afq_repeat": st.sampled_from([0, 90 * MINUTE]),
    }
)
WEIGHTS = {"order": 40, "quote": 20, "replace": 10, "cancel": 4, "cross": 2, "one side": 3, "withdraw": 1}
WEIGHTS |= {"halt": 1, "resume": 5, "phase": 5, "wait": 8}


def act(warrant, dice):
    """One random step. Prices are few, so that orders meet."""
    choose, venue = dice.choice, warrant.venue

    def price(low=6, high=18):
        return f"0.{dice.randint(low, high):02}"

    def terms():
        tomorrow = venue.exchange.ledger.day + timedelta(days=1)
        plain = {"price": price()}
        return {"quantity": dice.randint(1, 20)} | choose(
            [
                *[plain] * 5,
                {},
                {"price": "0.105"},
                {"validity": Validity.AT_OPENING},
                {"stop": price()},
                plain | {"stop": price()},
                *[plain | {"peak": dice.randint(1, 5)}] * 2,
                plain | {"validity": Validity.GTD, "expires": tomorrow},
            ]
        )

    def side(low, high):
        return choose([None, 0, *[(dice.randint(1, 60), price(low, high))] * 14])

    resting = [order for order in warrant.market.orders() if not order.is_quote]
    match dice.choices(list(WEIGHTS), list(WEIGHTS.values()))[0]:
        case "order":
            warrant.enter(choose([BUY, SELL]), **terms())
        case "quote":
            warrant.quote(side(7, 12), side(12, 17))
        case "replace" if resting:
            order = choose(resting)
            same_price = {"price": venue.price(warrant.symbol, order.price)}
            warrant.replace(order.client_id, **terms() | choose([{}, same_price]))
        case "cancel" if resting:
            warrant.cancel(choose(resting).client_id)
        case "cross":
            warrant.cross(5, price(10, 14))
        case "one side":
            warrant.quote(0, 0)
            warrant.one_side(quoted := choose([BUY, SELL]))
            warrant.quote(**{"bid": side(7, 12)} if quoted is BUY else {"ask": side(12, 17)})
        case "withdraw":
            choose([warrant.withdraw, warrant.cancel_quotes])()
        case "halt":
            warrant.halt()
        case "resume":
            venue.execute(commands.Resume("G", warrant.symbol, choose([None, venue.now + 3_000_000])))
        case "phase":
            warrant.change_phase(choose([*["continuous"] * 8, "pre_open", "pre_open", "halted", "closed"]))
        case "wait":
            warrant.advance(choose([*[0.2, 0.6, 5] * 4, 3600, 86_400]))


def play(venue, dice):
    warrants = [Warrant(venue, "W")] * 4 + [Warrant(venue, "V")]
    for _ in range(150):
        with suppress(Refusal):
            act(dice.choice(warrants), dice)
    return venue


class Quote:
    """The LP's quote as the LP itself would know it, from what it sent and what was filled."""

    def __init__(self):
        self.sides = {}  # Each side's price and open size.
        self.one_side = None
        self.rfe_deadline = None

    def set(self, entry):
        for side, price, size in (
            (BUY, entry.bid_price, entry.bid_size),
            (SELL, entry.ask_price, entry.ask_size),
        ):
            if size is not None:
                self.sides[side] = [int(price * 100) * CENT if size else None, size]
        self.fill(None, 0)
        if len(self.sides) == 2:
            self.one_side = None

    def fill(self, side, quantity):
        if quantity:
            self.sides[side][1] -= quantity
        self.sides = {side: quote for side, quote in self.sides.items() if quote[1]}

    def bounds(self):
        bid, ask = (self.sides.get(side, [None])[0] for side in (BUY, SELL))
        if bid and self.one_side is BUY:
            ask = bid + (2 if bid < 10 * CENT else 4) * CENT
        if ask and self.one_side is SELL:
            bid = CENT
        return (bid, ask) if bid and ask else None


class AuditedVenue(Venue):
    """Checks every command, those that the clock causes included."""

    def __init__(self, rules, reached):
        super().__init__(*listings(rules))
        self.rfe, self.reached = rules["rfe"], reached
        self.quotes = {symbol: Quote() for symbol in self.exchange.markets}
        self.filled, self.waiting = Counter(), {}
        self.encoder, self.decoder, self.feed = Encoding(self.exchange, 1), FeedDecoder(), FeedBook()
        self.encoder.start(self.now)

    def execute(self, command):
        before, first = self.snapshot(), len(self.log)
        try:
            worded = super().execute(command)
        except Refusal:
            self.reached["refusal"] += 1
            assert self.snapshot() == before
            raise
        happened, changes = self.log[first:], self.exchange.take_changes()
        self.check_lp(command, happened)
        self.check_quantities(happened)
        self.check_changes(before, changes)
        self.check_feed(happened, changes.markets)
        self.reached.update(word for event in worded for word in event if isinstance(word, str))
        self.reached.update(market.state.trading for market in changes.markets)
        return worded

    def snapshot(self):
        encode, exchange = msgspec.msgpack.encode, self.exchange
        orders = {order.id: encode(order) for order in exchange.ledger.orders.saved()}
        markets = {
            symbol: (
                encode([market.state, market.tally(self.now), replace(market.lp, tally=Tally())]),
                market.depth(99),
            )
            for symbol, market in exchange.markets.items()
        }
        return (
            orders,
            markets,
            encode(exchange.ledger.numbers),
            exchange.deadline(),
            exchange.groups["G"].phase,
        )

    def check_lp(self, command, happened):
        match command:
            case commands.BulkQuote(entries=[entry]) if not happened[0].refused:
                self.quotes[entry.symbol].set(entry)
                self.quotes[entry.symbol].rfe_deadline = None
            case commands.StartOneSide():
                self.quotes[command.symbol].one_side = command.side
            case commands.CancelQuotes():
                self.quotes[command.symbol].sides = {}
            case commands.WithdrawQuotes() | commands.EndDay():
                for quote in self.quotes.values():
                    quote.sides = {}
        for quote in self.quotes.values():
            if quote.rfe_deadline == self.now:
                quote.rfe_deadline = None
        auction_bounds = {}  # An auction completes within the bounds that it began with.
        for event in happened:
            match event:
                case events.Trade():
                    self.check_trade(command, event, auction_bounds)
                case events.RequestForExecution(symbol):
                    assert self.rfe and self.quotes[symbol].rfe_deadline is None
                    self.quotes[symbol].rfe_deadline = self.now + 600_000
                case events.Cancelled(order) if self.waiting.get(order.symbol) == [order.id]:
                    self.quotes[order.symbol].rfe_deadline = None
                    self.reached["the last waiting order left"] += 1
                case events.PhaseChanged(phase=Phase.CLOSED):
                    self.quotes = {symbol: Quote() for symbol in self.quotes}
        for symbol, market in self.exchange.markets.items():
            quote, is_open = self.quotes[symbol], market.state.trading == "open"
            assert market.bounds() == quote.bounds()
            self.waiting[symbol] = list(market.waiting) if is_open else []
            if not is_open and market.state.reason != "resuming":
                quote.rfe_deadline = None
            if is_open:
                assert quote.bounds(), "open without the LP"
                self.check_nothing_left_to_trade(market, *quote.bounds())

    def check_trade(self, command, trade, auction_bounds):
        quote = self.quotes[trade.symbol]
        bounds = quote.bounds()
        if trade.kind.endswith("auction"):
            bounds = auction_bounds.setdefault(trade.symbol, bounds)
        assert bounds and bounds[0] <= trade.price <= bounds[1]
        assert (trade.sell.price or 0) <= trade.price <= (trade.buy.price or trade.price)
        assert trade.price % CENT == 0 and trade.quantity > 0
        if self.rfe:
            assert quote.rfe_deadline is None, "a trade before the answer or the deadline"
            assert not isinstance(
                command, commands.NewOrder | commands.Replace | commands.Cancel | commands.Cross
            )
        for order in (trade.buy, trade.sell):
            if order.is_quote:
                quote.fill(order.side, trade.quantity)
        self.reached[f"trade with one side {quote.one_side}"] += 1
        self.reached[f"trade on {type(command).__name__}"] += 1

    def check_nothing_left_to_trade(self, market, low, high):
        bid, ask = market.book.bids.best(), market.book.asks.best()
        assert not (bid and ask) or max(ask.price or 0, low) > min(bid.price or high, high)

    def check_quantities(self, happened):
        for event in happened:
            if isinstance(event, events.Trade):
                self.filled.update({event.buy.id: event.quantity, event.sell.id: event.quantity})
        markets = self.exchange.markets.values()
        resting = {order.id for market in markets for order in market.orders() if not order.is_quote}
        for order in self.exchange.ledger.orders.saved():
            assert order.filled == self.filled[order.id] <= order.quantity
            assert (order.id in resting) == (order.status is Status.OPEN) == (order.leaves > 0)
            if order.status in (Status.OPEN, Status.FILLED):
                assert order.filled + order.leaves == order.quantity
        for level in (
            level for m in markets for side in (m.book.bids, m.book.asks) for level in side.levels()
        ):
            orders = list(level.orders())
            assert [order.priority for order in orders] == sorted(order.priority for order in orders)
            assert level.first is orders[0] and level.count == len(orders)
            assert level.quantity == sum(order.leaves for order in orders)
            assert level.shown == sum(order.shown for order in orders)
            assert all(
                0 < order.shown <= min(order.peak, order.leaves)
                if order.peak
                else order.shown == order.leaves
                for order in orders
            )

    def check_changes(self, before, changes):
        (old_orders, old_markets, *_), (orders, markets, *_) = before, self.snapshot()
        assert {key for key in orders if orders[key] != old_orders.get(key)} <= {
            order.id for order in changes.orders
        }
        assert {key for key in markets if markets[key] != old_markets[key]} <= {
            market.symbol for market in changes.markets
        }

    def check_feed(self, happened, markets):
        self.encoder.encode(happened, self.now)
        for packet in self.encoder.flush(markets, self.now, self.now):
            self.feed.apply(self.decoder.decode(packet))
        for symbol, market in self.exchange.markets.items():
            view, indicative = self.feed[symbol], market.indicative()
            assert [view.bids, view.asks] == [
                [(price and Decimal(price) / 1000, *rest) for price, *rest in rows]
                for rows in market.depth(10)
            ]
            assert view.indicative == (indicative and (Decimal(indicative.price) / 1000, indicative.quantity))


def listings(rules):
    instruments = [listed("W", lp="ISSUER", reference="0.12"), listed("V", index=2, lp="ISSUER")]
    return [WarrantRules(id="G", **rules)], instruments


def test_the_rules_hold_on_random_flow():
    reached = Counter()

    @settings(derandomize=True, deadline=None, max_examples=80, suppress_health_check=list(HealthCheck))
    @given(SETTINGS, st.integers(0, 2**32))
    def run(rules, seed):
        audited = play(AuditedVenue(rules, reached), Random(seed))
        assert play(Venue(*listings(rules)), Random(seed)).log == audited.log

    run()

    states = {"call", "open", "reserved", "halted", "closed", "no LP", "outside collars", "manual", "day"}
    trades = {"continuous", "opening auction", "auction", "cross", "valuation"}
    trades |= {f"trade with one side {side}" for side in (None, BUY, SELL)}
    trades |= {f"trade on {name}" for name in ("NewOrder", "Replace", "BulkQuote", "Wake", "Resume")}
    others = {*"MSACXR", "request for execution", "stop triggered", "expired", "cancelled", "refusal"}
    assert {name for name in states | trades | others if not reached[name]} == set()
    assert reached["trade"] > 1000
