"""What members and the operator may do next.

Every step concerns one instrument, the focus, and draws on a few prices and sizes, so that steps meet.
"""

from datetime import datetime, time, timedelta

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from tests.machine import invariants
from tests.machine.venue import Venue
from tests.machine.world import CONFIGURED, World
from tests.support.fix import BUY, CROSS, SELL, midpoint, retail, rlp


def one_of(*values):
    """A value that is repeated comes more often. A failure shrinks towards the first."""
    return st.sampled_from(values)


LISTED_LATER = (
    {"symbol": "NEW-WARRANT", "group": "SW", "tick": 1, "reference_price": 100, "lp": "LP"},
    {"symbol": "NEW-SHARE", "group": "E", "tick": 1, "reference_price": 100, "dark": True, "rlp": True},
)
LISTING = {keys["symbol"]: keys for keys in (*CONFIGURED["instruments"], *LISTED_LATER)}
DAY = timedelta(days=1)
GOOD_TILL = {59: "6"}  # Tomorrow.
HOUSE = {6399: 2}
TRANSACT_TIME = {60: "20260331-08:00:00"}

symbols = one_of(*LISTING, "WARRANT", "RFE", "RFE", "DARK", "DARK", "RLP", "RLP")
brokers = one_of("A1", "B1", "A2", "B2")
providers = one_of("LP1", "LP1", "LP2")
firms = one_of("A", "B", "LP")
sides = one_of(BUY, SELL)
sizes = one_of(10, 20, 30, 5, 15)
prices = one_of(100, 99, 101, 98, 102, 97, 103)
accounts = one_of(None, None, "X")
picks = st.integers(0, 5)  # Counts back from the latest order, trade or request.
lasting = one_of({}, {}, {}, GOOD_TILL)
validities = one_of({}, {}, {}, GOOD_TILL, {59: "1"}, {59: "3"}, {59: "4"})
capacities = one_of({}, {}, {1: "X"}, HOUSE)

in_warrant = precondition(lambda self: "lp" in LISTING[self.symbol])
in_share = precondition(lambda self: "lp" not in LISTING[self.symbol])
in_dark_book = precondition(lambda self: "dark" in LISTING[self.symbol])
in_rlp_book = precondition(lambda self: "rlp" in LISTING[self.symbol])
with_an_order = precondition(lambda self: self.open_orders())
with_a_trade = precondition(lambda self: self.trades())


class WholeVenue(RuleBasedStateMachine):
    def __init__(self, reached):
        super().__init__()
        self.world = World(reached)
        self.reached = reached
        self.symbol = "WARRANT"
        self.terms = {}  # Of each new order, by its ClOrdID.

    def teardown(self):
        self.world.close()

    @invariant()
    def everything_holds(self):
        self.reached["steps"] += 1
        for check in invariants.EVERY_STEP:
            check(self.world)

    @initialize(symbol=symbols, start=one_of("open", "traded", "traded", "pre_open"))
    def begin(self, symbol, start):
        if start == "pre_open":
            self._list(symbol)
            self.world.operate(Venue.set_phase, symbol, start)
        self.turn_to(symbol)
        if start == "traded":
            self.take_the_other_side("A1", BUY, 10, {})

    @rule(symbol=symbols)
    def turn_to(self, symbol):
        self._list(symbol)
        self.symbol = symbol
        self.make_a_market()

    @rule()
    def make_a_market(self):
        """Undo whatever stops trading, and put up a price on each side."""
        world = self.world
        for firm in sorted(world.killed):
            self.flip_kill_switch(firm)
        if world.instruments[self.symbol].state in ("halted", "closed"):
            world.operate(Venue.resume, self.symbol, None)
            world.operate(Venue.set_phase, self.symbol, "continuous")
        if "lp" in LISTING[self.symbol]:
            self.quote("LP1", 99, 2, 30, 30)
            return
        self._put_up_prices()
        if "rlp" in LISTING[self.symbol] and all(order.type != "W" for order in self.open_orders()):
            for side in (BUY, SELL):
                self._order("A1", side, 30, rlp())

    # Orders

    @rule(broker=brokers, side=sides, size=sizes, price=prices, validity=lasting, capacity=capacities)
    def limit_order(self, broker, side, size, price, validity, capacity):
        self._order(broker, side, size, {44: price} | validity | capacity)

    @rule(broker=brokers, side=sides, size=sizes, capacity=capacities)
    def take_the_other_side(self, broker, side, size, capacity):
        is_retail = "rlp" in LISTING[self.symbol] and capacity != HOUSE
        terms = retail() if is_retail else {}
        self._order(broker, side, size, terms | {44: 102 if side == BUY else 98} | capacity)

    @rule(broker=brokers, side=sides, size=sizes, validity=lasting)
    def market_order(self, broker, side, size, validity):
        self._order(broker, side, size, {40: "1"} | validity)

    @rule(broker=brokers, side=sides, size=sizes, price=prices, peak=one_of(5, 10))
    def iceberg(self, broker, side, size, price, peak):
        self._order(broker, side, size + 10, {44: price, 111: peak})

    @rule(
        broker=brokers,
        side=sides,
        size=sizes,
        away=one_of(2, 1, 3),
        limit=st.none() | prices,
        number=one_of(1, 2, 3),
    )
    def stops(self, broker, side, size, away, limit, number):
        terms = {40: "4" if limit else "3", 44: limit, 99: 100 + away if side == BUY else 100 - away}
        for _ in range(number):
            self._order(broker, side, size, terms)

    @rule(broker=brokers, size=sizes, price=prices, purpose=one_of(None, 1001, 1004))
    def cross(self, broker, size, price, purpose):
        self._order(broker, CROSS, size, {44: price, 2523: purpose})

    @precondition(
        lambda self: len(self.open_orders()) < invariants.LEVELS and self.symbol in ("WARRANT", "RLP")
    )
    @rule(side=sides)
    def fill_every_level(self, side):
        for away in range(3, 3 + invariants.LEVELS):
            self._order("B1", side, 5, {44: 100 - away if side == BUY else 100 + away})

    @in_warrant
    @rule(broker=brokers, side=sides, size=sizes, then_opens=st.booleans())
    def market_on_opening(self, broker, side, size, then_opens):
        self.world.operate(Venue.set_phase, self.symbol, "pre_open")
        self._order(broker, side, size + 20, {40: "1", 59: "2"})
        if then_opens:
            self.change_phase("continuous")

    @in_share
    @rule(broker=brokers, side=sides, size=sizes, price=st.none() | prices, validity=validities)
    def limit_or_market_to_limit(self, broker, side, size, price, validity):
        self._order(broker, side, size, {40: "2" if price else "K", 44: price} | validity)

    @in_share
    @rule(side=sides, size=sizes, price=prices, stp_rule=one_of(0, 1, 2), desk=one_of(None, "1", "2"))
    def meet_oneself(self, side, size, price, stp_rule, desk):
        terms = {44: price, 21015: stp_rule} | HOUSE
        self._order("A1", side, 10, terms | {2362: "1"})
        self._order("A2", _other(side), size, terms | {2362: desk})

    @in_dark_book
    @rule(
        orders=st.lists(
            st.tuples(
                brokers,
                sides,
                sizes,
                one_of(None, None, None, 100, 99, 101),
                st.builds(midpoint, minimum=one_of(None, 10, 15, 20), each_fill=st.booleans()),
            ),
            min_size=2,
            max_size=5,
        )
    )
    def dark_orders(self, orders):
        self._put_up_prices()
        for broker, side, size, price, terms in orders:
            self._order(broker, side, max(size, terms[110] or 0), terms | {44: price})

    @in_dark_book
    @rule(
        broker=brokers,
        side=sides,
        size=sizes,
        price=st.none() | prices,
        terms=st.builds(midpoint, sweep=st.booleans(), minimum=one_of(None, 5), prevent=st.booleans()),
        validity=validities,
    )
    def dark_house_order(self, broker, side, size, price, terms, validity):
        self._order(broker, side, size, terms | {44: price} | validity | HOUSE)

    @in_dark_book
    @rule(
        side=sides,
        orders=st.lists(
            st.tuples(one_of("A1", "B1"), sizes, one_of(None, 10, 15), st.booleans()), min_size=3, max_size=5
        ),
    )
    def dark_orders_that_avoid_their_own(self, side, orders):
        self._put_up_prices()
        for place, (broker, size, minimum, prevents) in enumerate(orders):
            terms = midpoint(minimum=minimum, prevent=prevents) | HOUSE
            self._order(broker, side if place % 2 else _other(side), max(size, minimum or 0), terms)

    @in_rlp_book
    @rule(broker=brokers, side=sides, size=sizes, improvement=one_of(None, 2), account=accounts)
    def rlp_order(self, broker, side, size, improvement, account):
        self._order(broker, side, size, rlp(improvement) | {1: account})

    @in_rlp_book
    @rule(
        broker=brokers, side=sides, size=sizes, reach=one_of(2, 1, 0), account=accounts, validity=validities
    )
    def retail_order(self, broker, side, size, reach, account, validity):
        price = 100 + reach if side == BUY else 100 - reach
        self._order(broker, side, size, {44: price} | retail(account) | validity)

    # Orders that rest

    @with_an_order
    @rule(pick=picks, size=st.none() | sizes, price=st.none() | prices)
    def replace(self, pick, size, price):
        order = _latest(self.open_orders(), pick)
        terms = self.terms[order.first_client_id] | {40: order.type, 59: order.validity}
        if order.type != "P":  # A sweep is lit by now.
            terms |= {1094: None, 20052: None, 110: None}
        terms[44] = (price or order.price) if order.type in "24P" else None
        terms[99] = order.stop_price if order.type in "34" else None
        terms[38] = order.filled + (size or order.leaves)
        self.world.request(order.session, "G", {41: order.client_id, 37: order.id} | terms)

    @with_an_order
    @rule(pick=picks, types=one_of("F", "H", "FF", "FH"))
    def cancel_or_ask(self, pick, types):
        order = _latest(self.open_orders(), pick)
        for type in types:
            named = {41: order.client_id} | TRANSACT_TIME if type == "F" else {11: order.client_id}
            self.world.request(order.session, type, named | {55: order.symbol, 54: order.side})

    @with_an_order
    @rule(
        broker=brokers,
        action=one_of(("q", {530: 7}), ("q", {530: 1, 54: BUY}), ("AF", {585: 7}), ("U18", {})),
    )
    def mass_request(self, broker, action):
        self.world.request(broker, action[0], action[1] | {55: self.symbol})

    @precondition(lambda self: self.answered())
    @rule(pick=picks)
    def resend(self, pick):
        self.world.resend(_latest(self.answered(), pick))

    # The liquidity provider

    @in_warrant
    @rule(
        provider=providers,
        bid=one_of(99, 98, 100, 97, 101, 102),
        spread=one_of(2, 1, 3),
        bid_size=one_of(10, 30, 30, None, 0),
        ask_size=one_of(10, 30, 30, None, 0),
    )
    def quote(self, provider, bid, spread, bid_size, ask_size):
        world, entry = self.world, [(295, 1), (55, self.symbol)]
        entry += [(132, bid if bid_size else None), (134, bid_size)]
        entry += [(133, bid + spread if ask_size else None), (135, ask_size)]
        world.log_on(provider)
        reference = world.instruments[self.symbol].reference
        answers = world.request(provider, "UB", entry)
        if any(answer[35] == "UJ" and answer.get(295) == "0" for answer in answers):
            for size, price in ((bid_size, bid), (ask_size, max(bid + spread, reference))):
                invariants.size_is_within_limits(world, "LP", None, size or 0, price)

    @in_warrant
    @rule(provider=providers, bid=one_of(97, 101, 98, 100), size=one_of(10, 30))
    def move_the_quote(self, provider, bid, size):
        self.quote(provider, bid, 2, size, size)

    @in_warrant
    @rule(broker=brokers, side=sides, size=sizes, number=one_of(1, 2, 3), quoted=one_of(10, 30))
    def move_the_quote_onto_stops(self, broker, side, size, number, quoted):
        self.stops(broker, side, size, 2, None, number)
        self.move_the_quote("LP1", 100 if side == BUY else 98, quoted)

    @in_warrant
    @rule(provider=providers, side=one_of("A", "V"), bid=one_of(99, 97, 101))
    def quote_one_side(self, provider, side, bid):
        self.quote(provider, bid, 2, 0, 0)
        self.world.request(provider, "UO", {55: self.symbol, 9970: side})
        self.quote(provider, bid, 2, *((30, None) if side == "A" else (None, 30)))

    # The operator

    @rule(
        phase=one_of(
            "closed", "continuous", "continuous", "pre_open", "halted", "closing_call", "trade_at_last"
        )
    )
    def change_phase(self, phase):
        self.world.operate(Venue.set_phase, self.symbol, phase)

    @rule(in_seconds=one_of(None, None, 1, 60))
    def halt_or_resume(self, in_seconds):
        if not self.world.operate(Venue.resume, self.symbol, in_seconds):
            self.world.operate(Venue.halt, self.symbol)

    @in_warrant
    @rule(steps=one_of("out", "in", "out", "pay", "out pay"), then_bids=st.booleans())
    def change_life(self, steps, then_bids):
        actions = {"in": Venue.knock_in, "out": Venue.knock_out, "pay": Venue.begin_payment}
        for step in steps.split():
            before = self.world.instruments[self.symbol]
            is_due = before.life == ("knocked_out" if step == "pay" else "active") and not before.has_expired
            assert self.world.operate(actions[step], self.symbol) == is_due
        if then_bids:
            self.quote("LP1", 99, 2, 30, None)

    @rule()
    def use_the_models_own_switch(self):
        world, keys = self.world, LISTING[self.symbol]
        if "lp" in keys:
            world.operate(Venue.cancel_quotes, self.symbol)
        elif "dark" in keys:
            world.operate(Venue.set_volume_cap, self.symbol, not world.instruments[self.symbol].is_capped)
        else:
            world.operate(Venue.choose_rlp, "A", "X", False)

    @with_a_trade
    @rule(pick=picks, after_the_close=st.booleans())
    def bust(self, pick, after_the_close):
        trade_id = _latest(self.trades(), pick)
        if after_the_close:
            self.change_phase("closed")
        assert self.world.operate(Venue.bust, self.symbol, trade_id)

    @with_a_trade
    @rule(pick=picks, price=prices, quantity=one_of(None, 5, 1))
    def correct(self, pick, price, quantity):
        self.world.operate(Venue.correct, self.symbol, _latest(self.trades(), pick), price, quantity)

    @rule(firm=firms)
    def flip_kill_switch(self, firm):
        world = self.world
        firm = min(world.killed, default=firm)
        assert world.operate(Venue.set_kill_switch, firm, firm not in world.killed)
        world.killed ^= {firm}

    @rule(
        firm=firms,
        account=accounts,
        limits=one_of(
            {"order_value": 1995}, {"order_quantity": 20}, {"open_quantity": 40}, {"net_position": 30}, {}
        ),
    )
    def set_limits(self, firm, account, limits):
        assert self.world.operate(Venue.set_limits, firm, account, limits)
        self.world.limits[firm, account] = limits

    @rule(firm=firms, protection=one_of({"seconds": 1, "trades": 1}, {"seconds": 60, "quantity": 15}, {}))
    def set_protection(self, firm, protection):
        assert self.world.operate(Venue.reset_protection, firm)
        assert self.world.operate(Venue.set_protection, firm, protection)

    # Time, connections and restarts

    @rule(seconds=one_of(0.6, 0.3, 0.6, 2, 120))
    def wait(self, seconds):
        self.world.advance(seconds)

    @rule(hour=one_of(time(0), time(8), time(17, 31), time(17, 36), time(18)))
    def wait_until(self, hour):
        now = self.world.now
        self.world.advance(((datetime.combine(now, hour) - now) % DAY).total_seconds())

    @rule()
    def come_back_tomorrow(self):
        self.world.advance(DAY.total_seconds())
        self.make_a_market()

    @rule(name=brokers | providers, resets=st.booleans())
    def leave_or_return(self, name, resets):
        if self.world.members[name].is_connected:
            self.world.hang_up(name)
        else:
            self.world.log_on(name, resets)

    @rule(is_orderly=st.booleans())
    def restart(self, is_orderly):
        self.world.restart(is_orderly)
        self.ask_for_a_refresh()

    @rule()
    def ask_for_a_refresh(self):
        invariants.feed_rebuilds_each_book(self.world, self.world.refreshed())

    # What there is to choose from

    def open_orders(self):
        orders = (order for blotter in self.world.blotters.values() for order in blotter.open_orders())
        return sorted((order for order in orders if order.symbol == self.symbol), key=lambda order: order.id)

    def trades(self):
        return list(self.world.listener.books[self.symbol].trades)

    def answered(self):
        return [name for name, (_, type, _) in self.world.requests.items() if type not in ("H", "AF")]

    def _list(self, symbol):
        if symbol not in self.world.instruments:
            self.world.operate(Venue.list_instrument, LISTING[symbol])

    def _put_up_prices(self):
        book = self.world.listener.books[self.symbol]
        for broker, side, price in (("B1", BUY, 98), ("B2", SELL, 102)):
            if not book.side(side == BUY):
                self._order(broker, side, 30, {44: price})

    def _order(self, broker, side, size, terms):
        if terms.get(59) == "6":
            terms = terms | {432: f"{self.world.now + DAY:%Y%m%d}"}
        terms = {55: self.symbol, 54: side, 38: size, 40: "2"} | terms | TRANSACT_TIME
        self.terms[self.world.request(broker, "D", terms)[0][11]] = terms


def _latest(choices, pick):
    return choices[-1 - pick % len(choices)]


def _other(side):
    return SELL if side == BUY else BUY
