"""The kinds of value that a venue file holds."""

import re
from collections.abc import Collection
from datetime import date, time
from decimal import Decimal, InvalidOperation
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Annotated, Final, Literal, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    SecretStr,
    ValidationInfo,
    model_validator,
)

from exchange.listing import MAX_QUANTITY
from exchange.prices import MAX_PRICE, decimals
from venuesim.settings.errors import InvalidSetting, broken_character, quoted, unknown

MAX_DECIMALS: Final = 8
MAX_NUMBER_CHARACTERS: Final = 100
_MAX_EXPONENT: Final = 30
_NUMBER: Final = re.compile(r"[+-]?([0-9]++\.?[0-9]*+|\.[0-9]++)([eE][+-]?[0-9]++)?")


class Section(BaseModel):
    """A TOML table, which takes only the keys that it knows. A choice may be in any letter case."""

    model_config = ConfigDict(extra="forbid", defer_build=True, hide_input_in_errors=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys_and_text(cls, table: object) -> object:
        if isinstance(table, dict):
            known = cls.known_keys()
            for key, value in table.items():
                if key not in known:
                    raise InvalidSetting((), unknown("key", key, known))
                if isinstance(value, str) and not value.isascii() and (cause := broken_character(value)):
                    raise InvalidSetting((key,), cause)
            if chosen := cls._choices().keys() & table.keys():
                return table | {key: spelt_as(table[key], cls._choices()[key]) for key in chosen}
        return table

    @classmethod
    @cache
    def _choices(cls) -> dict[str, set[str]]:
        fields = cls.model_fields.items()
        return {name: words for name, field in fields if (words := _words_of(field.annotation))}

    @classmethod
    @cache
    def known_keys(cls) -> tuple[str, ...]:
        return tuple(field.alias or name for name, field in cls.model_fields.items())


def spelt_as(value: object, choices: Collection[str]) -> object:
    """Choices are in lower case. Any other value is left as it is, for the complaint to quote."""
    return value.lower() if isinstance(value, str) and value.lower() in choices else value


def _words_of(annotation: object) -> set[str]:
    if get_origin(annotation) is Literal:
        return set(get_args(annotation))
    if isinstance(annotation, type) and issubclass(annotation, StrEnum):
        return {member.value for member in annotation}
    return {word for part in get_args(annotation) for word in _words_of(part)}


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def exact(value: object) -> Decimal:
    """Read a number, bare or in quotes, with no rounding."""
    text = "" if isinstance(value, dict | list) else str(value).strip()
    if not is_number(text):
        raise ValueError(f"{quoted(value)} is not a number")
    try:
        number = Decimal(text)
    except InvalidOperation:
        number = None
    if number is None or abs(number.adjusted()) > _MAX_EXPONENT:
        raise ValueError(f"{quoted(value)} is out of range")
    if len(text) > MAX_NUMBER_CHARACTERS:
        raise ValueError(f"{quoted(value)} is longer than {MAX_NUMBER_CHARACTERS} characters")
    if decimals(number) > MAX_DECIMALS:
        raise ValueError(f"{quoted(value)} has more than {MAX_DECIMALS} decimals")
    return number


def _whole(value: object) -> int:
    number = exact(value)
    if number != number.to_integral_value():
        raise ValueError(f"{quoted(value)} is not a whole number")
    return int(number)


def _not_a_number(value: object) -> object:
    """Pydantic would read a number as seconds since midnight, or since 1970."""
    if isinstance(value, int | Decimal) or (isinstance(value, str) and is_number(value)):
        raise ValueError(f"{quoted(value)} is a number; write a date as 2026-03-02 and a time as 09:00:00")
    return value


def _local(of_day: time) -> time:
    if of_day.tzinfo is not None:
        raise ValueError(f"{of_day} has an offset, but times of day are in the venue's time zone")
    return of_day


def identifier(longest: int) -> AfterValidator:
    """A name that travels in FIX messages or in one of the feed's fields."""

    def check(text: str) -> str:
        if not 0 < len(text) <= longest:
            raise ValueError(f"{quoted(text)} should have 1 to {longest} characters")
        if not (text.isascii() and text.isprintable()) or text != text.strip():
            raise ValueError(f"{quoted(text)} should be printable ASCII, with no space at either end")
        return text

    return AfterValidator(check)


def matching(pattern: str, description: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"{quoted(text)} should be {description}")
        return text

    return AfterValidator(check)


def secret(pattern: str, description: str) -> BeforeValidator:
    """Like `matching`, but the complaint leaves the value out."""

    def check(value: object) -> object:
        if not (isinstance(value, str) and re.fullmatch(pattern, value)):
            raise ValueError(f"should be {description}, in quotes")
        return value

    return BeforeValidator(check)


def _beside_the_venue_file(name: object, info: ValidationInfo) -> Path:
    """The loader gives the venue file's folder as the context."""
    if not isinstance(name, str) or not name or "\0" in name:
        raise ValueError(f"{quoted(name)} should be the name of a file")
    return Path(info.context or "", name)


NOT_A_NUMBER: Final = BeforeValidator(_not_a_number)
PLAIN_DIGITS: Final = PlainSerializer(
    lambda value: value if isinstance(value, str) else f"{value:f}", when_used="json"
)

Whole = Annotated[int, BeforeValidator(_whole)]
Real = Annotated[float, BeforeValidator(exact)]
Exact = Annotated[Decimal, BeforeValidator(exact), PLAIN_DIGITS]
Amount = Annotated[Exact, Field(gt=0, le=MAX_PRICE)]
Quantity = Annotated[Whole, Field(ge=1, le=MAX_QUANTITY)]
Port = Annotated[Whole, Field(ge=0, le=65_535)]
Host = Annotated[str, matching(r"[A-Za-z0-9_.:%-]{1,253}", "a host name or an IP address")]
CompId = Annotated[str, identifier(64)]
File = Annotated[Path, BeforeValidator(_beside_the_venue_file)]
Password = Annotated[SecretStr, secret(r"[^\x00-\x1f\x7f]{1,250}", "1 to 250 printable characters")]
Token = Annotated[SecretStr, secret(r"[!-~]{1,512}", "1 to 512 printable ASCII characters with no space")]
Day = Annotated[date, NOT_A_NUMBER]
TimeOfDay = Annotated[time, NOT_A_NUMBER, AfterValidator(_local)]
