"""echo_tags, lenient and order_states, and the cures that refusals name."""

import pytest
from pydantic import ValidationError

from exchange.commands import Bust
from gateway.jobs import job_of
from tests.support.fix_in_memory import AT_START
from tests.support.versions import ALL, cancel, limit, shown, trading
from venuesim.settings.sessions import SessionEntry

each_version = pytest.mark.parametrize("version", ALL)
STATE = (11, 41, 150, 39, 38, 14, 151)


# echo_tags


@each_version
def test_echoed_tags_come_back_on_every_report_as_they_were_sent(version):
    _, party, other = trading(A={"fix_version": version, "dialect": "plain", "echo_tags": [5000, 12]}, B={})

    assert shown(party.ask("D", limit("a", more="|5000=x=1|12=01.50")), 5000, 12) == ["5000=x=1|12=01.50"]
    other.ask("D", limit("o", 2, 1))
    assert shown(party.read(), 5000) == ["5000=x=1"]
    assert shown(party.ask("G", f"41=a|{limit('b', more='|5000=y')}"), 5000, 12) == ["5000=y|12=01.50"]
    assert shown(party.ask("D", limit("c", price=0, more="|5000=z")), 150, 5000) == ["150=8|5000=z"]
    assert shown(other.ask("D", limit("p", more="|5000=z")), 35) == ["35=3"]


def test_a_quotes_echoed_tags_come_back_on_its_fills():
    _, issuer, broker = trading(ISSUER={"role": "lp", "echo_tags": [5000]}, B={})
    for desk, bid in (("first", 8), ("second", 9)):
        issuer.ask("UB", f"117=q|5000={desk}|295=1|55=W|132={bid}|134=100|133=11|135=100")

    broker.ask("D", limit("a", price=11, symbol="W"))

    assert shown(issuer.read(), 150, 5000) == ["150=1|5000=second"]


def test_a_drop_copy_repeats_the_tags_that_it_names():
    _, party, copy = trading(A={}, C={"firm": "A", "role": "drop_copy", "echo_tags": [6399, 35487]})

    assert shown(party.ask("D", limit("a", more="|6399=2")), 150, 6399) == ["150=0"]
    assert shown(copy.read(), 109, 6399, 35487) == ["109=A|6399=2"]


@pytest.mark.parametrize(
    ("version", "tag"), [("4.2", 49), ("4.2", 10), ("4.2", 44), ("4.2", 355), ("4.4", 448), ("4.4", 628)]
)
def test_a_tag_that_cannot_be_echoed_is_a_fault_in_the_file(version, tag):
    with pytest.raises(ValidationError, match=f"\\({tag}\\)"):
        SessionEntry(comp_id="A", fix_version=version, echo_tags=[tag])


# lenient


@each_version
def test_a_lenient_session_may_stray(version):
    _, party, strict = trading(A={"fix_version": version, "lenient": True}, B={"fix_version": version})
    strays = [
        "55=S|54=1|38=10|40=2|44=9",
        f"55=S|50=DESK|54=1|38=10|40=2|44=9|60={AT_START}",
        f"55=S|54=1|38=10|40=2|44=9|60={AT_START}|4999=x",
        f"55=T|54=1|38=10|40=1|44=9|60={AT_START}",
    ]

    assert [shown(party.ask("D", f"11={id}|{each}"), 150) for id, each in enumerate(strays)] == [
        ["150=0"]
    ] * 4
    texts = [strict.ask("D", f"11={id}|{each}")[0].get(58) for id, each in enumerate(strays)]
    assert ["lenient" in text or "unknown_tags" in text for text in texts[:3]] == [True] * 3
    assert "takes no price" in texts[3]


@each_version
def test_what_a_lenient_replace_leaves_out_stays(version):
    venue, party = trading(A={"fix_version": version, "lenient": True})
    party.ask("D", limit("a", quantity=100, more="|111=10|59=6|126=20260302-09:01:00|1=ACC"))
    terms = (38, 40, 44, 59, 111, 1)

    assert shown(party.ask("G", "11=b|41=a|55=S|54=1|44=9"), *terms) == [
        "38=100|40=2|44=9.00|59=6|111=10|1=ACC"
    ]
    assert shown(party.ask("G", "11=c|41=b|55=S|54=1|38=50"), *terms) == [
        "38=50|40=2|44=9.00|59=6|111=10|1=ACC"
    ]
    venue.advance(60_000_000)
    assert shown(party.read(), 11, 150) == ["11=c|150=C"]


# order_states. The figures are those of FIX 4.2's Appendix D.


def partly_filled(version):
    venue, party, other = trading(A={"fix_version": version, "order_states": "standard"}, B={})
    party.ask("D", limit("X", quantity=10_000))
    other.ask("D", limit("o", 2, 7_000))
    party.read()
    return venue, party


@each_version
def test_a_replace_and_a_cancel_are_pending_first(version):
    _, party = partly_filled(version)

    replace, cancelled = (
        party.ask("G", f"41=X|{limit('Y', quantity=12_000)}"),
        party.ask("F", cancel("Z", "Y")),
    )

    assert shown(replace + cancelled, *STATE) == [
        "11=Y|41=X|150=E|39=E|38=10000|14=7000|151=3000",
        "11=Y|41=X|150=5|39=1|38=12000|14=7000|151=5000",
        "11=Z|41=Y|150=6|39=6|38=12000|14=7000|151=5000",
        "11=Z|41=Y|150=4|39=4|38=12000|14=7000|151=0",
    ]
    assert len(set(shown(replace + cancelled, 17))) == 4
    assert shown(party.ask("F", cancel("late", "Z")), 35) == ["35=9"]


@each_version
def test_a_duplicate_tells_the_live_orders_state(version):
    _, party = partly_filled(version)

    assert shown(party.ask("D", limit("X", 2, price=9, symbol="T")), *STATE, 103, 55, 54, 44) == [
        "11=X|150=8|39=1|38=10000|14=7000|151=3000|103=6|55=S|54=1|44=10.00"
    ]


@each_version
@pytest.mark.parametrize("quantity", [7_000, 6_000])
def test_a_replace_to_what_is_filled_or_less_completes_the_order(version, quantity):
    venue, party = partly_filled(version)

    reports = party.ask("G", f"41=X|{limit('Y', quantity=quantity)}")

    assert shown(reports, *STATE)[1:] == ["11=Y|41=X|150=5|39=2|38=7000|14=7000|151=0"]
    assert venue.exchange.markets["S"].depth(1) == ([], [])


@pytest.mark.parametrize(("version", "kind"), [("4.2", "20=1|150=1"), ("4.4", "150=H")])
def test_a_bust_undoes_a_fill_and_trades_nothing(version, kind):
    venue, party = partly_filled(version)

    venue.run(job_of(Bust("E", 1)))

    assert shown(party.read(), 20, 150, 39, 32, 14) == [f"{kind}|39=0|32=0|14=0"]


def test_only_the_sessions_that_ask_are_told_of_a_pending_request():
    _, party, copy = trading(A={}, C={"firm": "A", "role": "drop_copy", "order_states": "standard"})
    party.ask("D", limit("a"))

    assert shown(party.ask("F", cancel("b", "a")), 150) == ["150=4"]
    assert shown(copy.read(), 150) == ["150=0", "150=6", "150=4"]


# The log


@pytest.mark.parametrize(
    ("type", "fields", "words"),
    [
        (
            "3",
            "45=2|371=21004|372=8|373=0",
            ["OrderPriority (21004)", 'dialect = "plain"', "venuesim dictionary"],
        ),
        ("5", "58=MsgSeqNum too low", ["MsgSeqNum too low"]),
        ("Q", "37=1|17=1B|127=D|55=S|54=1", ["1B", "stands"]),
    ],
)
def test_what_a_member_complains_of_is_logged_with_its_cure(type, fields, words):
    venue, party = trading(A={})

    heard = party.ask(type, fields)

    logged = " ".join(entry.detail for entry in venue.gateway.context.monitor.newest_first())
    assert all(word in logged for word in words) and (type == "5" or heard == [])


@pytest.mark.parametrize(
    ("type", "fields"),
    [("D", limit("a", more="|453=1|448=X")), ("F", cancel("b", "a") + "|21=1"), ("5", "553=me")],
)
def test_a_reject_for_a_tag_names_unknown_tags(type, fields):
    _, party = trading(A={})

    assert "unknown_tags" in party.ask(type, fields)[0].get(58)
