"""An exchange rebuilt from its stored changes at any point behaves exactly as one that never stopped."""

from collections.abc import Callable
from itertools import islice
from random import Random
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from msgspec import msgpack

from exchange.errors import ErrorCode, Refusal
from exchange.events import Trade
from exchange.models import new_exchange
from exchange.schedule import Phase
from tests.exchange import test_moving_quotes as moves
from tests.exchange import test_random_flow as warrants
from tests.support import b3
from tests.support import share_flow as shares
from tests.support.core import ZONE, Desk, Venue, Warrant, refusal
from venuesim.store.model import Batch
from venuesim.store.replay import Replay


class Flow(NamedTuple):
    """A market model's random flow. To cover another model, add one to FLOWS."""

    rules: st.SearchStrategy
    listings: Callable  # From the rules, the groups, the instruments and any firms.
    desk: Callable  # From the venue and a symbol, what `act` works on.
    act: Callable


FLOWS = {
    "warrants": Flow(warrants.SETTINGS, warrants.listings, Warrant, warrants.act),
    "moving quotes": Flow(warrants.SETTINGS, warrants.listings, Warrant, moves.act),
    "shares": Flow(shares.SETTINGS, shares.listings, Desk, shares.act),
    "rlp": Flow(b3.SETTINGS, b3.listings, Desk, b3.act),
}


class StoredVenue(Venue):
    """Stores what the engine does: each command's changes, and everything when a day begins.

    It reads a snapshot's pieces while trading goes on, and packs each order as soon as that has ended.
    """

    def __init__(self, groups, instruments, firms):
        super().__init__(groups, instruments, firms=firms)
        self._listings, self._firms = (groups, instruments), firms
        self.exchange.ledger.orders.max_unpacked = 0
        self.snapshot()

    def snapshot(self):
        self._day, self._snapshot, self._records = self.exchange.ledger.day, [], []
        self._pieces = self.exchange.save_in_pieces()
        self._draft(1)

    def _draft(self, pieces):
        self._snapshot += [self._encoded(piece) for piece in islice(self._pieces, pieces)]

    def execute(self, command):
        try:
            return super().execute(command)
        finally:
            self._records.append(self._encoded(self.exchange.save(self.exchange.take_changes())))
            self._draft(1 if len(self._records) % 3 == 0 else 0)
            if self._day != self.exchange.ledger.day:
                self.snapshot()

    def restart(self):
        self._draft(None)
        replay = Replay(msgpack.decode(record, type=Batch) for record in self._snapshot + self._records)
        self.exchange = new_exchange(*self._listings, ZONE, self.now, self._firms)
        self.exchange.restore(replay.exchange)
        self.exchange.ledger.orders.max_unpacked = 0

    def _encoded(self, saved):
        return msgpack.encode(Batch(self.now, saved, {}))


def build(kind, groups, instruments, firms=()):
    return kind(groups, instruments, firms=firms)


def step(flow, venue, dice):
    """Returns the events or the refusal, and the books."""
    symbols, first = list(venue.exchange.markets), len(venue.log)
    refused = None
    try:
        flow.act(flow.desk(venue, dice.choice(symbols[:1] * 3 + symbols)), dice)
    except Refusal as refusal:
        refused = refusal.code, refusal.text
    books = [(market.depth(99), market.indicative()) for market in venue.exchange.markets.values()]
    return venue.log[first:], refused, books


def final_state(venue):
    """An LP's tally is brought up to date whenever its market is touched, even by a lapsed alarm."""
    for market in venue.exchange.markets.values():
        market.floor.now = venue.now
        market.touch()
    saved = venue.exchange.save()
    saved.orders.sort(key=lambda order: order.id)  # Packed orders come last.
    return msgpack.encode(saved)


@pytest.mark.parametrize("flow", FLOWS.values(), ids=FLOWS)
def test_restarts_change_nothing(flow):
    @settings(derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck))
    @given(flow.rules, st.integers(0, 2**32))
    def run(rules, seed):
        steady, stored = build(Venue, *flow.listings(rules)), build(StoredVenue, *flow.listings(rules))
        steady_dice, stored_dice, fate = Random(seed), Random(seed), Random(seed + 1)
        for _ in range(200):
            assert step(flow, stored, stored_dice) == step(flow, steady, steady_dice)
            if fate.random() < 0.03:
                stored.snapshot()
            if fate.random() < 0.2:
                stored.restart()
        assert final_state(stored) == final_state(steady)

    run()


def stored_warrant():
    venue = StoredVenue(*warrants.listings({"phase": Phase.CONTINUOUS}), ())
    warrant = Warrant(venue, "W")
    warrant.quote((100, "0.10"), (100, "0.15"))
    return venue, warrant


@pytest.mark.parametrize(("is_halted", "state"), [(False, "reserved"), (True, "halted")])
def test_a_knock_out_is_remembered_with_any_halt_before_it(is_halted, state):
    venue, warrant = stored_warrant()
    if is_halted:
        warrant.halt()
    warrant.change_life("knock_out")
    venue.restart()
    warrant.change_life("payment_after_knock_out")
    venue.restart()

    assert (Warrant(venue, "W").state, refusal(warrant.buy, 5)) == (state, ErrorCode.WRONG_PHASE)


def test_a_restart_neither_repeats_nor_loses_the_days_first_price():
    venue, warrant = stored_warrant()
    for _ in range(2):
        venue.restart()
        warrant.buy(5)

    assert [event.is_first_price for event in venue.log if isinstance(event, Trade)] == [True, False]
