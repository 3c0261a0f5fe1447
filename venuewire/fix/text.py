"""Splitting a message into fields, and showing it to people."""

import re
from collections.abc import Iterator, Mapping

from venuewire.fix.fields import DATA_AFTER, SECRET_TAGS
from venuewire.fix.framing import SOH

MASK = "***"

_DATA_AFTER = {**DATA_AFTER, 1401: 1402, 1403: 1404}  # FIXT's encrypted passwords must be masked whole too.
_LENGTH_TAGS = {str(data): length for length, data in _DATA_AFTER.items()}
_SECRETS = {str(tag) for tag in SECRET_TAGS}
ANY_SECRET_TAG = f"(?:{'|'.join(sorted(_SECRETS))})"
_TAG = re.compile(r"-?[0-9]{1,9}")
_RUN_ON = re.compile(f"{ANY_SECRET_TAG}=")  # The SOH before it is missing.
_MANGLED = re.compile(rf"^[\W0]*{ANY_SECRET_TAG}|{ANY_SECRET_TAG}=")  # The = is missing, or out of place.
_HARMLESS = re.compile(r"98=[0-6]|108=[0-9]{1,3}|141=[YN]|10=[0-9]{3}")


def split_fields(message: str, data_after: Mapping[int, int] = _DATA_AFTER) -> Iterator[str]:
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
        data = data_after.get(int(tag)) if _is_number(tag) and tag[0] != "0" else None
        data_prefix, data_length = (f"{data}=", int(value)) if data and _is_number(value) else ("", 0)
        at = end + 1


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 10


def masked_fields(message: str) -> Iterator[str]:
    """Each field, with *** for whatever may be a password or a piece of one, however it was mangled."""
    previous, is_logon, is_after_secret, is_in_doubt = "", False, False, False
    for field in split_fields(message):
        tag, equals, value = field.partition("=")
        is_tagged = bool(equals) and _TAG.fullmatch(tag) is not None
        is_secret = is_tagged and tag.lstrip("0") in _SECRETS
        is_in_doubt = is_in_doubt or (is_after_secret and not is_tagged)
        if is_secret:
            yield f"{tag}={MASK}"
            # Without its right length, nothing says where a data field ends.
            length = _LENGTH_TAGS.get(tag.lstrip("0"))
            if length and value != MASK and not re.fullmatch(f"{length}=0*{len(value)}", previous):
                is_in_doubt = True
        elif is_in_doubt:
            yield field if _HARMLESS.fullmatch(field) else MASK
        elif start := _RUN_ON.search(field, len(tag)) if is_tagged else _MANGLED.search(field):
            yield field[: start.end()] + MASK
            is_in_doubt = is_logon or not is_tagged  # Elsewhere, it may be just a Text that names a tag.
        else:
            yield MASK if is_logon and not is_tagged else field
        previous, is_after_secret, is_logon = field, is_secret, is_logon or field == "35=A"


def readable(message: str) -> str:
    """The message with | for SOH, and with no password."""
    return "|".join(masked_fields(message)).replace(SOH, "|") + "|"
