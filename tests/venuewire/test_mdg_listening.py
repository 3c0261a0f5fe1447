"""MDG's datagrams, and the late joiner's rule."""

import struct

import lz4.block
import pytest

from venuewire.optiq.framing import Malformed
from venuewire.optiq.messages import SbeMessage
from venuewire.optiq.packets import MdgPacket, read_packet
from venuewire.optiq.synchroniser import MdgSynchroniser

HEALTH = struct.pack("<5HQQ", 26, 16, 1103, 0, 367, 41, 99)


def datagram(body, flags=0):
    return struct.pack("<QIHH", 5, 7, flags, 2) + body


def test_a_compressed_packet_is_one_raw_block():
    packet = read_packet(datagram(lz4.block.compress(HEALTH * 3, store_size=False), 0b001_011_1))

    assert (packet.time, packet.number, packet.restarts, packet.channel) == (5, 2**32 + 7, 3, 2)
    assert [message["mDSeqNum"] for message in packet.messages] == [41] * 3


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"short", "16 to 1400 bytes"),
        (datagram(HEALTH * 54), "16 to 1400 bytes"),
        (datagram(HEALTH[:-1]), "not a whole message"),
        (datagram(b"\xff" * 9, 1), "no LZ4 block"),
        (datagram(lz4.block.compress(HEALTH * 316, store_size=False), 1), "at most 8192"),
    ],
    ids=["short", "long", "cut", "not LZ4", "too much unpacked"],
)
def test_a_bad_datagram_is_refused_with_its_cause(data, cause):
    with pytest.raises(Malformed, match=cause):
        read_packet(data)


def live(packet, number, time=None, name="MarketUpdate"):
    return MdgPacket(time or packet, packet, 0, 1, [SbeMessage(name, {"mDSeqNum": number})])


def part(packet, name, last, time=50):
    return MdgPacket(time, packet, 1, 2, [SbeMessage(name, {"lastMDSeqNum": last})])


def snapshot(joiner, last, end_packet=2, time=50):
    joiner.snapshot(part(1, "StartOfSnapshot", last, time))
    return numbers(joiner.snapshot(part(end_packet, "EndOfSnapshot", last, time)))


def numbers(messages):
    return [message.fields.get("mDSeqNum", message.name) for message in messages]


def test_a_joiner_takes_the_first_whole_snapshot_that_reaches_its_queue():
    joiner = MdgSynchroniser()
    assert [joiner.real_time(live(number, number + 10)) for number in (5, 6, 7)] == [[], [], []]

    assert snapshot(joiner, 14) == []
    assert snapshot(joiner, 16, end_packet=3) == []
    assert snapshot(joiner, 16) == ["StartOfSnapshot", "EndOfSnapshot", 17]
    assert numbers(joiner.real_time(live(8, 18))) == [18]


def test_messages_that_come_after_the_snapshot_that_holds_them_are_dropped():
    joiner = MdgSynchroniser()
    joiner.real_time(live(5, 15))
    snapshot(joiner, 16)

    assert [numbers(joiner.real_time(live(number, number + 10))) for number in (6, 7, 7, 6)] == [
        [],
        [17],
        [],
        [],
    ]


def test_a_lost_start_of_day_is_noticed_and_the_old_days_snapshot_is_not_used():
    notes = []
    joiner = MdgSynchroniser(notes.append)
    joiner.real_time(live(1, 0, name="StartOfDay"))
    joiner.real_time(live(2, 1))

    assert joiner.real_time(live(2, 1, time=60)) == []
    assert notes == ["the start of a day was lost: waiting for a snapshot"]
    assert snapshot(joiner, 900) == []
    assert snapshot(joiner, 1, time=61) == ["StartOfSnapshot", "EndOfSnapshot"]


def test_a_late_packet_of_the_day_before_is_dropped():
    joiner = MdgSynchroniser()
    joiner.real_time(live(1, 0, time=60, name="StartOfDay"))

    assert joiner.real_time(live(2, 700, time=59)) == []
    assert numbers(joiner.real_time(live(2, 1, time=60))) == [1]
