"""A ticket takes its place in the queue of its session's throttle."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.fix import BUY
from tests.support.outcomes import ack, told
from tests.support.process import VenueProcess
from tests.support.venues import PLAIN, SERVICES, session

VENUE = SERVICES + session("SLOW", 'throttle = { rate = 20, burst = 1, mode = "queue" }')


@pytest.fixture
def market(open_venue):
    return open_venue(VENUE, symbol=PLAIN)


@pytest.fixture
def pool():
    with ThreadPoolExecutor() as executor:
        yield executor


def ticket(process, comp_id, name):
    fields = [[11, name], [55, PLAIN], [54, BUY], [38, 1], [40, 2], [44, "0.12"]]
    return process.http.post(f"/api/sessions/{comp_id}/messages", json={"type": "D", "fields": fields})


def outcome(response):
    (reply,) = response.json()["replies"]
    fields = {field["tag"]: field["value"] for field in reply["fields"]}
    return reply["type"], fields.get(150) or fields[9955]


def queued(process, pool, comp_id, name):
    """Returns once the ticket waits. The process may still hold the notes of an earlier test."""
    last = process.get("/api/messages?limit=0")["last"]
    waiting = pool.submit(ticket, process, comp_id, name)
    for _ in range(2_000):
        if process.get(f"/api/messages?after={last}&session={comp_id}&search=ticket queued")["entries"]:
            return waiting
    raise AssertionError("no ticket was queued")


def stalled(process, pool):
    """A ticket that has 100 seconds to wait."""
    assert [outcome(ticket(process, "STALLED", name)) for name in "AB"] == [("8", "0")] * 2
    return queued(process, pool, "STALLED", "C")


def test_tickets_past_the_burst_are_entered_in_time(market, pool):
    answers = pool.map(lambda name: outcome(ticket(market.process, "SLOW", name)), "ABCDE")

    assert list(answers) == [("8", "0")] * 5


def test_a_rejecting_throttle_refuses_it(market):
    answers = [outcome(ticket(market.process, "REFUSED", name)) for name in "ABC"]

    assert answers == [("8", "0"), ("8", "0"), ("j", "1007")]


def test_it_goes_after_what_the_member_had_sent_and_before_the_rest(market, pool):
    client = market.logon("SLOW")
    before = [client.order_fields(BUY, 1, "0.12") for _ in range(20)]
    client.send_raw(b"".join(client.encode("D", order) for order in before))
    client.receive()
    waiting = queued(market.process, pool, "SLOW", "TICKET")
    after = [client.buy(1, "0.12") for _ in range(3)]

    assert told(client) == [ack(name) for name in (*(order[11] for order in before[1:]), "TICKET", *after)]
    assert outcome(waiting.result()) == ("8", "0")


def test_it_holds_nobody_up_and_a_reset_ends_its_wait(market, broker, pool):
    waiting = stalled(market.process, pool)

    order = broker.buy(1, "0.12")
    assert told(broker) == [ack(order)]
    assert outcome(ticket(market.process, "BROKER2", "D")) == ("8", "0")
    assert not waiting.done()

    market.post("/api/reset")
    assert waiting.result().status_code == 409
    assert market.book() == ([], [])


def test_a_shutdown_ends_its_wait(tmp_path, pool):
    with VenueProcess(tmp_path, VENUE) as process:
        waiting = stalled(process, pool)
        process.process.terminate()

        assert waiting.result().status_code == 503
        assert process.process.wait(20) == 0
        assert "Traceback" not in process.log
