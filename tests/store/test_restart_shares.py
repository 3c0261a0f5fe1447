"""Dark orders, stops, a timed call and the volume cap all outlive kill -9."""

import pytest

from exchange.errors import ErrorCode
from tests.support.fix import midpoint
from tests.support.outcomes import (
    AGGRESSOR,
    AUCTION,
    RESTING,
    ack,
    dark_orders,
    fill,
    rejected,
    told,
    triggered,
)
from tests.support.venues import BANDED, DARK, SHARES


@pytest.mark.parametrize("restarts", [1, 2], ids=["from the journal", "from a snapshot"])
def test_both_books_go_on_where_they_were(venue, restarts):
    venue.symbol = DARK
    venue.start(SHARES)
    broker, other = venue.logon("BROKER1"), venue.logon("BROKER2")
    other.buy(100, "9.99")
    other.sell(100, "10.02")
    other.sell(10, "10.60", symbol=BANDED)
    other.sync()
    small = broker.buy(6000, tags=midpoint())
    large = broker.buy(7000, "10.01", tags=midpoint())
    choosy = broker.buy(9000, tags=midpoint(minimum=8000, each_fill=True))
    stop = broker.buy(5, tags={40: 3, 99: "10.02"})
    called = broker.buy(10, "10.60", symbol=BANDED)
    assert told(broker) == list(map(ack, [small, large, choosy, stop, called]))
    venue.operate("volume-cap", on=True)
    venue.advance(100)
    before = venue.instrument(), venue.instrument(BANDED)

    for _ in range(restarts):
        venue.restart()

    assert (venue.instrument(), venue.instrument(BANDED)) == before
    broker, other = venue.logon("BROKER1"), venue.logon("BROKER2")
    assert dark_orders(broker) == {small: 6000, large: 7000, choosy: 9000}
    capped = other.sell(10, tags=midpoint())
    assert told(other) == [rejected(capped, ErrorCode.VOLUME_CAP)]
    other.sell(5000, tags=midpoint())
    other.buy(1, "10.02")
    other.sync()
    venue.advance(19)
    assert told(broker) == [
        fill(large, 5000, "10.005", RESTING),
        triggered(stop),
        fill(stop, 5, "10.02", AGGRESSOR),
    ]
    venue.advance(1)
    assert told(broker) == [fill(called, 10, "10.60", AUCTION)]


def test_a_file_that_drops_the_dark_book_is_refused_and_loses_nothing(venue):
    venue.start(SHARES)
    broker = venue.logon("BROKER1")
    order = broker.buy(10, symbol=DARK, tags=midpoint())
    broker.sync()

    with pytest.raises(AssertionError, match=r"(?s)did not start.*DARK.*dark"):
        venue.restart(SHARES.replace("dark = true\nlis_threshold = 50000\n", ""))

    venue.start(SHARES)
    assert dark_orders(venue.logon("BROKER1")) == {order: 10}
