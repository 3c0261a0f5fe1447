"""QuickFIX validates all that the venue sends. `start_engine` fails a test on a Reject either way."""

import pytest

from tests.quickfix.days import CALL, EXEC_TYPES, SHARE, play_a_day
from tests.support.fix import BUY, CROSS, SELL, midpoint, retail, rlp, stock_dictionary
from tests.support.outcomes import RESTING, ack, fill, summary, told
from tests.support.process import MANUAL_CLOCK
from tests.support.venues import shipped
from venuewire.fix.messages import MESSAGES, SESSION_TYPES

SANDBOX = shipped("sandbox.toml") + MANUAL_CLOCK
KEEPING_NUMBERS = SANDBOX.replace('reset_on_logon = "when_numbered_1"', "")
PLAIN_BROKER = SANDBOX.replace('comp_id = "BROKER1"', 'comp_id = "BROKER1"\ndialect = "plain"')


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


@pytest.mark.parametrize("plain", [False, True], ids=["own dictionary", "stock dictionary"])
def test_a_day_in_shares_passes_validation(open_venue, start_engine, plain):
    settings = {"DataDictionary": stock_dictionary()} if plain else {}
    market = open_venue(PLAIN_BROKER if plain else SANDBOX, symbol=SHARE)
    broker = start_engine(market, without="ISSUER1", **settings).session("BROKER1", SHARE)

    broker.send("g", {335: "PHASES", 336: "E1", 263: 1})
    broker.buy(100, "47.99")
    broker.sell(100, "48.02", tags={111: 20})
    broker.buy(10, tags={40: 3, 99: "48.02"})
    broker.buy(10, tags={40: "K"})
    broker.buy(10, "48", tags={59: 3})
    broker.buy(500, "48.02", tags={59: 4})
    for side in (BUY, SELL):
        broker.order(side, 10, "48", tags={47: "P", 21015: 2, 2362: 7})
    dark = broker.buy(50, tags=midpoint(minimum=10, each_fill=True, prevent=True) | {47: "P", 2362: 7})
    broker.replace(dark, BUY, 60, tags=midpoint(sweep=True))
    broker.sell(70, "48", tags=midpoint(sweep=True))
    broker.buy(10, "47", tags=midpoint())
    broker.buy(10, "0.12", symbol=CALL, tags=midpoint())
    broker.mass_status()
    received = broker.sync()
    market.phase("E1", "closing_call")
    broker.buy(30, tags={40: "K"})
    received += broker.sync()
    market.phase("E1", "trade_at_last")
    market.phase("E1", "closed")
    received += broker.sync()

    assert {message[150] for message in received if message.type == "8"} == EXEC_TYPES - {"5"}
    assert {message.type for message in received} == set("89h")
    assert {message.get(21010) for message in received} == ({None} if plain else {None, "1", "33"})


@pytest.mark.parametrize("plain", [False, True], ids=["own dictionary", "stock dictionary"])
def test_a_day_in_futures_passes_validation(open_venue, start_engine, plain):
    settings = {"DataDictionary": stock_dictionary()} if plain else {}
    market = open_venue(PLAIN_BROKER if plain else SANDBOX, symbol="WINJ26")
    broker = start_engine(market, without="ISSUER1", **settings).session("BROKER1", "WINJ26")

    broker.buy(100, 130_000)
    broker.sell(100, 130_020)
    broker.replace(broker.sell(50, tags=rlp()), SELL, 60, tags=rlp(2))
    broker.sell(50, tags=rlp())
    broker.cancel(broker.buy(50, tags=rlp()), BUY)
    broker.buy(10, 130_020, tags=retail("1001"))
    broker.order(CROSS, 500, 130_000, tags={2523: 1004})
    broker.order(CROSS, 5, 130_000, tags={2523: 1004})
    broker.mass_status()
    received = broker.sync()
    market.phase("F1", "closed")
    received += broker.sync()

    assert {message[150] for message in received} == EXEC_TYPES - {"D"}
    assert {message.get(21010) for message in received} == ({None} if plain else {None, "5", "106"})
