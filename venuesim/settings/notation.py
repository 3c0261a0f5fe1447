"""Numbers, dates and yes or no, as each country writes them.

A cell is first read in every way that it allows. The caller then picks a way from the cells around it.
"""

import re
from contextlib import suppress
from datetime import date
from typing import Final, TypeAlias

from venuesim.settings.columns import folded

Readings: TypeAlias = dict[str, str]  # A cell's value in plain spelling, by the convention that gives it.

POINT: Final = "."
COMMA: Final = ","
DAY_FIRST: Final = "day_first"
MONTH_FIRST: Final = "month_first"

_FULL_WIDTH: Final = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_CURRENCY: Final = r"(?:[€£]|R?\$|EUR|USD|GBP|CHF|BRL)"
_BESIDE_A_NUMBER: Final = re.compile(rf"^{_CURRENCY} ?| ?{_CURRENCY}$")
_NAMED_CURRENCY: Final = re.compile(rf"(?<![A-Z]){_CURRENCY}(?![A-Z])")
_CURRENCY_SIGNS: Final = {"€": "EUR", "£": "GBP", "$": "USD", "R$": "BRL"}
_NUMBERS: Final = {
    mark: re.compile(
        rf"([+-]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other} '\u2019])(?:[0-9]{{2,3}}(?P=gap))*[0-9]{{3}}))"
        rf"((?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?)"
    )
    for mark, other in ((POINT, COMMA), (COMMA, POINT))
}

_TRUTHS: Final = {
    word: truth
    for truth, words in (
        ("true", "true t yes y on 1 x vrai oui wahr ja verdadeiro sim verdadero si vero waar"),
        ("false", "false f no n off 0 faux non falsch nein falso nao onwaar nee"),
    )
    for word in words.split()
}

# English, French, German, Portuguese, Spanish, Italian and Dutch.
_MONTHS: Final = (
    "january janvier januar janeiro enero gennaio januari",
    "february fevrier februar fevereiro febrero febbraio februari",
    "march mars marz mrz marco marzo maart mrt",
    "april avril abril aprile",
    "may mai maio mayo maggio mei",
    "june juin juni junho junio giugno",
    "july juillet juli julho julio luglio",
    "august aout agosto augustus",
    "september septembre setembro septiembre settembre",
    "october octobre oktober outubro octubre ottobre",
    "november novembre novembro noviembre",
    "december decembre dezember dezembro diciembre dicembre",
)
# A time with an offset may fall on another day at the venue, unless it is a mere midnight.
_TIME: Final = re.compile(
    r"(?:t|,? )(?:00:00(?::00(?:\.0+)?)? ?(?:z|utc|[+-]\d\d:?\d\d)"
    r"|\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?)$"
)
_FILLER: Final = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|of)\b"
)
_PACKED_DATE: Final = re.compile(r"^(20\d\d)(\d\d)(\d\d)$")


def read_number(text: str) -> Readings:
    if text.isascii() and text.isdigit():
        return {POINT: text, COMMA: text}
    text = _BESIDE_A_NUMBER.sub("", text.translate(_FULL_WIDTH))
    return {
        mark: re.sub(r"[^-0-9]", "", found[1]) + found[3].replace(mark, POINT)
        for mark, pattern in _NUMBERS.items()
        if (found := pattern.fullmatch(text)) and text.strip(".,+-")
    }


def read_currency(text: str) -> str:
    """The code of the currency that stands beside a number or in a title, if one does."""
    found = _NAMED_CURRENCY.search(text.upper())
    return "" if found is None else _CURRENCY_SIGNS.get(found[0], found[0])


def read_truth(text: str) -> str | None:
    return _TRUTHS.get(folded(text).removesuffix("."))


def read_date(text: str) -> Readings:
    text = _PACKED_DATE.sub(r"\1-\2-\3", _FILLER.sub("", _TIME.sub("", folded(text))))
    parts = re.findall(r"[0-9]+|[a-z]+", text)
    if len(parts) != 3:
        return {}
    first, second, year = parts
    if len(first) == 4 and first.isdigit():
        return _dates(first, (second, year), (second, year))
    if first.isalpha():
        return _dates(year, (first, second), (first, second))
    if second.isalpha():
        return _dates(year, (second, first), (second, first))
    if len(year) == 2 and "-" in text:  # 26-12-18 may as well begin with its year.
        return {}
    return _dates(year, (second, first), (first, second))


def _dates(year: str, day_first: tuple[str, str], month_first: tuple[str, str]) -> Readings:
    """Each pair is a month and a day."""
    readings = {}
    for order, (month, day) in ((DAY_FIRST, day_first), (MONTH_FIRST, month_first)):
        with suppress(ValueError, OverflowError):
            if len(year) in (2, 4):
                readings[order] = date(int(f"20{year}"[-4:]), _month(month), int(day)).isoformat()
    return readings


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    found = [number for number, names in enumerate(_MONTHS, 1) if f" {text}" in f" {names}"]
    return found[0] if len(found) == 1 and len(text) >= 3 else 0
