"""The Optiq session, against the real process and in memory."""

import time
from decimal import Decimal

import pytest

from venuesim.client import OptiqSession, SessionError
from venuesim.client.optiq.engine import OptiqEngine
from venuesim.client.optiq.listings import Listings
from venuewire.optiq.messages import decode, encode
from venuewire.optiq.schema import schema_of

OEG = schema_of("oeg")
SHARE, WARRANT, TURBO = "FR0000000001", "FR0010000001", "FR0020000001"
BRISK = """
groups = [{ id = "E1", model = "order_driven" }]
instruments = [{ symbol = "ACME", group = "E1", tick = "0.01", reference_price = 48 }]
sessions = [
    { comp_id = "A", protocol = "optiq", logical_access_id = 1 },
    { comp_id = "B", protocol = "optiq", logical_access_id = 2 },
    { comp_id = "C", protocol = "optiq", logical_access_id = 3 },
]
optiq = { heartbeat_seconds = 1 }
"""


def test_an_order_is_replaced_from_the_terms_that_the_venue_accepted(venue):
    broker = venue.broker("OPTIQ1")
    order = broker.buy(SHARE, 100, 47, accountNumber="CLIENT7")
    broker.replace(order, 150)
    refused = broker.replace(order, 0)
    latest = broker.replace(order, price=Decimal("47.5"))

    broker.expect("Reject", clientOrderID=refused)
    ack = broker.expect("Ack", clientOrderID=latest, origClientOrderID=order, ackType="replace ack")
    assert (ack.symbol, ack["orderQty"], ack["orderPx"], ack.price("orderPx")) == (SHARE, 150, 47_500, 47.5)
    broker.expect("Ack", clientOrderID=broker.status(order), ackType=17)
    broker.expect("Kill", clientOrderID=broker.cancel(latest), killReason=1)
    assert venue.book(SHARE)["bids"] == []


@pytest.mark.parametrize(
    "terms", [{"orderType": 4, "stopPx": "48.00"}, {"orderType": 8, "darkExecutionInstruction": 0b1001}]
)
def test_an_order_whose_type_has_changed_can_still_be_replaced_and_cancelled(venue, terms):
    broker, other = venue.broker("OPTIQ1"), venue.broker("OPTIQ2")
    other.order("cross", SHARE, 1, "47.90")
    order = broker.buy(SHARE, 100, "48.00", **terms)
    other.sell(SHARE, 1, "48.00")
    other.buy(SHARE, 1, "48.00", timeInForce=3)

    broker.expect("Ack", clientOrderID=broker.replace(order, 80), ackType=1)
    broker.expect("Kill", clientOrderID=broker.cancel(order))


def test_a_mass_cancel_takes_a_symbol_or_a_group(venue):
    broker = venue.broker("OPTIQ1")
    broker.buy(SHARE, 10, "47")
    broker.sell(SHARE, 10, "49")

    broker.expect(
        "MassCancelAck", clientOrderID=broker.mass_cancel(SHARE, orderSide=1), totalAffectedOrders=1
    )
    request = broker.mass_cancel(instrumentGroupCode="E1")
    broker.expect("MassCancelAck", clientOrderID=request, totalAffectedOrders=1)


def test_an_lp_quotes_answers_and_commands(venue):
    issuer = venue.lp("OPTIQLP")
    issuer.quote(WARRANT, bid=(10, "0.12"))
    issuer.bulk_quote([(TURBO, (100, "2.49"), (100, "2.51"))])
    issuer.expect("QuoteAck", symbol=TURBO, sellRevisionFlag=0)
    venue.broker().buy(TURBO, 10, "2.51")
    issuer.expect("RequestForExecution", symbol=TURBO)
    issuer.quote(TURBO, ask=(50, "2.51"), rFEAnswer=0)
    assert venue.trades() == []
    issuer.quote(TURBO, ask=(60, "2.51"))
    issuer.expect("Fill", leavesQty=50)

    issuer.quote(WARRANT, bid=(0, None))
    for command, answer in [
        (issuer.bid_only, 12),
        (issuer.offer_only, 13),
        (issuer.knock_in, 7),
        (issuer.knock_out, 8),
        (issuer.payment_after_knock_out, 9),
    ]:
        issuer.expect("Ack", clientOrderID=command(WARRANT), ackType=answer)


def test_a_failure_names_the_nearest_message_and_shows_the_conversation(venue):
    broker = venue.broker("OPTIQ1")
    broker.buy(SHARE, 100, "48.00")

    with pytest.raises(AssertionError) as failure:
        broker.expect("Ack", orderQty=100, orderPx="48.01")
    text = str(failure.value)
    assert text.startswith("OPTIQ1 expected Ack orderQty=100 orderPx=48.01\n")
    assert "The nearest has orderPx=48000(48.000), not 48.01\n" in text
    assert "sent     NewOrder" in text and "ackType=0(New_Order_Ack)" in text
    with pytest.raises(AssertionError, match="expected no message"):
        broker.expect_nothing()


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda broker: broker.expect("Fill", LastShares=1), "did you mean lastShares"),
        (lambda broker: broker.expect("Fil"), "there is no message Fil"),
        (lambda broker: broker.buy(SHARE, 1, "48", TimeInForce=3), "did you mean timeInForce"),
        (lambda broker: broker.buy(SHARE, 1, "48", timeInForce="soon"), "only Day, "),
        (lambda broker: broker.buy(SHARE, 1, "48.0001"), "does not fit the 3 decimals"),
        (lambda broker: broker.buy(SHARE, -1, "48"), "orderQty is a whole number"),
        (lambda broker: broker.buy("NOPE", 1, "48"), "give a symbolIndex"),
        (lambda broker: broker.cancel(1), "has sent no order 1"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_sent(venue, mistake, words):
    broker = venue.broker("OPTIQ1")
    with pytest.raises((KeyError, ValueError), match=words):
        mistake(broker)
    broker.expect_nothing()


def test_what_was_lost_or_missed_comes_once_with_the_next_logon(venue):
    buyer, seller = venue.broker("OPTIQ1"), venue.broker("OPTIQ2")
    buyer.buy(SHARE, 100, "48", executionInstruction=8)
    venue.fault("lose_message", "OPTIQ1")
    seller.sell(SHARE, 1, "48")
    venue.fault("duplicate_message", "OPTIQ1")
    seller.sell(SHARE, 2, "48")
    assert [message.get("lastShares") for message in buyer.receive()] == [None, 2]
    buyer.log_out()
    seller.sell(SHARE, 3, "48")

    assert [message["lastShares"] for message in buyer.log_on().receive()] == [1, 3]
    buyer.log_out()
    assert [message["msgSeqNum"] for message in buyer.log_on(lastMsgSeqNum=2).receive()] == [3, 4]


def test_a_garbled_message_is_named_and_comes_whole_with_the_next_logon(venue):
    broker = venue.broker("OPTIQ1")
    venue.fault("garble_message", "OPTIQ1")
    with pytest.raises(SessionError, match="schemaId"):
        broker.buy(SHARE, 100, "48")

    assert not broker.is_connected
    venue.broker("OPTIQ2").sync()
    broker.log_on().expect("Ack", orderQty=100)


def test_the_numbers_start_again_at_midnight(venue):
    present, away = venue.broker("OPTIQ1"), venue.broker("OPTIQ2")
    for broker in (present, away):
        for _ in range(3):
            broker.cancel(broker.buy(SHARE, 1, "47"))
        broker.receive()
    away.log_out()
    venue.advance(86_400)

    with pytest.raises(SessionError, match="End_Of_Day"):
        present.sync()
    with pytest.raises(SessionError, match=r"Invalid_sequence_number.*reset=True"):
        away.log_on()
    for broker in (present.log_on(), away.log_on(reset=True)):
        broker.expect("Ack", clientOrderID=broker.buy(SHARE, 1, "47"), msgSeqNum=1)


def test_a_reset_leaves_nothing(venue):
    venue.broker("OPTIQ1").buy(SHARE, 1, "47")
    venue.reset()

    assert venue.optiq_feed.receive() == []
    broker = venue.broker("OPTIQ1")
    broker.expect_nothing()
    broker.expect("Ack", clientOrderID=broker.buy(SHARE, 2, "47"), msgSeqNum=1)
    venue.optiq_feed.expect("OrderUpdate", symbol=SHARE, orderQuantity=2)


@pytest.mark.venue(text=BRISK)
async def test_idle_sessions_outlast_two_intervals_unless_they_are_silent(async_venue):
    venue = async_venue.blocking
    blocking, awaited = venue.broker("A"), await async_venue.broker("B")
    with OptiqSession(venue.optiq_address, 3, "C", {"ACME": (1, 3)}, heartbeat=0).log_on() as silent:
        deadline = time.monotonic() + 30
        while "no answer to a TestRequest" not in venue.log and time.monotonic() < deadline:
            await awaited.next_message(within=0.1)
        with pytest.raises(SessionError, match="closed the connection"):
            silent.sync()

    blocking.buy("ACME", 5, "48")
    await awaited.sell("ACME", 5, "48")
    assert blocking.expect("Fill")["executionID"] == (await awaited.expect("Fill"))["executionID"]


def test_a_heartbeat_that_nothing_asked_for_passes_no_later_barrier():
    engine, heartbeat = OptiqEngine("A", 1, Listings({})), encode(OEG["Heartbeat"])
    engine.feed(heartbeat)
    first, second = engine.raise_barrier(), engine.raise_barrier()
    assert not engine.has_passed(first)
    engine.feed(heartbeat)
    assert engine.has_passed(first) and not engine.has_passed(second)


def test_a_number_that_the_replay_does_not_bring_is_asked_for_only_once():
    engine, asked = OptiqEngine("A", 1, Listings({})), []
    engine.feed(encode(OEG["Kill"], msgSeqNum=1) + encode(OEG["Kill"], msgSeqNum=5))
    for _ in range(2):
        engine.log_on(False, {})
        asked.append(decode(OEG, engine.take_output())["lastMsgSeqNum"])
        engine.replayed()
    assert asked == [1, 5]
