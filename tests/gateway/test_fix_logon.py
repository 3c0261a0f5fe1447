"""The beginning and the end of a FIX connection, its heartbeats, and its table of states."""

from itertools import product

import pytest

from gateway.logons import TRANSITIONS, Event, State
from gateway.members import Member
from gateway.states import StateMachine
from tests.support.fix_in_memory import CLOSED, FixVenue, order

TERMS = "98=0|108=30"
LOGON = f"35=A|34=1|{TERMS}"


@pytest.fixture
def venue():
    return FixVenue()


# Logon


def test_a_logon_is_answered_with_the_members_interval_however_its_bytes_arrive(venue):
    client = venue.connect()
    data = client.framed("A", 1, "98=0|108=7")

    answers = [client.send_bytes(bytes([byte])) for byte in data]

    assert answers == [[]] * (len(data) - 1) + [["35=A|34=1|98=0|108=7"]]


@pytest.mark.parametrize(
    ("number", "fields", "header", "cause"),
    [
        (1, "98=1|108=30", {}, "EncryptMethod"),
        (1, "98=0", {}, "HeartBtInt"),
        (1, "98=0|108=-1", {}, "HeartBtInt"),
        (0, TERMS, {}, "MsgSeqNum"),
        (1, f"{TERMS}|55=S", {}, "Symbol"),
        (1, TERMS, {"target": "OTHER"}, "TargetCompID"),
        (1, TERMS, {"sent": "20260302-08:57:59"}, "SendingTime"),
    ],
)
def test_a_refused_logon_is_told_why_and_changes_nothing(venue, number, fields, header, cause):
    client = venue.connect()

    assert client.send("A", number, fields, **header) == ["35=5|34=1", CLOSED]
    assert cause in client.text
    assert venue.connect().send("A", 1, TERMS) == [LOGON]


def test_a_stranger_is_told_so(venue):
    client = venue.connect("STRANGER")

    assert client.send("A", 1, TERMS) == ["35=5|34=1", CLOSED]
    assert "STRANGER" in client.text


def test_a_refusal_is_silent_if_the_member_would_count_it(venue):
    venue.log_on().hang_up()

    assert venue.connect().send("A", 2, "98=1|108=30") == [CLOSED]
    assert venue.connect().send("A", 1, "98=1|108=30|141=Y") == ["35=5|34=1", CLOSED]
    assert venue.connect().send("A", 2, TERMS) == [f"35=A|34=2|{TERMS}"]


def test_the_first_message_must_be_a_logon(venue):
    assert venue.connect().send("D", 1, order("a")) == [CLOSED]
    assert venue.connect().send_bytes(b"GET / HTTP/1.1\r\n") == [CLOSED]


def test_a_connection_has_only_so_long_to_log_on():
    client = FixVenue(logon_seconds=10).connect()

    assert client.wait(9.999) == []
    assert client.wait(0.001) == [CLOSED]


def test_a_second_connection_is_closed_and_the_first_goes_on(venue):
    first = venue.log_on()

    assert venue.connect().send("A", 1, f"{TERMS}|141=Y") == [CLOSED]
    assert first.send("1", 2, "112=x") == ["35=0|34=2|112=x"]


@pytest.mark.parametrize(
    ("password", "answer"),
    [
        ("|554=sesame", [LOGON]),
        ("|95=6|96=sesame", [LOGON]),
        ("|554=Sesame", ["35=5|34=1", CLOSED]),
        ("", ["35=5|34=1", CLOSED]),
    ],
)
def test_the_password(password, answer):
    venue = FixVenue(Member(comp_id="A", firm="A", password="sesame"))

    assert venue.connect().send("A", 1, TERMS + password) == answer


def test_a_second_logon_without_a_reset_is_rejected(venue):
    client = venue.log_on()

    assert client.send("A", 2, TERMS) == ["35=3|34=2|45=2|371=35|372=A"]
    assert client.send("1", 3, "112=x") == ["35=0|34=3|112=x"]


# Heartbeats


def test_a_heartbeat_comes_one_interval_after_the_venues_last_message(venue):
    client = venue.log_on(heartbeat=30)
    assert client.wait(20) == []
    assert client.send("1", 2, "112=x") == ["35=0|34=2|112=x"]

    assert client.wait(29.999) == []
    assert client.wait(0.001) == ["35=0|34=3"]


def test_a_silent_member_is_probed_and_then_logged_out(venue):
    client = venue.log_on(heartbeat=10)

    assert client.wait(11.999) == ["35=0|34=2"]
    assert client.wait(0.001) == [f"35=1|34=3|112={venue.now}"]
    assert client.wait(11.999) == ["35=0|34=4"]
    assert client.wait(0.001) == ["35=5|34=5", CLOSED]


def test_any_message_answers_a_probe(venue):
    client = venue.log_on(heartbeat=10)
    client.wait(13)

    assert client.send("0", 2) == []
    assert client.wait(12) == ["35=0|34=4", f"35=1|34=5|112={venue.now}"]


def test_an_interval_of_zero_turns_heartbeats_and_probes_off(venue):
    assert venue.log_on(heartbeat=0).wait(86_400) == []


# Logout


def test_a_logout_is_answered_last_and_nothing_after_it_is_read(venue):
    client = venue.log_on()
    data = client.framed("D", 2, order("a")) + client.framed("5", 3) + client.framed("D", 4, order("b"))

    assert client.send_bytes(data) == ["35=8|34=2|11=a|150=0", "35=5|34=3", CLOSED]
    assert venue.connect().send("A", 4, TERMS) == [f"35=A|34=4|{TERMS}"]


@pytest.mark.parametrize("number", [1, 9])
def test_a_logout_is_served_whatever_its_number(venue, number):
    assert venue.log_on().send("5", number) == ["35=5|34=2", CLOSED]


@pytest.mark.parametrize(
    ("fields", "header", "reject"),
    [
        ("", {"sender": "B"}, "371=49|372=0|373=9"),
        ("", {"target": "OTHER"}, "371=56|372=0|373=9"),
        ("", {"sent": "20260302-09:02:01"}, "371=52|372=0|373=10"),
        ("43=Y|122=20260302-09:00:01", {}, "371=122|372=0|373=10"),
    ],
)
def test_a_false_header_is_rejected_and_ends_the_session_but_is_counted(venue, fields, header, reject):
    assert venue.log_on().send("0", 2, fields, **header) == [f"35=3|34=2|45=2|{reject}", "35=5|34=3", CLOSED]
    assert venue.connect().send("A", 3, TERMS) == [f"35=A|34=4|{TERMS}"]


@pytest.mark.parametrize(("number", "header"), [(None, {}), ("x", {}), (2, {"version": "FIX.4.4"})])
def test_no_number_or_another_version_ends_the_session(venue, number, header):
    assert venue.log_on().send("0", number, **header) == ["35=5|34=2", CLOSED]


# The table of states


def test_connections_take_every_row_of_the_table(venue, monkeypatch):
    taken = set()

    class Watched(dict):
        def __getitem__(self, event):
            taken.add((self.state, event))
            return super().__getitem__(event)

    for state, moves in TRANSITIONS.items():
        monkeypatch.setitem(TRANSITIONS, state, Watched(moves))
        TRANSITIONS[state].state = state

    venue.connect().hang_up()
    answers = venue.log_on("A", heartbeat=10)
    answers.wait(12)
    answers.send("0", 2)
    answers.send("0", 3)
    answers.send("5", 4)
    venue.log_on("B", heartbeat=10).wait(24)

    assert taken == {(state, event) for state, moves in TRANSITIONS.items() for event in moves}


def test_the_table_allows_nothing_else():
    allowed = {}
    for state, event in product(State, Event):
        life = StateMachine(TRANSITIONS, state)
        try:
            allowed[state, event] = life.on(event)
        except RuntimeError:
            assert life.state is state

    assert allowed == {
        (State.AWAITING_LOGON, Event.LOGON): State.LOGGED_ON,
        (State.AWAITING_LOGON, Event.END): State.ENDED,
        (State.LOGGED_ON, Event.SILENCE): State.PROBING,
        (State.LOGGED_ON, Event.END): State.ENDED,
        (State.PROBING, Event.HEARD): State.LOGGED_ON,
        (State.PROBING, Event.END): State.ENDED,
    }


def test_an_ended_connection_does_nothing_more_to_its_successor(venue):
    old = venue.log_on(heartbeat=10)
    old.send("5", 2)
    new = venue.connect()
    new.send("A", 3, "98=0|108=0")

    assert old.send("D", 4, order("a")) + old.wait(60) + old.hang_up() == []
    assert new.send("1", 4, "112=x") == ["35=0|34=4|112=x"]
