"""Drives the market core with no sockets, and words its events so that a test can compare them whole.

Orders are named "1", "2", ... as they are entered, and every quote is named "LP". Prices are text.
"""

from datetime import datetime
from decimal import Decimal
from unittest.mock import ANY
from zoneinfo import ZoneInfo

import pytest

from exchange import commands, events
from exchange.errors import Refusal
from exchange.listing import Instrument
from exchange.models import new_exchange
from exchange.orders import BUY, SELL, OrderType
from exchange.prices import TickTable
from exchange.schedule import SECOND, Phase, to_time
from exchange.state import LifeStep
from exchange.warrants.rules import WarrantRules

ZONE = ZoneInfo("Europe/Paris")
MONDAY = "2026-03-02"
_TYPES = {  # By whether the order has a limit, and a stop price.
    (True, False): OrderType.LIMIT,
    (False, False): OrderType.MARKET,
    (True, True): OrderType.STOP_LIMIT,
    (False, True): OrderType.STOP,
}


def moment(text):
    """An ISO date and time, local unless it has an offset. A time alone is on MONDAY."""
    parsed = datetime.fromisoformat(text if "-" in text else f"{MONDAY} {text}")
    return to_time(parsed if parsed.tzinfo else parsed.replace(tzinfo=ZONE))


def decimal(text):
    return None if text is None else Decimal(text)


def listed(symbol="W", group="G", index=1, tick="0.01", reference="0.10", **details):
    """An instrument. The tick is one size, or a table of sizes by the price where each starts."""
    bands = tick if isinstance(tick, dict) else {"0": tick}
    ticks = TickTable([(Decimal(start), Decimal(size)) for start, size in bands.items()])
    price = ticks.scaled(Decimal(reference))
    return Instrument(symbol=symbol, index=index, group=group, ticks=ticks, reference_price=price, **details)


def refusal(action, *args, **kwargs):
    """The code with which the market refuses the action."""
    with pytest.raises(Refusal) as caught:
        action(*args, **kwargs)
    assert caught.value.text
    return caught.value.code


# Expected events. What a test leaves out matches anything.


def accepted(quantity):
    return ("accepted", quantity)


def replaced(leaves):
    return ("replaced", leaves)


def cancelled(name):
    return ("cancelled", name)


def expired(name):
    return ("expired", name)


def triggered(name):
    return ("stop triggered", name)


def limited(name):
    return ("limited to the auction price", name)


def refilled(name):
    return ("refilled", name)


def quote_removed(side, reason=ANY):
    return ("quote removed", side, reason)


def quotes_removed(reason=ANY):
    return quote_removed(BUY, reason), quote_removed(SELL, reason)


def trade(quantity, price, buy=ANY, sell=ANY, aggressor=ANY, kind=ANY):
    return ("trade", quantity, Decimal(price), buy, sell, aggressor, kind)


def auction(quantity, price, kind="opening auction"):
    return ("auction", quantity, Decimal(price), kind)


def valuation(price):
    return ("valuation", Decimal(price))


def state(trading, reason=None, action=None):
    return ("state", trading, reason, action)


def opened():
    return state("open", None, "opened")


def reserved(reason="no LP"):
    return state("reserved", reason, "reserved")


def halted():
    return state("halted", "manual", "halted")


def auctions_began():
    return ("auctions began",)


def phase(name):
    return ("phase", name)


def day_started(day):
    return ("day", day)


def quoted(*refused):
    """Each refused entry is its symbol, its bid's error and its offer's."""
    return ("quoted", *refused)


def one_side_accepted(side):
    return ("one side accepted", side)


def one_side_begins(side):
    return ("one side only begins", side)


def one_side_ends(side):
    return ("one side only ends", side)


def life_step_accepted(step):
    return ("life step accepted", step)


def knocked_in():
    return ("knocked in",)


def ask_for_quote(reason):
    return ("ask for quote", reason)


def request_for_execution():
    return ("request for execution",)


class Venue:
    """An exchange and its clock."""

    def __init__(self, groups, instruments, start="10:00", firms=()):
        self.now = moment(start)
        self.exchange = new_exchange(groups, instruments, ZONE, self.now, firms)
        self.ids = {}  # Order ids, by name.
        self.entered = 0
        self.log = []  # Every event so far, as the core made it.

    def execute(self, command):
        happened = self.exchange.execute(command, self.now)
        while self.exchange.follow_ups:
            happened = happened + self.exchange.execute(self.exchange.follow_ups.popleft(), self.now)
        self.log += happened
        self.ids |= {e.order.client_id: e.order.id for e in happened if isinstance(e, events.Accepted)}
        return [self._word(event) for event in happened]

    def advance(self, seconds):
        return self._run_until(self.now + round(seconds * SECOND))

    def advance_to(self, text):
        return self._run_until(moment(text))

    def _run_until(self, end):
        assert end >= self.now
        happened = []
        while (deadline := self.exchange.deadline()) <= end:
            assert deadline >= self.now, "a deadline lies in the past"
            self.now = deadline
            for command in self.exchange.due(deadline):
                happened += self.execute(command)
        self.now = end
        return happened

    def price(self, symbol, units):
        return None if units is None else self.exchange.markets[symbol].instrument.ticks.text(units)

    def _word(self, event):
        price = self.price(event.symbol, event.price) if hasattr(event, "price") else None
        match event:
            case events.Accepted(order):
                return accepted(order.quantity)
            case events.Replaced(order):
                return replaced(order.leaves)
            case events.Cancelled(order):
                return cancelled(order.client_id)
            case events.Expired(order):
                return expired(order.client_id)
            case events.Restated(order, reason):
                return (reason, order.client_id)
            case events.Refilled(order):
                return refilled(order.client_id)
            case events.QuoteRemoved(order, reason):
                return quote_removed(order.side, reason)
            case events.LifeStepAccepted():
                return life_step_accepted(event.step)
            case events.KnockedIn():
                return knocked_in()
            case events.Trade(buy=buy, sell=sell):
                return trade(
                    event.quantity, price, buy.client_id, sell.client_id, event.aggressor, event.kind
                )
            case events.AuctionEnded():
                return auction(event.quantity, price, event.kind)
            case events.Valuation():
                return valuation(price)
            case events.StateChanged(action=events.Action.ONE_SIDE_BEGINS | events.Action.ONE_SIDE_ENDS):
                return (event.action, event.one_side)
            case events.StateChanged():
                return state(event.state, event.reason, event.action)
            case events.AuctionsBegan():
                return auctions_began()
            case events.PhaseChanged():
                return phase(event.phase)
            case events.DayStarted(day):
                return day_started(day.isoformat())
            case events.QuotesAccepted(refused=refused):
                return quoted(*((entry.symbol, entry.bid_error, entry.ask_error) for entry in refused))
            case events.OneSideAccepted():
                return one_side_accepted(event.side)
            case events.AskForQuote():
                return ask_for_quote(event.reason)
            case events.RequestForExecution():
                return request_for_execution()
        return event


class Desk:
    """What brokers and the operator can do to one instrument, in any market model."""

    def __init__(self, venue, symbol):
        self.venue, self.symbol = venue, symbol
        self.market = venue.exchange.markets[symbol]
        self.group = self.market.instrument.group
        self.advance, self.advance_to = venue.advance, venue.advance_to

    def terms(self, name, side, quantity, price=None, stop=None, **more):
        given = {"symbol": self.symbol, "session": "BROKER", "firm": "BROKER"}
        given |= {"type": _TYPES[price is not None, stop is not None], "stop_price": decimal(stop)} | more
        return commands.NewOrder(
            self.group, client_id=name, side=side, quantity=quantity, price=decimal(price), **given
        )

    def enter(self, side, quantity, price=None, **more):
        happened = self.venue.execute(self.terms(str(self.venue.entered + 1), side, quantity, price, **more))
        self.venue.entered += 1
        return happened

    def buy(self, quantity, price=None, **more):
        return self.enter(BUY, quantity, price, **more)

    def sell(self, quantity, price=None, **more):
        return self.enter(SELL, quantity, price, **more)

    def cross(self, quantity, price, **more):
        return self.venue.execute(commands.Cross(self.group, self.terms("X", BUY, quantity, price, **more)))

    def order(self, name):
        return self.venue.exchange.ledger.orders[self.venue.ids[name]]

    def replace(self, name, quantity, price=None, side=None, **more):
        order = self.order(name)
        terms = self.terms(name, side or order.side, quantity, price, **more)
        return self.venue.execute(commands.Replace(self.group, order.id, terms))

    def cancel(self, name):
        return self.venue.execute(commands.Cancel(self.group, self.venue.ids[name]))

    def halt(self):
        return self.venue.execute(commands.Halt(self.group, self.symbol))

    def resume(self, at=None):
        return self.venue.execute(commands.Resume(self.group, self.symbol, at and moment(at)))

    def change_phase(self, name):
        return self.venue.execute(commands.ChangePhase(self.group, Phase(name)))

    @property
    def state(self):
        return self.market.state.trading

    def book(self):
        """The displayed bids and asks, as (quantity, price), with "LP" added where the LP is marked."""
        return tuple(
            [(size, self._text(price), *["LP"] * lp) for price, size, _, lp in rows]
            for rows in self.market.depth(10)
        )

    def indicative(self):
        found = self.market.indicative()
        return found and (found.quantity, self._text(found.price))

    def _text(self, price):
        """With at least two decimals, as the rule books print prices."""
        if price is None:
            return None
        whole, _, fraction = self.venue.price(self.symbol, price).partition(".")
        return f"{whole}.{fraction:0<2}"


class Warrant(Desk):
    """Adds what the LP can do."""

    def entry(self, bid=None, ask=None, symbol=None):
        """Each side is (size, price), or 0 to delete it."""
        (bid_size, bid_price), (ask_size, ask_price) = (side or (side, None) for side in (bid, ask))
        return commands.QuoteEntry(
            symbol or self.symbol, decimal(bid_price), bid_size, decimal(ask_price), ask_size
        )

    def bulk(self, entries, session="LP", firm="ISSUER", **more):
        return self.venue.execute(commands.BulkQuote(self.group, session, firm, "LP", entries, **more))

    def quote(self, bid=None, ask=None, **sender):
        return self.bulk([self.entry(bid, ask)], **sender)

    def one_side(self, side, firm="ISSUER"):
        return self.venue.execute(commands.StartOneSide(self.group, self.symbol, "LP", firm, "UO", side))

    def change_life(self, step, session="LP", firm="ISSUER"):
        """With no session, it is the operator's doing."""
        return self.venue.execute(commands.ChangeLife(self.group, self.symbol, LifeStep(step), session, firm))

    def withdraw(self, session="LP"):
        return self.venue.execute(commands.WithdrawQuotes(self.group, session))

    def cancel_quotes(self):
        return self.venue.execute(commands.CancelQuotes(self.group, self.symbol))


def new_warrant(start="10:00", phase="continuous", instrument=None, firms=(), **rules):
    """A venue with one warrant, W, whose LP has not quoted yet."""
    group = WarrantRules(id="G", phase=Phase(phase), **rules)
    return Warrant(Venue([group], [listed(lp="ISSUER", **instrument or {})], start, firms), "W")


def quoted_warrant(**settings):
    """The same, with the LP at 0.10 to 0.15 for 100."""
    warrant = new_warrant(**settings)
    warrant.quote(bid=(100, "0.10"), ask=(100, "0.15"))
    return warrant
