"""Limits, positions, windows, tripped accounts and kill switches all outlive kill -9."""

import pytest

from exchange.errors import ErrorCode
from tests.support.outcomes import rejected, told
from tests.support.venues import LIT, SHARES


@pytest.mark.parametrize("restarts", [1, 2], ids=["from the journal", "from a snapshot"])
def test_the_controls_go_on_where_they_were(venue, restarts):
    venue.symbol = LIT
    venue.start(SHARES)
    venue.post("/api/firms/BROKER1/limits", net_position=50, order_value="1000.25")
    venue.post("/api/firms/BROKER1/protection", seconds=60, quantity=20)
    venue.post("/api/firms/BANK/kill-switch", on=True)
    broker, other = venue.logon("BROKER1"), venue.logon("BROKER2")
    other.sell(100, "10")
    other.sync()
    broker.buy(10, "10", tags={1: "HALF"})
    broker.buy(21, "10", tags={1: "TRIPPED"})
    broker.buy(5, "9")
    broker.sync()
    before = venue.get("/api/firms")

    for _ in range(restarts):
        venue.restart()

    assert venue.get("/api/firms") == before
    broker, bank = venue.logon("BROKER1"), venue.logon("DESK1")
    killed = bank.buy(1, "9")
    assert told(bank) == [rejected(killed, ErrorCode.KILL_SWITCH)]
    tripped, too_long = broker.buy(1, "9", tags={1: "TRIPPED"}), broker.buy(15, "9")
    assert told(broker) == [
        rejected(tripped, ErrorCode.MARKET_PROTECTION),
        rejected(too_long, ErrorCode.POSITION_LIMIT),
    ]
    broker.buy(11, "10", tags={1: "HALF"})
    broker.sync()
    assert "a quantity of 21" in venue.get("/api/firms/BROKER1")["accounts"]["HALF"]["blocked"]
