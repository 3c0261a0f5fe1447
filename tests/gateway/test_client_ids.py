"""Packed ClOrdIDs behave as a dictionary's keys would."""

from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.orders.client_ids import ClientIds, PackedIds

TEXT = st.text("A1%0\x01\x02é😀", max_size=3)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(st.lists(st.tuples(st.sampled_from(["A", "A1"]), TEXT, st.integers(0, 3), st.booleans())), TEXT)
def test_packing_changes_no_answer_and_loses_nothing(uses, stranger):
    packed, expected = PackedIds(), {"A": {}, "A1": {}}
    sessions = {comp_id: ClientIds(comp_id, packed) for comp_id in expected}

    for comp_id, client_id, order_id, packs in uses:
        sessions[comp_id].unpacked[client_id] = expected[comp_id][client_id] = order_id
        if packs:
            sessions[comp_id].pack()

    pieces = list(packed.pieces())
    for comp_id, ids in sessions.items():
        for client_id in (stranger, *(use[1] for use in uses)):
            answers = client_id in expected[comp_id], expected[comp_id].get(client_id, 0)
            assert (ids.is_used(client_id), ids.order_of(client_id)) == answers
        saved = {key: value for piece in pieces for key, value in piece.get(comp_id, {}).items()}
        assert saved | ids.unpacked == expected[comp_id]
