"""The lists with holes that stand in for indexes, against plain lists."""

from random import Random

from exchange.level import Level
from exchange.open_orders import OpenOrders
from exchange.orders import BUY, LIMIT, Order


def order(id):
    return Order(id, "A", "F", f"C{id}", "X", BUY, LIMIT, 100, id, id, shown=id)


def test_a_level_keeps_its_queue_as_it_swells_and_shrinks():
    random, queue = Random(1), [order(1)]
    level = Level(queue[0], 100)
    for id in range(2, 3_000):
        if len(queue) == 1 or random.random() < (0.7 if id // 250 % 2 else 0.3):
            queue.append(order(id))
            level.append(queue[-1])
        else:
            level.remove(queue.pop(random.choice([0, random.randrange(len(queue))])))
        assert list(level.orders()) == queue and level.first is queue[0]
        assert level.row() == (100, sum(each.shown for each in queue), len(queue), False)
        assert len(level._behind) <= 2 * len(queue) + 8


def test_orders_that_end_or_change_hands_are_listed_once_and_only_while_open():
    random, sessions, expected = Random(1), {name: OpenOrders(name) for name in "AB"}, {"A": [], "B": []}
    for id in range(1, 3_000):
        name, other = random.sample("AB", 2)
        if not expected[name] or random.random() < 0.4:
            expected["A"].append(order(id))
            sessions["A"].add(expected["A"][-1])
            continue
        chosen = expected[name].pop(random.randrange(len(expected[name])))
        if random.random() < 0.4:
            sessions[name].hand_over(chosen, sessions[other])
            expected[other].append(chosen)
        else:
            chosen.leaves = 0
            sessions[name].count_end()
        for name, session in sessions.items():
            assert list(session.newest_first()) == expected[name][::-1]
            assert session.count == len(expected[name])
