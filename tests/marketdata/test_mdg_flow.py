"""A book rebuilt from MDG is the venue's, whenever its listener joined and whatever it lost."""

from collections import Counter
from contextlib import suppress
from random import Random

import pytest

from exchange import commands
from exchange.errors import Refusal
from tests.exchange import test_random_flow as warrant_flow
from tests.support import b3, share_flow
from tests.support.core import Venue, Warrant
from tests.support.mdg import Listener, Mdg, assert_same_book
from tests.support.share import Share

SEEDS, STEPS = 5, 250


def futures(dice):
    groups, instruments, firms = b3.listings({name: dice.choice(each) for name, each in b3.OPTIONS.items()})
    venue = Venue(groups, instruments, firms=firms)
    return venue, lambda: b3.act(Share(venue, "S"), dice)


def shares(dice):
    venue = Venue(
        *share_flow.listings({name: dice.choice(each) for name, each in share_flow.OPTIONS.items()})
    )
    return venue, lambda: share_flow.act(Share(venue, "S"), dice)


def warrants(dice):
    rules = {"rfe": dice.random() < 0.5, "schedule": dice.choice([None, warrant_flow.SCHEDULE])}
    venue = Venue(*warrant_flow.listings(rules))

    def act():
        warrant = Warrant(venue, dice.choice("WWWV"))
        if dice.random() < 0.02:
            warrant.change_life(dice.choice(["knock_in", "knock_out", "payment_after_knock_out"]))
        else:
            warrant_flow.act(warrant, dice)

    return venue, act


def play(model, seed, reached):
    dice = Random(seed)
    venue, act = model(dice)
    mdg, first, unlucky = Mdg(venue), Listener(), Listener()
    is_in_snapshot = False
    for _ in range(STEPS):
        with suppress(Refusal):
            act()
            if dice.random() < 0.03 and (trades := list(venue.exchange.ledger.trades)):
                venue.execute(commands.Bust("G", dice.choice(trades), None, dice.choice([None, 1])))
        if dice.random() < 0.3:
            continue  # The batch goes on.
        mdg.tell_health()
        packets = mdg.packets()
        first.hear(packets)
        unlucky.hear([packet for packet in packets[:-1] if dice.random() < 0.95] + packets[-1:])
        if is_in_snapshot:  # So trading goes on between a snapshot's instant and its packets.
            is_in_snapshot = mdg.continue_snapshot()
        elif not unlucky.synchroniser.is_in_step:
            mdg.begin_snapshot()
            is_in_snapshot = True
        was_in_step = unlucky.synchroniser.is_in_step
        unlucky.hear(mdg.snapshots.take())
        reached["recovery"] += unlucky.synchroniser.is_in_step and not was_in_step
        for symbol, market in venue.exchange.markets.items():
            assert_same_book(first.book[symbol], market)
        if unlucky.synchroniser.is_in_step:
            assert unlucky.book.by_index == first.book.by_index
        for entry in mdg.entries_in(packets):
            reached[entry["message"], entry.get("updateType") or entry.get("actionType")] += 1
    assert first.notes == []


@pytest.mark.parametrize(
    ("model", "updates", "actions"),
    [
        (shares, [1, 2, 3, 4, 5, 6, 14, 15, 24, 35, 50, 90, 97], [1, 2, 3, 4, 5, 6]),
        (futures, [24, 90, 97], [1, 2, 4, 6]),
        (warrants, [1, 2, 3, 4, 5, 6, 24, 50, 58, 59, 60, 61, 70, 71], []),
    ],
)
def test_rebuilt_books_are_the_venues(model, updates, actions):
    reached = Counter()
    for seed in range(SEEDS):
        play(model, seed, reached)

    assert [type for type in updates if not reached["MarketUpdate", type]] == []
    assert [action for action in actions if not reached["OrderUpdate", action]] == []
    assert reached["EndOfDay", None] and reached["recovery"] > SEEDS
