"""Which trades make the day's first price."""

from exchange import commands, events
from tests.support.core import quoted_warrant
from tests.support.share import new_share, pegged


def firsts(desk):
    return [event.is_first_price for event in desk.venue.log if isinstance(event, events.Trade)]


def test_it_is_the_first_orders_fills_at_its_first_price():
    share = new_share()
    for price in ("10.00", "10.00", "10.01", "10.01"):
        share.sell(5, price)
    share.buy(15, "10.01")
    share.buy(5, "10.01")
    assert firsts(share) == [True, True, False, False]


def test_a_later_order_at_that_price_does_not_make_it_again_until_tomorrow():
    warrant = quoted_warrant()
    warrant.buy(5)
    warrant.venue.execute(commands.Bust("G", warrant.venue.log[-1].id))
    warrant.buy(5)
    warrant.advance_to("2026-03-03 10:00")
    warrant.quote((9, "0.10"), (9, "0.15"))
    warrant.buy(5)
    assert firsts(warrant) == [True, False, True]


def test_every_trade_of_the_opening_auction_makes_it():
    share = new_share(phase="pre_open")
    share.sell(5, "10")
    share.sell(9, "10")
    share.buy(10, "10")
    share.change_phase("continuous")
    share.buy(4, "10")
    assert firsts(share) == [True, True, False]


def test_a_dark_trade_makes_no_price():
    share = new_share(instrument={"dark": True})
    share.buy(5, "9.98")
    share.sell(5, "10.02")
    share.buy(5, **pegged())
    share.sell(5, **pegged())
    share.buy(5, "10.02")
    assert firsts(share) == [False, True]
