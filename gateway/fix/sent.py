"""The venue's own messages, as a session stores them and takes them apart again."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from gateway.transport.message_store import MessageStore
from venuewire.fix.framing import SOH
from venuewire.fix.tags import Tag

# The venue writes no data field, so none of these is in a message's body.
_START: Final = f"{SOH}{Tag.BEGIN_STRING}=FIX".encode()
_MSG_TYPE: Final = f"{SOH}{Tag.MSG_TYPE}="
_NUMBER: Final = f"{SOH}{Tag.MSG_SEQ_NUM}=".encode()
_CHECK_SUM: Final = f"{SOH}{Tag.CHECK_SUM}="
_TRAILER: Final = _CHECK_SUM.encode()
_TRAILER_BYTES: Final = len(b"|10=000|")


class Sent(NamedTuple):
    number: int
    type: str
    sending_time: str
    body: str  # All that follows SendingTime, up to CheckSum.


class FixSplitter:
    def texts(self, data: bytes) -> list[str]:
        """Each message's fields, from MsgType to just before CheckSum."""
        messages = data.decode("latin-1").split(_CHECK_SUM)[:-1]
        return [message[message.index(_MSG_TYPE) + 1 :] + SOH for message in messages]

    def count(self, data: bytes) -> int:
        return data.count(_TRAILER)

    def end(self, data: bytes, start: int, limit: int) -> int:
        last = data.rfind(_TRAILER, start, limit - _TRAILER_BYTES + len(_TRAILER))
        return (last if last >= 0 else data.index(_TRAILER, start)) + _TRAILER_BYTES


SPLITTER: Final = FixSplitter()


def cut(data: bytes, start: int, limit: int) -> tuple[int, int]:
    end = SPLITTER.end(data, start, limit)
    latest = max(data.rfind(_START, start, end), start)
    return end, _number_at(data, latest) - _number_at(data, start) + 1


def _number_at(data: bytes, start: int) -> int:
    at = data.index(_NUMBER, start) + len(_NUMBER)
    return int(data[at : data.index(1, at)])


def sent_between(store: MessageStore, first: int, last: int) -> Iterator[Sent]:
    """Those still held, read lazily."""
    for run in store.runs(first, last):
        yield from [sent for sent in split(run) if first <= sent.number <= last]


def split(data: bytes) -> Iterator[Sent]:
    for text in SPLITTER.texts(data):
        type, number, _, _, sending_time, body = text.split(SOH, 5)
        yield Sent(int(number[3:]), type[3:], sending_time[3:], body)
