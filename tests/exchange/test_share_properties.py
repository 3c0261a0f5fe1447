"""The lit and mid-point books against a plain model, and what must hold whatever happens in them."""

import sys
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from itertools import takewhile
from random import Random

import pytest
from msgspec import msgpack

from exchange import commands, events
from exchange.errors import ErrorCode, Refusal
from exchange.orders import (
    BUY,
    NO_INSTRUCTIONS,
    SELL,
    Instructions,
    OrderType,
    Place,
    Side,
    StpRule,
    Validity,
)
from exchange.schedule import Phase
from tests.support import share_flow
from tests.support.core import Desk, Venue
from tests.support.encoding import Encoding
from tests.support.plain_book import TICK
from tests.support.plain_market import Broken, PlainMarket
from venuewire.feed import FeedBook, FeedDecoder

SEEDS, STEPS = 80, 250
WALL = 1_772_400_000_000_000


def money(price):
    return price and Decimal(price) / 1000


class ComparedVenue(Venue):
    """Gives every command to the model too, those that the clock causes included."""

    def __init__(self, rules, seen):
        groups, instruments = share_flow.listings(rules)
        super().__init__(groups, instruments)
        self.market, self.seen = self.exchange.markets["S"], seen
        self.model = PlainMarket(groups[0], instruments[0], self.exchange.ledger.day, seen)
        self.encoder, self.decoder, self.feed = Encoding(self.exchange, 1), FeedDecoder(), FeedBook()
        self.encoder.start(self.now)
        self.publish([])

    def execute(self, command):
        try:
            expected = self.model.execute(command, self.now)
        except Broken as broken:
            raise self.check_refusal(command, *broken.args) from None
        first, depth = len(self.log), self.market.depth(99)
        try:
            worded = super().execute(command)
        except Refusal as refusal:
            raise AssertionError(f"{command} breaks no rule, but was refused: {refusal.text}") from None
        happened = self.log[first:]
        trades = [event for event in happened if isinstance(event, events.Trade)]
        assert list(map(plain_trade, trades)) == expected, command
        self.check_books(command)
        self.check_dark_trades(command, happened, depth)
        self.check_feed(command, trades, self.publish(happened))
        self.note(command, trades)
        return worded

    def snapshot(self):
        resting = [order.id for order in self.market.orders()]
        return msgpack.encode(self.exchange.save()), resting, self.market.depth(99), self.exchange.deadline()

    def check_refusal(self, command, codes):
        before = self.snapshot()
        with pytest.raises(Refusal) as caught:
            self.exchange.execute(command, self.now)
        refusal = caught.value
        assert refusal.code in codes, (command, refusal.text)
        assert self.snapshot() == before
        assert self.publish([]) == []
        self.seen[refusal.code] += 1
        return refusal

    def check_books(self, command):
        market, model = self.market, self.model
        assert market.state.trading == model.state, command
        assert money(market.state.reference) == model.book.reference
        orders = list(market.orders())
        assert {o.id: (o.place, o.type, money(o.price), o.quantity, o.leaves) for o in orders} == {
            o.id: (o.place, o.type, o.price, o.quantity, o.leaves) for o in model.book.orders
        }, command
        for side in Side:
            lit = [(order.id, order.shown) for order in market.book.side(side).orders()]
            assert lit == [(order.id, order.shown) for order in model.book.queue(side)], command
            dark = [order.id for order in orders if order.place is Place.DARK and order.side is side]
            assert dark == [order.id for order in model.dark.queue(side)], command

    def check_dark_trades(self, command, happened, depth):
        """Judged on the exchange's own reports and displayed book, with no help from the model."""
        dark = [event for event in happened if isinstance(event, events.Trade) and event.kind == "dark"]
        # A mid-point order meets the lit book as it was. Once it sweeps, the book as it ends up counts.
        before_sweep = takewhile(lambda event: not isinstance(event, events.Restated), happened)
        early = list(before_sweep) if kind(command) in ("dark", "sweep") else []
        for trade in dark:
            assert trade.price == midpoint(depth if trade in early else self.market.depth(99))
            assert (trade.sell.price or 0) <= trade.price <= (trade.buy.price or trade.price)
            for order in (trade.buy, trade.sell):
                traded = trade.quantity
                if order.side is trade.aggressor and not order.instructions.minimum_per_fill:
                    traded = sum(each.quantity for each in dark if order.id in (each.buy.id, each.sell.id))
                assert traded >= min(order.minimum, order.leaves + trade.quantity)
                if order.minimum:
                    self.seen["MES" if order.instructions.minimum_per_fill else "MAQ"] += 1
            self.seen["half tick"] += money(trade.price) % TICK > 0
            self.seen["dark trade under the cap"] += self.market.is_volume_capped

    def publish(self, happened):
        self.encoder.encode(happened, self.now)
        packets = self.encoder.flush(self.exchange.take_changes().markets, self.now, WALL)
        for packet in packets:
            self.feed.apply(self.decoder.decode(packet))
        return packets

    def check_feed(self, command, trades, packets):
        view, model = self.feed["S"], self.model
        for side, levels in ((BUY, view.bids), (SELL, view.asks)):
            assert [level[:3] for level in levels] == model.book.displayed(side)[:10]
        assert view.indicative == (model.book.auction() if model.state == "call" else None)
        assert view.collars == model.collars
        if kind(command) == "dark" and not trades:
            # No packet, so no sequence number is used, and no later byte can differ either.
            assert packets == []
            self.seen["unseen dark order"] += 1

    def note(self, command, trades):
        self.seen.update(trade.kind for trade in trades)
        self.seen.update((trade.kind, self.model.phase) for trade in trades)
        if isinstance(command, commands.NewOrder):
            self.seen[kind(command), command.validity] += 1


def kind(command):
    """Of the order that the command enters or replaces, if any."""
    terms = command.terms if isinstance(command, commands.Replace) else command
    if not isinstance(terms, commands.NewOrder):
        return None
    if terms.type is not OrderType.MIDPOINT:
        return terms.type
    return "sweep" if (terms.instructions or NO_INSTRUCTIONS).sweep else "dark"


def plain_trade(trade):
    name = "auction" if trade.kind.endswith("auction") else trade.kind
    return trade.buy.id, trade.sell.id, trade.quantity, money(trade.price), name, trade.aggressor


def midpoint(depth):
    bid, ask = (next((price for price, *_ in rows if price), None) for rows in depth)
    return bid and ask and (bid + ask) / 2


def play(seed, seen):
    dice = Random(seed)
    rules = {name: dice.choice(values) for name, values in share_flow.OPTIONS.items()}
    desk = Desk(ComparedVenue(rules, seen), "S")
    for _ in range(STEPS):
        with suppress(Refusal):
            share_flow.act(desk, dice)


DAY, GTD, GTC, IOC, FOK, _ = Validity
FEATURES = {
    *((type, each) for type in ("limit", "market", "market-to-limit") for each in (DAY, GTD, GTC, IOC, FOK)),
    *((type, each) for type in ("stop", "stop-limit") for each in (DAY, GTD, GTC)),
    *(("dark", each) for each in (DAY, IOC, FOK)),
    *(("sweep", each) for each in (DAY, GTD, GTC, IOC)),
    *(("sent to the book", type) for type in ("stop", "stop-limit", "mid-point")),
    *(("replace", p, time) for p in ("book", "stops", "dark") for time in ("keeps time", "loses time")),
    *(("outlived the day", each) for each in (GTD, GTC)),
    *(("dark self-trade", victim) for victim in ("incoming", "resting")),
    *StpRule,
    *("opening auction", "auction", ("continuous", Phase.TRADE_AT_LAST), "timed call ended"),
    *("new slice", "resting market order", "market-to-limit in an auction"),
    *("MAQ", "MES", "MAQ met by several", "skipped for a minimum", "minimum fell", "half tick"),
    *("resting dark order as incoming", "dark trade under the cap", "unseen dark order"),
    *(ErrorCode.WRONG_PHASE, ErrorCode.OUTSIDE_BAND, ErrorCode.OUTSIDE_DAILY_LIMIT, ErrorCode.VOLUME_CAP),
    *(ErrorCode.WOULD_START_CALL, ErrorCode.NO_OPPOSITE_PRICE, ErrorCode.NOT_CLOSING_PRICE),
    *(ErrorCode.EXECUTABLE_STOP, ErrorCode.DARK_INSTRUCTION, ErrorCode.UNKNOWN_ORDER),
}


def test_both_books_match_the_plain_model_on_random_flow():
    seen = Counter()
    for seed in range(SEEDS):
        try:
            play(seed, seen)
        except (Exception, pytest.fail.Exception) as error:
            error.add_note(f"with seed {seed}")
            raise
    assert {feature for feature in FEATURES if not seen[feature]} == set()
    assert min(seen["dark"], seen["continuous"]) > 500


# What resting dark orders cost the lit book


def crowded_share(count, reason):
    """A lit book of 0.98 to 1.02, beside dark orders that cannot trade."""
    desk = Desk(Venue(*share_flow.listings({})), "S")
    desk.buy(100, "0.98")
    desk.sell(100, "1.02")
    dark = {"type": OrderType.MIDPOINT, "instructions": Instructions(dark=True)}
    for number in range(count):
        if reason == "their limits":
            desk.enter(*((BUY, 10, "0.90"), (SELL, 10, "1.10"))[number % 2], **dark)
        elif number < 5:
            desk.sell(10, **dark)
        else:
            desk.buy(1000, minimum=1000, **dark)
    assert sum(order.place is Place.DARK for order in desk.market.orders()) == count
    return desk


def lines_run(action):
    lines = 0

    def trace(frame, event, argument):
        nonlocal lines
        lines += event == "line"
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(previous)
    return lines


def costs(desk):
    """Of an order behind the best, one at the best, and one that trades."""
    orders = [desk.terms("L", BUY, 1, price) for price in ("0.97", "0.98", "1.02")]
    exchange, now = desk.venue.exchange, desk.venue.now
    return [lines_run(lambda terms=terms: exchange.execute(terms, now)) for terms in orders]


@pytest.mark.parametrize("reason", ["their limits", "their minimums"])
def test_dark_orders_that_cannot_trade_cost_a_lit_order_nothing(reason):
    crowded, empty = costs(crowded_share(10_000, reason)), costs(crowded_share(0, reason))
    assert all(0 < cost <= usual for cost, usual in zip(crowded, empty, strict=True)), (crowded, empty)
