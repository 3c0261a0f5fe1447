"""What a session's identifiers name is the same after a restart."""

import pytest

from tests.store.durable import SMALL_SNAPSHOTS
from tests.support.fix import BUY, CROSS, SELL
from tests.support.outcomes import quoted, told
from tests.support.venues import PLAIN, STANDARD

AGAIN = {97: "Y"}


def offer(quote_id):
    return {117: quote_id, 295: 1, 55: PLAIN, 132: "0.10", 134: 5, 133: "0.20", 135: 5}


@pytest.mark.parametrize("settings", ["", SMALL_SNAPSHOTS], ids=["journal", "snapshots"])
def test_a_quoteid_is_remembered_until_midnight(venue, settings):
    venue.start(STANDARD + settings)
    issuer = venue.logon("ISSUER1")
    for number in range(30):
        issuer.send("UB", offer(number))
        issuer.sync()

    venue.restart()
    issuer = venue.logon("ISSUER1")
    for number in range(31):
        issuer.send("UB", offer(number), header=AGAIN)
    assert told(issuer) == [quoted("30")]

    venue.advance(86_400)
    venue.restart()
    issuer = venue.logon("ISSUER1")
    issuer.send("UB", offer(0), header=AGAIN)
    assert told(issuer) == [quoted("0")]


def test_each_side_of_a_cross_answers_for_itself(venue):
    venue.start(STANDARD)
    issuer, broker = venue.logon("ISSUER1"), venue.logon("BROKER1")
    issuer.send("UB", offer("Q"))
    issuer.sync()
    cross = broker.order(CROSS, 10, "0.15")
    order_ids = {each[54]: each[37] for each in broker.sync()}
    assert len(set(order_ids.values())) == 2

    def ask(client):
        for side in (SELL, BUY):
            client.status(cross, side)
            client.cancel(cross, side)
            client.replace(cross, side, 20, "0.15")
            status, *refusals = client.sync()
            assert status.pick(37, 54, 39, 14) == (order_ids[side], side, "2", "10")
            assert [each.pick(35, 37, 39, 102) for each in refusals] == [("9", order_ids[side], "2", "0")] * 2

    ask(broker)
    venue.restart()
    ask(venue.logon("BROKER1"))
