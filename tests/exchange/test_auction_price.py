"""The auction price, against a search of every price."""

from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.orders import BUY, SELL
from tests.support.core import new_warrant

ORDERS = st.tuples(st.sampled_from([BUY, SELL]), st.integers(1, 4), st.sampled_from([None, *range(4, 11)]))


def search(orders, reference):
    """Prices are in ticks. The point half way between two ticks stands for the whole gap, ends included."""

    def merit(price):
        demand = sum(size for side, size, limit in orders if side is BUY and (limit or price) >= price)
        supply = sum(size for side, size, limit in orders if side is SELL and (limit or price) <= price)
        return min(demand, supply), -abs(demand - supply)

    prices = [half / 2 for half in range(2, 30)]
    best = max(map(merit, prices))
    ends = {end for price in prices if merit(price) == best for end in (int(price), int(price + 0.5))}
    return (best[0], f"0.{min(ends, key=lambda end: abs(end - reference)):02}") if best[0] else None


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.lists(ORDERS, min_size=2, max_size=10), st.integers(2, 12))
def test_most_volume_then_least_surplus_then_nearest_the_reference(orders, reference):
    warrant = new_warrant(phase="pre_open", instrument={"reference": f"0.{reference:02}"})
    for side, size, limit in orders:
        warrant.enter(side, size, limit and f"0.{limit:02}")

    assert warrant.indicative() == search(orders, reference)
