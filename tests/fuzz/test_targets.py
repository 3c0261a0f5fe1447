"""The fuzzers' properties, on a few hundred seeded inputs each."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import ValidationError, msgpack

from fuzz.feed import feed
from fuzz.fix import converse, framer, gateway, parser
from fuzz.journal import journal
from fuzz.mdg import mdg
from fuzz.optiq import optiq, sbe, talk
from fuzz.rig import after_a_trade
from marketdata.utp.saved import SavedFeed

# Hypothesis favours short and plain bytes, which make dull conversations.
INPUTS = st.binary(max_size=200) | st.integers(0, 2**32).map(lambda seed: Random(seed).randbytes(400))


@pytest.mark.parametrize("target", [framer, parser, gateway, feed, journal, sbe, optiq, mdg])
@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(data=INPUTS)
def test_the_target_holds(target, data):
    target(data)


def test_the_rig_starts_with_a_trade_and_a_resting_order():
    reports = [(m[11], m[150]) for m in after_a_trade().wires["BROKER1"].messages if m[35] == "8"]
    assert reports == [("Z", "0"), ("Z", "2"), ("A", "0")]


def test_random_conversations_get_past_the_session_layer():
    rigs = (converse(Random(seed).randbytes(400)) for seed in range(40))
    batches = (batch for rig in rigs for batch in rig.batches)
    sent = b"".join(saved.messages for batch in batches for saved in batch.parts.get("fix", []))
    for type in ("2", "3", "5", "8", "9", "h", "j", "r", "UJ", "UM", "UP"):
        assert f"\x0135={type}\x01".encode() in sent


def test_a_stored_packet_shorter_than_its_header_is_damage():
    payload = msgpack.encode([0, 0, {}, [b"short"]])

    with pytest.raises(ValidationError, match="length >= 16"):
        msgpack.decode(payload, type=SavedFeed)


def test_random_optiq_conversations_draw_every_kind_of_answer():
    heard = {
        each.name
        for seed in range(40)
        for client in talk(Random(seed).randbytes(800))
        for each in client.heard
    }

    assert heard >= {
        "Ack",
        "Fill",
        "Kill",
        "Reject",
        "QuoteAck",
        "MassCancelAck",
        "OwnershipRequestAck",
        "Logout",
    }
