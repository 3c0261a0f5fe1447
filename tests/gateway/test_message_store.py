from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.fix.sent import Sent, cut, sent_between
from gateway.transport.message_store import LEAST_ROOM, PAGE_BYTES, MessageStore
from tests.support.pages import PagesInMemory
from venuewire.fix.framing import frame

TIME = "20260302-09:00:00.000"
# Members' text is echoed, and may look like a header or a trailer.
TEXTS = st.sampled_from(
    ["10=000", "35=A", "8=FIX.4.2", "\xff", "x" * (PAGE_BYTES // 3), "y" * 2 * PAGE_BYTES]
)
BODIES = st.just("") | TEXTS.map(lambda text: f"58={text}\x01")
QUARTER = f"58={'x' * (PAGE_BYTES // 4 - 100)}\x01"


def fill(store, bodies, batch=1, first=1):
    frames = [
        frame(f"35=8\x0134={number}\x0149=V\x0156=B\x0152={TIME}\x01{body}")
        for number, body in enumerate(bodies, first)
    ]
    for start in range(0, len(frames), batch):
        store.append(
            first + start, len(frames[start : start + batch]), b"".join(frames[start : start + batch])
        )
    return store


def numbers(store):
    return [sent.number for sent in sent_between(store, 1, 10**9)]


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(BODIES, max_size=30), st.integers(1, 9), st.integers(1, 30), st.integers(1, 30))
def test_any_range_comes_back_as_it_was_sent_even_after_a_restart(bodies, batch, first, last):
    pages = PagesInMemory()
    store, restored = fill(MessageStore(pages, cut, 30), bodies, batch), MessageStore(pages, cut, 30)
    index, count, latest = store.save()
    restored.restore(index, len(bodies) + 1 - count)
    restored.append(len(bodies) + 1 - count, count, latest)

    sent = [Sent(number, "8", TIME, body) for number, body in enumerate(bodies, 1)]
    for each in (store, restored):
        assert list(sent_between(each, first, last)) == sent[first - 1 : last]
    assert max(map(len, [latest, *pages.held.values()])) <= PAGE_BYTES


def test_it_keeps_the_limit_and_little_more():
    kept = numbers(fill(MessageStore(PagesInMemory(), cut, 10), [QUARTER] * 100))
    assert kept[-10:] == list(range(91, 101))
    assert len(kept) <= 10 + 2 * 4  # Four fill a page, and there is a partial one at each end.


def test_large_messages_keep_to_the_bound_in_bytes():
    pages = PagesInMemory()
    store = fill(MessageStore(pages, cut, 10_000), [f"58={'x' * 60_000}\x01"] * 1_500, batch=7)

    assert LEAST_ROOM * 0.9 < sum(map(len, pages.held.values())) <= LEAST_ROOM
    assert numbers(store) == list(range(store.first, 1_501))


def test_a_slow_reader_skips_what_has_been_dropped_and_stops_at_a_reset():
    pages = PagesInMemory()
    store = fill(MessageStore(pages, cut, 12), [QUARTER] * 12)
    reader = (sent.number for sent in sent_between(store, 1, 100))
    assert [next(reader) for _ in range(4)] == [1, 2, 3, 4]
    fill(store, [QUARTER] * 21, first=13)
    assert [next(reader) for _ in range(4)] == [21, 22, 23, 24]

    store.clear()

    assert not pages.held
    fill(store, [QUARTER] * 40)
    assert list(reader) == []
