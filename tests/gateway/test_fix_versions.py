"""FIX 4.4 and 5.0 SP2 beside 4.2: sessions, reports, parties and crosses."""

from decimal import Decimal

import pytest

from exchange.commands import Bust
from gateway.jobs import job_of
from tests.support.fix_in_memory import AT_START, CLOSED
from tests.support.versions import ALL, LATER, Party, cancel, limit, shown, trading, venue_of

PARTIES = "453=2|448=DESK|447=D|452=1|802=1|523=Paris|803=25|448=ANNA|447=D|452=11"
PARTY_TAGS = (453, 448, 447, 452, 802, 523, 803, 2376)
REPORT = (11, 20, 150, 39)

later = pytest.mark.parametrize("version", LATER)


# Logging on


@pytest.mark.parametrize("version", ALL)
@pytest.mark.parametrize("spoken", ["FIX.4.1", "FIX.4.2", "FIX.4.4", "FIXT.1.1"])
def test_a_logon_in_another_version_gets_a_logout_that_names_the_key(version, spoken):
    venue, party = venue_of(A={"fix_version": version})
    own = party._begin_string
    client = venue.connect("A", begin_string=own if spoken == "FIX.4.1" else spoken)

    heard = client.send("A", 1, "98=0|108=30" + "|1137=9" * (spoken == "FIXT.1.1"), version=spoken)

    if spoken == own:
        assert heard == ["35=A|34=1|98=0|108=30" + "|1137=9" * (version == "5.0sp2")]
    else:
        assert heard == ["35=5|34=1", CLOSED] and f'fix_version = "{version}"' in client.text


@pytest.mark.parametrize("application", ["", "|1137=8"])
def test_fixt_must_carry_5_0_sp2(application):
    _, party = venue_of(A={"fix_version": "5.0sp2"})

    logout, closed = party.ask("A", f"98=0|108=30{application}")

    assert closed == CLOSED and "fix_version" in logout.get(58)


def test_a_message_of_another_application_version_is_rejected():
    _, party = trading(A={"fix_version": "5.0sp2"})

    assert shown(party.ask("D", f"1128=6|{limit('a')}"), 35, 371, 373) == ["35=3|371=1128|373=18"]
    assert shown(party.ask("D", f"1128=9|{limit('a')}"), 150) == ["150=0"]


@later
def test_a_session_cannot_change_its_version(version):
    _, party = trading(A={"fix_version": version})

    assert shown(party.ask("0", version="FIX.4.2"), 35) == ["35=5", CLOSED]


@later
def test_next_expected_brings_a_resend_unasked_and_is_refused_if_too_high(version):
    venue, first = trading(A={"fix_version": version})
    first.ask("D", limit("a"))
    first.hang_up()
    early, again = Party(venue, first.member), Party(venue, first.member)
    early.number = again.number = first.number

    logout, closed = early.log_on("|789=4")
    assert closed == CLOSED and "789" in logout.get(58)
    assert shown(again.log_on("|789=2"), 35, 34, 43, 11, 36) == [
        "35=A|34=3",
        "35=8|34=2|43=Y|11=a",
        "35=4|34=3|43=Y|36=4",
    ]


def test_a_reset_must_be_numbered_1():
    venue, first = trading(A={})
    first.ask("D", limit("a"))
    first.hang_up()
    wrong, right = Party(venue, first.member), Party(venue, first.member)
    wrong.number, right.number = 6, first.number

    assert shown(wrong.log_on("|141=Y"), 35) == ["35=5", CLOSED]
    assert shown(right.log_on(), 35, 34) == ["35=A|34=3"]


def test_when_numbered_1_restarts_the_numbers_only_then():
    venue, first = trading(A={"reset_on_logon": "when_numbered_1"})
    first.hang_up()
    second, third = Party(venue, first.member), Party(venue, first.member)
    second.number = first.number

    assert shown(second.log_on(), 35, 34) == ["35=A|34=2"]
    second.hang_up()
    assert shown(third.log_on(), 35, 34) == ["35=A|34=1"]


# Validation


@later
@pytest.mark.parametrize(
    ("more", "reject"),
    [
        ("|38=5", "371=38|373=13"),
        ("|115=X", "371=115|373=14"),
        ("|453=1|447=D|448=X", "371=453|373=15"),
        ("|453=2|448=X", "371=453|373=16"),
        ("|453=1|448=X|802=2|523=Y", "371=802|373=16"),
        ("|453=1|448=X|452=9999", "371=452|373=5"),
        ("|448=X", "371=448|373=2"),
        ("|4999=X", "371=4999|373=0"),
    ],
)
def test_a_malformed_order_is_rejected_with_the_later_reasons(version, more, reject):
    _, party = trading(A={"fix_version": version})

    assert shown(party.ask("D", limit("a", more=more)), 371, 373) == [reject]


@pytest.mark.parametrize("version", ALL)
@pytest.mark.parametrize(
    ("role", "type"),
    [("broker", "d"), ("broker", "i"), ("lp", "D"), ("market_data", "D"), ("drop_copy", "V")],
)
def test_a_type_that_is_not_for_the_session_is_refused_before_its_body_is_read(version, role, type):
    _, party = trading(A={"fix_version": version, "role": role})

    assert shown(party.ask(type, "54=no|4999=x"), 35, 372, 380) == [f"35=j|372={type}|380=3"]


def test_a_type_that_the_version_lacks_is_rejected():
    _, party = trading(A={})

    assert shown(party.ask("x", "320=a|559=4"), 35, 373) == ["35=3|373=11"]


# Reports


@later
def test_two_versions_trade_and_each_is_told_in_its_own_words(version):
    venue, old, new = trading(OLD={}, NEW={"fix_version": version})

    assert shown(old.ask("D", limit("o")), *REPORT) == ["11=o|20=0|150=0|39=0"]
    assert shown(new.ask("D", limit("n", 2, 15)), *REPORT) == ["11=n|150=0|39=0", "11=n|150=F|39=1"]
    venue.run(job_of(Bust("E", 1, Decimal("10.01"))))
    venue.run(job_of(Bust("E", 2)))

    assert shown(new.read(), 150, 19) == ["150=G|19=1S", "150=H|19=2S"]
    assert shown(old.read(), 20, 19) == ["20=0", "20=2|19=1B", "20=1|19=2B"]


@later
@pytest.mark.parametrize("dialect", ["plain", "full"])
def test_replaces_status_reports_and_mass_requests(version, dialect):
    _, party = trading(A={"fix_version": version, "dialect": dialect})
    party.ask("D", limit("a"))

    assert shown(party.ask("G", f"41=a|{limit('b', quantity=20)}"), *REPORT) == ["11=b|150=5|39=0"]
    assert shown(party.ask("H", "11=b|790=Q|55=S|54=1"), *REPORT, 790) == ["11=b|150=I|39=0|790=Q"]
    assert shown(party.ask("H", "11=c|790=R|55=S|54=1"), *REPORT, 790) == ["11=c|150=I|39=8|790=R"]
    assert shown(party.ask("F", cancel("b", "b")), 35, 102) == ["35=9|102=6"]
    assert shown(party.ask("AF", "584=m|585=7"), 150, 584, 912) == ["150=I|584=m|912=Y"]
    cancelled, report = party.ask("q", f"11=q|530=7|60={AT_START}")
    assert (cancelled.get(150), report.only(35, 533)) == ("4", "35=r|533=1")
    assert report.get(1369) == (report.get(37) if version == "5.0sp2" else None)
    assert (cancelled.get(21004) is None) == (dialect == "plain")


def test_in_5_0_an_order_may_be_named_by_its_order_id_alone():
    _, party, other = trading(A={"fix_version": "5.0sp2"}, B={"fix_version": "5.0sp2"})
    party.ask("D", limit("a"))
    by_id = f"37=1|55=S|54=1|60={AT_START}"

    assert shown(other.ask("F", f"11=x|{by_id}"), 35, 102) == ["35=9|102=1"]
    assert shown(party.ask("H", "37=1|55=S|54=1"), 11, 150) == ["11=a|150=I"]
    assert shown(party.ask("F", f"11=b|{by_id}"), 11, 41, 150) == ["11=b|41=a|150=4"]


@pytest.mark.parametrize(
    ("version", "asked", "told"), [("4.4", "336=E", "336=E"), ("5.0sp2", "1300=E", "336=1|1300=E")]
)
def test_a_group_is_named_as_the_version_names_it(version, asked, told):
    _, party = trading(A={"fix_version": version})

    assert shown(party.ask("g", f"335=p|{asked}|263=0"), 336, 1300, 340) == [f"{told}|340=2"]


@later
def test_order_capacity_gives_the_account_type_unless_6399_does(version):
    venue, party = trading(A={"fix_version": version, "dialect": "full"})
    for id, more in enumerate(["|528=P", "|528=A", "|528=P|6399=1"]):
        party.ask("D", limit(id, more=more))

    assert [order.account_type for order in venue.exchange.ledger.open_orders("A")] == [
        "house",
        "client",
        "client",
    ]


# Parties and drop copies


@later
def test_parties_come_back_until_a_replace_has_its_own(version):
    _, party = trading(A={"fix_version": version})

    def parties(type, fields):
        return [each.only(*PARTY_TAGS) for each in party.ask(type, fields)]

    assert parties("D", limit("a", more=f"|{PARTIES}")) == [PARTIES]
    assert parties("G", f"41=a|{limit('b', price=9)}") == [PARTIES]
    assert parties("G", f"41=b|{limit('c', more='|453=1|448=BEN')}") == ["453=1|448=BEN"]
    assert parties("F", cancel("d", "c")) == ["453=1|448=BEN"]
    assert parties("D", limit("e", price="9.999", more=f"|{PARTIES}")) == [PARTIES]


def test_each_drop_copy_has_its_own_version():
    copies = {
        f"C{place}": {"firm": "A", "role": "drop_copy", "fix_version": each} for place, each in enumerate(ALL)
    }
    _, party, old, middle, new = trading(A={"fix_version": "5.0sp2"}, **copies)

    party.ask("D", "115=CLIENT|" + limit("a", more="|453=1|448=BEN|447=D|452=11|2376=24"))

    assert [each.read()[0].only(109, 128, *PARTY_TAGS) for each in (old, middle, new)] == [
        "109=A",
        "453=2|448=BEN|447=D|452=11|448=A|447=D|452=3",
        "453=2|448=BEN|447=D|452=11|2376=24|448=A|447=D|452=3",
    ]


# Crosses


def cross(first="54=1|11=b|1=X|38=10", second="54=2|11=s|1=Y|38=10", type=1, price=10):
    sides = "|".join(filter(None, (first, second)))
    return f"548=C|549={type}|550=0|552={sides.count('54=')}|{sides}|55=S|60={AT_START}|40=2|44={price}"


@later
def test_each_side_of_a_cross_is_filled_under_its_own_name(version):
    _, party = trading(A={"fix_version": version})

    fills = party.ask("s", cross("54=5|11=s|453=1|448=P|1=Y|38=10", "54=1|11=b|1=X|38=10"))

    assert shown(fills, 11, 54, 1, 150, 39, 548, 448) == [
        "11=b|54=1|1=X|150=F|39=2|548=C",
        "11=s|54=5|1=Y|150=F|39=2|548=C|448=P",
    ]
    assert shown(party.ask("H", "11=s|55=S|54=2"), 1, 14) == ["1=Y|14=10"]
    assert party.ask("s", f"97=Y|{cross()}") == []


@later
@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"type": 2}, "549"),
        ({"second": "54=2|11=s|38=20"}, "one quantity"),
        ({"second": "54=1|11=s|38=10"}, "a buy and a sell"),
        ({"second": "54=2|11=b|38=10"}, "already been used"),
        ({"second": ""}, "a buy and a sell"),
        ({"price": "10.001"}, "tick"),
    ],
)
def test_each_side_of_a_bad_cross_is_refused(version, terms, cause):
    _, party = trading(A={"fix_version": version})

    refusals = party.ask("s", cross(**terms))

    assert shown(refusals, 150, 548) == ["150=8|548=C"] * cross(**terms).count("54=")
    assert all(cause in each.get(58) for each in refusals)
