"""The target for MDG's decoder, LZ4 included, and for the synchroniser and the book behind it."""

import json
from typing import Final

import lz4.block

from fuzz.choices import Choices
from tests.support.mdg import Mdg
from tests.support.share import quoted_share
from venuewire.feed import to_json
from venuewire.optiq.book import MdgBook
from venuewire.optiq.entry_text import describe
from venuewire.optiq.framing import Malformed
from venuewire.optiq.packets import (
    COMPRESSED,
    MAX_UNPACKED_BYTES,
    PACKET_HEADER,
    REAL_TIME,
    compress,
    read_packet,
)
from venuewire.optiq.synchroniser import MdgSynchroniser


def _real_packets() -> list[bytes]:
    share = quoted_share(auction_band="5")
    feed = Mdg(share.venue)
    share.buy(1_500, "10.10")
    feed.tell_health()
    feed.begin_snapshot()
    while feed.continue_snapshot():
        pass
    return [*feed.real_time.datagrams, *feed.snapshots.datagrams]


_REAL: Final = _real_packets()


def mdg(data: bytes) -> None:
    """Only Malformed escapes. What decodes can be synchronised, applied and printed."""
    choices, synchroniser, book = Choices(data), MdgSynchroniser(), MdgBook()
    datagrams = [data]
    while choices:
        datagrams.append(_datagram(choices))
    for datagram in datagrams:
        try:
            packet = read_packet(datagram)
        except Malformed:
            continue
        take = synchroniser.real_time if packet.channel == REAL_TIME else synchroniser.snapshot
        for message in take(packet) + packet.messages:
            book.apply(message)
            for entry in book.entries(message):
                assert describe(entry).isprintable()
                assert json.loads(to_json(entry)).keys() == entry.keys()
    for instrument in book.by_index.values():
        assert all(level.quantity for level in instrument.bids + instrument.asks)
        assert all(order.quantity for order in instrument.orders.values())


def _datagram(choices: Choices) -> bytes:
    real = choices.pick(_REAL)
    head, body = real[: PACKET_HEADER.size], real[PACKET_HEADER.size :]
    match choices.below(4):
        case 0:
            return real
        case 1 if PACKET_HEADER.unpack(head)[2] & COMPRESSED:
            unpacked = lz4.block.decompress(body, uncompressed_size=MAX_UNPACKED_BYTES)
            return head + compress(choices.damage(unpacked))
        case _:
            return choices.damage(real)
