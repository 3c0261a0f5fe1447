"""A message to bytes and back, on simplefix, so that any text comes back as it was sent."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import simplefix

from venuesim.client.message import Message
from venuewire.fix.dialects import dialect_of
from venuewire.fix.fields import FIELDS
from venuewire.fix.layout import tags_within
from venuewire.fix.tags import Tag


class _Tags(NamedTuple):
    header: set[int]
    trailer: set[int]
    data: set[int]
    encoded: set[int]  # The data fields whose text is in the MessageEncoding.


@cache
def _tags_of(version: str) -> _Tags:
    dialect = dialect_of(version)
    data = set(dialect.stock.data_after.values())
    encoded = {tag for tag in data if dialect.stock.fields[tag][0].startswith("Encoded")}
    return _Tags(tags_within(dialect.header), tags_within(dialect.trailer), data, encoded)


def in_wire_order(pairs: Iterable[tuple[int, str]], version: str) -> list[tuple[int, str]]:
    """Header, body and trailer, each in the order given."""
    tags = _tags_of(version)
    return sorted(pairs, key=lambda pair: (pair[0] in tags.trailer) - (pair[0] in tags.header))


def encode(message: Message) -> bytes:
    encoder, tags = simplefix.FixMessage(), _tags_of(message.fix_version)
    for tag, text in message.fields:
        encoder.append_pair(tag, _bytes_of(tag, text, message.get(Tag.MESSAGE_ENCODING), tags))
    return bytes(encoder.encode())


def decode(data: bytes, version: str) -> Message:
    parser = simplefix.FixParser(allow_empty_values=True)
    parser.append_buffer(data)
    return from_bytes([(int(tag), value) for tag, value in parser.get_message().pairs], version)


def from_bytes(pairs: list[tuple[int, bytes]], version: str) -> Message:
    encoding = next((value.decode("latin-1") for tag, value in pairs if tag == Tag.MESSAGE_ENCODING), None)
    tags = _tags_of(version)
    texts = ((tag, _text_of(value, _codec(tag, encoding, tags))) for tag, value in pairs)
    return Message(texts, fix_version=version)


def _codec(tag: int, message_encoding: str | None, tags: _Tags) -> str:
    is_declared = (
        tag in tags.encoded and message_encoding and message_encoding in FIELDS[Tag.MESSAGE_ENCODING].values
    )
    return str(message_encoding) if is_declared else "utf-8"


def _bytes_of(tag: int, text: str, message_encoding: str | None, tags: _Tags) -> bytes:
    """Latin-1, as the venue reads it, unless that cannot hold the text or would be taken for UTF-8."""
    if tag not in tags.data:
        with suppress(UnicodeEncodeError):
            if _text_of(data := text.encode("latin-1"), "utf-8") == text:
                return data
    return text.encode(_codec(tag, message_encoding, tags))


def _text_of(data: bytes, codec: str) -> str:
    try:
        return data.decode(codec)
    except UnicodeDecodeError:
        return data.decode("latin-1")
