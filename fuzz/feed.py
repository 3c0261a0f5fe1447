"""The target for the feed's decoder, and for the book that clients build on it."""

import json
from typing import Final

from fuzz.choices import Choices
from fuzz.rig import after_a_trade
from venuewire.feed import FeedBook, FeedDecoder, MalformedPacket, layouts, to_json

_REAL: Final = after_a_trade().feed.history.packets()
_MESSAGES: Final = [*layouts.MESSAGES.values()]
_PACKETS: Final = [*layouts.PACKETS.values()]


def feed(data: bytes) -> None:
    """Only MalformedPacket escapes, and it changes nothing. What decodes can be applied and printed."""
    choices, decoder, book = Choices(data), FeedDecoder(), FeedBook()
    packets = [data]
    while choices:
        packets.append(_packet(choices))
    for packed in packets:
        symbols = {**decoder.symbols}
        try:
            packet = decoder.decode(packed)
        except MalformedPacket:
            assert decoder.symbols == symbols
            continue
        book.apply(packet)
        for message in packet.messages:
            assert json.loads(to_json(message)).keys() == message.keys()
    for view in book.by_index.values():
        assert all(level.size for level in view.bids + view.asks)
        assert view.indicative is None or view.indicative[1]


def _packet(choices: Choices) -> bytes:
    kind, count = layouts.MARKET_DATA, 1 + choices.below(3)
    match choices.below(4):
        case 0:
            return choices.damage(choices.pick(_REAL))
        case 1:
            kind = choices.pick(_PACKETS)
            body = choices.take(kind.size)
        case _:
            body = b"".join(choices.damage(choices.pick(_MESSAGES).build()) for _ in range(count))
    size = layouts.HEADER.size + len(body)
    return layouts.HEADER.build(PacketLength=size, PacketType=kind.type, NumberMsgEntries=count) + body
