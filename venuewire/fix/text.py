"""Splitting a message into fields, and showing it to people."""

from collections.abc import Iterator

from venuewire.fix.fields import DATA_AFTER, SECRET_TAGS
from venuewire.fix.framing import SOH

_DATA_PREFIXES = {str(length): f"{data}=" for length, data in DATA_AFTER.items()}
_SECRETS = {str(tag) for tag in SECRET_TAGS}


def split_fields(message: str) -> Iterator[str]:
    """Each tag=value. A data field is read by its length if that fits, and up to the next SOH if not."""
    at, data_prefix, data_length = 0, "", 0
    while at < len(message):
        end = at + len(data_prefix) + data_length
        if not (data_prefix and message.startswith(data_prefix, at) and message.startswith(SOH, end)):
            end = message.find(SOH, at)
            end = len(message) if end < 0 else end
        field = message[at:end]
        yield field
        tag, _, value = field.partition("=")
        is_length = tag in _DATA_PREFIXES and value.isascii() and value.isdigit() and len(value) < 10
        data_prefix, data_length = (_DATA_PREFIXES[tag], int(value)) if is_length else ("", 0)
        at = end + 1


def readable(message: str) -> str:
    """The message with | for SOH, and with no password."""
    fields = (field.partition("=") for field in split_fields(message))
    shown = (
        tag + equals + ("***" if tag.lstrip("0") in _SECRETS else value) for tag, equals, value in fields
    )
    return "|".join(shown).replace(SOH, "|") + "|"
