"""Drives an order-driven instrument and its dark book, in the words of tests.support.core."""

import msgspec
import pytest

from exchange import commands
from exchange.errors import Refusal
from exchange.order_driven.rules import OrderDrivenRules
from exchange.orders import BUY, SELL, Instructions, OrderType, Place
from exchange.schedule import Phase
from tests.support.core import Desk, Venue, decimal, listed, trade


def swept(name):
    return ("swept to the lit book", name)


def dark_trade(quantity, buy, sell, price="10.00"):
    return trade(quantity, price, buy, sell, kind="dark")


def trades(happened):
    return [event for event in happened if event[0] == "trade"]


def pegged(sweep=False, mes=False, stp=False, stp_id="", stp_rule=None, **more):
    """The terms that make an order a mid-point order."""
    flags = Instructions(stp_rule, stp_id, dark=True, sweep=sweep, minimum_per_fill=mes, dark_stp=stp)
    return {"type": OrderType.MIDPOINT, "instructions": flags} | more


class Share(Desk):
    def dark_buy(self, quantity, price=None, **more):
        return self.buy(quantity, price, **pegged(**more))

    def dark_sell(self, quantity, price=None, **more):
        return self.sell(quantity, price, **pegged(**more))

    def dark_replace(self, name, quantity, price=None, **more):
        return self.replace(name, quantity, price, **pegged(**more))

    def set_volume_cap(self, is_on):
        return self.venue.execute(commands.SetVolumeCap(self.group, self.symbol, is_on))

    def dark_book(self):
        """The dark bids and asks in priority, as (name, open quantity)."""
        dark = [order for order in self.market.orders() if order.place is Place.DARK]
        return tuple([(o.client_id, o.leaves) for o in dark if o.side is side] for side in (BUY, SELL))

    def refuses(self, code, words, action, *args, **kwargs):
        """The action is refused with this code and these words, and nothing changes."""
        before = self._everything()
        with pytest.raises(Refusal, match=words) as caught:
            action(*args, **kwargs)
        assert caught.value.code is code
        assert self._everything() == before

    def _everything(self):
        return msgspec.json.encode(self.venue.exchange.save()), self.book(), self.dark_book()


def new_share(phase="continuous", instrument=None, firms=(), **bands):
    """A venue with one share, S, with a reference price of 10.00 and empty books. Bands are text."""
    percents = {name: decimal(percent) for name, percent in bands.items()}
    group = OrderDrivenRules(id="G", phase=Phase(phase), **percents)
    details = {"reference": "10.00", "dark": True} | (instrument or {})
    return Share(Venue([group], [listed("S", **details)], firms=firms), "S")


def quoted_share(bid="9.90", ask="10.10", **settings):
    """The same, with lit orders for 1,000: 1 is the bid, 2 the ask, and 3 a bid at 7.00."""
    share = new_share(**settings)
    share.buy(1000, bid)
    share.sell(1000, ask)
    share.buy(1000, "7.00")
    return share
