"""FIX's data types, read into Python's and written back."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Final, TypeAlias, final

from exchange.schedule import SECOND, Time, to_datetime, to_time
from venuewire.fix.framing import SOH

Written: TypeAlias = tuple[str, str]  # A MsgType and a body.

_INT: Final = re.compile(r"-?0*[0-9]{1,18}")
_FLOAT: Final = re.compile(r"-?(?:[0-9]{1,64}(?:\.[0-9]{0,64})?|\.[0-9]{1,64})")
_MILLISECONDS: Final = [f"{count:03d}" for count in range(1000)]
_DATE: Final = re.compile(r"[0-9]{8}")
_MONTH: Final = re.compile(r"[0-9]{4}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01]|w[1-5])?")
_TIMESTAMP: Final = re.compile(r"([0-9]{8}-[0-9]{2}:[0-9]{2}):([0-5][0-9]|60)(?:\.((?:[0-9]{3}){1,3}))?")


def _matching(pattern: re.Pattern[str], text: str) -> str:
    if pattern.fullmatch(text) is None:
        raise ValueError(text)
    return text


def _read_int(text: str) -> int:
    if len(text) < 19 and text.isdecimal():  # Latin-1 has no decimal digits but ASCII's.
        return int(text)
    return int(_matching(_INT, text))


def _read_float(text: str) -> Decimal:
    return Decimal(_matching(_FLOAT, text))


def _read_quantity(text: str) -> int | Decimal:
    value = _read_float(text)
    return int(value) if value == int(value) else value


def _read_char(text: str) -> str:
    if len(text) != 1:
        raise ValueError(text)
    return text


def _read_boolean(text: str) -> bool:
    if text != "Y" and text != "N":
        raise ValueError(text)
    return text == "Y"


def _read_date(text: str) -> date:
    return date.fromisoformat(_matching(_DATE, text))


def _read_day(text: str) -> int:
    day = _read_int(text)
    if not 1 <= day <= 31:
        raise ValueError(text)
    return day


@lru_cache(maxsize=64)
def _read_minute(text: str) -> Time:
    day = _read_date(text[:8])
    return to_time(datetime(day.year, day.month, day.day, int(text[9:11]), int(text[12:]), tzinfo=UTC))


def _read_timestamp(text: str) -> Time:
    match = _TIMESTAMP.fullmatch(text)
    if match is None:
        raise ValueError(text)
    minute, second, fraction = match.groups("")
    return _read_minute(minute) + int(second) * SECOND + int((fraction + "000000")[:6])


_DECIMAL: Final = (_read_float, "a decimal number with no exponent")

# For each type, a function that raises ValueError, and what it expects. Other types are plain text.
READERS: Final[dict[str, tuple[Callable[[str], object], str]]] = {
    "INT": (_read_int, "a whole number"),
    **dict.fromkeys(("LENGTH", "SEQNUM", "NUMINGROUP", "TAGNUM"), (_read_int, "a whole number")),
    "QTY": (_read_quantity, _DECIMAL[1]),
    "PRICE": _DECIMAL,
    "PRICEOFFSET": _DECIMAL,
    "AMT": _DECIMAL,
    "FLOAT": _DECIMAL,
    "PERCENTAGE": _DECIMAL,
    "CHAR": (_read_char, "one character"),
    "BOOLEAN": (_read_boolean, "Y or N"),
    "LOCALMKTDATE": (_read_date, "a date, YYYYMMDD"),
    "MONTHYEAR": (lambda text: _matching(_MONTH, text), "a month, YYYYMM, perhaps with a day or a week"),
    "DAYOFMONTH": (_read_day, "a day of the month"),
    "UTCTIMESTAMP": (_read_timestamp, "a time, YYYYMMDD-HH:MM:SS with 0, 3, 6 or 9 decimals"),
}


def _second_text(second: int) -> str:
    moment = to_datetime(second * SECOND)
    return f"{moment.year:04d}{moment:%m%d-%H:%M:%S}"


def timestamp_text(at: Time) -> str:
    return f"{_second_text(at // SECOND)}.{_MILLISECONDS[at // 1000 % 1000]}"


@final
class Stamp:
    """Spells one clock's time, which seldom changes from one message to the next."""

    def __init__(self) -> None:
        self._at: Time = 0
        self._second = _second_text(0)
        self._text = timestamp_text(0)

    def text(self, at: Time) -> str:
        if at != self._at:
            if at // SECOND != self._at // SECOND:
                self._second = _second_text(at // SECOND)
            if at // 1000 != self._at // 1000:
                self._text = f"{self._second}.{_MILLISECONDS[at // 1000 % 1000]}"
            self._at = at
        return self._text


def optional(tag: int, value: object) -> str:
    """A field with its SOH, or nothing if it has no value."""
    return "" if value is None or value == "" else f"{tag}={value}{SOH}"


def flag(value: bool) -> str:
    return "Y" if value else "N"


def fields_of(*pairs: tuple[int, object]) -> str:
    """Those that have a value."""
    return "".join([optional(tag, value) for tag, value in pairs])
