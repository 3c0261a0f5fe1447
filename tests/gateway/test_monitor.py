"""The message log, in memory and in its file."""

from random import Random
from unittest.mock import Mock

import pytest

from gateway.fix.sent import SPLITTER
from gateway.log_file import MAX_UNWRITTEN_BYTES, LogFile
from gateway.monitor import Monitor
from gateway.times import Times
from tests.support.fix import frame
from venuewire.faults import FaultKind

ROOM = 2**21


@pytest.fixture
def file():
    log_file = LogFile(ROOM)
    yield log_file
    log_file.close()


def numbers(monitor, after=0, before=2**62, is_backwards=False):
    blocks = list(monitor.blocks(after, before, is_backwards))
    return [entry.number for block in sorted(blocks) for entry in monitor.entries_in(block)]


def test_any_text_can_be_packed_and_with_no_file_the_oldest_is_forgotten():
    monitor = Monitor(Times())
    monitor.note("A", "fault", FaultKind.SKIP_SEQUENCE)
    monitor.warn("C", "refused", "half an emoji: \ud83d")
    for number in range(100):
        monitor.received("fix", "B", f"{number} {'x' * 1_000}")
    assert [entry.detail for entry in monitor.newest_first("A")] == ["skip_sequence"]
    assert [entry.detail for entry in monitor.newest_first("C")] == ["half an emoji: ?"]

    for number in range(MAX_UNWRITTEN_BYTES // 900):
        monitor.received("fix", "B", f"{number} {'x' * 1_000}")

    assert list(monitor.newest_first("A")) == []
    assert numbers(monitor) == list(range(monitor.first_number, monitor.last_number + 1))


def test_each_message_of_a_write_has_a_number_of_its_own_however_long_the_write(file):
    monitor = Monitor(Times(), file)
    monitor.splitters["fix"] = SPLITTER
    messages = [frame(f"35=0|112={number}|") for number in range(30_000)]
    monitor.sent("fix", "A", b"".join(messages[:2]), 2)
    monitor.sent("fix", "A", b"".join(messages[2:]))
    file.flush()

    assert [(entry.number, entry.text) for entry in monitor.newest_first()][::-1] == [
        (number + 1, f"35=0\x01112={number}\x01") for number in range(30_000)
    ]


def test_the_file_keeps_to_its_room_and_what_is_held_has_no_hole(file):
    monitor, random, texts = Monitor(Times(), file), Random(1), [""]
    for _ in range(1_500):  # Three laps of the file, since this hardly compresses.
        texts.append(random.randbytes(2_000).hex())
        monitor.received("fix", "A", texts[-1])
        file.flush()

    held = list(monitor.newest_first())[::-1]
    assert [entry.text for entry in held] == texts[monitor.first_number :]
    assert ROOM // 2 < sum(len(entry.text) for entry in held) < 2 * ROOM
    assert file._file.seek(0, 2) <= ROOM


@pytest.mark.parametrize("is_backwards", [False, True])
def test_a_reader_misses_nothing_while_traffic_goes_on(file, is_backwards):
    monitor, seen = Monitor(Times(), file), []

    def traffic(count):
        for _ in range(count):
            monitor.received("fix", "A", "x" * 1_000)

    traffic(1_010)
    for block in monitor.blocks(0, 1_011, is_backwards):
        seen += [entry.number for entry in monitor.entries_in(block) if entry.number <= 1_010]
        traffic(70)

    assert sorted(seen) == list(range(1, 1_011))


def test_after_a_full_disk_the_log_catches_up_and_keeps_to_its_room(file, monkeypatch):
    monitor, random, texts = Monitor(Times(), file), Random(1), [""]

    def traffic(count):
        for _ in range(count):
            texts.append(random.randbytes(2_000).hex())
            monitor.received("fix", "A", texts[-1])
            file.flush()
        return [entry.text for entry in monitor.newest_first()][::-1]

    with monkeypatch.context() as full:
        full.setattr(file, "_file", Mock(wraps=file._file, write=Mock(return_value=0)))
        assert traffic(300) == texts[1:]

    assert traffic(150) == texts[1:]
    assert traffic(1_000) == texts[monitor.first_number :]
    assert monitor.first_number > 450
