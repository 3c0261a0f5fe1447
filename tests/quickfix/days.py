"""A day on the sandbox, in the venue's own dialect."""

from tests.support.fix import BUY, CROSS, timestamp
from tests.support.outcomes import BID_ONLY

CALL, PUT, TURBO = "FR0010000001", "FR0010000002", "FR0020000001"
SHARE = "FR0000000001"
EXEC_TYPES = set("012458CD")


def play_a_day(market, broker, issuer, version="4.2"):
    """Provokes every application message and kind of report. Returns what the broker was sent."""
    received = []
    house = {1: "ACCOUNT", 47 if version == "4.2" else 528: "P"}

    def settle():
        issuer.sync()
        received.extend(broker.sync())
        issuer.sync()

    broker.send("g", {335: "PHASES", 263: 1})
    issuer.bulk_quote([(CALL, (100, "0.10"), (100, "0.20")), (PUT, (1, "0.805"), (1, "0.905"))])
    issuer.quote((100, "2.48"), (100, "2.52"), symbol=TURBO)
    issuer.bulk_quote([(CALL, (1, "0.10"), None), (TURBO, (1, "2.48"), None)])
    issuer.one_side_only(BID_ONLY)
    issuer.one_side_only(BID_ONLY, symbol=PUT)
    settle()

    resting = broker.buy(50, "0.12", tags=house | {59: 6, 432: 20260310, 111: 10})
    resting = broker.replace(resting, BUY, 60, "0.12", tags=house)
    broker.status(resting, BUY)
    broker.status("UNKNOWN", BUY)
    broker.cancel(resting, BUY)
    broker.cancel(resting, BUY)
    broker.replace("UNKNOWN", BUY, 10, "0.12")
    broker.buy(10, "0.125")
    broker.order(CROSS, 10, "0.15")
    broker.buy(10, tags={40: 3, 99: "0.21"})
    broker.buy(10, "2.52", symbol=TURBO)
    settle()
    market.advance(0.6)
    issuer.quote((100, "0.10"), (100, "0.21"))
    settle()

    broker.buy(200, "0.21")
    broker.send("AF", {584: "STATUS", 585: 7})
    broker.send("U18", {11: "MINE"})
    broker.send("q", {11: "ALL", 530: 7, 60: timestamp()})
    broker.send("q", {11: "UNLISTED", 530: 1, 55: "UNLISTED", 60: timestamp()})
    broker.send("AF", {584: "NONE", 585: 7})
    broker.send("g", {335: "NOWHERE", 263: 0, 1300 if version == "5.0sp2" else 336: "NOWHERE"})
    broker.sell(10, "0.30")
    settle()
    market.phase("W1", "closed")
    settle()
    return received
