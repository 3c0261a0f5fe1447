"""Frames MDG's messages and numbers them."""

from struct import Struct
from typing import Final, final

from exchange.schedule import Time
from marketdata.optiq.codes import EMM
from venuewire.optiq.packing import packer
from venuewire.optiq.schema import HEADER_BYTES, NULL_U64, Template, schema_of

# So that one fits a packet even if LZ4 makes it longer, which it does by at most 16 bytes and one in 255.
MAX_MESSAGE_BYTES: Final = 1_360

MDG: Final = schema_of("mdg")

_LAST_TIME: Final = (NULL_U64 - 1) // 1_000
_STAMP: Final = Struct("<QB")  # mDSeqNum and rebroadcastIndicator, with which nearly every block begins.
_STAMP_ENDS: Final = HEADER_BYTES + _STAMP.size
_pack_timed: Final = packer(f"{HEADER_BYTES}sQBB8s2s")  # Also eMM and eventTime.
_pack_untimed: Final = packer(f"{HEADER_BYTES}sQBB2s")


@final
class Layout:
    """Of a template with one group. What comes before and after its block is ready for each count."""

    def __init__(self, template: Template) -> None:
        block, group = template.block, template.groups[0]
        fixed = HEADER_BYTES + block.size + 2
        self.has_time = "eventTime" in block.places
        self.entry = group
        self.most = (MAX_MESSAGE_BYTES - fixed) // group.size
        counts = range(self.most + 1)
        self.headers = [template.header(fixed + count * group.size) for count in counts]
        self.group_headers = [bytes((group.size, count)) for count in counts]


MARKET_UPDATE: Final = Layout(MDG["MarketUpdate"])
ORDER_UPDATE: Final = Layout(MDG["OrderUpdate"])
PRICE_UPDATE: Final = Layout(MDG["PriceUpdate"])
STATUS_CHANGE: Final = Layout(MDG["MarketStatusChange"])


@final
class Writer:
    """In a snapshot, messages take no numbers of their own."""

    def __init__(self, number: int = 0, is_snapshot: bool = False) -> None:
        self.messages: list[bytes] = []
        self.number = number  # The latest mDSeqNum.
        self.rebroadcast = 1 if is_snapshot else 0
        self._step = 0 if is_snapshot else 1
        self._now, self._time = 0, bytes(8)

    def _time_of(self, now: Time) -> bytes:
        """As an eventTime is packed."""
        if now != self._now:
            self._now, self._time = now, nanoseconds(now).to_bytes(8, "little")
        return self._time

    def next_number(self) -> int:
        self.number += self._step
        return self.number

    def take(self) -> list[bytes]:
        messages, self.messages = self.messages, []
        return messages

    def write(self, layout: Layout, packed: list[bytes], now: Time) -> None:
        """As many messages as the entries need, which may be none."""
        count = len(packed)
        if count > layout.most:
            for start in range(0, count, layout.most):
                self.write(layout, packed[start : start + layout.most], now)
        elif count:
            header, number, group = layout.headers[count], self.next_number(), layout.group_headers[count]
            if layout.has_time:
                head = _pack_timed(header, number, self.rebroadcast, EMM, self._time_of(now), group)
            else:
                head = _pack_untimed(header, number, self.rebroadcast, EMM, group)
            self.messages.append(head + (packed[0] if count == 1 else b"".join(packed)))

    def repeat(self, frame: bytes) -> None:
        """Write a message that was framed before, with this writer's number and indicator."""
        self.messages.append(stamped(frame, self.next_number(), self.rebroadcast))


def nanoseconds(at: Time) -> int:
    """The field's 64 bits run out in 2554, and a manual clock may go further."""
    return min(at, _LAST_TIME) * 1_000


def stamped(frame: bytes, number: int, rebroadcast: int) -> bytes:
    return frame[:HEADER_BYTES] + _STAMP.pack(number, rebroadcast) + frame[_STAMP_ENDS:]


def rebroadcast(frame: bytes) -> bytes:
    return frame[: _STAMP_ENDS - 1] + b"\1" + frame[_STAMP_ENDS:]
