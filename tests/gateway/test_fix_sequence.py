"""FIX's sequence numbers: gaps, resends, duplicates and resets."""

import pytest

from gateway.members import Member, ThrottleRules
from tests.support.fix_in_memory import AT_START, CLOSED, POSS_DUP, FixVenue, order

TERMS = "98=0|108=30"


@pytest.fixture
def venue():
    return FixVenue()


@pytest.fixture
def client(venue):
    return venue.log_on()


def ack(number, cl_ord_id):
    return f"35=8|34={number}|11={cl_ord_id}|150=0"


def resent(number, cl_ord_id, exec_type=0):
    return f"35=8|34={number}|{POSS_DUP}|11={cl_ord_id}|150={exec_type}"


def gap_fill(number, next_number, at=AT_START):
    return f"35=4|34={number}|43=Y|122={at}|123=Y|36={next_number}"


def resend_request(number, first):
    return f"35=2|34={number}|7={first}|16=0"


# The member's gaps


def test_early_messages_wait_for_one_resend_and_are_then_served_in_order(client):
    assert client.send("D", 3, order("b")) == [resend_request(2, first=2)]
    assert client.send("D", 4, order("c")) == []
    assert client.send("D", 2, f"{POSS_DUP}|{order('a')}") == [ack(3, "a"), ack(4, "b"), ack(5, "c")]
    assert client.send("D", 3, f"{POSS_DUP}|{order('b')}") == []


def test_a_gap_fill_releases_what_waits_and_drops_what_it_passes_over(client):
    client.send("D", 3, order("passed over"))
    client.send("D", 5, order("kept"))

    assert client.send("4", 2, "43=Y|123=Y|36=5") == [ack(3, "kept")]


def test_a_resend_with_a_hole_is_asked_for_again(client):
    client.send("D", 5, order("d"))
    assert client.send("D", 2, f"{POSS_DUP}|{order('a')}") == [ack(3, "a")]

    assert client.send("D", 4, f"{POSS_DUP}|{order('c')}") == [resend_request(4, first=3)]


def test_a_logon_that_is_ahead_is_answered_before_the_gap_is_asked_for(venue):
    client = venue.connect()

    assert client.send("A", 3, TERMS) == [f"35=A|34=1|{TERMS}", resend_request(2, first=1)]
    assert client.send("4", 1, "43=Y|123=Y|36=3") == []
    assert client.send("D", 4, order("a")) == [ack(3, "a")]


def test_only_so_many_messages_are_held():
    client = FixVenue(max_gap_messages=2).log_on()

    answers = [client.send("0", number) for number in (3, 4, 5)]

    assert answers == [[resend_request(2, first=2)], [], ["35=5|34=3", CLOSED]]


def test_a_garbled_message_shows_only_as_a_gap(client):
    assert client.send_bytes(client.framed("D", 2, order("a")).replace(b"11=a", b"11=b")) == []
    assert client.send("0", 3) == [resend_request(2, first=2)]


@pytest.mark.parametrize(
    ("type", "fields", "reject"),
    [
        ("0", "999=1", "371=999|372=0|373=0"),
        ("1", "", "371=112|372=1|373=1"),
        ("0", "55=S", "371=55|372=0|373=2"),
        ("1", "112=", "371=112|372=1|373=4"),
        ("D", order("a", side="Z"), "371=54|372=D|373=5"),
        ("D", order("a", price="ten"), "371=44|372=D|373=6"),
        ("?", "", "371=35|372=?|373=11"),
        ("1", "112=x|112=y", "371=112|372=1"),  # FIX 4.2 has no reason for this.
        ("D", f"43=Y|{order('a')}", "371=122|372=D|373=1"),
    ],
)
def test_a_malformed_message_is_rejected_and_uses_its_number(client, type, fields, reject):
    assert client.send(type, 2, fields) == [f"35=3|34=2|45=2|{reject}"]
    assert client.send("D", 3, order("a")) == [ack(3, "a")]


# Numbers that are too low


def test_a_number_that_is_too_low_ends_the_session(client):
    assert client.send("D", 1, order("a")) == ["35=5|34=2", CLOSED]
    assert client.text.startswith("MsgSeqNum too low, expecting 2 but received 1")
    assert "ResetSeqNumFlag (141)" in client.text


def test_so_does_that_of_a_logon(venue, client):
    client.hang_up()

    assert venue.connect().send("A", 1, TERMS) == ["35=5|34=2", CLOSED]


def test_a_possible_duplicate_is_ignored_but_needs_its_original_time(client):
    client.send("D", 2, order("a"))

    assert client.send("D", 2, f"{POSS_DUP}|{order('a')}") == []
    assert client.send("4", 2, "43=Y|123=Y|36=9") == []
    assert client.send("D", 2, f"43=Y|{order('a')}") == ["35=3|34=3|45=2|371=122|372=D|373=1"]
    assert client.send("D", 3, order("b")) == [ack(4, "b")]


def test_a_possible_resend_is_served_only_if_it_is_new(client):
    assert client.send("D", 2, f"97=Y|{order('a')}") == [ack(2, "a")]
    assert client.send("D", 3, f"97=Y|{order('a')}") == []
    assert client.send("D", 4, order("a")) == ["35=8|34=3|11=a|150=8"]


# The venue's resends


def test_reports_are_resent_with_their_first_time_and_session_messages_are_filled_in(venue, client):
    client.send("D", 2, order("a"))
    client.send("1", 3, "112=x")
    client.send("1", 4, "112=y")
    client.send("D", 5, order("b"))
    client.send("1", 6, "112=z")
    client.wait(5)

    assert client.send("2", 7, "7=1|16=0") == [
        gap_fill(1, 2, venue.now),
        resent(2, "a"),
        gap_fill(3, 5, venue.now),
        resent(5, "b"),
        gap_fill(6, 7, venue.now),
    ]
    assert client.send("D", 8, order("c")) == [ack(7, "c")]


def test_a_resend_keeps_to_its_range(client):
    for number, cl_ord_id in enumerate("abc", 2):
        client.send("D", number, order(cl_ord_id))

    assert client.send("2", 5, "7=3|16=3") == [resent(3, "b")]
    assert client.send("2", 6, "7=3|16=999999") == [resent(3, "b"), resent(4, "c")]


@pytest.mark.parametrize(("span", "tag"), [("7=0|16=0", 7), ("7=3|16=0", 7), ("7=2|16=1", 16)])
def test_a_range_that_was_never_sent_is_rejected(client, span, tag):
    client.send("D", 2, order("a"))

    assert client.send("2", 3, span) == [f"35=3|34=3|45=3|371={tag}|372=2|373=5"]


def test_when_both_ends_have_a_gap_the_venue_resends_first(client):
    client.send("D", 2, order("a"))

    assert client.send("2", 4, "7=2|16=0") == [resent(2, "a"), resend_request(3, first=3)]
    assert client.send("4", 3, "43=Y|123=Y|36=4") == []
    assert client.send("D", 5, order("b")) == [ack(4, "b")]


def fill_while_away(venue):
    """A has sent two messages and read two. Its third is a fill."""
    client = venue.log_on("A")
    client.send("D", 2, order("a"))
    client.hang_up()
    venue.log_on("B").send("D", 2, order("b", side=2))
    assert client.read() == []


def test_a_report_made_while_the_member_is_away_shows_as_a_gap(venue):
    fill_while_away(venue)
    client = venue.connect()

    assert client.send("A", 3, TERMS) == [f"35=A|34=4|{TERMS}"]
    assert client.send("2", 4, "7=3|16=0") == [resent(3, "a", exec_type=2), gap_fill(4, 5)]


# Resets


def test_a_sequence_reset_ignores_its_own_number_and_only_goes_forward(client):
    assert client.send("4", 99, "36=10") == []
    assert client.send("4", 1, "36=9") == ["35=3|34=2|45=1|371=36|372=4|373=5"]
    assert client.send("D", 10, order("a")) == [ack(3, "a")]


def test_a_gap_fill_that_goes_nowhere_is_rejected(client):
    assert client.send("4", 2, "123=Y|36=2") == ["35=3|34=2|45=2|371=36|372=4|373=5"]


def test_a_logon_may_reset_the_numbers_in_mid_session_and_client_ids_stay_used(client):
    client.send("D", 2, order("a"))

    assert client.send("A", 1, f"{TERMS}|141=Y") == [f"35=A|34=1|{TERMS}|141=Y"]
    assert client.send("2", 2, "7=1|16=0") == [gap_fill(1, 2)]
    assert client.send("D", 3, order("a")) == ["35=8|34=2|11=a|150=8"]


@pytest.mark.parametrize(("flag", "always"), [("|141=Y", False), ("", True)])
def test_reports_that_were_never_sent_follow_a_reset_with_new_numbers(flag, always):
    venue = FixVenue(Member(comp_id="A", firm="A", reset_on_logon=always), Member(comp_id="B", firm="B"))
    fill_while_away(venue)

    assert venue.connect().send("A", 1, TERMS + flag) == [f"35=A|34=1|{TERMS}{flag}", "35=8|34=2|11=a|150=2"]


# Pace


def test_a_queueing_throttle_keeps_every_message_in_order():
    client = FixVenue(Member(comp_id="A", firm="A", throttle=ThrottleRules(rate=2, burst=1))).log_on()
    data = client.framed("D", 2, order("a")) + client.framed("D", 3, order("b"))

    assert client.send_bytes(data + client.framed("1", 4, "112=x")) == [ack(2, "a")]
    assert client.wait(0.499) == []
    assert client.wait(0.001) == [ack(3, "b"), "35=0|34=4|112=x"]
