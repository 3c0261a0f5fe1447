"""A long answer holds up its own connection, and no other."""

import pytest

from gateway.fix.connection import FixConnection
from gateway.fix.ticket import enter_ticket, read_ticket
from tests.support.versions import Party, shown
from tests.support.watched_venue import WatchedVenue, enter, prices, share

SYMBOLS = [f"S{number}" for number in range(120)]


class Patient(Party):
    """Its connection gets a turn only when the test says so."""

    def __init__(self, venue):
        venue.watcher.hang_up()
        super().__init__(venue, venue.watcher.member)
        self.number, self.venue = venue.watcher.number, venue
        self.connection = FixConnection(venue.gateway, self, venue.times.wall)
        self.log_on()

    def send_bytes(self, data):
        self.connection.feed(data)
        return self.turn()

    def turn(self):
        self.venue.run(self.connection.work())
        return self.read()


@pytest.fixture
def venue():
    return WatchedVenue(*map(share, SYMBOLS))


def test_others_trade_between_the_slices_and_the_barrier_comes_last(venue):
    watcher = Patient(venue)
    heard = watcher.ask("V", prices(symbols=SYMBOLS))
    assert len(heard) == 50

    enter(venue.a, 1, 10, 99, symbol="S119")
    enter(venue.b, 2, 4, 99, symbol="S119")
    heard += watcher.ask("1", "112=SYNC")
    while watcher.connection.has_work:
        heard += watcher.turn()

    assert sorted(each.get(55) for each in heard if each.get(35) == "W") == sorted(SYMBOLS)
    assert [each.only(35, 269, 271) for each in heard if each.get(55) == "S119"] == [
        "35=W|269=0|271=10",
        "35=X|269=2|271=4|269=0|271=6",
    ]
    assert shown(heard[-1:], 35, 112) == ["35=0|112=SYNC"]


def test_the_rest_is_not_written_for_a_connection_that_has_gone(venue):
    watcher = Patient(venue)
    assert len(watcher.ask("c", "320=R|321=3")) == 100
    number = venue.gateway.sessions["WATCHER"].next_out

    watcher.is_alive = False
    venue.run(watcher.connection.finish("the connection was lost"))

    assert venue.gateway.sessions["WATCHER"].next_out == number


@pytest.mark.parametrize("turns", range(7))
def test_a_connection_that_goes_while_it_subscribes_leaves_nothing(monkeypatch, venue, turns):
    monkeypatch.setattr("venuesim.inquiries.prices.NAMES_A_SLICE", 50)
    watcher = Patient(venue)
    watcher.ask("V", prices(symbols=SYMBOLS))
    for _ in range(turns):
        watcher.turn()

    watcher.is_alive = False
    venue.run(watcher.connection.finish("the connection was lost"))

    view = venue.engine.view
    assert (len(view.readers), {book.depth for book in view.books.values()}) == (1, {10})


def test_a_ticket_for_a_session_that_is_away_gets_its_snapshots_and_no_subscription(venue):
    venue.watcher.hang_up()
    session, replies = venue.gateway.sessions["WATCHER"], []
    fields = [(int(tag), value) for tag, value in (f.split("=") for f in prices(symbols=SYMBOLS).split("|"))]

    message = read_ticket(venue.gateway, session, "V", fields)
    venue.run(enter_ticket(venue.gateway, session, message, replies, 1000))

    assert (len(replies), len(venue.engine.view.readers)) == (len(SYMBOLS), 1)
