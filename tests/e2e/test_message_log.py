"""The whole message log, and latency on demand, on the real process."""

import json
import time
from statistics import mean, stdev

import pytest

from tests.e2e.test_optiq import VENUE
from tests.support.fix import BUY, SELL
from tests.support.optiq import OptiqSocket
from venuewire.faults import FaultKind, InjectedFault


@pytest.fixture
def venue(open_venue):
    return open_venue(VENUE, symbol="SHARE")


def search(venue, **query):
    return venue.process.http.get("/api/messages", params=query).raise_for_status().json()


def download(venue, **query):
    return venue.process.http.get("/api/messages/download", params=query).raise_for_status().text


def test_an_old_order_is_found_behind_megabytes_and_each_report_has_its_number(venue):
    broker, busy = venue.logon("BROKER1"), venue.logon("BROKER2")
    busy.order(SELL, 10, "10")
    busy.sync()
    broker.order(BUY, 10, "10", tags={11: "Needle"})
    broker.sync()
    for _ in range(8):
        for _ in range(100):
            busy.order(BUY, 1, "9", tags={58: "x" * 3_000})
        busy.sync()

    found = search(venue, search="11=needle|", since="reset")
    assert [(entry["kind"], entry["type"]) for entry in found["entries"]] == [
        ("out", "8"),
        ("out", "8"),
        ("in", "D"),
    ]
    assert len({entry["number"] for entry in found["entries"]}) == 3
    assert (found["next"], found["forgotten"]) == (None, 0)


@pytest.mark.parametrize(("oldest_first", "bound"), [(False, "before"), (True, "after")])
def test_an_answer_that_is_cut_short_says_where_to_go_on(venue, oldest_first, bound):
    broker = venue.logon("BROKER1")
    for number in range(7):
        broker.order(BUY, 1, "9", tags={11: number})
    broker.sync()
    query, pages = {"since": "reset", "type": "D", "limit": 3, "oldest_first": oldest_first}, []
    while not pages or query[bound] is not None:
        answer = search(venue, **query)
        pages.append(
            [field["value"] for entry in answer["entries"] for field in entry["fields"] if field["tag"] == 11]
        )
        query[bound] = answer["next"]

    assert ["".join(page) for page in pages] == (["012", "345", "6"] if oldest_first else ["654", "321", "0"])


def test_the_log_can_be_had_for_one_test_or_for_the_day(venue):
    def orders(**query):
        return [line.partition("|11=")[2][:3] for line in download(venue, type="D", **query).splitlines()]

    for name, then in (("OLD", lambda: venue.post("/api/reset")), ("MON", lambda: venue.advance(86_400))):
        broker = venue.logon("BROKER1")
        broker.order(BUY, 1, "9", tags={11: name})
        broker.sync()
        then()
    broker.order(BUY, 1, "9", tags={11: "TUE"})
    broker.sync()

    assert (orders()[-3:], orders(since="reset"), orders(since="day")) == (
        ["OLD", "MON", "TUE"],
        ["MON", "TUE"],
        ["TUE"],
    )


def test_a_download_has_both_protocols_and_no_password_and_users_text_stays_on_its_line(venue):
    broker, optiq = venue.connect("BROKER1"), OptiqSocket(venue.process, "TWO")
    broker.logon(tags={554: "hunter2"})
    broker.order(BUY, 10, "10", tags={11: "A\nB"})
    broker.sync()
    with optiq.socket:
        optiq.log_on(2)
        optiq.sell(4, "10", clientOrderID=77)
    text, lines = (download(venue, since="reset", format=format) for format in ("text", "json"))
    entries = [json.loads(line) for line in lines.splitlines()]

    assert "hunter2" not in text + lines and "554=***" in text
    assert [int(line.split()[0]) for line in text.splitlines()][: len(entries)] == [
        entry["number"] for entry in entries
    ][: text.count("\n")]
    assert " TWO out Fill " in text and "clientOrderID=77" in text
    assert {entry["protocol"] for entry in entries} == {"fix", "optiq", ""}


def test_latency_holds_each_message_back_and_keeps_the_order(venue):
    broker, optiq = venue.logon("BROKER1"), OptiqSocket(venue.process, "TWO")
    with optiq.socket:
        optiq.log_on(2)
        for session in ("BROKER1", "TWO"):
            spread = {
                "jitter": 0.05,
                "distribution": "exponential",
                "spike_probability": 0.1,
                "spike_seconds": 0.05,
            }
            venue.post("/api/faults", kind="add_latency", session=session, seconds=9)
            venue.post("/api/faults", kind="add_latency", session=session, seconds=0.1, **spread)
        began = time.monotonic()
        assert optiq.buy(1, "9") == ["Ack 0 1"]
        assert time.monotonic() - began >= 0.1
    names = [broker.order(BUY, 1, "9") for _ in range(200)]  # One after another, that would take 30 s.

    assert [report[11] for report in broker.sync()] == names
    assert [fault["seconds"] for fault in venue.get("/api/faults")] == [0.1, 0.1]


@pytest.mark.parametrize(
    ("fields", "key"),
    [
        ({}, "seconds"),
        ({"seconds": 1, "distribution": "normal"}, "jitter"),
        ({"seconds": 1, "spike_seconds": 2}, "spike_probability"),
    ],
)
def test_half_a_latency_is_refused(venue, fields, key):
    answer = venue.process.http.post("/api/faults", json={"kind": "add_latency", "session": "TWO", **fields})

    assert (answer.status_code, answer.json()["detail"].startswith(key)) == (422, True)


@pytest.mark.parametrize(
    ("distribution", "centre", "spread"),
    [("uniform", 1, 0.1 / 3**0.5), ("normal", 1, 0.1), ("exponential", 1.1, 0.1)],
)
def test_latency_follows_its_distribution_and_its_seed(distribution, centre, spread):
    def draws(**terms):
        fault = InjectedFault(kind=FaultKind.ADD_LATENCY, jitter=0.1, distribution=distribution, **terms)
        return [fault.next_latency() for _ in range(4_000)]

    assert (mean(draws()), stdev(draws())) == pytest.approx((centre, spread), abs=0.01)
    assert draws(seed=5) == draws(seed=5) != draws(seed=6)
    assert sum(each > 5 for each in draws(spike_probability=0.1, spike_seconds=5)) == pytest.approx(
        400, abs=60
    )
