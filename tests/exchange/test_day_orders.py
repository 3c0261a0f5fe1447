"""An ended order is the same order once it has been packed."""

from exchange.day_orders import DayOrders
from exchange.orders import BUY, LIMIT, Order, Status


def order(id, leaves=0):
    status = Status.OPEN if leaves else Status.FILLED
    return Order(id, "S", "F", f"C{id}", "X", BUY, LIMIT, 100, 10, leaves, filled=10 - leaves, status=status)


def day_of(*orders, max_unpacked=0):
    day = DayOrders()
    day.max_unpacked = max_unpacked
    for each in orders:
        day.add(each)
    day.pack()
    return day


def test_only_the_oldest_ended_orders_are_packed():
    orders = [order(1), order(2, leaves=10), order(1_000), order(1_001)]

    day = day_of(*orders, max_unpacked=1)

    assert [day[each.id] for each in orders] == orders
    assert [day[each.id] is each for each in orders] == [False, True, False, True]
    assert (len(day), day.open(), day.get(3), day.get(5_000)) == (4, [orders[1]], None, None)


def test_a_packed_order_that_is_added_again_is_there_once_as_it_was_changed():
    day = day_of(order(1), order(2))
    busted = day[1]

    day.add(busted)
    busted.filled = 4
    before = sorted((each.id, each.filled) for each in day.saved()), len(day)
    day.pack()

    assert (
        before == (sorted((each.id, each.filled) for each in day.saved()), len(day)) == ([(1, 4), (2, 10)], 2)
    )


def test_only_open_orders_see_the_next_day():
    day = day_of(order(1), order(2, leaves=10), order(3), max_unpacked=1)

    day.start_day()

    assert [each.id for each in day.saved()] == [2] and len(day) == 1 and day.get(1) is None
