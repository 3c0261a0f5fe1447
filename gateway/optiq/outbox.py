"""One session's messages of the batch in hand, and how stored ones are taken apart again."""

from collections.abc import Iterator
from typing import Final, final

from gateway.optiq.templates import FIRST_UNNUMBERED, LAST_UNNUMBERED
from gateway.transport.message_store import MessageStore
from venuewire.optiq.framing import frame_length, frames_in, template_id
from venuewire.optiq.schema import HEADER_BYTES

_NUMBER_END: Final = HEADER_BYTES + 4  # A numbered message begins with its msgSeqNum.


@final
class Outbox:
    def __init__(self, comp_id: str, firm_id: bytes) -> None:
        self.comp_id = comp_id
        self.firm_id = firm_id
        self.next_number = 1
        self.frames: list[bytes] = []
        self.count = 0  # Of the numbered ones among them.

    def add(self, frame: bytes) -> None:
        """It must carry `next_number`."""
        self.frames.append(frame)
        self.next_number += 1
        self.count += 1

    def take(self) -> tuple[bytes, int, bytes]:
        """All of the batch; and the count of its numbered messages, and those."""
        frames, count = self.frames, self.count
        self.frames, self.count = [], 0
        data = b"".join(frames)
        if count == len(frames):
            return data, count, data
        return data, count, b"".join([frame for frame in frames if is_numbered(template_id(frame))])


class OptiqSplitter:
    def texts(self, data: bytes) -> list[str]:
        return [frame.decode("latin-1") for frame in frames_in(data)]

    def count(self, data: bytes) -> int:
        return cut(data, 0, len(data))[1]

    def end(self, data: bytes, start: int, limit: int) -> int:
        return cut(data, start, limit)[0]


def is_numbered(id: int) -> bool:
    return not FIRST_UNNUMBERED <= id <= LAST_UNNUMBERED


def number_of(frame: bytes) -> int:
    return int.from_bytes(frame[HEADER_BYTES:_NUMBER_END], "little")


def renumbered(frame: bytes, number: int) -> bytes:
    return frame[:HEADER_BYTES] + number.to_bytes(4, "little") + frame[_NUMBER_END:]


def cut(data: bytes, start: int, limit: int) -> tuple[int, int]:
    """No message is as long as a page."""
    end, count = start, 0
    while end < len(data) and end + frame_length(data, end) <= limit:
        end, count = end + frame_length(data, end), count + 1
    return end, count


def stored_between(store: MessageStore, first: int, last: int) -> Iterator[list[bytes]]:
    """Those still held, a page at a time."""
    for run in store.runs(first, last):
        yield [frame for frame in frames_in(run) if first <= number_of(frame) <= last]
