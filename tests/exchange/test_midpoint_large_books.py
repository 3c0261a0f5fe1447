"""Deep dark books: they trade as the plain model does, and those that stand cost little as they grow."""

from collections import Counter
from contextlib import suppress
from decimal import Decimal
from random import Random

import pytest

from exchange.errors import Refusal
from exchange.midpoint import tree
from exchange.orders import BUY, SELL, AccountType, Place, Validity
from tests.exchange.test_share_properties import ComparedVenue, lines_run
from tests.support.share import Share, dark_trade, new_share, pegged, trades


def cents(dice, low, high):
    return f"{dice.randint(low, high) / 100:.2f}"


# Against the plain model


def play(seed, seen):
    """Each seed has its own few sizes and its own habits, so that many of its orders stand."""
    dice = Random(seed)
    share = Share(ComparedVenue({}, seen), "S")
    sizes = {side: dice.sample(range(1, 60), dice.choice([1, 2, 20])) for side in (BUY, SELL)}
    minimums, all_or_none, per_fill, limits = (dice.choice([0.3, 0.9, 1]) for _ in range(4))

    def limit():
        return cents(dice, 95, 105) if dice.random() < limits else None

    def enter():
        side = dice.choice([BUY, SELL])
        quantity = dice.choice(sizes[side])
        terms = {"validity": dice.choice([Validity.DAY] * 12 + [Validity.IOC, Validity.FOK])}
        if dice.random() < minimums:
            least = quantity if dice.random() < all_or_none else dice.randint(1, quantity)
            terms |= {"minimum": least, "mes": dice.random() < per_fill}
        if dice.random() < 0.2:
            terms |= {"account_type": AccountType.HOUSE, "stp": True}
        share.enter(side, quantity, limit(), **pegged(**terms))

    def change():
        if dark := [order for order in share.market.orders() if order.place is Place.DARK]:
            order = dice.choice(dark)
            same = {"instructions": order.instructions, "account_type": order.account_type}
            same |= {"minimum": order.minimum or None}
            share.dark_replace(order.client_id, dice.choice(sizes[order.side]), limit(), **same)

    def move():
        for order in list(share.market.book.asks.orders()):
            if dice.random() < 0.7:
                return share.replace(order.client_id, 1, cents(dice, 100, 120))
            return share.cancel(order.client_id)
        return share.sell(1, cents(dice, 100, 120))

    def cap():
        share.set_volume_cap(dice.random() < 0.3)

    share.buy(1, "0.90")
    for action in dice.choices([enter, change, move, cap], [30, 4, 10, 1], k=200):
        with suppress(Refusal):
            action()


def test_a_deep_tree_matches_the_plain_model(monkeypatch):
    monkeypatch.setattr(tree, "WIDTH", 3)
    seen = Counter()
    for seed in range(25):
        play(seed, seen)
    assert seen["resting dark order as incoming"] > 200
    assert all(
        seen[feature] for feature in ("minimum fell", "MAQ met by several", "dark trade under the cap")
    )
    assert all(seen["dark self-trade", victim] for victim in ("incoming", "resting"))


def test_the_one_order_that_can_trade_is_found_among_many_woken():
    share = new_share()
    share.buy(1, "9.90")
    for number in range(200):
        share.dark_buy(900 if number == 150 else 1000, minimum=900 if number == 150 else 1000)
    for _ in range(200):
        share.dark_sell(450, minimum=450)
    assert trades(share.sell(1, "10.10")) == [dark_trade(450, "152", "202"), dark_trade(450, "152", "203")]


# What a standing book costs. The midpoint moves between 9.92 and 10.08.

BELOW, PASSED, ABOVE = (900, 980), (990, 1010), (1020, 1100)


def orders(sizes, limits=None, whole=False, **more):
    def terms(dice):
        quantity = dice.choice(sizes)
        minimum = {"minimum": quantity} if whole else {}
        return {"quantity": quantity, "price": limits and cents(dice, *limits), **minimum, **more}

    return terms


def either(*kinds):
    return lambda dice: dice.choice(kinds)(dice)


SMALL, LARGE, VAST = range(1, 500), range(1000, 9000), range(10**8, 10**9)
MIXED = "limits for some and an MES for others"
SHAPES = {
    "limits out of reach": (orders(SMALL, BELOW), orders(SMALL, ABOVE)),
    "one side's limits passed": (orders(SMALL, PASSED), orders(SMALL, ABOVE)),
    "both sides' limits passed in turn": (orders(SMALL, (990, 1000)), orders(SMALL, (1001, 1010))),
    "an MES": (orders(LARGE, PASSED, whole=True, mes=True), orders(SMALL, PASSED)),
    "an MES and no limits": (orders(LARGE, whole=True, mes=True), orders(SMALL)),
    "an MAQ above the whole side": (orders(VAST, PASSED, whole=True), orders(SMALL, PASSED)),
    "an MAQ that no fills add up to": (orders([1000], whole=True), orders([300, 450], whole=True)),
    "an MAQ between one fill and two": (
        orders(range(1000, 1100), PASSED, whole=True),
        orders(range(600, 700), PASSED, whole=True),
    ),
    MIXED: (
        either(orders(LARGE, PASSED, whole=True, mes=True), orders(LARGE, BELOW)),
        either(orders(SMALL, PASSED), orders(LARGE, ABOVE)),
    ),
    "the volume cap": (orders(SMALL, PASSED), orders(LARGE, PASSED)),
}


def work(shape, count):
    """Lines run for moves, a lost side, a halt, and dark orders that come, change and go."""
    dice, kinds = Random(1), dict(zip((BUY, SELL), SHAPES[shape], strict=True))
    share = new_share(instrument={"lis_threshold": Decimal(10_000)})
    is_capped = shape == "the volume cap"

    def enter(side):
        terms = kinds[side](dice)
        command = share.terms("D", side, terms.pop("quantity"), terms.pop("price"), **pegged(**terms))
        return share.venue.execute(command), command

    def rounds():
        for number in range(20):
            share.sell(1, "10.20")
            ask = str(share.venue.entered)
            for _ in range(3):
                share.replace(ask, 1, cents(dice, 1004, 1036))
            _, command = enter(SELL if is_capped or number % 2 else BUY)
            share.dark_replace("D", command.quantity + 1, command.price)
            share.cancel("D")
            share.halt()
            share.resume()
            share.cancel(ask)

    share.buy(1, "9.80")
    for number in range(count):
        enter((BUY, SELL)[number % 2])
    share.set_volume_cap(is_capped)
    lines = lines_run(rounds)
    assert sum(map(len, share.dark_book())) == count
    return lines


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape != MIXED])
def test_ten_times_the_standing_orders_cost_little_more(shape):
    assert work(shape, 4_000) < 1.3 * work(shape, 400)


def test_orders_kept_apart_for_different_reasons_cost_by_the_depth_of_both_trees():
    """Ten times the orders add a third level to two, on each side."""
    assert work(MIXED, 4_000) < (3 / 2) ** 2 * work(MIXED, 400)
