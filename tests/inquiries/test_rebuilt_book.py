"""Whatever happens, a book that is rebuilt from W and X is the feed's, and so are its trades."""

from decimal import Decimal
from random import Random

import pytest

from tests.support import feed
from tests.support.versions import ALL
from tests.support.watched_venue import AT_THE_MIDPOINT, WatchedVenue, order, prices

SYMBOLS = ["SHARE", "WARRANT"]  # Their indexes are 1 and 2.
FEED_LEVELS = 10
VALUATION = "4"
PHASES = ["continuous"] * 5 + ["pre_open", "halted", "closing_call", "closed"]


class Replica:
    """One subscription, as a member's program would follow it."""

    def __init__(self, depth):
        self.depth = depth
        self.levels = {}  # By symbol, side and price.
        self.trades = []

    def hear(self, message):
        is_full, entries = message.get(35) == "W", []
        for tag, value in message[message.index((268, message.get(268))) + 1 :]:
            if tag == (269 if is_full else 279):
                entries.append({55: message.get(55), 279: "0"})
            entries[-1][tag] = value
        if is_full:
            self.levels = {key: level for key, level in self.levels.items() if key[0] != message.get(55)}
        for entry in entries:
            key = entry[55], entry[269], Decimal(entry[270])
            if entry[269] == "2":
                self.trades.append((key[0], key[2], int(entry[271])))
                continue
            before = self.levels.pop(key, None)
            assert (before is None) == (entry[279] == "0"), entry
            if entry[279] != "2":
                self.levels[key] = int(entry[271]), int(entry[346])
                assert self.levels[key] != before, entry

    def side(self, symbol, is_buy):
        name = symbol, "0" if is_buy else "1"
        return sorted([(key[2], *level) for key, level in self.levels.items() if key[:2] == name])[
            :: -1 if is_buy else 1
        ]


def random_order(random, party):
    side, symbol = random.choice([1, 2]), random.choice(SYMBOLS)
    price, size = 100 + random.randint(-3, 18) * (1 if side == 2 else -1), 10 * random.randint(1, 6)
    type, price, more = random.choice(
        [(2, price, "")] * 8
        + [(2, price, "|59=1")] * 6
        + [(2, price, "|111=10"), (2, price, "|35487=1"), (1, None, ""), (3, None, f"|99={price}")]
        + [("P", None, AT_THE_MIDPOINT), ("W", None, "")]
    )
    return order(party, side, size, price, more, symbol, type)


def act(random, venue):
    """Returns whether it was a bust, whose correction the feed shows as a trade."""
    symbol, draw = random.choice(SYMBOLS), random.random()
    if draw < 0.66:
        party = random.choice([venue.a, venue.a, venue.b])
        party.send_bytes(b"".join(random_order(random, party) for _ in range(random.randint(1, 5))))
    elif draw < 0.78:
        bid = random.randint(92, 101)
        venue.lp.ask("UB", f"117=Q|295=1|55=WARRANT|132={bid}|134=30|133={bid + random.randint(1, 9)}|135=30")
    elif draw < 0.86:
        venue.phase(symbol, random.choice(PHASES))
    elif draw < 0.93:
        random.choice([venue.halt, venue.resume, venue.resume, venue.resume])(symbol)
    elif draw < 0.95:
        venue.b.hang_up()
        venue.b = venue.log_on("B")
    elif draw < 0.96:
        venue.advance(86_400)
    else:
        venue.bust(symbol, *random.choice([(), (Decimal(100), 10)]))
        return True
    return False


def change_subscriptions(random, watcher, replicas, id):
    if len(replicas) == 3:
        del replicas[ended := random.choice(list(replicas))]
        return watcher.ask("V", prices(ended, kind=2))
    replicas[id] = Replica(random.choice([0, 0, 1, 3, 10, 12]))
    update = random.choice([0, 1, 1])
    return watcher.ask("V", prices(id, depth=replicas[id].depth, update=update, symbols=SYMBOLS))


def priced(rows):
    return [row for row in rows if row[0] is not None]


@pytest.mark.parametrize("seed", range(6))
def test_a_rebuilt_book_is_the_feeds(seed):
    random, venue, replicas = Random(seed), WatchedVenue(fix_version=ALL[seed % 3]), {}
    deepest = traded = 0
    for step in range(200):
        venue.published.clear()
        if step % 10 == 0:
            is_bust, heard = False, change_subscriptions(random, venue.watcher, replicas, str(step))
        else:
            is_bust, heard = act(random, venue), venue.watcher.read()
        for message in heard:
            replicas[message.get(262)].hear(message)
        trades = [
            (SYMBOLS[each.index - 1], each.price, each.volume)
            for each in venue.published
            if each.type == feed.TRADE and each.condition != VALUATION and not is_bust
        ]
        traded += len(trades)
        for replica in replicas.values():
            assert sorted(replica.trades, key=lambda each: each[0]) == sorted(
                trades, key=lambda each: each[0]
            )
            replica.trades.clear()
        for symbol in SYMBOLS:
            market = venue.engine.exchange.markets[symbol]
            for is_buy, rows in zip((True, False), market.depth(1000), strict=True):
                # The feed has ten levels. Below those, only the market itself can say.
                whole = [(Decimal(row[0]) / market.instrument.ticks.unit, *row[1:3]) for row in priced(rows)]
                published = venue.listener.books[symbol].side(is_buy)
                assert len(published) == min(len(rows), FEED_LEVELS)
                expected = priced(published) + whole[len(priced(published)) :]
                for replica in replicas.values():
                    assert replica.side(symbol, is_buy) == expected[: replica.depth or None]
                deepest = max(deepest, len(expected))
    assert deepest > FEED_LEVELS
    assert traded > 20
