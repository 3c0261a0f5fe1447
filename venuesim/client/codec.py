"""A message to bytes and back, on simplefix, so that any text comes back as it was sent."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Final

import simplefix

from venuesim.client.message import Message
from venuewire.fix.fields import DATA_AFTER, FIELDS
from venuewire.fix.messages import HEADER, TRAILER
from venuewire.fix.tags import Tag

_DATA: Final = frozenset(DATA_AFTER.values())
_ENCODED: Final = frozenset(tag for tag in _DATA if FIELDS[tag].name.startswith("Encoded"))


def in_wire_order(pairs: Iterable[tuple[int, str]]) -> list[tuple[int, str]]:
    """Header, body and trailer, each in the order given."""
    return sorted(pairs, key=lambda pair: (pair[0] in TRAILER) - (pair[0] in HEADER))


def encode(message: Message) -> bytes:
    encoder = simplefix.FixMessage()
    for tag, text in message.fields:
        encoder.append_pair(tag, _bytes_of(tag, text, message.get(Tag.MESSAGE_ENCODING)))
    return bytes(encoder.encode())


def decode(data: bytes) -> Message:
    parser = simplefix.FixParser(allow_empty_values=True)
    parser.append_buffer(data)
    pairs = [(int(tag), value) for tag, value in parser.get_message().pairs]
    encoding = next((value.decode("latin-1") for tag, value in pairs if tag == Tag.MESSAGE_ENCODING), None)
    return Message((tag, _text_of(value, _codec(tag, encoding))) for tag, value in pairs)


def _codec(tag: int, message_encoding: str | None) -> str:
    is_declared = (
        tag in _ENCODED and message_encoding and message_encoding in FIELDS[Tag.MESSAGE_ENCODING].values
    )
    return str(message_encoding) if is_declared else "utf-8"


def _bytes_of(tag: int, text: str, message_encoding: str | None) -> bytes:
    """Latin-1, as the venue reads it, unless that cannot hold the text or would be taken for UTF-8."""
    if tag not in _DATA:
        with suppress(UnicodeEncodeError):
            if _text_of(data := text.encode("latin-1"), "utf-8") == text:
                return data
    return text.encode(_codec(tag, message_encoding))


def _text_of(data: bytes, codec: str) -> str:
    try:
        return data.decode(codec)
    except UnicodeDecodeError:
        return data.decode("latin-1")
