"""Random flow for a share with a lit and a mid-point book.

To add to it, write a function and give it a weight: in ORDERS for a kind of order, or else in STEPS.
"""

from datetime import timedelta
from decimal import Decimal

from hypothesis import strategies as st

from exchange import commands
from exchange.order_driven.rules import OrderDrivenRules
from exchange.orders import BUY, SELL, AccountType, Instructions, OrderType, Place, StpRule, Validity
from exchange.schedule import Phase
from tests.support.core import listed

OPTIONS = {
    "phase": [Phase.CONTINUOUS, Phase.CONTINUOUS, Phase.PRE_OPEN],
    "rejection_band": [None, None, Decimal(6)],
    "daily_limit": [None, None, Decimal("5.5")],
    "auction_band": [None, Decimal("2.5"), Decimal(4)],
}
SETTINGS = st.fixed_dictionaries({name: st.sampled_from(values) for name, values in OPTIONS.items()})


def listings(rules):
    share = listed("S", reference="1.00", category="share", dark=True, lis_threshold=Decimal(15))
    return [OrderDrivenRules(id="G", **rules)], [share]


def act(desk, dice):
    """One random step."""
    pick(dice, STEPS)(desk, dice)


def pick(dice, weights):
    return dice.choices(list(weights), list(weights.values()))[0]


# Orders: each function gives the terms that make its kind. Prices are few, so that orders meet.


def price(dice, side, lean=-1):
    """Near 1.00. A lean below zero is away from the other side."""
    cents = dice.randint(-3, 3) + lean + pick(dice, {0: 30, -4: 1, 4: 1})
    return f"{(100 + (cents if side is BUY else -cents)) / 100:.2f}"


def limit(dice, side):
    return {"price": pick(dice, {price(dice, side): 60, "1.005": 1})}


def iceberg(dice, side):
    return limit(dice, side) | {"peak": dice.randint(1, 6)}


def market(dice, side):
    return {"quantity": dice.randint(1, 12)}


def market_to_limit(dice, side):
    return {"type": OrderType.MARKET_TO_LIMIT}


def stop(dice, side):
    return {"stop": price(dice, side, 1)} | dice.choice([market, limit, iceberg])(dice, side)


def dark(dice, side):
    return {
        "type": OrderType.MIDPOINT,
        "price": dice.choice([None, price(dice, side, 0), price(dice, side, 0)]),
        "minimum": dice.choice([None, dice.randint(2, 14)]),
        "validity": pick(dice, {Validity.DAY: 24, Validity.IOC: 2, Validity.FOK: 3, Validity.GTC: 1}),
        "flags": {
            "dark": dice.random() < 0.98,
            "minimum_per_fill": dice.random() < 0.4,
            "dark_stp": dice.random() < 0.3,
        },
    }


def sweep(dice, side):
    terms = dark(dice, side)
    del terms["validity"]
    return terms | {"flags": terms["flags"] | {"sweep": True}}


ORDERS = {limit: 34, iceberg: 8, market: 3, market_to_limit: 3, stop: 6, dark: 38, sweep: 6}
VALIDITIES = {Validity.DAY: 50, Validity.GTD: 8, Validity.GTC: 8, Validity.IOC: 6, Validity.FOK: 8}
VALIDITIES |= {Validity.AT_OPENING: 1}
ACCOUNTS = {AccountType.HOUSE: 40, AccountType.CLIENT: 15, AccountType.LIQUIDITY_PROVIDER: 1}


def new_terms(desk, dice, side):
    terms = {
        "quantity": dice.choice([dice.randint(1, 30), 10, 20, dice.randint(5, 25)]),
        "firm": dice.choice("AAB"),
        "account_type": pick(dice, ACCOUNTS),
        "validity": pick(dice, VALIDITIES),
    } | pick(dice, ORDERS)(dice, side)
    if terms["validity"] is Validity.GTD:
        terms["expires"] = desk.venue.exchange.ledger.day + timedelta(pick(dice, {-1: 1, 0: 3, 1: 6}))
    flags = {"stp_rule": dice.choice([None, *StpRule]), "stp_id": dice.choice(["", "", "X", "Y"])}
    flags |= terms.pop("flags", {})
    return terms | {"instructions": Instructions(**flags)}


def same_terms(desk, order):
    """What a replace that changes nothing would say."""
    terms = {name: getattr(order, name) for name in ("quantity", "type", "firm", "account_type", "validity")}
    terms |= {"expires": order.expires, "peak": order.peak or None, "minimum": order.minimum or None}
    terms["price"] = desk.venue.price(desk.symbol, order.price)
    if order.place is Place.STOPS:
        terms["stop"] = desk.venue.price(desk.symbol, order.stop_price)
    return terms | {"instructions": order.instructions if order.place is Place.DARK else None}


# Steps


def open_orders(desk):
    return sorted(desk.market.orders(), key=lambda order: order.id)


def enter(desk, dice):
    side = dice.choice([BUY, SELL])
    desk.enter(side, **new_terms(desk, dice, side))


def meet_own_order(desk, dice):
    """Too rare by chance: a firm aims at an iceberg whose next slice will queue behind its own order."""
    side, other = dice.sample([BUY, SELL], 2)
    at, rule = price(dice, side, 0), Instructions(dice.choice(list(StpRule)))
    own = {"firm": "A", "account_type": AccountType.HOUSE, "instructions": rule}
    desk.enter(side, 12, at, peak=4)
    desk.enter(side, 5, at, **own)
    desk.enter(other, dice.randint(3, 13), at, validity=dice.choice([Validity.FOK, Validity.DAY]), **own)


def replace(desk, dice):
    if orders := open_orders(desk):
        order = dice.choice(orders)
        terms = same_terms(desk, order)
        changes = [{"quantity": dice.randint(1, 30)}] * 5 + [{"validity": Validity.GTC, "expires": None}]
        if order.price or order.place is Place.DARK:
            changes += [{"price": price(dice, order.side, 0)}] * 5
        if order.place is Place.DARK:
            changes += [{"price": None}, {"minimum": 1}]
        elif order.place is Place.STOPS:
            changes += [{"stop": price(dice, order.side, 1)}] * 3
        elif order.price:
            changes += [{"peak": dice.randint(1, 6)}, {"type": OrderType.MARKET, "price": None, "peak": None}]
        desk.replace(order.client_id, **terms | dice.choice(changes))


def cancel(desk, dice):
    if orders := open_orders(desk):
        desk.cancel(dice.choice(orders).client_id)


def change_phase(desk, dice):
    desk.change_phase(dice.choice(list(Phase)))


def halt(desk, dice):
    desk.halt()


def carry_on(desk, dice):
    """Head back to continuous trading, where most of the rules are."""
    if desk.market.state.reason == "manual":
        desk.resume()
    elif desk.market.floor.phase is Phase.CLOSING_CALL:
        desk.change_phase(Phase.TRADE_AT_LAST)
    elif desk.market.floor.phase is not Phase.CONTINUOUS:
        desk.change_phase(Phase.CONTINUOUS)
    else:
        desk.advance(70)


def switch_volume_cap(desk, dice):
    desk.venue.execute(commands.SetVolumeCap(desk.group, desk.symbol, dice.random() < 0.3))


def wait(desk, dice):
    desk.advance(pick(dice, {1: 2, 120: 3, 86_400: 1}))


STEPS = {enter: 130, replace: 28, cancel: 10, change_phase: 3, halt: 0.5, carry_on: 16}
STEPS |= {switch_volume_cap: 3, wait: 4, meet_own_order: 2}
