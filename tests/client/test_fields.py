"""Where the client puts each field, how it spells text, and what it keeps for resends."""

import tracemalloc
from datetime import UTC, datetime

import pytest

from venuesim.client import SessionError
from venuesim.client.engine import FixEngine

SHARE = "FR0000000001"
ORDER = {11: "A", 21: 1, 55: SHARE, 54: 1, 38: 10, 40: 2, 44: 48}

# FIX 4.2's standard header and trailer, less the fields that the session must write.
OPTIONAL = {
    "OnBehalfOfCompID": "CLIENT",
    "DeliverToCompID": "OTHER",
    "SecureDataLen": 3,
    "SecureData": "a\x01b",
    "SenderSubID": "DESK",
    "SenderLocationID": "PARIS",
    "TargetSubID": "CASH",
    "TargetLocationID": "BERGAMO",
    "OnBehalfOfSubID": "TRADER",
    "OnBehalfOfLocationID": "LYON",
    "DeliverToSubID": "BOOK",
    "DeliverToLocationID": "MILAN",
    "PossDupFlag": False,
    "PossResend": True,
    "OrigSendingTime": "20260302-08:30:00",
    "XmlDataLen": 4,
    "XmlData": "<a/>",
    "MessageEncoding": "UTF-8",
    "LastMsgSeqNumProcessed": 1,
    "OnBehalfOfSendingTime": "20260302-08:30:00",
    "SignatureLength": 2,
    "Signature": "me",
}


def sent(engine):
    messages = engine.take_output().split(b"8=FIX.4.2\x01")[1:]
    return [dict(field.split(b"=", 1) for field in each[:-1].split(b"\x01")) for each in messages]


def test_every_header_and_trailer_field_is_accepted_and_again_in_a_resend(venue):
    broker = venue.broker()
    broker.expect("8", ClOrdID=broker.buy(SHARE, 10, "48", **OPTIONAL), ExecType=0)

    venue.fault("ignore_message", "BROKER1")
    broker.expect("8", ClOrdID=broker.buy(SHARE, 10, "48", **OPTIONAL), ExecType=0)
    assert "PossDupFlag(43)=Y" in broker.engine.message_log()


def test_a_field_that_the_session_writes_is_replaced_and_not_doubled(venue):
    broker = venue.broker()
    own = {"SendingTime": datetime.now(UTC), "SenderCompID": "BROKER1", "TargetCompID": "VENUE"}

    order = broker.buy(SHARE, 10, "48", MsgSeqNum=broker.engine.next_out + 5, **own)
    broker.expect("8", ClOrdID=order, ExecType=0)
    broker.expect("8", ClOrdID=broker.replace(order, 20), ExecType=5)


def test_a_duplicate_under_an_old_number_uses_up_no_new_one(venue):
    broker = venue.broker()

    broker.buy(SHARE, 10, "48", MsgSeqNum=1, PossDupFlag=True, OrigSendingTime="20200101-00:00:00")

    broker.expect_nothing()
    assert "ResendRequest" not in broker.engine.message_log()


@pytest.mark.parametrize("name", ["BodyLength", "CheckSum"])
def test_a_computed_field_is_refused_by_name(venue, name):
    broker = venue.broker()
    with pytest.raises(SessionError, match=name):
        broker.buy(SHARE, 10, "48", **{name: 1})
    broker.expect_nothing()


@pytest.mark.parametrize("text", ["Société", "SociÃ©tÃ©", "Łódź €", "日本", "🙂", "a=b ÿ"])
def test_text_comes_back_as_it_was_sent_even_after_a_resend(venue, text):
    broker = venue.broker()
    venue.fault("ignore_message", "BROKER1")

    broker.buy(SHARE, 10, "48", Account=text, ClOrdID=text)

    assert broker.expect("8", ClOrdID=text, ExecType=0)["Account"] == text


def test_text_is_latin_1_and_an_encoded_field_follows_the_message_encoding():
    engine = FixEngine("A", "B")
    engine.send("D", {1: "Société", 354: 4, 355: "日本", 347: "Shift_JIS"})
    engine.resend(1, 1)

    assert [(each[b"1"], each[b"355"]) for each in sent(engine)] == [
        (b"Soci\xe9t\xe9", b"\x93\xfa\x96\x7b")
    ] * 2


@pytest.mark.parametrize(("max_kept", "resent"), [(0, []), (2, [b"4", b"5"])])
def test_what_is_older_than_the_bound_is_filled_over(max_kept, resent):
    engine = FixEngine("A", "B", max_kept=max_kept)
    for _ in range(5):
        engine.send("D", ORDER)
    engine.take_output()

    engine.resend(1, 5)

    fill, *orders = sent(engine)
    assert (fill[b"35"], fill[b"34"], int(fill[b"36"])) == (b"4", b"1", 6 - max_kept)
    assert [order[b"34"] for order in orders] == resent


def test_a_kept_message_costs_little_more_than_its_bytes():
    engine, count = FixEngine("A", "B"), 1000
    tracemalloc.start()
    try:
        for _ in range(count):
            engine.send("D", ORDER)
        size = len(engine.take_output())
        engine.transcript.clear()
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()

    assert held < size + 300 * count
