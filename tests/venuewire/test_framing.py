import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzz.fix import frames
from venuewire.fix.codec.plain import checksum
from venuewire.fix.framing import frame
from venuewire.fix.text import readable

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)

BODY = "35=0\x0134=2\x01"
GOOD = b"8=FIX.4.2\x019=10\x0135=0\x0134=2\x0110=164\x01"
SCRAPS = st.sampled_from([b"8", b"=", b"8=FIX", b".4", b".2", b"\x01", b"9", b"5", b"10=", b"10=000\x01"])
GARBAGE = st.lists(SCRAPS | st.binary(max_size=5), max_size=12).map(b"".join)


def test_a_frame_has_its_length_and_checksum():
    assert sum(GOOD[:-7]) % 256 == 164
    assert frame(BODY) == GOOD


@seeded
@given(
    st.binary(max_size=2_000)
    | st.sampled_from(
        [byte * size for byte in (b"\x7f", b"\xff") for size in (256, 257, 258, 515, 516, 2_000)]
    )
    | st.integers(0, 2_000).map(lambda size: b"\xff" * size)
)
def test_the_checksum_is_the_plain_sum(data):
    assert checksum(data) == sum(data) % 256


@seeded
@given(st.lists(GARBAGE | st.integers(0, len(GOOD) * 2).map(lambda size: GOOD[:size])), st.data())
def test_any_cut_of_a_stream_gives_the_same_frames(parts, data):
    stream = b"".join(parts)
    cuts = sorted(data.draw(st.lists(st.integers(0, len(stream)))))
    pieces = [stream[start:end] for start, end in zip([0, *cuts], [*cuts, len(stream)], strict=True)]
    assert frames(pieces) == frames([stream])


@seeded
@given(GARBAGE.filter(lambda garbage: b"\x019=" not in garbage))
def test_a_message_is_found_after_garbage_that_declares_no_length(garbage):
    assert frames([garbage + GOOD]) == [BODY]


@pytest.mark.parametrize("size", range(len(b"8=FIX.4.2\x019=10") + 1))
def test_a_message_is_found_after_one_that_broke_off_in_its_head(size):
    assert frames([GOOD[:size] + GOOD]) == [BODY]


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("554=secret|", "554=***|"),
        ("0554=secret|", "0554=***|"),
        ("95=7|96=sec|ret|108=30|", "95=7|96=***|108=30|"),
    ],
)
def test_no_password_is_shown(message, shown):
    assert readable(message.replace("|", "\x01")) == shown
