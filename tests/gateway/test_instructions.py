"""Each instruction on an order is honoured, or refused by name."""

import pytest

from exchange.commands import ChangePhase, Halt
from exchange.schedule import SECOND, Phase
from gateway.jobs import job_of
from tests.support.fix_in_memory import AT_START
from tests.support.in_memory import ISIN
from tests.support.versions import ALL, LATER, cancel, limit, shown, trading
from venuewire.fix.dialects import dialect_of
from venuewire.fix.instructions import REFUSED_TAGS

each_version = pytest.mark.parametrize("version", ALL)
IN_A_MINUTE, TOMORROW = "20260302-09:01:00", "20260303-12:00:00"
SAMPLES = {"UTCTIMESTAMP": IN_A_MINUTE, "LOCALMKTDATE": "20260303", "BOOLEAN": "Y"}


def two_brokers(version="4.2"):
    return trading(A={"fix_version": version, "dialect": "full"}, B={})


def refusal(messages, tag):
    (report,) = messages
    assert str(tag) in report.get(58)
    return report.only(35, 9955)


@each_version
def test_every_unsupported_tag_and_exec_inst_is_refused_with_its_number(version):
    _, party, _ = two_brokers(version)
    dialect, asked = dialect_of(version), {"110=5": 110, "211=1": 211, "1094=2": 1094}
    for tag, slot in dialect.messages["D"].slots.items():
        if tag in REFUSED_TAGS and not slot.entry:
            field = dialect.fields[tag]
            odd = [value for value in field.values if value not in REFUSED_TAGS[tag]]
            if odd or not field.values:
                asked[f"{tag}={odd[0] if odd else SAMPLES.get(field.type, '7')}"] = tag
    asked |= {f"18={value}": 18 for value in dialect.fields[18].values.keys() - {"1", "5", "6"}}

    assert {152, 168, 388, 389} <= set(asked.values()) and (version == "4.2" or 847 in asked.values())
    for id, (more, tag) in enumerate(asked.items()):
        assert refusal(party.ask("D", limit(id, more=f"|{more}")), tag) == "35=8|9955=1004", more


@each_version
def test_tags_that_only_route_book_or_describe_are_taken(version):
    _, party, _ = two_brokers(version)
    more = "|21=1|58=hello|100=XPAR|114=N|207=XPAR|386=1|336=1|18=1 5|63=0|121=N"

    assert shown(party.ask("D", limit("a", more=more)), 150) == ["150=0"]


@pytest.mark.parametrize(("version", "tag"), [("4.2", 847), ("4.2", 1100), ("4.4", 1100), ("4.4", 1138)])
def test_an_instruction_from_a_later_version_is_not_passed_over_as_unknown(version, tag):
    _, party = trading(A={"fix_version": version, "dialect": "full", "lenient": True})

    assert refusal(party.ask("D", limit("a", more=f"|{tag}=1")), tag) == "35=8|9955=1004"
    assert shown(party.ask("D", limit("b", more="|854=0|1084=1")), 150) == ["150=0"]


@pytest.mark.parametrize(("version", "tag"), [("4.4", 336), ("5.0sp2", 1300)])
def test_a_mass_cancel_for_one_group_is_refused_and_cancels_nothing(version, tag):
    _, party, _ = two_brokers(version)
    party.ask("D", limit("a"))

    assert refusal(party.ask("q", f"11=b|530=7|{tag}=E|60={AT_START}"), tag) == "35=r|9955=1004"


@pytest.mark.parametrize("version", LATER)
def test_parties_come_back_in_the_dictionarys_order_and_the_expiry_time_too(version):
    _, party, _ = two_brokers(version)

    (report,) = party.ask(
        "D", limit("a", more=f"|453=1|448=A|802=1|523=x|803=1|452=1|447=D|59=6|126={TOMORROW}")
    )

    assert report.only(448, 447, 452, 802, 523, 803) == "448=A|447=D|452=1|802=1|523=x|803=1"
    assert report.get(126) == f"{TOMORROW}.000"


def test_a_replace_is_judged_like_an_order():
    _, party, _ = two_brokers()
    party.ask("D", limit("a"))

    assert refusal(party.ask("G", f"41=a|{limit('b', more='|388=0')}"), 388) == "35=9|9955=1004"


@each_version
def test_a_post_only_order_rests_or_is_refused_and_so_is_its_replace(version):
    _, party, other = two_brokers(version)
    other.ask("D", limit("o", 2))

    assert refusal(party.ask("D", limit("a", more="|18=6")), 18) == "35=8|9955=1004"
    assert shown(party.ask("D", limit("b", price="9.99", more="|18=6")), 150) == ["150=0"]
    assert refusal(party.ask("G", f"41=b|{limit('c', more='|18=6')}"), 18) == "35=9|9955=1004"
    assert other.read() == []


@pytest.mark.parametrize(("is_lenient", "answers"), [(False, ["35=8|150=5", "35=8|150=2"]), (True, ["35=9"])])
def test_fix_brings_no_exec_inst_forward_to_a_replace_but_a_lenient_session_does(is_lenient, answers):
    _, party, other = trading(A={"lenient": is_lenient}, B={})
    other.ask("D", limit("o", 2))
    party.ask("D", limit("a", price=9, more="|18=6"))

    assert shown(party.ask("G", f"41=a|{limit('b')}"), 35, 150) == answers


@pytest.mark.parametrize(("more", "tag"), [("40=1|210=5", 210), ("40=2|44=10|18=G|59=3", 18)])
def test_what_a_market_refuses_in_its_own_words_is_named_by_its_tag_too(more, tag):
    _, party, _ = two_brokers()

    assert refusal(party.ask("D", f"11=a|55=W|54=1|38=10|60={AT_START}|{more}"), tag) == "35=8|9955=1004"


def test_a_post_only_order_crosses_in_a_call_and_respects_a_warrants_quote():
    venue, party, issuer = trading(A={}, ISSUER={"role": "lp"})
    issuer.ask("UB", "117=q|295=1|55=W|132=9|134=100|133=11|135=100")
    venue.run(job_of(ChangePhase("E", Phase.PRE_OPEN)))
    party.ask("D", limit("s", 2))

    assert shown(party.ask("D", limit("a", more="|18=6")), 150) == ["150=0"]
    assert refusal(party.ask("D", limit("b", price=11, symbol="W", more="|18=6")), 18) == "35=8|9955=1004"
    assert shown(party.ask("D", limit("c", symbol="W", more="|18=6")), 150) == ["150=0"]


def test_all_or_none_with_ioc_is_fill_or_kill():
    _, party, other = two_brokers()
    other.ask("D", limit("o", 2, 1))

    assert shown(party.ask("D", limit("a", quantity=100, more="|18=G|59=3")), 150, 14) == [
        "150=0|14=0",
        "150=4|14=0",
    ]


@pytest.mark.parametrize(("version", "tag"), [("4.2", 210), ("4.4", 210), ("5.0sp2", 1138)])
def test_max_show_and_display_qty_make_an_iceberg(version, tag):
    venue, party, _ = two_brokers(version)

    assert shown(party.ask("D", limit("a", quantity=1000, more=f"|{tag}=10")), 111) == ["111=10"]
    assert venue.exchange.markets["S"].depth(1)[0][0][1] == 10
    assert (
        refusal(party.ask("D", limit("b", quantity=1000, more=f"|{tag}=10|111=20")), tag) == "35=8|9955=1004"
    )


@pytest.mark.parametrize("side", [5, 6])
def test_a_short_sale_is_a_sell_that_keeps_its_side(side):
    _, party, other = two_brokers()
    other.ask("D", limit("o", quantity=4))

    assert shown(party.ask("D", limit("a", side)), 54, 150) == [f"54={side}|150=0", f"54={side}|150=1"]
    assert shown(party.ask("F", cancel("b", "a", side)), 54, 150) == [f"54={side}|150=4"]


def test_5_0s_own_self_match_prevention_is_honoured():
    _, party, _ = two_brokers("5.0sp2")
    more = "|2362=7|2964=1|528=P"
    party.ask("D", limit("a", 2, more=more))

    assert shown(party.ask("D", limit("b", more=more)), 11, 150) == ["11=b|150=0", "11=b|150=4"]
    assert refusal(party.ask("D", limit("c", more="|2964=1")), 2964) == "35=8|9955=1004"


# ExpireTime


@each_version
def test_an_order_expires_at_its_time_even_when_halted(version):
    venue, party, _ = two_brokers(version)
    party.ask("D", limit("a", more=f"|59=6|126={IN_A_MINUTE}"))
    venue.run(job_of(Halt("E", "S")))

    venue.advance(60 * SECOND - 1)
    assert party.read() == []
    venue.advance(1)
    assert shown(party.read(), 11, 150, 60) == [f"11=a|150=C|60={IN_A_MINUTE}.000"]


def test_the_earlier_of_date_and_time_holds_and_a_replace_moves_it():
    venue, party, _ = two_brokers()
    party.ask("D", limit("time", more=f"|59=6|126={TOMORROW}"))
    party.ask("D", limit("date", more=f"|59=6|126={TOMORROW}|432=20260302"))
    party.ask("D", limit("old", more=f"|59=6|126={IN_A_MINUTE}"))
    party.ask("G", f"41=old|{limit('moved', more='|59=6|126=20260303-13:00:00')}")

    venue.advance(2 * 86_400 * SECOND)

    assert shown(party.read(), 11, 60) == [
        "11=date|60=20260302-23:00:00.000",
        f"11=time|60={TOMORROW}.000",
        "11=moved|60=20260303-13:00:00.000",
    ]


@pytest.mark.parametrize(
    ("more", "code"), [(f"|59=6|126={AT_START}", 1105), (f"|59=0|126={IN_A_MINUTE}", 1004)]
)
def test_a_time_that_has_passed_or_has_no_gtd_is_refused(more, code):
    _, party, _ = two_brokers()

    assert refusal(party.ask("D", limit("a", more=more)), 126) == f"35=8|9955={code}"


# The instrument


@each_version
def test_an_isin_names_the_instrument(version):
    _, party, _ = two_brokers(version)
    by_isin = f"|48={ISIN}|22=4"

    assert shown(party.ask("D", limit("a", symbol="[N/A]", more=by_isin)), 55, 150) == ["55=T|150=0"]
    assert shown(party.ask("F", cancel("b", "a", symbol="[N/A]") + by_isin), 55, 150) == ["55=T|150=4"]
    unknown = party.ask("D", limit("c", symbol="[N/A]", more="|48=FR0000000009|22=4"))
    assert shown(unknown, 55, 9955) == ["55=[N/A]|9955=1001"]


@pytest.mark.parametrize("version", LATER)
def test_in_the_later_versions_the_symbol_may_be_absent(version):
    _, party, _ = two_brokers(version)
    bare = f"54=1|38=10|40=2|44=10|60={AT_START}"

    assert shown(party.ask("D", f"11=a|48={ISIN}|22=4|{bare}"), 55, 150) == ["55=T|150=0"]
    assert shown(party.ask("D", f"11=b|{bare}"), 55, 150) == ["55=[N/A]|150=8"]


def test_a_currency_or_an_isin_must_be_the_instruments_if_it_has_one():
    _, party, _ = two_brokers()

    assert refusal(party.ask("D", limit("a", symbol="T", more="|15=USD")), 15) == "35=8|9955=1004"
    assert refusal(party.ask("D", limit("b", symbol="T", more="|48=X|22=4")), 48) == "35=8|9955=1004"
    for id, (symbol, more) in enumerate([("T", "|15=EUR|48=X|22=8"), ("S", "|15=USD|48=X|22=4")]):
        assert shown(party.ask("D", limit(id, symbol=symbol, more=more)), 150) == ["150=0"]


# The header


@each_version
def test_reports_go_back_the_way_that_the_latest_request_came(version):
    _, party, other = two_brokers(version)
    route = (128, 129, 57, 50)

    assert shown(party.ask("D", f"115=C|116=D|50=E|57=F|{limit('a')}"), *route) == ["128=C|129=D|57=E|50=F"]
    other.ask("D", limit("o", 2, 1))
    assert shown(party.read(), *route) == ["128=C|129=D|57=E|50=F"]
    assert shown(party.ask("G", f"50=G|41=a|{limit('b')}"), *route) == ["57=G"]
    assert shown(party.ask("H", "50=J|11=b|55=S|54=1"), *route) == ["57=J"]
    assert shown(party.ask("F", f"50=H|{cancel('c', 'x')}"), 35, *route) == ["35=9|57=H"]
    assert shown(party.ask("F", f"50=I|{cancel('d', 'b')}"), *route) == ["57=I"]
    assert shown(party.ask("2", "7=2|16=2"), 43, *route) == ["43=Y|128=C|129=D|57=E|50=F"]
