"""RLP orders, accounts' choices, the month's tallies and X all outlive kill -9."""

import pytest

from tests.support import feed
from tests.support.fix import BUY, SELL, retail, rlp
from tests.support.outcomes import LIT_FILL, RLP_FILL, fills, of_type, rlp_orders
from tests.support.venues import FUTURES, WIN, firm, future

REPORT, CHOICES, DAY = "/api/firms/A/rlp-report", "/api/firms/A/rlp-accounts", 86_400


def trade_a_day(broker, other_flow):
    """10 retail sides, out of 10 and twice the other flow."""
    broker.buy(100, 75_000)
    broker.sell(100, 75_020)
    broker.buy(70, tags=rlp())
    broker.replace(broker.sell(40, tags=rlp()), SELL, 50, tags=rlp(2))
    broker.buy(10, 75_020, tags=retail("1"))
    broker.buy(other_flow, 75_020)
    broker.sync()


@pytest.mark.parametrize("restarts", [1, 2], ids=["from the journal", "from a snapshot"])
def test_the_programme_goes_on_where_it_was(venue, restarts):
    venue.symbol = WIN
    venue.start(FUTURES)
    broker = venue.logon("A")
    trade_a_day(broker, 15)
    venue.advance(30 * DAY)
    trade_a_day(broker, 14)
    venue.post(CHOICES, account="2", takes_part=False)
    paths = [REPORT, f"{REPORT}?month=2026-03", CHOICES]
    before = list(map(venue.get, paths))
    assert before[0]["instruments"][0]["x"] == "0.25"

    for _ in range(restarts):
        venue.restart()

    assert list(map(venue.get, paths)) == before
    broker = venue.logon("A")
    assert rlp_orders(broker) == {BUY: 70, SELL: 40}
    broker.buy(5, 75_020, tags=retail("2"))
    broker.buy(2, 75_020, tags=retail("1"))
    assert fills(broker) == [(5, 75_020, LIT_FILL)] * 2 + [(2, 75_010, RLP_FILL)] * 2
    venue.phase("F1", "closed")
    totals = of_type(venue.feed.messages(), feed.RLP_TOTAL)
    assert [(each.firm, each.volume, each.trades) for each in totals] == [("A", 12, 2)]
    venue.advance(30 * DAY)
    venue.phase("F1", "continuous")
    trade_a_day(broker, 1)
    assert venue.get(REPORT)["instruments"][0]["x"] == "0.34"  # April's 17 sides out of 50.


def test_a_file_that_takes_rlp_away_is_refused_and_loses_nothing(venue):
    venue.symbol = WIN
    venue.start(FUTURES)
    broker = venue.logon("B")
    broker.buy(10, tags=rlp())
    broker.sync()

    for name, entry in [("firm B", firm("B", "rlp = true")), (WIN, future(WIN, "F1", "rlp = true"))]:
        with pytest.raises(AssertionError, match=rf"(?s)did not start.*{name}.*rlp"):
            venue.restart(FUTURES.replace(entry, entry.replace("true", "false")))

    venue.start(FUTURES)
    assert rlp_orders(venue.logon("B")) == {BUY: 10}
