"""The venue's own FIX messages, as a session stores them and takes them apart again."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from gateway.message_store import MessageStore
from venuewire.fix.framing import SOH

_TRAILER: Final = b"\x0110="  # The venue writes no data field, so this is in no message's body.
_TRAILER_BYTES: Final = len(b"|10=000|")


class Sent(NamedTuple):
    number: int
    type: str
    sending_time: str
    body: str  # All that follows SendingTime, up to CheckSum.


def cut(data: bytes, start: int, limit: int) -> tuple[int, int]:
    last = data.rfind(_TRAILER, start, limit - _TRAILER_BYTES + len(_TRAILER))
    end = (last if last >= 0 else data.index(_TRAILER, start)) + _TRAILER_BYTES
    return end, data.count(_TRAILER, start, end)


def sent_between(store: MessageStore, first: int, last: int) -> Iterator[Sent]:
    """Those still held, read lazily."""
    return (sent for run in store.runs(first, last) for sent in split(run) if first <= sent.number <= last)


def split(data: bytes) -> Iterator[Sent]:
    for message in data.decode("latin-1").split(f"{SOH}10=")[:-1]:
        fields = message[message.index(f"{SOH}35=") + 1 :] + SOH
        type, number, _, _, sending_time, body = fields.split(SOH, 5)
        yield Sent(int(number[3:]), type[3:], sending_time[3:], body)
