"""What stock FIX brings, where it meets busts, halts, risk limits and tags that nobody thought of."""

from random import Random

import pytest

from exchange.commands import Bust, Halt, KillSwitch, SetLimits
from exchange.firms import Limits
from exchange.schedule import SECOND
from gateway.jobs import job_of
from tests.support.fix_in_memory import AT_START
from tests.support.versions import ALL, limit, shown, trading
from venuewire.fix.dialects import dialect_of

CROSS = f"548=C|549=1|550=0|552=2|54=1|11=b|1=X|38=10|54=2|11=s|1=Y|38=10|55=S|60={AT_START}|40=2|44=10"
QUOTE = "117=q|296=1|302=1|311=U|304=1|295=1|299=1|55=W|132=9|133=11|134=100|135=100"
SAMPLES = {
    "UTCTIMESTAMP": ["20260302-09:00:30"],
    "LOCALMKTDATE": ["20260303"],
    "MONTHYEAR": ["202603"],
    "DAYOFMONTH": ["1"],
    "BOOLEAN": ["Y", "N"],
}


def test_a_bust_of_a_cross_reaches_each_side_under_its_own_name():
    venue, party = trading(A={"fix_version": "4.4"})
    party.ask("s", CROSS)

    venue.run(job_of(Bust("E", 1)))

    assert shown(party.read(), 11, 1, 150, 14, 548) == [
        "11=b|1=X|150=H|14=0|548=C",
        "11=s|1=Y|150=H|14=0|548=C",
    ]


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (Halt("E", "S"), 1005),
        (SetLimits("", "A", "Y", Limits(order_quantity=9)), 6003),
        (KillSwitch("", "A", None, True), 6001),
    ],
)
def test_whatever_stops_one_side_of_a_cross_refuses_both(command, code):
    venue, party = trading(A={"fix_version": "4.4", "dialect": "full"})
    venue.run(job_of(command))

    assert shown(party.ask("s", CROSS), 11, 150, 9955) == [f"11={id}|150=8|9955={code}" for id in "bs"]


def test_a_halted_quote_can_be_cancelled_and_a_killed_firms_is_refused():
    venue, issuer = trading(ISSUER={"role": "lp", "fix_version": "4.4"})
    issuer.ask("i", QUOTE)
    venue.run(job_of(Halt("G", "W")))
    issuer.read()

    assert shown(issuer.ask("Z", "117=z|298=4"), 35, 297)[0] == "35=b|297=4"
    assert venue.exchange.markets["W"].quotes() == (None, None)
    venue.run(job_of(KillSwitch("", "ISSUER", None, True)))
    assert "kill switch" in issuer.ask("i", QUOTE)[0].get(58)


def test_an_order_that_expires_by_its_time_frees_its_room_under_a_limit():
    venue, party = trading(A={})
    venue.run(job_of(SetLimits("", "A", None, Limits(open_quantity=10))))
    stop = f"11=a|55=S|54=1|38=10|40=3|99=11|60={AT_START}|59=6|126=20260302-09:00:01"

    assert shown(party.ask("D", stop) + party.ask("D", limit("b")), 150) == ["150=0", "150=8"]
    venue.advance(SECOND)
    assert shown(party.ask("D", limit("c")), 11, 150) == ["11=a|150=C", "11=c|150=0"]


def with_other_tags(random, version, type, fields):
    """A few more that the message may have. The low ones are those that engines send."""
    dialect, given = dialect_of(version), {int(each.partition("=")[0]) for each in fields.split("|")}
    slots = dialect.messages[type].slots
    others = [tag for tag, slot in slots.items() if tag not in given and not slot.entry and tag < 3_000]
    for tag in random.sample(others, min(len(others), random.randint(0, 3))):
        field = dialect.fields[tag]
        if field.type not in ("DATA", "XMLDATA", "LENGTH"):
            fields += f"|{tag}={random.choice([*field.values] or SAMPLES.get(field.type, ['0', '1', '5']))}"
    return fields


@pytest.mark.parametrize("dialect", ["plain", "full"])
@pytest.mark.parametrize("version", ALL)
def test_any_stock_request_gets_an_answer_that_its_dictionary_passes(version, dialect):
    """Each party holds what it is sent to its dictionary, the drop copies' other versions too."""
    random = Random(1)
    keys = {"fix_version": version, "dialect": dialect, "order_states": "standard"}
    copies = {f"C{n}": {"firm": "A", "role": "drop_copy", "fix_version": each} for n, each in enumerate(ALL)}
    venue, broker, issuer, *_ = trading(A=keys, ISSUER=keys | {"role": "lp"}, **copies)
    ids, answers = {1: "none", 2: "none"}, set()
    for id in range(200):
        side = random.randint(1, 2)
        order, named = limit(id, side, price=random.randint(9, 11)), f"55=S|54={side}"
        requests = [
            (broker, "D", order),
            (broker, "G", f"41={ids[side]}|{order}"),
            (broker, "F", f"11={id}|41={ids[side]}|{named}|60={AT_START}"),
            (broker, "H", f"11={ids[side]}|{named}"),
            (broker, "q", f"11={id}|530=7|60={AT_START}"),
            (broker, "AF", f"584={id}|585=7"),
            (broker, "s", CROSS.replace("11=", f"11={id}")),
            (issuer, "i", QUOTE),
            (issuer, "a", "55=W"),
            (issuer, "Z", "117=z|298=1|295=1|55=W"),
        ]
        party, type, fields = random.choices(requests, [5, 3, 1, 1, 1, 1, 1, 2, 1, 1])[0]
        if type not in dialect_of(version).messages:
            continue
        party.read()
        heard = party.ask(type, with_other_tags(random, version, type, fields))
        assert heard or (version, dialect, type) == ("4.2", "plain", "q")
        answers.update(shown(heard, 35, 150))
        if shown(heard[:1], 150) in (["150=0"], ["150=E"]):
            ids[side] = id
        venue.advance(SECOND // 10)

    assert answers >= {"35=8|150=0", "35=8|150=5", "35=8|150=8", "35=9", "35=b"} and "35=3" not in answers
