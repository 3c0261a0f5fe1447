"""QuickFIX validates all that the venue sends. `start_engine` fails a test on a Reject either way."""

from pathlib import Path

from tests.support.fix import BUY, CROSS, SELL, stock_dictionary
from tests.support.outcomes import BID_ONLY, RESTING, ack, fill, summary, told
from tests.support.process import FREE_PORTS, MANUAL_CLOCK
from venuewire.fix.messages import MESSAGES, SESSION_TYPES

SANDBOX = (Path(__file__).parents[2] / "config/sandbox.toml").read_text() + FREE_PORTS + MANUAL_CLOCK
KEEPING_NUMBERS = SANDBOX.replace("reset_on_logon = true", "")
PLAIN_BROKER = SANDBOX.replace('comp_id = "BROKER1"', 'comp_id = "BROKER1"\ndialect = "plain"')
CALL, PUT, TURBO = "FR0010000001", "FR0010000002", "FR0020000001"
EXEC_TYPES = set("012458CD")


def play_a_day(market, broker, issuer):
    """Provokes every application message and kind of report. Returns what the broker was sent."""
    received = []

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

    resting = broker.buy(50, "0.12", tags={1: "ACCOUNT", 47: "P", 59: 6, 432: 20260310, 111: 10})
    resting = broker.replace(resting, BUY, 60, "0.12", tags={1: "ACCOUNT", 47: "P"})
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
    broker.send("q", {11: "ALL", 530: 7})
    broker.send("q", {11: "UNLISTED", 530: 1, 55: "UNLISTED"})
    broker.send("AF", {584: "NONE", 585: 7})
    broker.send("g", {335: "NOWHERE", 263: 0, 336: "NOWHERE"})
    broker.sell(10, "0.30")
    settle()
    market.phase("W1", "closed")
    settle()
    return received


def test_a_brokers_and_an_issuers_day_and_its_resend_pass_validation(open_venue, start_engine):
    market = open_venue(SANDBOX, symbol=CALL)
    engine = start_engine(market)
    broker, issuer = engine.session("BROKER1", CALL), engine.session("ISSUER1", CALL)

    received = play_a_day(market, broker, issuer)

    assert {message[150] for message in received if message.type == "8"} == EXEC_TYPES
    expected = {spec.type for spec in MESSAGES.values() if spec.sender != "member"} - SESSION_TYPES
    assert engine.types("in") - SESSION_TYPES == expected

    broker.command("rewind", 2)
    broker.send("1", {112: "SHOW THE GAP"})
    kept = [message.pick(35, 34, 52) for message in received if message.type != "UV"]
    resent = (message for message in iter(broker.receive, None) if message.type not in SESSION_TYPES)
    assert [next(resent).pick(35, 34, 122) for _ in kept] == kept

    engine.log_out()
    assert {"4", "5"} <= engine.types("in")


def test_a_fill_during_a_dropped_connection_comes_by_resend(open_venue, start_engine):
    market = open_venue(KEEPING_NUMBERS, symbol=CALL)
    issuer = market.logon("ISSUER1")
    issuer.quote((100, "0.10"), (100, "0.20"))
    engine = start_engine(market, without="ISSUER1", ResetOnLogon="N")
    broker = engine.session("BROKER1", CALL)
    order = broker.buy(10, "0.12")
    assert told(broker) == [ack(order)]

    engine.kill()
    other = market.logon("BROKER2")
    other.order(SELL, 10, "0.12")
    other.sync()
    broker = start_engine(market, without="ISSUER1", ResetOnLogon="N").session("BROKER1", CALL)

    (report,) = [message for message in broker.sync() if message.type != "4"]
    assert (summary(report), report[43]) == (fill(order, 10, "0.12", RESTING), "Y")


def test_the_engine_fills_a_gap_that_the_venue_finds(open_venue, start_engine):
    broker = start_engine(open_venue(SANDBOX, symbol=CALL)).session("BROKER1", CALL)

    broker.command("skip", 3)
    order = broker.buy(10, "0.12")

    assert broker.receive().pick(35, 7, 16) == ("2", "2", "0")
    assert summary(broker.receive()) == ack(order)
    assert broker.sync() == []


def test_a_plain_session_passes_the_stock_dictionary(open_venue, start_engine):
    stock = stock_dictionary()
    market = open_venue(PLAIN_BROKER, symbol=CALL)
    broker = start_engine(market, without="ISSUER1", DataDictionary=stock).session("BROKER1", CALL)

    received = play_a_day(market, broker, market.logon("ISSUER1"))

    assert {message.type for message in received} == set("89hj")
    assert {message[150] for message in received if message.type == "8"} == EXEC_TYPES
