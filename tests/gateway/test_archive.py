from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.archive import CHUNK_BYTES, Archive, Sent
from venuewire.fix.framing import frame

TIME = "20260302-09:00:00.000"
# Members' text is echoed, and may look like a header or a trailer.
TEXTS = st.sampled_from(["10=000", "35=A", "8=FIX.4.2", "\xff", "x" * (CHUNK_BYTES // 3)])
BODIES = st.just("") | TEXTS.map(lambda text: f"58={text}\x01")


def archive_of(bodies, limit):
    archive = Archive(limit)
    for number, body in enumerate(bodies, 1):
        archive.append(number, 1, frame(f"35=8\x0134={number}\x0149=V\x0156=B\x0152={TIME}\x01{body}"))
    return archive


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(BODIES, max_size=30), st.integers(1, 30), st.integers(1, 30))
def test_any_range_comes_back_as_it_was_sent(bodies, first, last):
    sent = [Sent(number, "8", TIME, body) for number, body in enumerate(bodies, 1)]
    assert list(archive_of(bodies, 30).between(first, last)) == sent[first - 1 : last]


def test_it_keeps_the_limit_and_little_more():
    archive = archive_of([f"58={'x' * (CHUNK_BYTES // 4)}\x01"] * 100, 10)
    numbers = [sent.number for sent in archive.between(1, 100)]
    assert numbers[-10:] == list(range(91, 101))
    assert len(numbers) <= 10 + 2 * 4  # Four fill a chunk, and there is a partial one at each end.
