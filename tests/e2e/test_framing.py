"""Bytes and fields that are awkward, garbled or malformed."""

import pytest

from tests.support.fix import BUY, duplicate_header, frame, timestamp
from tests.support.outcomes import ack, book, summary, told
from tests.support.venues import PLAIN

ORDER = f"11=A|21=1|55={PLAIN}|54=1|60=20260302-07:00:00|38=10|40=2|44=0.12|"


def test_a_hundred_orders_in_one_write_are_acknowledged_in_order(broker):
    orders = [broker.order_fields(BUY, 10, "0.12") for _ in range(100)]

    broker.send_raw(b"".join(broker.encode("D", order) for order in orders))

    assert told(broker) == [ack(order[11]) for order in orders]


def test_an_order_may_be_cut_at_any_offset(broker, other):
    for offset in range(1, len(frame(ORDER)) + 100):
        order = broker.order_fields(BUY, 10, "0.12", tags={354: 6, 355: "\x0110=1\x01"})
        data = broker.encode("D", order)

        broker.send_raw(data[:offset])
        other.sync()
        broker.send_raw(data[offset:])

        assert told(broker) == [ack(order[11])]
    assert offset >= len(data)


@pytest.mark.parametrize(
    "data", [b"\x0138=999\x01", frame("35=5|34=3|49=BROKER1|56=VENUE|")], ids=["field", "message"]
)
@pytest.mark.parametrize("place", ["logon", "header", "body"])
def test_a_data_field_is_read_by_its_length(market, place, data):
    def holding(where, length_tag):
        return {length_tag: len(data), length_tag + 1: data} if place == where else {}

    broker = market.connect("BROKER1")
    broker.logon(tags=holding("logon", 95))

    broker.send(
        "D", broker.order_fields(BUY, 10, "0.12", tags=holding("body", 354)), header=holding("header", 212)
    )

    assert [report.pick(150, 38) for report in broker.sync()] == [("0", "10")]


GARBLED = {
    "checksum": (lambda body: frame(body).replace(b"0.12", b"0.13"), "CheckSum"),
    "short checksum": (lambda body: frame(body)[:-4] + b"0\x01", "CheckSum"),
    "9=1X": (lambda body: frame(body, length="1X"), "BodyLength"),
    "short length": (lambda body: frame(body, length=30), "BodyLength"),
    "35 late": (lambda body: frame(body.replace("35=D|49=BROKER1|", "49=BROKER1|35=D|")), "MsgType"),
    "8 late": (lambda body: b"35=D\x01" + frame(body[5:]), "8=FIX"),
    "letter in tag": (lambda body: frame(body.replace("|55=", "|5x5=")), "tag number"),
    "no equals": (lambda body: frame(body.replace("|55=", "|55")), "tag number"),
}


@pytest.mark.parametrize(("garble", "reason"), GARBLED.values(), ids=GARBLED)
def test_a_garbled_frame_is_logged_and_loses_that_message_alone(market, broker, garble, reason):
    logged = len(market.process.log)
    damaged = garble(broker.head("D") + ORDER)
    good = broker.order_fields(BUY, 10, "0.11")

    broker.send_raw(damaged + broker.encode("D", good))

    assert broker.receive().pick(35, 7) == ("2", "2")
    broker.send("4", {123: "Y", 36: 3}, seq=2, header=duplicate_header())
    assert told(broker) == [ack(good[11])]
    assert reason in market.process.log[logged:]


def test_a_bodylength_that_is_too_long_loses_the_message_that_it_overlaps(market, broker):
    body = broker.head("D") + ORDER
    overlapped, kept = (broker.order_fields(BUY, 10, price) for price in ("0.10", "0.11"))

    broker.send_raw(
        frame(body, length=len(body) + 30) + broker.encode("D", overlapped) + broker.encode("D", kept)
    )

    assert broker.receive().pick(35, 7) == ("2", "2")
    broker.send("4", {123: "Y", 36: 4}, seq=2, header=duplicate_header())
    assert told(broker) == [ack(kept[11])]
    assert market.book() == book([(10, "0.11")])


@pytest.mark.parametrize("decimals", ["", ".123", ".123456", ".123456789"])
def test_timestamps_of_any_precision_are_answered_in_milliseconds(broker, decimals):
    now = timestamp()[:-4] + decimals

    broker.send("D", broker.order_fields(BUY, 10, "0.12", tags={60: now}), header={52: now})

    (report,) = broker.sync()
    assert (report[150], report[60], len(report[52])) == ("0", "20260302-07:00:00.000", 21)


@pytest.mark.parametrize(
    "spellings", [(".23", "0.230", "00.23"), ("23.", "23"), ("23.5000", "23.5"), ("1000", "1000.0")]
)
def test_numbers_are_read_exactly_and_printed_without_an_exponent(market, broker, spellings):
    for price in spellings:
        broker.buy("100.0", price)

    reports = broker.sync()
    assert market.book() == book([(100 * len(spellings), spellings[0])])
    assert all(report[tag].replace(".", "").isdigit() for report in reports for tag in (6, 38, 44, 151))


@pytest.mark.parametrize(
    ("fields", "tag", "reason"),
    [
        (ORDER + "999=X|", "999", "0"),
        (ORDER + "0=X|", "0", "0"),
        (ORDER + "-1=X|", "-1", "0"),
        (ORDER + "5000=X|", "5000", "0"),
        (ORDER + "55=OTHER|", "55", None),
        (ORDER + "50=DESK|", "50", None),
        ("93=1|89=X|" + ORDER, "11", None),
        (ORDER + "386=3|336=A|336=B|", "386", None),
        (ORDER + "386=1|336=A|336=B|", "386", None),
        (ORDER + "386=1|", "386", None),
        (ORDER + "354=5|355=X|", "354", "5"),
        (ORDER + "114=X|", "114", "6"),
        (ORDER + "432=20260230|", "432", "6"),
        (ORDER + "126=20260302|", "126", "6"),
        (ORDER + "167=BOO|", "167", "5"),
        (ORDER + "18=1 Z|", "18", "5"),
        (ORDER.replace("38=10", "38=+10"), "38", "6"),
        (ORDER.replace("38=10", "38=1_0"), "38", "6"),
        (ORDER.replace("38=10", "38= 10"), "38", "6"),
        (ORDER.replace("21=1", "21=4"), "21", "5"),
        (ORDER.replace("11=A|", ""), "11", "1"),
    ],
    ids=lambda value: str(value).replace(ORDER, ""),
)
def test_a_malformed_message_is_rejected_and_uses_up_its_number(market, broker, fields, tag, reason):
    broker.send_raw(frame(broker.head("D") + fields))

    assert [reject.pick(35, 45, 371, 372, 373) for reject in broker.sync()] == [("3", "2", tag, "D", reason)]
    assert market.book() == book()


@pytest.mark.parametrize(
    "fields",
    [
        ORDER + "386=0|",
        ORDER + "386=2|336=A|336=B|78=2|79=X|80=4|79=Y|80=6|",
        ORDER + "18=1 5|15=EUR|167=WAR|200=202603|93=1|89=X|",
        "50=DESK|57=GATE|369=1|" + "|".join(reversed(ORDER.split("|")[:-1])) + "|",
    ],
    ids=["empty group", "groups", "unused tags", "any order"],
)
def test_stock_tags_that_the_venue_has_no_use_for_are_ignored(broker, fields):
    broker.send_raw(frame(broker.head("D") + fields))

    assert list(map(summary, broker.sync())) == [ack("A")]


@pytest.mark.parametrize(
    ("header", "reason"), [({56: None}, "1"), ({49: None}, "1"), ({52: None}, "1"), ({56: ""}, "4")], ids=str
)
def test_a_header_field_that_is_missing_or_empty_is_rejected(broker, header, reason):
    broker.send("0", header=header)

    assert [reject.pick(35, 371, 373) for reject in broker.sync()] == [("3", str(*header), reason)]


def test_a_type_that_fix_does_not_have_is_rejected(broker):
    broker.send("*")

    assert [reject.pick(35, 372, 373) for reject in broker.sync()] == [("3", "*", "11")]


@pytest.mark.parametrize(
    ("sent", "answered"), [(115, 128), (116, 129), (144, 145), (128, 115), (129, 116), (145, 144)]
)
def test_a_reject_is_routed_back_the_way_that_the_message_came(broker, sent, answered):
    broker.send("D", broker.order_fields("Z", 10, "0.12"), header={sent: "THIRD"})

    assert [reject.pick(35, sent, answered) for reject in broker.sync()] == [("3", None, "THIRD")]
