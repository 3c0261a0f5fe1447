"""A quote that only moves takes a short way, which must end where the long one does."""

from contextlib import suppress
from random import Random

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from exchange.errors import Refusal
from exchange.warrants.saving import restore_lp, restore_move
from tests.exchange import test_random_flow as flow
from tests.support.core import Venue, Warrant, quoted_warrant


def act(warrant, dice):
    """Mostly whole quotes, of few sizes and spreads, with time passing between them."""
    if dice.random() < 0.25:
        flow.act(warrant, dice)
        return
    bid, spread = dice.randint(8, 13), dice.choice([2, 2, 2, 2, 3, 0])
    sizes = dice.choice([(50, 50), (50, 50), (50, 50), (40, 60), (5, 50)])
    sender = dice.choice([{}] * 20 + [{"session": "BACKUP"}] + [{"is_itemised": True}] * 20)
    warrant.advance(dice.choice([0, 0.0015, 0.3]))
    warrant.quote((sizes[0], f"0.{bid:02}"), (sizes[1], f"0.{bid + spread:02}"), **sender)


def outcome(rules, seed, is_watched):
    """No entry of a firm that risk controls watch takes the short way, even if it has no limits."""
    venue, dice, seen = Venue(*flow.listings(rules)), Random(seed), []
    warrant = Warrant(venue, "W")
    if is_watched:
        venue.exchange.risk.watched.add("ISSUER")
    for _ in range(200):
        with suppress(Refusal):
            act(warrant, dice)
        seen.append(([order.copy() for order in warrant.market.orders()], warrant.market.tally(venue.now)))
    return venue.log, seen


@settings(derandomize=True, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck))
@given(flow.SETTINGS, st.integers(0, 2**32))
def test_the_short_way_changes_no_event_order_or_indicator(rules, seed):
    assert outcome(rules, seed, is_watched=False) == outcome(rules, seed, is_watched=True)


def test_a_move_is_stored_without_its_market_and_a_trade_with_it():
    warrant = quoted_warrant()
    exchange = warrant.venue.exchange

    def stored():
        saved = exchange.save(exchange.take_changes())
        return len(saved.markets), [move.tally is not None for _, move in saved.amendments]

    assert stored() == (1, [])
    warrant.quote(bid=(100, "0.11"), ask=(100, "0.16"))
    assert stored() == (0, [False])
    warrant.quote(bid=(100, "0.11"), ask=(100, "0.17"))
    assert stored() == (0, [True])
    warrant.buy(10, "0.12")
    warrant.quote(bid=(100, "0.10"), ask=(100, "0.16"))
    assert stored() == (1, [])
    warrant.quote(bid=(100, "0.08"), ask=(100, "0.12"))
    assert stored() == (1, [])


def test_an_itemised_side_with_fills_only_moves_and_is_restored_with_them():
    warrant = quoted_warrant()
    exchange = warrant.venue.exchange
    warrant.buy(30, "0.15")
    (whole,) = exchange.save(exchange.take_changes()).markets
    warrant.quote(bid=(100, "0.11"), ask=(90, "0.16"), is_itemised=True)
    ((_, move),) = exchange.save(exchange.take_changes()).amendments

    lp = restore_lp(whole.model)
    restore_move(lp, move)

    assert (lp.ask.quantity, lp.ask.filled, lp.ask.leaves) == (120, 30, 90)
    assert (lp.bid, lp.ask) == warrant.market.quotes()
