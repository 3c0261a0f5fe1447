"""Members validate with the dictionary that they installed. So does every FixClient, on all that it reads."""

import socket

import pytest

from tests.support.dictionary import RELEASED
from tests.support.fix import BUY, CROSS, SELL, FixClient, frame
from tests.support.outcomes import BID_ONLY
from tests.support.venues import IN_TENS, LEVERAGED, PLAIN, SERVICES
from venuewire.fix.messages import MESSAGES

HEAD = "34=1|49=VENUE|56=BROKER1|52=20260302-07:00:00.000|"
REPORT = f"35=8|{HEAD}37=1|17=1|20=0|150=0|39=0|55=W|54=1|151=10|14=0|6=0|"
QUOTE_ACK = f"35=UJ|{HEAD}117=Q|297=0|"


def test_every_type_that_the_venue_sends_passes(open_venue):
    market = open_venue(SERVICES, symbol=PLAIN)
    issuer, broker, copy = (market.logon(name) for name in ("ISSUER1", "DESK1", "BANK_COPY"))
    silent = market.logon("BROKER1", heartbeat=1)
    seen = []

    def read():
        seen.extend(message for client in (issuer, broker, issuer, copy) for message in client.sync())

    issuer.one_side_only(BID_ONLY, symbol=IN_TENS)
    issuer.one_side_only(BID_ONLY, symbol="NOWHERE")
    issuer.bulk_quote([(name, (100, "0.10"), (100, "0.20")) for name in (PLAIN, "NOWHERE")])
    issuer.quote((100, "0.10"), (100, "0.20"), symbol=LEVERAGED)
    issuer.bulk_quote([])
    broker.send("g", {335: "PHASES", 263: 1})
    read()
    broker.buy(10, "0.20", tags={1: "ACCOUNT"})
    broker.buy(10, "0.20", symbol=LEVERAGED)
    broker.order(CROSS, 10, "0.15")
    broker.buy(10, "0.125")
    broker.status(broker.replace(broker.sell(10, "0.19"), SELL, 20, "0.19"), SELL)
    broker.cancel("UNKNOWN", BUY)
    broker.mass_status()
    broker.send("U18", {11: "MINE"})
    broker.send("q", {11: "ALL", 530: 7})
    broker.buy(10, "0.11", tags={59: 6, 432: "20260302"})
    broker.quote((1, "0.10"))
    broker.send("D", {11: "MALFORMED"}, header={115: "CLIENT"})
    read()
    market.post(f"/api/trades/{market.get('/api/trades')[0]['id']}/bust")
    market.operate("cancel-quotes")
    market.phase("W1", "closed")
    read()
    seen += broker.ask_again(1)
    broker.send("0", seq=broker.next_seq + 1)
    seen.append(broker.receive())
    seen.append(market.connect("BROKER2").logon(reset=True))
    seen += silent.until_closed()

    assert {message.type for message in seen} == {
        type for type in RELEASED.messages if MESSAGES[type].sender != "member"
    }


def received(body):
    """What a FixClient makes of this message from a stand-in for the venue."""
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        FixClient(server.getsockname(), "BROKER1") as client,
        server.accept()[0] as venue,
    ):
        venue.sendall(frame(body))
        return client.receive()


@pytest.mark.parametrize("body", [REPORT, f"{QUOTE_ACK}295=2|55=A|9934=1|55=B|9935=1|9936=why|58=text|"])
def test_a_sound_message_passes(body):
    assert received(body).raw == frame(body)


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        (f"{REPORT}9999=1|", "tag 9999 is not defined"),
        (f"{REPORT}439=CLEARER|", "tag 439 is repeated, out of place or not for this message"),
        (f"{REPORT}55=W|", "tag 55 is repeated"),
        (f"{REPORT}43=Y|", "tag 43 is repeated, out of place"),
        (REPORT.replace("151=10|", ""), "required tag 151 is missing"),
        (REPORT.replace("49=VENUE|", ""), "required tag 49 is missing"),
        (REPORT.replace("150=0", "150=F"), "tag 150 cannot be F"),
        (f"{REPORT}21010=2|", "tag 21010 cannot be 2"),
        (f"{REPORT}44=1E+2|", "tag 44 is not a PRICE"),
        (f"{REPORT}60=20260302-07:00:00.000001|", "tag 60 is not a UTCTIMESTAMP"),
        (f"35=W|{HEAD}55=W|", "tag 35 cannot be W"),
        (f"{QUOTE_ACK}295=2|55=A|", "tag 295 counts 2 entries, but 1 follow"),
        (f"{QUOTE_ACK}295=1|9934=1|55=A|", "tag 295 counts 1 entries, but 0 follow"),
        (f"{QUOTE_ACK}295=1|55=A|9936=why|9934=1|", "tag 9934 is repeated, out of place"),
    ],
)
def test_the_check_can_fail(body, fault):
    with pytest.raises(AssertionError, match=fault):
        received(body)
