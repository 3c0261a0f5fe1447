"""A made-up version that differs from FIX 4.2 in every column of the table, and is served beside it."""

from dataclasses import fields, replace
from decimal import Decimal

import pytest

from exchange.commands import Bust
from gateway.fix.message import RejectReason
from gateway.fix.versions import FIX_42, Version
from gateway.jobs import job_of
from gateway.members import Member
from tests.support.fix_in_memory import AT_START, CLOSED, POSS_DUP, FixVenue, order
from venuewire.fix.fields import Field, Origin
from venuewire.fix.messages import Slot

IN_HEADER, IN_ORDER, IN_TRAILER = NEW_TAGS = 7001, 7002, 7003
_ORDER = FIX_42.messages["D"]

MADE_UP = Version(
    name="9.9",
    begin_string="FIX.9.9",
    fields={**FIX_42.fields, **{tag: Field(tag, f"New{tag}", "INT", {}, Origin.OURS) for tag in NEW_TAGS}},
    header={**FIX_42.header, IN_HEADER: Slot(IN_HEADER, False)},
    trailer={**FIX_42.trailer, IN_TRAILER: Slot(IN_TRAILER, False)},
    messages={
        **FIX_42.messages,
        "D": replace(_ORDER, slots={**_ORDER.slots, IN_ORDER: Slot(IN_ORDER, False)}),
    },
    stock_types=FIX_42.stock_types | {"ZZ"},
    is_defined=lambda tag: tag in NEW_TAGS or FIX_42.is_defined(tag),
    reject_reasons=frozenset(RejectReason),
    dialect_order_types=frozenset("W"),
    has_exec_trans_type=False,
    has_mass_cancel_report=True,
    fill="F",
    bust="H",
    correction="G",
    status="I",
    replaced_status=None,
)
REPORT = ("11", "20", "150", "39")


def new_venue(is_plain=False):
    old = Member(comp_id="OLD", firm="OLD", is_plain=is_plain)
    new = Member(comp_id="NEW", firm="NEW", is_plain=is_plain, fix_version=MADE_UP.name)
    return FixVenue(old, new, versions={each.name: each for each in (FIX_42, MADE_UP)})


def log_on(venue, report_tags=REPORT):
    """Each client checks that all that it is sent has its own BeginString."""
    old = venue.log_on("OLD", report_tags=report_tags)
    return old, venue.log_on("NEW", begin_string=MADE_UP.begin_string, report_tags=report_tags)


def test_the_made_up_version_leaves_no_column_untried():
    names = [column.name for column in fields(Version)]

    assert [name for name in names if getattr(MADE_UP, name) == getattr(FIX_42, name)] == []


def test_the_two_trade_and_each_is_told_in_its_own_words():
    venue = new_venue()
    old, new = log_on(venue)

    assert old.send("D", 2, order("o", side=1)) == ["11=o|20=0|150=0|39=0"]
    assert new.send("D", 2, order("n", side=2, quantity=15)) == ["11=n|150=0|39=0", "11=n|150=F|39=1"]
    assert old.read() == ["11=o|20=0|150=2|39=2"]

    venue.run(job_of(Bust("E", 1, Decimal("10.01"))))
    venue.run(job_of(Bust("E", 2)))
    assert [report.rpartition("|39")[0] for report in new.read()] == ["11=n|150=G", "11=n|150=H"]
    assert [report.rpartition("|150")[0] for report in old.read()] == ["11=o|20=2", "11=o|20=1"]


def test_replaces_and_status_reports():
    old, new = log_on(new_venue())

    def answers(client):
        client.send("D", 2, order("a"))
        heard = client.send("G", 3, f"41=a|{order('b', quantity=20)}")
        return heard + client.send("H", 4, "11=b|55=S|54=1") + client.send("H", 5, "11=c|55=S|54=1")

    assert answers(old) == ["11=b|20=0|150=5|39=5", "11=b|20=3|150=0|39=0", "11=c|20=3|150=8|39=8"]
    assert answers(new) == ["11=b|150=5|39=0", "11=b|150=I|39=0", "11=c|150=I|39=8"]


@pytest.mark.parametrize(
    ("type", "body", "old_answer", "new_answer"),
    [
        ("0", f"{IN_HEADER}=1", f"371={IN_HEADER}|372=0|373=0", None),
        ("0", f"{IN_TRAILER}=1", f"371={IN_TRAILER}|372=0|373=0", None),
        ("0", f"{IN_ORDER}=1", f"371={IN_ORDER}|372=0|373=0", f"371={IN_ORDER}|372=0|373=2"),
        ("D", f"{order('a')}|{IN_ORDER}=x", f"371={IN_ORDER}|372=D|373=0", f"371={IN_ORDER}|372=D|373=6"),
        ("0", "112=x|112=y", "371=112|372=0", "371=112|372=0|373=13"),
    ],
)
def test_each_is_validated_by_its_own_table(type, body, old_answer, new_answer):
    for client, reject in zip(log_on(new_venue()), (old_answer, new_answer), strict=True):
        assert client.send(type, 2, body) == ([f"35=3|34=2|45=2|{reject}"] if reject else [])


def test_a_tag_or_a_message_type_may_belong_to_one_version():
    old, new = log_on(new_venue())

    assert new.send("D", 2, f"{order('a')}|{IN_ORDER}=1") == ["11=a|150=0|39=0"]
    assert new.send("ZZ", 3) == ["35=j|34=3|45=3|372=ZZ|380=3|9955=1004"]
    assert old.send("ZZ", 2) == ["35=3|34=2|45=2|371=35|372=ZZ|373=11"]


def test_a_plain_session_is_spared_only_what_its_own_version_lacks():
    old, new = log_on(new_venue(is_plain=True), report_tags=("11", "150", "40"))
    old.send("D", 2, order("offer", side=2, quantity=20))
    market_to_limit = f"11=k|55=S|54=1|38=10|40=K|60={AT_START}"

    assert old.send("D", 3, market_to_limit)[0] == "11=k|150=0"
    assert new.send("D", 2, market_to_limit)[0] == "11=k|150=0|40=K"
    old.read()
    assert new.send("q", 3, "11=m|530=7") == [f"35=r|34=4|11=m|37=NONE|530=7|60={AT_START}|531=7|533=0"]
    assert old.send("q", 4, "11=m|530=7") == []


def test_a_resend_is_in_the_sessions_version():
    _, new = log_on(new_venue())
    new.send("D", 2, order("a"))

    assert new.send("2", 3, "7=1|16=0") == [f"35=4|34=1|{POSS_DUP}|123=Y|36=2", "11=a|150=0|39=0"]


@pytest.mark.parametrize(
    ("comp_id", "spoken", "due"), [("OLD", "FIX.9.9", "FIX.4.2"), ("NEW", "FIX.4.2", "FIX.9.9")]
)
def test_a_logon_in_the_other_version_is_refused_in_that_version(comp_id, spoken, due):
    client = new_venue().connect(comp_id, begin_string=spoken)

    assert client.send("A", 1, "98=0|108=30") == ["35=5|34=1", CLOSED]
    assert due in client.text


def test_a_session_cannot_change_its_version():
    old, new = log_on(new_venue())

    assert old.send("0", 2, version="FIX.9.9") == ["35=5|34=2", CLOSED]
    assert new.send("0", 2, version="FIX.4.2") == ["35=5|34=2", CLOSED]
