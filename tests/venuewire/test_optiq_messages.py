"""Optiq's messages by name."""

import pytest

from venuewire.optiq.framing import Malformed, frames_in
from venuewire.optiq.messages import decode, encode
from venuewire.optiq.schema import schema_of

OEG = schema_of("oeg")


def test_what_is_left_out_is_null():
    assert encode(OEG["Logon"]) == bytes.fromhex(
        "1d00 1300 6400 0000 6f01  ffffffff ffff ffffffff 0000000000000000 ff"
    )


def test_a_message_is_worded_with_its_meanings_and_without_its_nulls():
    fields = {"orderSide": 2, "orderPx": -5, "darkExecutionInstruction": 0b1001}
    frame = encode(OEG["NewOrder"], **fields, ClearingFields=[{"accountNumber": "A\x1b"}])

    assert repr(decode(OEG, frame)) == (
        "NewOrder orderSide=2(Sell) orderPx=-5 darkExecutionInstruction=9(DarkIndicator,SweepOrderIndicator) "
        "ClearingFields[accountNumber='A\\x1b']"
    )


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"OrderPx": 1}, "NewOrder has no field OrderPx: did you mean orderPx?"),
        ({"orderQty": -1}, "orderQty is a whole number of 8 bytes, not -1"),
        ({"orderPx": "9.5"}, "orderPx is a whole number of 8 bytes, not '9.5'"),
        ({"firmID": "NINEBYTES"}, "firmID holds 8 bytes"),
        ({"firmID": "€"}, "firmID holds Latin-1 text"),
        ({"ClearingFields": [{}] * 256}, "ClearingFields holds 255 entries at most"),
    ],
)
def test_what_a_template_cannot_hold_is_named(fields, cause):
    with pytest.raises(ValueError, match=cause):
        encode(OEG["NewOrder"], **fields)


def test_bytes_that_end_within_a_frame_are_malformed():
    with pytest.raises(Malformed, match="the last 9 bytes"):
        frames_in(encode(OEG["Heartbeat"]) * 2 + encode(OEG["Heartbeat"])[:9])
