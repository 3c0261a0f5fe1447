from gateway.monitor import MAX_RECENT_BYTES, Monitor
from gateway.times import Times
from venuewire.faults import FaultKind


def test_any_text_can_be_packed_and_the_oldest_is_forgotten():
    monitor = Monitor(Times())
    monitor.note("A", "fault", FaultKind.SKIP_SEQUENCE)
    monitor.warn("C", "refused", "half an emoji: \ud83d")
    for number in range(100):
        monitor.received("fix", "B", f"{number} {'x' * 1_000}")
    assert [entry.detail for entry in monitor.newest_first(who="A")] == ["skip_sequence"]
    assert [entry.detail for entry in monitor.newest_first(who="C")] == ["half an emoji: ?"]

    for number in range(MAX_RECENT_BYTES // 1_000):
        monitor.received("fix", "B", f"{number} {'x' * 1_000}")

    assert list(monitor.newest_first(who="A")) == []
