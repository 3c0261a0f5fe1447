"""JSON bodies. A long list is read an entry at a time, so that a bad one costs nothing after it."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from itertools import count
from typing import Final

from fastapi import HTTPException

MAX_ENTRY_CHARACTERS: Final = 16_384

_DECODER: Final = json.JSONDecoder(parse_float=Decimal, parse_constant=Decimal)
_SPACE: Final = re.compile(r"[ \t\r\n]*")
_LONGEST_WORD: Final = len("-Infinity")  # A fault this near to a cut may be the cut's doing.


def parse_json(data: bytes) -> object:
    with _refusing():
        return _DECODER.decode(_text(data))


def parse_entries(data: bytes) -> Iterator[object]:
    """The entries of a list, or else the one value."""
    with _refusing():
        text = _text(data)
        at = _skip_space(text, 0)
        if text.startswith("[", at):
            at = _skip_space(text, at + 1)
            for number in () if text.startswith("]", at) else count(1):
                entry, at = _entry(text, at, number)
                yield entry
                if text.startswith("]", at):
                    break
                if not text.startswith(",", at):
                    raise json.JSONDecodeError("Expecting ',' delimiter", text, at)
                at = _skip_space(text, at + 1)
            at = _skip_space(text, at + 1)
        else:
            entry, at = _entry(text, at, 1)
            yield entry
        if at < len(text):
            raise json.JSONDecodeError("Extra data", text, at)


def _entry(text: str, start: int, number: int) -> tuple[object, int]:
    """The value at `start`, and where the text goes on. The decoder sees no more than an entry may take."""
    window = text[start : start + MAX_ENTRY_CHARACTERS]
    try:
        entry, length = _DECODER.raw_decode(window)
    except json.JSONDecodeError as error:
        is_at_the_end = error.pos >= len(window) - _LONGEST_WORD or error.msg.startswith("Unterminated")
        if is_at_the_end and start + len(window) < len(text):
            cause = f"is longer than {MAX_ENTRY_CHARACTERS:,} characters"
            raise HTTPException(422, f"entry {number}: {cause}") from None
        raise json.JSONDecodeError(error.msg, text, start + error.pos) from None
    return entry, _skip_space(text, start + length)


def _text(data: bytes) -> str:
    """Half a character passes here, so that validation can name its field."""
    data = data.strip() or b"null"
    return data.decode(json.detect_encoding(data), "surrogatepass")


def _skip_space(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except (json.JSONDecodeError, UnicodeDecodeError) as error:
        raise HTTPException(422, f"the body is not valid JSON: {error}") from None
    except RecursionError:
        raise HTTPException(422, "the body is not valid JSON: it is nested too deeply") from None
    except (ValueError, InvalidOperation):
        raise HTTPException(422, "a number in the body is out of range") from None
