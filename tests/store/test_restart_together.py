"""Where a restart or a shutdown meets a market rule."""

import shutil

import pytest

from tests.store.durable import FORMAT_1
from tests.support import feed
from tests.support.fix import midpoint
from tests.support.outcomes import AUCTION, fill, of_type, told
from tests.support.venues import DARK, LEVERAGED, SHARES, STANDARD, session

STUCK = FORMAT_1.with_name("format-1-stuck")


@pytest.mark.parametrize("ending", ["kill", "shutdown", "daily reset"])
def test_no_order_trades_because_another_sessions_was_cancelled_first(venue, ending):
    wary = ["cancel_on_disconnect = true", "daily_reset = 09:00:00"]
    venue.symbol = DARK
    venue.start(SHARES + session("A", *wary) + session("B", *wary))
    stayer, first, second = map(venue.logon, ["BROKER1", "A", "B"])
    stayer.buy(10, "9.90")
    stayer.sell(10, "10.50")
    stayer.buy(10, tags=midpoint())
    stayer.sync()
    first.sell(10, "10.10")
    first.sync()
    second.sell(10, "10.10", tags=midpoint())
    second.sync()

    if ending == "shutdown":
        venue.process.process.terminate()
        assert venue.process.process.wait() == 0
    if ending == "daily reset":
        venue.advance(3600)
    else:
        venue.restart()

    assert venue.get("/api/trades") == []
    assert [venue.get(f"/api/sessions/{name}/orders") for name in "AB"] == [[], []]


def test_a_resumption_goes_on_waiting_for_the_lp(venue):
    venue.symbol = LEVERAGED
    venue.start(STANDARD)
    issuer, broker = venue.logon("ISSUER1"), venue.logon("BROKER1")
    issuer.quote((100, "0.10"), (100, "0.20"))
    issuer.sync()
    venue.operate("halt")
    order = broker.buy(10, "0.20")
    broker.sync()
    venue.operate("resume")

    venue.restart()

    broker = venue.logon("BROKER1")
    venue.advance(0.599)
    assert told(broker) == []
    venue.advance(0.001)
    assert told(broker) == [fill(order, 10, "0.20", AUCTION)]


def test_a_folder_that_a_bust_after_the_close_left_stuck_passes_midnight(venue):
    """The first release wrote it: RLP trades of 10 and 7, the close, and a bust of the first."""
    shutil.copytree(STUCK / "data", venue.data)
    venue.start((STUCK / "venue.toml").read_text())

    venue.advance(86_400)

    totals = of_type([message for packet in venue.listen() for message in packet.messages], feed.RLP_TOTAL)
    assert [(each.firm, each.volume, each.trades) for each in totals] == [("A", 7, 1)]
    venue.restart()
    assert venue.get("/api/clock")["day"] == "2026-03-03"
