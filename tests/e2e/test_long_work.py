"""Members are served while the operator's long work goes on. How long they wait is for the benchmark."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import feed
from tests.support.fix import FixClient
from tests.support.harness import Harness
from tests.support.outcomes import ack, of_type, told
from tests.support.process import VenueProcess, address
from tests.support.venues import PLAIN, STANDARD, group, session, share

YEAR = 365 * 86_400
SCHEDULED = (
    STANDARD
    + group("E1", "schedule = { pre_open = 07:15:00, open = 09:00:00, close = 17:30:00 }", "order_driven")
    + session("WARY", "cancel_on_disconnect = true")
)
CROWDED = SCHEDULED + "".join(share(f"S{number}", "E1") for number in range(300))


@pytest.fixture
def operator():
    with ThreadPoolExecutor(1) as pool:
        yield pool


def day_of(market):
    return market.get("/api/clock")["day"]


def begin_advance(market, operator, seconds):
    advance = operator.submit(market.advance, seconds)
    while day_of(market) == "2026-03-02":
        assert not advance.done()
    return advance


def test_sessions_are_served_during_an_advance_and_orders_wait_for_its_end(open_venue, operator):
    market = open_venue(CROWDED, symbol=PLAIN)
    early, wary = market.logon("BROKER1"), market.logon("WARY")
    advance = begin_advance(market, operator, YEAR // 5)

    order = early.buy(10, "0.10")
    wary.drop()
    assert market.come_back(wary).sync() == []
    assert market.logon("BROKER2").logout() == []
    assert market.get("/api/health") == {"status": "ok"}
    assert day_of(market) < "2026-05-14"

    (report,) = early.sync()
    assert report.pick(11, 150, 60) == (order, "0", "20260514-07:00:00.000")
    advance.result()


def test_an_order_sent_just_before_hanging_up_during_an_advance_still_counts(open_venue, operator):
    market = open_venue(CROWDED, symbol=PLAIN)
    broker = market.logon("BROKER1")
    advance = begin_advance(market, operator, YEAR // 12)
    order = broker.buy(10, "0.10")
    broker.drop()
    advance.result()
    assert [each["client_id"] for each in market.get("/api/sessions/BROKER1/orders")] == [order]


def test_sigterm_ends_an_advance_with_a_logout_and_a_folder_that_opens(tmp_path, operator):
    with VenueProcess(tmp_path, CROWDED, "--data", tmp_path / "data") as process:
        market = Harness(process)
        broker = market.logon("BROKER1")
        advance = begin_advance(market, operator, 10 * YEAR)

        process.process.send_signal(signal.SIGTERM)

        assert [message[58] for message in broker.until_closed()] == ["the venue is shutting down"]
        assert process.process.wait() == 0  # The watchdog would have made it 1.
        assert "503" in str(advance.exception())
        market.close()
    with VenueProcess(tmp_path, CROWDED, "--data", tmp_path / "data") as process:
        assert "2026-03-02" < day_of(process) < "2036"


def test_a_clock_too_fast_for_the_venue_loses_time_and_members_trade(tmp_path):
    text = CROWDED.replace('mode = "manual"', 'mode = "scaled"\nspeed = 1000000')
    with VenueProcess(tmp_path, text + "".join(share(f"T{n}", "E1") for n in range(2_000))) as process:
        # With no harness, whose listener could not keep up with such a feed.
        broker = FixClient(process.fix_address, "BROKER1", symbol=PLAIN)
        broker.logon()
        while "cannot keep to clock.speed" not in process.log:
            broker.sync()
        order = broker.buy(10, "0.10", tags={59: 6, 432: "29991231"})
        assert told(broker) == [ack(order)]
        broker.close()
        assert process.stop() == 0


def test_a_long_listing_is_all_there_when_it_returns_and_a_refresh_is_of_one_instant(open_venue):
    market = open_venue(SCHEDULED, symbol="NEW4999")
    terms = {"group": "E1", "tick": "0.01", "reference_price": "10"}
    entries = [{"symbol": f"NEW{number}", **terms} for number in range(5_000)]
    listed = market.process.http.post("/api/instruments", json=entries).json()
    assert [each["symbol"] for each in listed] == [each["symbol"] for each in entries]
    broker = market.logon("BROKER1")
    broker.buy(10, "9.00")
    broker.sync()

    with feed.RecoveryClient(address(market.process.ready["feed_tcp"])) as client:
        client.send(feed.request(22))
        assert feed.verdict(client.read())[2] == "A"
        broker.buy(20, "9.50")
        broker.sync()
        messages = [message for packet in client.refresh() for message in packet.messages]

    assert len(of_type(messages, feed.REFERENCE)) == 5_005
    assert [(each.bid_size, each.level) for each in of_type(messages, feed.QUOTE) if each.level] == [(10, 1)]
