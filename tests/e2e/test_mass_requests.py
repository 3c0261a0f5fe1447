"""Mass cancel, mass status and ownership."""

import pytest

from tests.support.fix import BUY
from tests.support.outcomes import RESTING, book, cancel_rejected, cancelled, fill, summary, told
from tests.support.venues import LEVERAGED, PLAIN, SERVICES


@pytest.fixture
def market(open_venue):
    return open_venue(SERVICES, symbol=PLAIN)


@pytest.fixture
def desk(market):
    return market.logon("DESK1")


@pytest.fixture
def colleague(market):
    return market.logon("DESK2")


@pytest.fixture
def orders(desk):
    """The acknowledgements of a bid and an offer in PLAIN, and a bid and a stop in another group."""
    desk.buy(10, "0.12")
    desk.sell(10, "0.18")
    desk.buy(10, "0.12", symbol=LEVERAGED)
    desk.buy(10, symbol=LEVERAGED, tags={40: 3, 99: "0.30"})
    return desk.sync()


@pytest.mark.parametrize(
    ("scope", "chosen"),
    [
        ({530: 7}, [3, 0, 1, 2]),
        ({530: 7, 54: 2}, [1]),
        ({530: 1, 55: PLAIN}, [0, 1]),
        ({530: 1, 55: PLAIN, 54: 1}, [0]),
        ({530: 1, 55: LEVERAGED, 54: 2}, []),
    ],
    ids=str,
)
def test_a_mass_cancel_ends_the_sessions_chosen_orders_and_counts_them(
    desk, colleague, orders, scope, chosen
):
    colleague.buy(10, "0.11")
    colleague.sync()

    desk.send("q", {11: "MASS"} | scope)

    *reports, total = desk.sync()
    assert [each.pick(37, 150, 151) for each in reports] == [(orders[n][37], "4", "0") for n in chosen]
    assert total.pick(35, 11, 531, 533) == ("r", "MASS", str(scope[530]), str(len(chosen)))
    assert colleague.sync() == []


@pytest.mark.parametrize(
    ("fields", "code"),
    [({530: 1, 55: "UNLISTED"}, "1001"), ({530: 1}, "1003"), ({530: 3}, "1004"), ({530: 7, 54: 8}, "1004")],
    ids=str,
)
def test_a_refused_mass_cancel_cancels_nothing(desk, orders, fields, code):
    desk.send("q", {11: "MASS"} | fields)

    assert [each.pick(35, 531, 9955) for each in desk.sync()] == [("r", "0", code)]


def test_a_mass_cancel_needs_a_fresh_clordid(desk, orders):
    desk.send("q", {11: orders[0][11], 530: 7})

    assert [each.pick(35, 531, 9955) for each in desk.sync()] == [("r", "0", "1002")]


@pytest.mark.parametrize(("scope", "count"), [({585: 7}, 4), ({585: 1, 55: PLAIN}, 2)], ids=str)
def test_a_mass_status_reports_each_open_order_and_marks_the_last(desk, orders, scope, count):
    desk.cancel(desk.buy(10, "0.11"), BUY)
    desk.sync()

    desk.send("AF", {584: "ASK"} | scope)

    reports = desk.sync()
    assert [each.pick(37, 20, 39, 584) for each in reports] == [
        (each[37], "3", "0", "ASK") for each in orders[:count]
    ]
    assert [each.get(912) == "Y" for each in reports] == [False] * (count - 1) + [True]


def test_a_mass_status_that_finds_nothing_gets_a_business_reject(colleague, orders):
    colleague.send("AF", {584: "ASK", 585: 7})

    assert [each.pick(35, 372, 379) for each in colleague.sync()] == [("j", "AF", "ASK")]


def test_a_colleague_takes_every_order_of_a_session_that_has_dropped(market, desk, colleague, orders):
    desk.drop()

    colleague.send("U18", {11: "MINE"})

    assert [each.pick(37, 11, 20) for each in colleague.sync()] == [
        (*each.pick(37, 11), "3") for each in orders
    ]
    request = colleague.cancel(orders[0][11], BUY)
    assert told(colleague) == [cancelled(request)]
    assert market.book() == book([], [(10, "0.18")])


def test_an_order_that_changes_hands_keeps_its_time_and_leaves_its_old_session(
    desk, colleague, broker, quote, orders
):
    first = orders[0]
    desk.buy(10, "0.12")
    desk.sync()

    colleague.send("U18", {11: "MINE", 37: first[37]})

    assert [each.pick(37, 21004) for each in colleague.sync()] == [first.pick(37, 21004)]
    request = desk.cancel(first[11], BUY)
    assert told(desk) == [cancel_rejected(request, 2101)]
    broker.sell(10, "0.12")
    broker.sync()
    assert (told(colleague), told(desk)) == ([fill(first[11], 10, "0.12", RESTING)], [])


def test_taking_an_order_does_not_hide_ones_own_with_the_same_clordid(market, desk, colleague):
    for client, price in ((desk, "0.11"), (colleague, "0.12")):
        client.buy(10, price, tags={11: "SAME"})
    (theirs,), (own,) = desk.sync(), colleague.sync()
    colleague.send("U18", {11: "MINE", 37: theirs[37]})
    colleague.sync()

    requests = [colleague.cancel("SAME", BUY, tags={37: order[37]}) for order in (own, theirs)]

    assert [(summary(each), each[37]) for each in colleague.sync()] == [
        (cancelled(requests[0]), own[37]),
        (cancelled(requests[1]), theirs[37]),
    ]


@pytest.mark.parametrize("by_id", [False, True])
def test_another_firms_orders_cannot_be_taken(broker, orders, by_id):
    broker.send("U18", {11: "MINE", 37: orders[0][37] if by_id else None})

    assert [each.pick(35, 372) for each in broker.sync()] == [("j", "U18")]


def test_an_order_taken_over_does_not_hide_its_namesake(open_venue):
    market = open_venue(SERVICES, symbol=PLAIN)
    firm = [
        session["comp_id"] for session in market.get("/api/sessions") if session["comp_id"].startswith("DESK")
    ]
    giver, taker = market.logon(firm[0]), market.logon(firm[1])
    giver.buy(10, "0.05", tags={11: "X"})
    giver.sync()
    taker.sell(10, "0.50", tags={11: "X"})
    taker.send("U18", {11: "TAKE"})
    taker.sync()

    taker.cancel("X", "2")

    assert [report.pick(150, 54) for report in taker.sync()] == [("4", "2")]


def test_many_mass_requests_in_one_write_are_not_one_batch(market, broker):
    """Or a few kilobytes of input could ask for more reports at once than memory holds."""
    for _ in range(1_100):
        broker.buy(1, "0.01")
    broker.sync()
    before = market.get("/api/messages?limit=0")["last"]

    broker.send_raw(b"".join(broker.encode("AF", {584: f"S{n}", 585: 7}) for n in range(6)))

    assert len(broker.sync()) == 6_600
    entries = market.get("/api/messages?limit=0")["last"] - before
    assert (
        entries >= 7 + 4
    )  # The six requests and the TestRequest; three writes of reports, and the Heartbeat.
