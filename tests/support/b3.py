"""Drives a future that takes RLP orders, and gives it random flow."""

from dataclasses import replace
from decimal import Decimal

from hypothesis import strategies as st

from exchange import commands
from exchange.b3.programme import RetailProgramme
from exchange.b3.report import report
from exchange.firms import AccountRules, FirmRules
from exchange.order_driven.rules import OrderDrivenRules
from exchange.orders import BUY, SELL, AccountType, Instructions, OrderType, Place
from exchange.schedule import Phase
from tests.support import share_flow
from tests.support.core import Venue, listed
from tests.support.share import Share

RETAIL = Instructions(retail=True)


def firm(name, **rules):
    return FirmRules(id=name, rlp=True, **rules)


class Future(Share):
    """A test is written for a retail buyer. Mirrored, it has every side and price reflected about 75,000."""

    def __init__(self, venue, symbol, mirrored=False):
        super().__init__(venue, symbol)
        self.mirrored = mirrored
        self.near, self.far = (SELL, BUY) if mirrored else (BUY, SELL)

    def reflect(self, price):
        return 150_000 - price if price and self.mirrored else price

    def points(self, units):
        return self.reflect(Decimal(self.venue.price(self.symbol, units)))

    def bid(self, firm, quantity, price=None, **more):
        return self._trades(self.enter(self.near, quantity, self.reflect(price), firm=firm, **more))

    def ask(self, firm, quantity, price=None, **more):
        return self._trades(self.enter(self.far, quantity, self.reflect(price), firm=firm, **more))

    def retail(self, firm, quantity, price=None, **more):
        return self.bid(firm, quantity, price, instructions=RETAIL, **more)

    def rlp_bid(self, firm, quantity=1000, **more):
        return self.bid(firm, quantity, type=OrderType.RLP, **more)

    def rlp_ask(self, firm, quantity=1000, **more):
        return self.ask(firm, quantity, type=OrderType.RLP, **more)

    def choose(self, firm, account, takes_part):
        self.venue.execute(commands.ChooseRlp("", firm, account, takes_part))

    def report(self, firm, month="2026-03"):
        return report(self.venue.exchange.shared.facility(RetailProgramme), firm, month)

    def resting(self, side):
        """The side's RLP orders as (name, quantity), then its lit orders as (firm, quantity, price)."""
        orders = [order for order in self.market.orders() if order.side is side]
        hidden = sorted((_name(o), o.leaves) for o in orders if o.place is Place.RLP)
        return hidden + [(o.firm, o.leaves, self.points(o.price)) for o in orders if o.place is Place.BOOK]

    def _trades(self, happened):
        """As (buyer, seller, quantity, price)."""
        found = []
        for _, quantity, price, *names, _, _ in (event for event in happened if event[0] == "trade"):
            buyer, seller = (_name(self.order(name)) for name in names[:: -1 if self.mirrored else 1])
            found.append((buyer, seller, quantity, self.reflect(price)))
        return found


def _name(order):
    return f"RLP {order.firm}" if order.type is OrderType.RLP else order.firm


def new_future(mirrored=False, firms=None, instrument=None, **rules):
    """WIN, with a tick of 5, a reference price of 75,000 and empty books. A and B may send RLP orders."""
    details = {"tick": "5", "reference": "75000", "rlp": True} | (instrument or {})
    group = OrderDrivenRules(id="G", phase=Phase.CONTINUOUS, **rules)
    venue = Venue([group], [listed("WIN", **details)], firms=firms or [firm("A"), firm("B")])
    return Future(venue, "WIN", mirrored)


def quoted_future(mirrored=False, bid=74_995, ask=75_000, **settings):
    """The same, where C bids for 100 as order 1, and D offers 100 as order 2."""
    future = new_future(mirrored, **settings)
    future.bid("C", 100, bid)
    future.ask("D", 100, ask)
    return future


# Random flow: the share's, with retail and RLP orders. A provides for B too, and D is not enabled.

FIRMS = [
    firm("A", accounts={"out": AccountRules(rlp=False)}, rlp_customer="in", rlp_customer_fee=Decimal("0.1")),
    firm("B", rlp_provider="A", rlp_provider_fee=Decimal("0.05")),
    firm("C", accounts={"in": AccountRules(rlp=True)}, rlp_opt_in=True),
    FirmRules(id="D"),
]
ACCOUNTS = ["", "in", "out"]
OPTIONS = share_flow.OPTIONS | {"rlp_cap_blocks": [False, False, True]}
SETTINGS = st.fixed_dictionaries({name: st.sampled_from(values) for name, values in OPTIONS.items()})


def listings(rules):
    future = listed("S", reference="1.00", category="share", dark=True, rlp=True)
    return [OrderDrivenRules(id="G", **rules)], [future], FIRMS


def act(desk, dice):
    share_flow.pick(dice, STEPS)(desk, dice)


def enter(desk, dice):
    side = dice.choice([BUY, SELL])
    terms = share_flow.new_terms(desk, dice, side)
    terms |= {"firm": dice.choice("AAABBCD"), "account": dice.choice(ACCOUNTS)}
    if dice.random() < 0.6:
        terms["account_type"] = AccountType.CLIENT
        terms["instructions"] = replace(terms["instructions"], retail=True)
    desk.enter(side, **terms)


def make_market(desk, dice):
    """An RLP order needs a lit bid and ask."""
    for side in (BUY, SELL):
        desk.enter(side, dice.randint(1, 12), share_flow.price(dice, side, -3), firm=dice.choice("ABCD"))


def provide(desk, dice):
    terms = {"firm": dice.choice("AABBCD"), "account": dice.choice(ACCOUNTS), "type": OrderType.RLP}
    improvement = dice.choice([None, Decimal(2), Decimal(9)])
    desk.enter(dice.choice([BUY, SELL]), dice.randint(1, 90), improvement=improvement, **terms)


def choose(desk, dice):
    desk.venue.execute(commands.ChooseRlp("", dice.choice("ABC"), dice.choice(ACCOUNTS), dice.random() < 0.5))


def wait_a_month(desk, dice):
    desk.advance(31 * 86_400)


STEPS = {step: weight for step, weight in share_flow.STEPS.items() if step is not share_flow.enter}
STEPS |= {enter: 130, make_market: 20, provide: 30, choose: 4, wait_a_month: 0.5}
