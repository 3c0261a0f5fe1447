from gateway.orders.answered import MAX_ANSWERED, Answered


def test_it_forgets_what_was_answered_longest_ago_and_so_does_a_restored_copy():
    live, restored = Answered(), Answered()
    for number in (*range(MAX_ANSWERED), 0, MAX_ANSWERED):
        live.add(str(number))
    restored.restore(live.take_unsaved())

    assert [live.has(key) for key in ("0", "1", "2", str(MAX_ANSWERED))] == [True, False, True, True]
    assert restored.save() == live.save()
